"""The stages of a swept determinant.

With G_k the Gram determinant of the first k unit rows, |det|² is the product of ratios G_m / G_k. A plain stage sweeps
k rows and then loads the next once: m particles come G_m / G_k times as often as k do in its base, which stops after
the sweeps. Where one row's ratio is small, a weighted stage gives that row an extra mode of weight w and sweeps all m:
the mode is then found empty G_m / (w² G_k) times as often as full.
"""

from collections.abc import Sequence
from math import log2
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qgen.ir.header import Header
from qgen.methods.swept.schedule import damaged, plan_numbers, rounded, spaced
from qgen.problem.encoding import unit_rows
from qgen.support.arrays import Array, Reals

if TYPE_CHECKING:
    from qgen.decoding.stages import Chance

LEAST_RATIO = 0.04
MOST_HALVINGS = 48


class Stage(NamedTuple):
    number: int
    start: int  # k
    end: int  # m
    halvings: int  # of the extra mode's weight; 0 for a plain stage

    @property
    def name(self) -> str:
        return f"stage_{self.number}"

    @property
    def circuits(self) -> list[str]:
        return [self.name, *([f"base_{self.number}"] if self.start and not self.halvings else [])]

    @property
    def swept(self) -> int:
        """How many rows its sweeps hold."""
        return self.end if self.halvings else self.start

    def rows(self, rows: Array) -> Array:
        """Its own unit rows, from the matrix's in the order of loading."""
        if not self.halvings:
            return rows[: self.end]
        return unit_rows(np.hstack([rows[: self.end], np.eye(self.end)[:, -1:] / 2**self.halvings]))[0]

    def chances(self) -> "list[Chance]":
        from qgen.decoding.stages import Chance

        if self.halvings:
            return [Chance(self.name, self.end, 1, 0), Chance(self.name, self.end, -1, 1)]
        return [Chance(self.name, self.end, 1), *(Chance(base, self.start, -1) for base in self.circuits[1:])]


def distances(rows: Array) -> Reals:
    """Predicted: how far each row lies from the span of those before it."""
    return np.asarray(np.abs(np.diagonal(np.linalg.qr(rows.T, mode="r"))))


def planned_stages(rows: Array) -> list[Stage]:
    stages: list[Stage] = []
    ratio = 0.0
    for row, distance in enumerate(map(rounded, distances(rows))):
        ratio *= distance**2
        if ratio >= LEAST_RATIO:
            stages[-1] = stages[-1]._replace(end=row + 1)
        else:
            halvings = min(round(-log2(distance or 1e-300)), MOST_HALVINGS) if distance**2 < LEAST_RATIO else 0
            stages.append(Stage(len(stages) + 1, row, row + 1, halvings))
            ratio = distance**2
    return stages


def stage_lines(stages: Sequence[Stage]) -> dict[str, str]:
    return {
        "stage ends": spaced(stage.end for stage in stages),
        "stage halvings": spaced(stage.halvings for stage in stages),
    }


def stages_of(header: Header) -> list[Stage]:
    ends = plan_numbers(header, "stage ends", header.shape[0]).tolist()
    halvings = plan_numbers(header, "stage halvings", MOST_HALVINGS, len(ends)).tolist()
    stages = [Stage(number, *each) for number, each in enumerate(zip([0, *ends], ends, halvings, strict=False), 1)]
    for stage in stages:
        too_long = stage.halvings and stage.end > stage.start + 1
        if stage.end <= stage.start or stage.halvings < 0 or too_long or ends[-1] != header.shape[0]:
            raise damaged("stage ends")
    return stages
