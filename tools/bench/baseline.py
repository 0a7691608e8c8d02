"""The printed circuits of arXiv:2401.16619, written in Qiskit with care and two spare qubits.

`python -m tools.bench.baseline MATRIX.npy OUT.qasm` builds, transpiles and dumps a determinant, for timing.
"""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count, islice
from math import pi, sqrt
from pathlib import Path
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, qasm3, transpile
from qiskit.circuit.library import RC3XGate, RCCXGate, StatePreparation, UCRYGate
from qiskit.synthesis import synth_mcx_1_clean_kg24, synth_mcx_2_clean_kg24

from tools.matrices import Array

Register = Sequence[int]
Pattern = dict[int, int]  # the value that each control must have


def holding(register: Register, value: int) -> Pattern:
    return {qubit: value >> bit & 1 for bit, qubit in enumerate(register)}


def _ones(register: Register, value: int) -> list[int]:
    return [qubit for qubit, bit in holding(register, value).items() if bit]


@contextmanager
def _as_ones(circuit: Any, pattern: Pattern) -> Iterator[list[int]]:
    zeros = [qubit for qubit, bit in pattern.items() if not bit]
    for qubit in zeros:
        circuit.x(qubit)
    yield list(pattern)
    for qubit in zeros:
        circuit.x(qubit)


@contextmanager
def _as_one_target(circuit: Any, targets: Register) -> Iterator[int]:
    """Flipping the qubit that this yields flips every target."""
    for other in targets[1:]:
        circuit.cx(targets[0], other)
    yield targets[0]
    for other in targets[1:]:
        circuit.cx(targets[0], other)


def _flip(circuit: Any, pattern: Pattern, target: int, clean: Register) -> None:
    """Qiskit's cheapest exact multi-controlled X: 6k - 6 CX, in logarithmic depth if two qubits are clean."""
    with _as_ones(circuit, pattern) as controls:
        if len(controls) <= 2:
            circuit.mcx(controls, target)
            return
        gates = (synth_mcx_2_clean_kg24 if len(clean) == 2 else synth_mcx_1_clean_kg24)(len(controls))
        circuit.compose(gates, [*controls, target, *clean][: gates.num_qubits], inplace=True)


@contextmanager
def condition(circuit: Any, pattern: Pattern, spare: Register, *, frees_helper: bool = False) -> Iterator[int]:
    """A qubit that is 1 where the pattern holds. The body may use the second spare qubit only with `frees_helper`.

    Relative-phase Toffolis cost half as much as exact ones, and their phases cancel when they are undone.
    """
    result, helper = spare
    if len(pattern) > (3 if frees_helper else 5):
        _flip(circuit, pattern, result, [helper])
        yield result
        _flip(circuit, pattern, result, [helper])
        return
    with _as_ones(circuit, pattern) as controls:
        if len(controls) == 1:
            yield controls[0]
            return
        steps = (
            [[*controls, result]] if len(controls) <= 3 else [[*controls[:3], helper], [helper, *controls[3:], result]]
        )
        gates = [(RCCXGate() if len(qubits) == 3 else RC3XGate(), qubits) for qubits in steps]
        for gate, qubits in gates:
            circuit.append(gate, qubits)
        yield result
        for gate, qubits in reversed(gates):
            circuit.append(gate.inverse(), qubits)


def _encoded(alg: str, matrix: Array, rhs: Array | None) -> list[Array]:
    """The unit vectors for the S_j and then b, with the q that is best for success."""
    norms = np.linalg.norm(matrix, axis=1)
    rows = matrix / norms[:, None]
    if alg == "det":
        return list(rows)
    size, q = len(matrix) + 1, 1 / sqrt(len(matrix))
    vectors = [np.full(size, 1 / sqrt(size)), *(np.append(q, row * sqrt(1 - q**2)) for row in rows)]
    if rhs is not None:
        vectors.append(np.append(0, rhs / norms) / np.linalg.norm(rhs / norms))
    return vectors


def _label_minors(circuit: Any, rows: Sequence[Register], labels: tuple[Register, Register], spare: Register) -> None:
    """W_SRC. Each value of S_0 is tested once, for all the other rows."""
    for j in range(1, len(rows)):
        with condition(circuit, holding(rows[0], j), spare, frees_helper=True) as held:
            for i in range(1, len(rows)):
                with _as_one_target(circuit, _ones(labels[0], j) + _ones(labels[1], i)) as target:
                    _flip(circuit, holding(rows[i], 0) | {held: 1}, target, spare[1:])


def _record_position(circuit: Any, row: Register, value: int, targets: Register, spare: Register) -> None:
    """V: flip the targets and change the sign. That is a rotation by pi, cheapest as a multiplexer up to 3 controls."""
    if len(row) <= 3:
        with _as_one_target(circuit, targets) as target:
            circuit.append(UCRYGate([-pi * (held == value) for held in range(2 ** len(row))]), [target, *row])
        return
    with condition(circuit, holding(row, value), spare) as found:
        circuit.cx(found, targets)
        circuit.cz(found, targets[-1])


def _sort(circuit: Any, rows: Sequence[Register], records: Sequence[Register], spare: Register) -> None:
    """The W_k. Each V and each U tests its condition once, for all its targets."""
    for k, record in enumerate(records):
        for j in range(k + 1, len(rows)):
            _record_position(circuit, rows[j], k, _ones(record, j - k), spare)
            with condition(circuit, holding(record, j - k), spare) as chosen:
                for first, second in zip(rows[k], rows[j], strict=True):
                    circuit.cswap(chosen, first, second)


def printed_circuit(alg: str, matrix: Array, rhs: Array | None = None) -> Any:
    """The qubits are numbered as in qgen's `--opt none` file, and the two spare ones come last."""
    size = len(matrix) + (alg != "det")
    numbers, width = count(), (size - 1).bit_length()

    def register(qubits: int) -> list[int]:
        return list(islice(numbers, qubits))

    rows = [register(width) for _ in range(size)]
    records = [register((size - k - 1).bit_length()) for k in range(size - 1)]
    flag = next(numbers)
    row_label, column_label = (register(0 if alg == "det" else width) for _ in range(2))
    b, solved = (register(qubits if alg == "solve" else 0) for qubits in (width, 1))
    spare = register(2)
    circuit = QuantumCircuit(next(numbers))

    for vector, qubits in zip(_encoded(alg, matrix, rhs), [*rows, b] if b else rows, strict=True):
        circuit.append(StatePreparation(np.pad(vector, (0, 2**width - size))), qubits)
    if alg != "det":
        _label_minors(circuit, rows, (row_label, column_label), spare)
    _sort(circuit, rows, records, spare)
    circuit.h([qubit for record in records for qubit in record])
    circuit.x([qubit for j, row in enumerate(rows) for qubit in _ones(row, j)])

    in_order = {qubit: 0 for qubits in (*rows, *records) for qubit in qubits}
    if alg == "inverse":
        # R = 0 holds a stray multiple of det A, which the flag must leave out.
        with condition(circuit, holding(row_label, 0), spare, frees_helper=True) as stray:
            _flip(circuit, in_order | {stray: 0}, flag, spare[1:])
    else:
        _flip(circuit, in_order, flag, spare)
    if alg == "solve":
        circuit.cx(column_label, b)
        circuit.h(column_label)
        circuit.x(flag)
        _flip(circuit, dict.fromkeys([*column_label, *b, flag], 0), solved[0], spare)
    return circuit


def transpiled(circuit: Any, level: int = 3) -> Any:
    return transpile(circuit, basis_gates=["cx", "u"], optimization_level=level, seed_transpiler=1)


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(qasm3.dumps(transpiled(printed_circuit("det", np.load(sys.argv[1])))))
