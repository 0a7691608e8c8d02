"""T counts of --gates clifford+t, and of qgen's exact files through Qiskit's Clifford+T pass manager."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector
from qiskit.transpiler import generate_preset_clifford_t_pass_manager

import qgen
from qgen.engines.dense import qiskit_circuit
from qgen.qasm.parser import parse
from tools.matrices import dense, relative_error
from tools.pages import DOCS, table, versions

PAGE = DOCS / "fault-tolerance.md"
COUNTED = (("det", "paper"), ("solve", "paper"), ("det", "fermionic"), ("solve", "fermionic"))
COMPARED = (("det", "paper", 4), ("det", "paper", 8), ("det", "fermionic", 8), ("solve", "fermionic", 4))
SIZE, EPSILON = 8, 1e-3
ERRORS = (1e-3, 1e-6)
# One synthesis may be lucky, so a tool's error is averaged over these tolerances.
TOLERANCES = np.geomspace(1e-3, 1e-5, 12).tolist()


def _through_qiskit(circuit: Any, tolerance: float) -> Any:
    config = {"rz_synthesis_error": tolerance, "rz_cache_error": 1e-12}
    return generate_preset_clifford_t_pass_manager(3, seed_transpiler=1, rz_synthesis_config=config).run(circuit)


def _unmeasured(program: qgen.Program) -> Any:
    circuit = parse(program.text)
    return qiskit_circuit(circuit.gates(), range(circuit.width))


def _t_count(circuit: Any) -> int:
    return sum(circuit.count_ops().get(name, 0) for name in ("t", "tdg"))


def loaded_determinant(program: qgen.Program, rewrite: Callable[[Any], Any] = QuantumCircuit.copy) -> complex:
    """Of the unit rows that the loaders prepare: the answer, if every other gate is exact."""
    circuit = parse(program.text)
    loaders = [
        qiskit_circuit(block.gates, circuit.header.registers[block.registers[0]])
        for block in circuit.blocks
        if block.loads
    ]
    return complex(np.linalg.det([Statevector(rewrite(loader)).data[: len(loaders)] for loader in loaders]))


def _full_answer(program: qgen.Program, rewrite: Callable[[Any], Any] = QuantumCircuit.copy) -> Any:
    """The fermionic method's answer, up to a known factor."""
    state, info = Statevector(rewrite(_unmeasured(program))).data, program.info()

    def value(place: dict[str, Any]) -> complex:
        return complex(state[sum(1 << qubit for qubit in place["ones"])]) * complex(*place["factor"])

    return np.array(list(map(value, info["entries"]))) / (value(info["reference"]) if "reference" in info else 1)


def _error_per_tolerance(answer_at: Callable[[float], Any], exact: Any) -> float:
    errors = [np.linalg.norm(answer_at(each) - exact) / np.linalg.norm(exact) / each for each in TOLERANCES]
    return float(np.sqrt(np.mean(np.square(errors))))


def _at_equal_error(alg: str, method: str, size: int, matrix: Any = None) -> list[object]:
    print(f"  {alg}, {method}, N = {size}", file=sys.stderr)
    answer = loaded_determinant if method == "paper" else _full_answer
    build = partial(qgen.build, alg, matrix, N=size, method=method)
    default, plain = build(), build(opt="none")
    exact = answer(default)

    def theirs(program: qgen.Program) -> float:
        return _error_per_tolerance(lambda each: answer(program, partial(_through_qiskit, tolerance=each)), exact)

    ours = _error_per_tolerance(lambda each: answer(build(gates="clifford+t", epsilon=each)), exact)
    factor = theirs(default)
    rivals = [(default, factor), (plain, factor if method == "paper" else theirs(plain))]
    row: list[object] = [f"{method} `{alg}`{'' if matrix is None else ', dense complex'}", size]
    for error in ERRORS:
        counts = [_t_count(_through_qiskit(_unmeasured(rival), error / factor)) for rival, factor in rivals]
        own = build(gates="clifford+t", epsilon=error / ours).info()["t_count"]
        row += [own, min(counts)]
    return row


def _counts(alg: str, method: str) -> list[object]:
    program = qgen.build(alg, N=SIZE, method=method, gates="clifford+t", epsilon=EPSILON)
    info, error = program.info(), relative_error(program.run(), qgen.build(alg, N=SIZE, method=method).run().value)
    figures = [f"{error:.2%}", f"{info['epsilon_error']:.1%}", f"{info['t_per_accepted_shot']:.2g}"]
    return [f"{method} `{alg}`", info["t_count"], info["t_depth"], *figures]


def t_gates() -> dict[str, str]:
    """The tables of docs/fault-tolerance.md, by marker."""
    heads = ["Circuit", "T gates", "T depth", "Error", "Its bound", "T per accepted shot"]
    compared = [*(_at_equal_error(*case) for case in COMPARED), _at_equal_error("det", "fermionic", 4, dense(4, 4))]
    rivals = [head for error in ERRORS for head in (f"Error {error:g}", "Qiskit's")]
    return {
        "t-counts": table(heads, [_counts(*case) for case in COUNTED]),
        "t-comparison": f"{table(['Circuit', 'N', *rivals], compared)}\n\nMeasured with {versions(['qiskit'])}.",
    }
