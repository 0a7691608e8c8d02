"""Checks of the paper's method at any size: each loader exactly, and the rest on sampled paths.

A path puts one value into each row register. By linearity the circuit is right if its loaders are, and if
every permutation reaches its accepted state with its sign while every other path reaches none.
"""

from collections.abc import Sequence

import numpy as np

from qgen.classical.allowance import compare_rows
from qgen.engines.fusion import Step, fused
from qgen.engines.small import prepared_by
from qgen.engines.terms import Terms
from qgen.ir import AnswerMap, Block, Circuit, Header, Role, gates_of, qubits_of, width_for
from qgen.methods import harmless_error
from qgen.methods.paper.engine import MAX_LOADER_WORK
from qgen.methods.paper.registers import flattened, record_bits, undamped_gain
from qgen.problem import Encoding
from qgen.support import Array, CheckFailedError, Complexes, OutOfReachError, progress
from qgen.synthesis.parity import permutation_parity

TOLERANCE = 1e-9
MOST_PATHS, FEWEST_PATHS, PATHS_TIMES_ROWS = 8192, 256, 2**18


def _inputs(circuit: Circuit, data: Encoding) -> dict[tuple[str, ...], tuple[tuple[int, ...], Array]]:
    """For each loader's registers, their qubits and the state that it must prepare."""
    header = circuit.header
    if header.options.alg == "multiply":
        assert data.rhs is not None
        states = {"C1 R1": flattened(data.rows), "C2 R2": flattened(data.rhs)}
    else:
        first = "R" if any(block.registers == ("R",) for block in circuit.blocks) else "S0"
        states = {f"S{j}" if j else first: row for j, row in enumerate(data.rows)}
        states |= {} if data.rhs is None else {"b": data.rhs}
    try:
        return {
            tuple(name.split()): (sum((header.registers[part] for part in name.split()), ()), state)
            for name, state in states.items()
        }
    except KeyError as error:
        raise CheckFailedError(f"the header lacks the register {error}") from None


def check_loaders(circuit: Circuit, data: Encoding) -> str:
    inputs = _inputs(circuit, data)
    blocks = [block for block in circuit.blocks if block.loads]
    if sorted(block.registers for block in blocks) != sorted(inputs):
        raise CheckFailedError("there is not exactly one loader for each row")
    if any(not 0 <= len(qubits) - width_for(len(state)) <= 1 for qubits, state in inputs.values()):
        raise CheckFailedError("a register of the header does not fit its row")
    longest = max(1 << len(qubits) for qubits, _ in inputs.values())
    found, wanted = np.zeros((2, len(blocks), longest), dtype=np.complex128)
    for index, block in enumerate(progress.track(blocks, "checking loaders")):
        name, gates, (qubits, state) = block.label, block.gates, inputs[block.registers]
        if len(gates) << len(qubits) > MAX_LOADER_WORK:
            raise OutOfReachError(f"simulating '{name}' on {len(qubits)} qubits would take too long")
        if not qubits_of(gates) <= set(qubits):
            raise CheckFailedError(f"'{name}' touches a qubit outside its register")
        found[index, : 1 << len(qubits)], wanted[index, : len(state)] = prepared_by(gates, qubits), state
    names, most = [block.label for block in blocks], max(len(block.gates) for block in blocks)
    return compare_rows(circuit.header, names, found, wanted, most, harmless_error(circuit.header))


def _draw_paths(header: Header, generator: np.random.Generator) -> Array:
    """One column for each loader. Half the paths should be accepted, and the others just miss."""
    alg, size = header.options.alg, header.size
    count = int(np.clip(PATHS_TIMES_ROWS // size, FEWEST_PATHS, MOST_PATHS))
    if alg == "multiply":
        rows, inner, columns = (generator.integers(side, size=count) for side in header.shape)
        other = np.where(np.arange(count) % 2, inner, generator.integers(header.shape[1], size=count))
        return np.stack(
            [rows << width_for(header.shape[1]) | inner, other << width_for(header.shape[2]) | columns], axis=1
        )
    paths = generator.permuted(np.tile(np.arange(size), (count, 1)), axis=1)
    if alg == "solve":
        paths = np.column_stack([paths, np.maximum(paths.argmin(axis=1), 1)])
    for path in paths[::2]:
        for position in generator.integers(len(path), size=generator.choice([1, 1, 2, 3])):
            near = path[position] ^ 1 << generator.integers(width_for(size))
            path[position] = near if near < size and generator.random() < 0.5 else generator.integers(size)
    if alg == "solve":
        paths[:, -1] = np.maximum(paths[:, -1], 1)  # b_0 is 0
    return paths


def _destination(header: Header, path: Sequence[int]) -> tuple[int, int]:
    """The entry that a path adds to, and its sign; a sign of 0 if there is none."""
    alg, size = header.options.alg, header.size
    if alg == "multiply":
        (row, inner), (other, column) = (
            divmod(v, 1 << width_for(s)) for v, s in zip(path, header.shape[1:], strict=True)
        )
        return row * header.shape[2] + column, int(inner == other)
    values = list(path[:size])
    if len(set(values)) < size or (alg != "det" and values[0] == 0) or (alg == "solve" and values[path[-1]] != 0):
        return 0, 0
    entry = {"det": 0, "solve": values[0] - 1, "inverse": (values[0] - 1) * (size - 1) + values.index(0) - 1}[alg]
    return entry, 1 - 2 * permutation_parity(values)


def _steps(blocks: Sequence[Block]) -> list[Step]:
    return [step for block in blocks for step in fused(block.gates)]


def check_paths(circuit: Circuit, data: Encoding, where: AnswerMap) -> str:
    header, inputs = circuit.header, _inputs(circuit, data)
    generator = np.random.default_rng(0)
    paths = _draw_paths(header, generator)
    filled = [block.registers for block in circuit.blocks]
    start = min(map(filled.index, inputs), default=0) if set(inputs) <= set(filled) else 0
    stop = next((index for index, block in enumerate(circuit.blocks) if block.role is Role.FLAG), len(filled))
    if filled[start : start + len(inputs)] != list(inputs):
        raise CheckFailedError("the loaders do not stand together at the start")
    opening = list(gates_of(circuit.blocks[:start]))
    if any(gate.name not in ("rz", "z") for gate in opening):
        raise CheckFailedError("gates other than a global phase stand before the loaders")

    terms = Terms(
        len(paths),
        {
            qubit: (paths[:, i] >> bit & 1).astype(bool)
            for i, (qubits, _) in enumerate(inputs.values())
            for bit, qubit in enumerate(qubits)
        },
    )
    body, flag = _steps(circuit.blocks[start + len(inputs) : stop]), _steps(circuit.blocks[stop:])
    progress.stage("following sampled paths", len(body) + len(flag))
    terms.advance(body, header.checked)
    terms.advance(flag, ())
    terms.merge()
    _compare_paths(header, where, paths, terms, np.exp(-0.5j * sum(angle for gate in opening for angle in gate.angles)))
    if "flag" in header.registers:
        _check_rejection(header, flag, generator)
    return f"sampled: {len(paths):,} permutations and near misses reach the right state with the right sign, or none"


def _compare_paths(header: Header, where: AnswerMap, paths: Array, terms: Terms, phase: complex) -> None:
    alg = header.options.alg
    halvings = width_for(header.shape[1]) if alg == "multiply" else record_bits(header.size)
    halvings += width_for(header.size) if alg == "solve" else 0
    amplitudes: Complexes = terms.amplitude * phase * 2 ** (terms.log2_scale + halvings / 2) / undamped_gain(header)
    flag = header.registers.get("flag", ())
    passing = np.flatnonzero(terms.value_of(flag) == len(flag))
    states = terms.states(passing)
    found: list[dict[int, complex]] = [{} for _ in paths]
    for run, state, amplitude in zip(terms.run[passing].tolist(), states, amplitudes[passing].tolist(), strict=True):
        found[run][state] = amplitude
    for path, reached in zip(paths.tolist(), found, strict=True):
        entry, sign = _destination(header, path)
        if alg == "inverse" and path[0] == 0 and not flag:
            reached.pop(where.reference or 0, None)  # the det A term, which R = 0 tells apart afterwards
        own = reached.pop(where.states[entry], 0)
        if abs(own - sign) > TOLERANCE or any(abs(stray) > TOLERANCE for stray in reached.values()):
            raise CheckFailedError(
                f"the path {str(path)[:80]} should be accepted with weight {sign}, "
                f"but has {own:.6g}{' and reaches other accepted states' if reached else ''}"
            )


def _check_rejection(header: Header, flag: Sequence[Step], generator: np.random.Generator) -> None:
    """The flag must stay 0 whenever a checked qubit is 1: each alone, and random sets of them."""
    checked = header.checked
    density = generator.random(FEWEST_PATHS * 4) ** 3
    wrong = np.hstack([np.eye(len(checked), dtype=bool), generator.random((len(checked), len(density))) < density])
    wrong = wrong[:, wrong.any(axis=0)]
    bits = dict(zip(checked, wrong, strict=True))
    for qubit in (qubit for name in ("R", "C", "R1", "C2") for qubit in header.registers.get(name, ())):
        if qubit not in bits and not (header.options.alg == "solve" and qubit in header.registers["C"]):
            bits[qubit] = generator.random(wrong.shape[1]) < 0.5
    terms = Terms(wrong.shape[1], bits)
    terms.advance(flag, ())
    if (np.abs(terms.amplitude[terms.value_of(header.registers["flag"]) == 1]) > TOLERANCE).any():
        raise CheckFailedError("the flag can be raised although a checked qubit is 1")
