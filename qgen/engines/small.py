"""Dense arithmetic on a few qubits: a loader, or the gates that spell one Toffoli."""

from collections.abc import Iterable, Sequence

import numpy as np

from qgen.ir import Gate, matrix_of
from qgen.support import Complexes

IDENTITY: Complexes = np.eye(2, dtype=complex)
X: Complexes = np.array([[0, 1], [1, 0]], dtype=complex)
Y: Complexes = np.array([[0, -1j], [1j, 0]])
Z: Complexes = np.diag([1 + 0j, -1])


def side_by_side(low: Complexes, high: Complexes) -> Complexes:
    """The Kronecker product of two square matrices, with `low` on the lowest bits."""
    size = len(low) * len(high)
    return (high[:, None, :, None] * low[None, :, None, :]).reshape(size, size)


def evolve(columns: Complexes, gates: Iterable[Gate], qubits: Sequence[int]) -> Complexes:
    """Apply gates to each column. `qubits[0]` is the lowest bit of the row index."""
    place = {qubit: bit for bit, qubit in enumerate(qubits)}
    shape = columns.shape
    for gate in gates:
        if len(gate.qubits) == 1:
            columns = matrix_of(gate) @ columns.reshape(-1, 2, shape[1] << place[gate.qubits[0]])
            continue
        axes = [len(qubits) - 1 - place[qubit] for qubit in reversed(gate.qubits)]
        front = np.moveaxis(columns.reshape([2] * len(qubits) + [-1]), axes, range(len(axes)))
        turned = (matrix_of(gate) @ front.reshape(1 << len(axes), -1)).reshape(front.shape)
        columns = np.moveaxis(turned, range(len(axes)), axes)
    return columns.reshape(shape)


def unitary_of(gates: Iterable[Gate], qubits: Sequence[int]) -> Complexes:
    return evolve(np.eye(1 << len(qubits), dtype=np.complex128), gates, qubits)


def prepared_by(gates: Iterable[Gate], qubits: Sequence[int]) -> Complexes:
    return evolve(np.eye(1 << len(qubits), 1, dtype=np.complex128), gates, qubits)[:, 0]
