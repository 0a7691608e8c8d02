"""A noisy circuit as few channels: the gates and noise of each run on two qubits, multiplied out."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from qgen.engines.small import side_by_side
from qgen.ir import Gate, matrix_of
from qgen.support import Complexes

GateNoise = Callable[[str, tuple[int, ...]], Complexes]

_NOTHING: Complexes = np.eye(4, dtype=complex)


class Channel(NamedTuple):
    qubits: tuple[int, ...]  # the first is the lowest bit
    superoperator: Complexes  # acts on a density matrix stacked by columns, as in Qiskit

    def kraus_operators(self) -> Complexes:
        """The likeliest comes first."""
        size = 2 ** len(self.qubits)
        choi = self.superoperator.reshape((size,) * 4).transpose(1, 3, 0, 2).reshape(size**2, size**2)
        weights, vectors = np.linalg.eigh(choi)
        kept = np.flatnonzero(weights > 1e-12)[::-1]
        return np.asarray((vectors[:, kept] * np.sqrt(weights[kept])).T.reshape(-1, size, size))


def _on_pair(low: Complexes, high: Complexes) -> Complexes:
    both = np.einsum("abcd,efgh->aebfcgdh", high.reshape((2,) * 4), low.reshape((2,) * 4))
    return np.asarray(both.reshape(16, 16))


def _turned_round(superoperator: Complexes) -> Complexes:
    return superoperator.reshape((2,) * 8).transpose(1, 0, 3, 2, 5, 4, 7, 6).reshape(16, 16)


def channels_of(gates: Iterable[Gate], noise: GateNoise) -> list[Channel]:
    channels: list[Channel] = []
    latest: dict[int, int] = {}  # the last channel on each qubit
    leading: dict[int, Complexes] = {}  # what comes before a qubit's first two-qubit gate
    for gate in gates:
        unitary, first = matrix_of(gate), gate.qubits[0]
        step = noise(gate.name, gate.qubits) @ side_by_side(unitary, unitary.conj())
        if len(gate.qubits) == 1 and first not in latest:
            leading[first] = step @ leading.get(first, _NOTHING)
            continue
        if first not in latest or latest[first] != latest.get(gate.qubits[-1]):
            latest.update(dict.fromkeys(gate.qubits, len(channels)))
            channels.append(Channel(gate.qubits, _on_pair(*(leading.pop(q, _NOTHING) for q in gate.qubits))))
        pair, so_far = channels[latest[first]]
        if len(gate.qubits) == 1:
            step = _on_pair(step, _NOTHING) if first == pair[0] else _on_pair(_NOTHING, step)
        elif gate.qubits != pair:
            step = _turned_round(step)
        channels[latest[first]] = Channel(pair, step @ so_far)
    return channels + [Channel((qubit,), step) for qubit, step in leading.items()]
