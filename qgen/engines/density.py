"""The exact chances of a noisy circuit's outcomes, from its density matrix.

The matrix is held as its real coefficients in the Pauli basis, where a channel is one small real matrix product.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from qgen.engines.channels import Channel
from qgen.engines.small import IDENTITY, X, Y, Z, side_by_side
from qgen.ir.gates import line_order
from qgen.support import Complexes, Reals, progress

_PAULIS = (IDENTITY, Z, X, Y)


@cache
def pauli_basis(width: int) -> Complexes:
    """Each column is a product of Pauli matrices, stacked by columns. The channel's first qubit counts most."""
    products = _PAULIS if width == 1 else [side_by_side(low, high) for low in _PAULIS for high in _PAULIS]
    return np.array([product.ravel(order="F") for product in products]).T


def transfer_matrix(superoperator: Complexes) -> Reals:
    width = 1 if len(superoperator) == 4 else 2
    return np.asarray((pauli_basis(width).conj().T @ superoperator @ pauli_basis(width)).real / 2**width)


def chances_of(channels: Sequence[Channel], qubits: Sequence[int]) -> Reals:
    """Of each basis state, in which bit k is `qubits[k]`."""
    # Along a line every channel acts on neighbouring axes, and nothing is ever transposed.
    order = line_order((channel.qubits for channel in channels), qubits) or list(qubits)
    shape, diagonal = (4,) * len(order), (slice(2),) * len(order)
    state, spare = np.zeros(4 ** len(order)), np.empty(4 ** len(order))
    state.reshape(shape)[diagonal] = 1
    for channel in progress.track(channels, "simulating noise"):
        matrix, axes = transfer_matrix(channel.superoperator), sorted(map(order.index, channel.qubits))
        if order[axes[0]] != channel.qubits[0]:
            matrix = matrix.reshape((4,) * 4).transpose(1, 0, 3, 2).reshape(16, 16)
        if axes[-1] > axes[0] + 1:
            spare.reshape(shape)[...] = np.moveaxis(state.reshape(shape), axes[-1], axes[0] + 1)
            order.insert(axes[0] + 1, order.pop(axes[-1]))
            state, spare = spare, state
        _apply(matrix, state, spare, 4 ** axes[0])
        state, spare = spare, state
    chances = state.reshape(shape)[diagonal]
    for axis in range(len(order)):
        chances = np.moveaxis(np.tensordot([[0.5, 0.5], [0.5, -0.5]], chances, (1, axis)), 0, axis)
    return chances.transpose([order.index(qubit) for qubit in reversed(qubits)]).ravel()


def _apply(matrix: Reals, state: Reals, result: Reals, before: int) -> None:
    after = len(state) // before // len(matrix)
    if after > 4:
        np.matmul(matrix, state.reshape(before, -1, after), out=result.reshape(before, -1, after))
    else:  # one wide product is faster than many narrow ones
        np.matmul(state.reshape(before, -1), np.kron(matrix, np.eye(after)).T, out=result.reshape(before, -1))
