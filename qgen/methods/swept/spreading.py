"""The read-out of ratios: the reference's mode is spread evenly over the entries' modes, and interferes with each."""

from collections.abc import Sequence
from itertools import pairwise
from math import acos, cos, pi, sin
from typing import NamedTuple

import numpy as np

from qgen.ir.gates import Gate, rz
from qgen.ir.header import Header
from qgen.support.arrays import Complexes
from qgen.synthesis.clifford_loader import givens

_TURNS = {"real_plus": 0.0, "real_minus": pi, "imag_plus": pi / 2, "imag_minus": -pi / 2}


class Spreading(NamedTuple):
    """One particle or hole on the modes of a group, whose first is the reference's. Other modes are full."""

    line: list[int]  # the mode at each place
    group: list[int]

    def steps(self) -> list[tuple[float, int, int]]:
        """Givens rotations as (angle, from place, to place): to the nearer end of the group, then all along it."""
        places = {self.line.index(mode) for mode in self.group}
        start, first, last = self.line.index(self.group[0]), min(places), max(places)
        near, far = (first, last) if start - first < last - start else (last, first)
        line, steps, left = list(self.line), [], len(self.group)
        for here, there in pairwise(_between(start, near)):
            steps.append((pi / 2, here, there))
            line[here], line[there] = line[there], line[here]
        for here, there in pairwise(_between(near, far)):
            joins = line[there] in self.group
            steps.append((acos(left**-0.5) if joins else pi / 2, here, there))
            left -= joins
        return steps

    def gates(self, turn: str, qubits: Sequence[int]) -> list[Gate]:
        opening = [rz(_TURNS[turn], qubits[self.line.index(self.group[0])])] if _TURNS[turn] else []
        return opening + [gate for angle, *pair in self.steps() for gate in givens(angle, *(qubits[at] for at in pair))]

    def action(self, turn: str | None, *, hole: bool) -> tuple[list[int], Complexes]:
        """The places where the group ends up, and the matrix from its amplitudes to theirs. None stands for no gate."""
        matrix = np.array([[mode == member for member in self.group] for mode in self.line], dtype=np.complex128)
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
