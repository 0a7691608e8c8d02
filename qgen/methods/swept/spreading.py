"""The read-out of ratios: the reference's mode is spread evenly over the entries' modes, and interferes with each."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import acos, cos, pi, sin
from typing import NamedTuple

import numpy as np

from qgen.ir.gates import Gate, rz
from qgen.ir.header import Header
from qgen.support import Complexes
from qgen.synthesis.clifford_loader import givens

_TURNS = {"real_plus": 0.0, "real_minus": pi, "imag_plus": pi / 2, "imag_minus": -pi / 2}


class Spreading(NamedTuple):
    """One particle or hole on the modes of the reference and the entries. Other modes are full."""

    line: list[int]  # the mode at each place
    references: Sequence[int]  # copies of one amplitude, each of which is spread over the entries nearest to it
    entries: Sequence[int]

    def _starts(self) -> list[int]:
        return sorted(map(self.line.index, self.references))

    def steps(self) -> Iterator[tuple[float, int, int]]:
        """Givens rotations as (angle, from place, to place): to the nearer end of a stretch, then all along it."""
        starts, line = self._starts(), list(self.line)
        places = sorted([*starts, *map(self.line.index, self.entries)])
        borders = [-1, *((left + right) // 2 for left, right in pairwise(starts)), len(line)]
        for start, (before, end) in zip(starts, pairwise(borders), strict=True):
            stretch = [place for place in places if before < place <= end]
            first, last, left = stretch[0], stretch[-1], len(stretch)
            near, far = (first, last) if start - first < last - start else (last, first)
            for here, there in pairwise(_between(start, near)):
                yield pi / 2, here, there
                line[here], line[there] = line[there], line[here]
            for here, there in pairwise(_between(near, far)):
                joins = line[there] in self.entries
                yield acos(left**-0.5) if joins else pi / 2, here, there
                left -= joins

    def gates(self, turn: str, qubits: Sequence[int]) -> list[Gate]:
        opening = [rz(_TURNS[turn], qubits[start]) for start in self._starts() if _TURNS[turn]]
        return opening + [gate for angle, *pair in self.steps() for gate in givens(angle, *(qubits[at] for at in pair))]

    def action(self, turn: str | None, *, hole: bool) -> tuple[list[int], Complexes]:
        """The places where the particle may end, and the isometry to theirs from the amplitudes, the reference first.

        None stands for no gate.
        """
        reference = np.isin(self.line, self.references) / np.sqrt(len(self.references))
        matrix = np.column_stack([reference, np.equal.outer(self.line, self.entries)]).astype(np.complex128)
        if turn is not None:
            matrix[:, 0] *= np.exp((-1j if hole else 1j) * _TURNS[turn])
            for angle, here, there in self.steps():
                matrix[[here, there]] = (
                    np.array([[cos(angle), -sin(angle)], [sin(angle), cos(angle)]]) @ matrix[[here, there]]
                )
        places = np.flatnonzero(np.abs(matrix).max(axis=1) > 1e-9)
        return places.tolist(), matrix[places]


def _between(start: int, end: int) -> range:
    return range(start, end + 1) if start <= end else range(start, end - 1, -1)


def turns_for(header: Header) -> list[str]:
    return list(_TURNS)[: 4 if header.setting and header.setting.complex_data else 2]
