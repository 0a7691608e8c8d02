"""The plan of a swept circuit, as its header keeps it. Writers and read-outs take it from there.

A determinant comes in stages. With G_k the Gram determinant of the first k unit rows, |det|² is the product of ratios
G_m / G_k. A plain stage sweeps k rows and then loads the next once: m particles come G_m / G_k times as often as k do
in its base, which stops after the sweeps. Where one row's ratio is small, a weighted stage gives that row an extra mode
of weight w and sweeps all m: the mode is then found empty G_m / (w² G_k) times as often as full.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import acosh, cosh, pi, sqrt, tau
from typing import NamedTuple

import numpy as np

from qgen.ir import Header
from qgen.problem import Problem, unit_rows
from qgen.support import Array, InputError

# Phases are whole numbers of this angle, so that rounding on one machine or another does not change a file.
UNIT = tau / 2**14
HALF_TURN = 2**13
MOST_EXPONENT = 500
MOST_HALVINGS = 48
APART, MOST_APART = "rows apart", 12  # the plan's line for rows on copies of their own, and the most such rows


class Schedule(NamedTuple):
    row_phases: Array | None  # in the order of loading; None if the rows are packed
    phases: Array  # between the sweeps

    @property
    def sweeps(self) -> int:
        return len(self.phases) + 1

    def lines(self, prefix: str = "") -> dict[str, str]:
        rows = "packed" if self.row_phases is None else spaced(self.row_phases)
        return {f"{prefix}row phases": rows, f"{prefix}phases": spaced(self.phases)}

    @classmethod
    def read(cls, header: Header, rows: int, prefix: str = "") -> "Schedule":
        packed = header.plan.get(f"{prefix}row phases") == "packed"
        row_phases = None if packed else plan_numbers(header, f"{prefix}row phases", 2 * HALF_TURN, rows)
        return cls(row_phases, plan_numbers(header, f"{prefix}phases", 2 * HALF_TURN))


def fixed_point_phases(sweeps: int, miss: float) -> Array:
    """Of Yoder, Low and Chuang (arXiv:1409.3305): arccot(tan(2πj / L) sqrt(1 - γ²)), with 1 / γ = T_1/L(1 / δ)."""
    gamma = 1 / cosh(acosh(1 / miss) / sweeps)
    slopes = np.tan(2 * pi * np.arange(1, sweeps // 2 + 1) / sweeps) * sqrt(1 - gamma**2)
    turns = np.round(np.arctan2(1, slopes) / UNIT).astype(int)
    return np.column_stack([-turns[::-1], turns]).ravel()


def spaced(numbers: Iterable[int]) -> str:
    return " ".join(map(str, numbers))


def plan_numbers(header: Header, key: str, most: int, count: int | None = None) -> Array:
    try:
        numbers = [int(word) for word in header.plan[key].split()]
    except (KeyError, ValueError):
        raise damaged(key) from None
    if count not in (None, len(numbers)) or any(abs(number) > most for number in numbers):
        raise damaged(key)
    return np.array(numbers, dtype=int)


def plan_order(header: Header, key: str, count: int) -> list[int]:
    order: list[int] = plan_numbers(header, key, count, count).tolist()
    if sorted(order) != list(range(count)):
        raise damaged(key)
    return order


def plan_shares(header: Header) -> tuple[int, ...]:
    """The copy of b that each row meets, if there are several."""
    if "copies" not in header.plan:
        return ()
    shares = plan_numbers(header, "copies", header.shape[0] - 1, header.shape[0])
    if shares.min() < 0 or header.options.alg != "solve":
        raise damaged("copies")
    return tuple(shares.tolist())


def damaged(key: str) -> InputError:
    return InputError(f"the header's line 'plan {key}' is missing or damaged; build the file again")


def column_scales(header: Header) -> Array:
    return plan_numbers(header, "column scales", MOST_EXPONENT, header.shape[0])


def with_scaled_columns(problem: Problem, exponents: Array) -> Problem:
    with np.errstate(over="ignore"):
        return replace(problem, matrix=problem.matrix * np.exp2(exponents))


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


def stage_lines(stages: Sequence[Stage]) -> dict[str, str]:
    return {
        "stage ends": spaced(stage.end for stage in stages),
        "stage halvings": spaced(stage.halvings for stage in stages),
    }


def modes_of(header: Header) -> int:
    """Of a determinant's line."""
    if APART in header.plan and header.shape[0] > MOST_APART:
        raise damaged(APART)
    return header.shape[0] * (header.shape[0] if APART in header.plan else 1)


def stages_of(header: Header) -> list[Stage]:
    ends = plan_numbers(header, "stage ends", modes_of(header)).tolist()
    halvings = plan_numbers(header, "stage halvings", MOST_HALVINGS, len(ends)).tolist()
    stages = [Stage(number, *each) for number, each in enumerate(zip([0, *ends], ends, halvings, strict=False), 1)]
    for stage in stages:
        too_long = stage.halvings and stage.end > stage.start + 1
        if stage.end <= stage.start or stage.halvings < 0 or too_long or ends[-1] != modes_of(header):
            raise damaged("stage ends")
    return stages
