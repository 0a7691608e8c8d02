"""The matchgate circuit that hides in native gates.

Merged one-qubit gates leave no Clifford frame to follow. But between two channels each Majorana operator is still a
Pauli string, in axes of each qubit's own. So the operators are carried back from the measurements, channel by channel.
A channel may only mix those that agree on all other qubits, and the spans of these groups give away the earlier axes.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from math import hypot
from typing import NamedTuple

import numpy as np

from qgen.engines.channels import Channel
from qgen.engines.density import pauli_basis, transfer_matrix
from qgen.ir import Circuit
from qgen.support import Array, OutOfReachError, Reals, progress

TOLERANCE = 1e-9
_Z, _X, _Y = 1, 2, 3  # the letters of a string, two bits for each qubit
_FROM_ZERO = np.outer([1.0, 1, 0, 0], [1, 0, 0, 0])  # the mean of each letter in |0>
_HADAMARD = np.array([[1.0, 0, 0, 0], [0, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, -1]])
_WEIGHTS = np.sqrt([2, 13, 37, 71, 113, 173, 229, 311, 383, 463, 571, 673, 787, 911, 1051, 1201])  # no sums agree
_NOT_FREE = "its gates are not those of free fermions"

Turn = tuple[int, int, float, float]  # g_a, g_b become c g_a - s g_b, s g_a + c g_b


class Modes(NamedTuple):
    line: tuple[int, ...]  # the qubits in Jordan-Wigner order, at the end
    turned: tuple[int, ...]  # those that are read after one more H

    @classmethod
    def of(cls, circuit: Circuit, named: Iterable[int], turned: Iterable[int] = ()) -> "Modes":
        """A qubit that only served to route is an empty mode."""
        return cls(tuple(dict.fromkeys([*named, *circuit.qubits_in_use])), tuple(turned))


class Stretch(NamedTuple):
    """What one channel does."""

    turns: list[Turn]
    letters: list[int]  # of each Majorana operator after it, on the channel's qubits
    damping: Reals  # by which its noise multiplies each pair of letters


class Traced(NamedTuple):
    start: Reals  # the covariance matrix
    stretches: list[Stretch]


def traced(channels: Sequence[Channel], line: Sequence[int], turned: Sequence[int] = ()) -> Traced:
    tracer = _Tracer(line, turned)
    first_use = {qubit: index for index in reversed(range(len(channels))) for qubit in channels[index].qubits}
    for qubit in line:
        if qubit not in first_use:
            tracer.back_through(Channel((qubit,), *np.array([np.eye(4, dtype=complex)] * 2)), [True])
    stretches = [
        tracer.back_through(channels[index], [first_use[qubit] == index for qubit in channels[index].qubits])
        for index in progress.track(range(len(channels))[::-1], "following Majorana operators")
    ]
    if np.abs(tracer.start @ tracer.start + np.eye(2 * len(line))).max() > TOLERANCE:
        raise OutOfReachError(_NOT_FREE)
    return Traced(tracer.start, stretches[::-1])


class _Tracer:
    def __init__(self, line: Sequence[int], turned: Sequence[int]) -> None:
        self._shift = {qubit: 2 * mode for mode, qubit in enumerate(line)}
        self._axes = {qubit: _HADAMARD if qubit in turned else np.eye(4) for qubit in line}  # a row for each letter
        self._strings = [letter * 4**mode + 4**mode // 3 * _Z for mode in range(len(line)) for letter in (_X, _Y)]
        self._signs = [1] * len(self._strings)
        self.start = np.zeros((len(self._strings),) * 2)

    def back_through(self, channel: Channel, fresh: Sequence[bool]) -> Stretch:
        """A `fresh` qubit enters in |0>. The two operators that it brings end here, in the covariance of the start."""
        high, low = self._shift[channel.qubits[0]], self._shift[channel.qubits[-1]]
        scale, others = 4 * (high != low), ~(3 << high | 3 << low)
        letters = [(string >> high & 3) * scale + (string >> low & 3) for string in self._strings]
        groups: dict[int, list[int]] = defaultdict(list)
        for index in sorted(np.flatnonzero(letters).tolist(), key=letters.__getitem__):
            groups[self._strings[index] & others].append(index)
        alike: dict[tuple[int, ...], list[list[int]]] = defaultdict(list)
        for group in groups.values():
            alike[tuple([letters[index] for index in group])].append(group)

        after = _product([self._axes[qubit] for qubit in channel.qubits])
        pulled = after @ transfer_matrix(channel.ideal)
        damping = (after @ transfer_matrix(channel.superoperator) * pulled).sum(axis=1)
        seen = pulled @ _product([_FROM_ZERO if new else np.eye(4) for new in fresh]) if any(fresh) else pulled
        weights = np.zeros(len(after))
        for weight, pattern in zip(_WEIGHTS, sorted(alike), strict=False):
            weights[list(pattern)] += weight
        spans = (seen.T * weights @ seen).reshape(4, len(after) // 4, 4, -1)
        self._axes[channel.qubits[-1]] = _axes_of(spans.transpose(1, 0, 3, 2) if scale else spans)
        self._axes[channel.qubits[0]] = _axes_of(spans)
        mixing = seen @ _product([self._axes[qubit] for qubit in channel.qubits]).T

        turns, signs = [], self._signs
        for pattern, members in alike.items():
            own, images, ended = _separated(mixing[list(pattern)], pulled[list(pattern)])
            for group in members:
                turns += [(group[a], group[b], c, s * signs[group[a]] * signs[group[b]]) for a, b, c, s in own]
                for at, letter, sign in images:
                    index = group[at]
                    self._strings[index] = self._strings[index] & others | letter >> 2 << high | (letter & 3) << low
                    signs[index] *= sign
                if ended:
                    self._end([group[at] for at in ended], np.array(list(ended.values())), fresh)
        return Stretch(turns[::-1], letters, damping)

    def _end(self, indices: list[int], operators: Reals, fresh: Sequence[bool]) -> None:
        size = 2 ** len(fresh)
        signed = operators * np.array(self._signs)[indices, None]
        matrices = (signed @ pauli_basis(len(fresh)).T).reshape(-1, size, size).transpose(0, 2, 1)
        # In these matrices the first qubit is the lowest bit.
        state = _product([np.diag([1.0, 0] if new else [0.5, 0.5]) for new in fresh[::-1]])
        self.start[np.ix_(indices, indices)] = -np.einsum("ij,ajk,bki->ab", state, matrices, matrices).imag
        for index in indices:
            self._strings[index] = 0


def _product(factors: Sequence[Reals]) -> Reals:
    """Kronecker's, without the overhead of NumPy's."""
    return reduce(lambda a, b: (a[:, None, :, None] * b[None, :, None, :]).reshape(len(a) * len(b), -1), factors)


def _axes_of(spans: Array) -> Reals:
    """They make the partial trace of a weighted sum of the groups' projectors diagonal.

    Where that leaves a choice, one axis is the device's Z, along which a waiting qubit's noise is a Pauli channel.
    """
    weights = np.einsum("ambm->ab", spans[1:, :, 1:]) + 0.7 * spans[1:, 0, 1:, 0]
    values, vectors = np.linalg.eigh(weights)
    tied = np.abs(values[:, None] - values) < 1e-6
    if tied.sum() > 3:
        vectors = (
            vectors @ np.linalg.eigh(np.diag(tied.argmax(axis=1) * 2) + np.outer(vectors[0], vectors[0]) * tied)[1]
        )
    axes = np.eye(4)
    axes[1:, 1:] = vectors.T
    return axes


def _separated(mixing: Reals, operators: Reals) -> tuple[list[Turn], list[tuple[int, int, int]], dict[int, Reals]]:
    """Givens rotations that take a group's operators apart; each one's letters and sign; and those that end."""
    rows, left = np.hstack([mixing, operators]), list(range(len(mixing)))
    turns, images = [], []
    for letter in np.flatnonzero(np.square(mixing).sum(axis=0) > 0.5).tolist():
        column = rows[:, letter]
        left.remove(a := max(left, key=lambda row: round(abs(float(column[row])), 9)))
        for b in [row for row in left if abs(column[row]) > 1e-13]:
            size = hypot(column[a], column[b])
            c, s = column[a] / size, column[b] / size
            rows[a], rows[b] = c * rows[a] + s * rows[b], c * rows[b] - s * rows[a]
            turns.append((a, b, c, s))
        images.append((a, letter, 1 if column[a] > 0 else -1))
        column[a] -= images[-1][2]
    if np.abs(rows[:, : mixing.shape[1]]).max() > TOLERANCE:
        raise OutOfReachError(_NOT_FREE)
    return turns, images, {row: rows[row, mixing.shape[1] :] for row in left}
