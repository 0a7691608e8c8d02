"""How many sweeps a circuit takes, and with which phases: chosen by prediction, and kept in the header."""

from collections.abc import Iterable
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from qgen.classical.prediction import SINGULAR_CONDITION, row_condition, singular_matrix
from qgen.classical.rationals import is_singular
from qgen.ir.header import Header
from qgen.methods.swept import phases as choose
from qgen.methods.swept.pairs import HALF_TURN, Pairing, filled, log_success
from qgen.methods.swept.sweep import Layout, sweep_cost, walk
from qgen.problem.encoding import or_one, unit_rows
from qgen.problem.inputs import Problem
from qgen.problem.options import Options
from qgen.support.arrays import Array, Reals
from qgen.support.errors import InputError
from qgen.support.limits import MAX_GATES, refuse_if_large

# The sweeps worth trying, times the weakest pair's amplitude. One pair alone would be full at pi / 2.
REACHES = (1.2, 1.45, 1.7, 2.0, 2.4)
TYPICAL_REACH = 2.1  # the same for sweeps over success, where few sweeps are not enough
FEW_ENOUGH_TO_TRY_ALL = 11
GATES_FOR_EACH_CX = 2.5  # from below: sweeps have about three to six
MOST_EXPONENT = 500
FEW_SWEEPS = 15  # a large matrix that is hopeless in one sweep needs more than these


class Schedule(NamedTuple):
    row_phases: Array | None  # in the order of loading; None if the rows are packed
    phases: Array  # between the sweeps

    @property
    def sweeps(self) -> int:
        return len(self.phases) + 1

    def amplitude(self, rows: Array) -> complex:
        """The predicted amplitude of the accepted state, for rows in the order of loading, but for known phases."""
        row_phases = np.zeros(len(rows), dtype=int) if self.row_phases is None else self.row_phases
        return complex(np.prod(filled(Pairing(rows).amplitudes(row_phases), self.phases)))

    def lines(self, prefix: str = "") -> dict[str, str]:
        rows = "packed" if self.row_phases is None else spaced(self.row_phases)
        return {f"{prefix}row phases": rows, f"{prefix}phases": spaced(self.phases)}

    @classmethod
    def read(cls, header: Header, rows: int, prefix: str = "") -> "Schedule":
        packed = header.plan.get(f"{prefix}row phases") == "packed"
        row_phases = None if packed else plan_numbers(header, f"{prefix}row phases", 2 * HALF_TURN, rows)
        return cls(row_phases, plan_numbers(header, f"{prefix}phases", 2 * HALF_TURN))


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


def damaged(key: str) -> InputError:
    return InputError(f"the header's line 'plan {key}' is missing or damaged; build the file again")


class Sweep(NamedTuple):
    """One way to write a sweep over some rows."""

    row_phases: Array | None
    pairs: Reals
    cost: int  # CX

    @property
    def weakest(self) -> float:
        return max(float(self.pairs.min(initial=1)), 1e-100)

    @property
    def rough_cost(self) -> float:
        """CX for each accepted shot, before any phases are known."""
        once = -2 * np.log(np.maximum(self.pairs, 1e-100)).sum()
        return max(self.cost, 1) * float(np.exp(min(once, np.log(TYPICAL_REACH / self.weakest))))


def ways_to_sweep(
    rows: Array, layout: Layout, options: Options, *, selected: bool = False, tuned: bool = True
) -> list[Sweep]:
    """Real rows may be packed, which saves CX but leaves no room for a phase on each."""
    pairing, pattern = Pairing(rows[layout.rows]), rows != 0
    phases = [np.zeros(len(layout.rows), dtype=int), *([choose.row_phases(pairing)] if tuned else [])]
    ways = [
        Sweep(each, pairing.amplitudes(each), sweep_cost(layout, pattern, packed=False, selected=selected))
        for each in phases
    ]
    stays = not any(trades for _, trades, _ in walk(layout, pattern))
    if stays and options.opt != "none" and not np.iscomplexobj(rows):
        ways.append(Sweep(None, ways[0].pairs, sweep_cost(layout, pattern, packed=True, selected=selected)))
    return sorted(ways, key=lambda way: rounded(way.rough_cost))


def rounded(cost: float) -> float:
    """Costs are compared to six digits, so that a machine's rounding settles no tie."""
    return float(f"{cost:.6g}")


class Budget(NamedTuple):
    """The limit on gates, as it bears on the sweeps for one matrix."""

    matrix: Array
    options: Options
    circuits: int = 1  # that hold the same sweeps

    def gates(self, sweeps: float, cost: int, modes: int) -> float:
        return self.circuits * sweeps * (GATES_FOR_EACH_CX * cost + modes)

    def check_size(self, sweeps: float, cost: int, modes: int) -> None:
        """For a number of sweeps that does not come from the matrix's condition."""
        fewer = isinstance(self.options.sweeps, int) and self.options.sweeps > 1
        refuse_if_large(self.gates(sweeps, cost, modes), "give fewer --sweeps" if fewer else "use a smaller matrix")

    def allows(self, weakest: float, cost: int, modes: int) -> bool:
        """Whether the sweeps that fill this weakest pair would fit. A number that the user gave is not in question."""
        return isinstance(self.options.sweeps, int) or self.gates(sweeps_for(weakest), cost, modes) <= MAX_GATES

    def refusal(self) -> InputError:
        condition = row_condition(self.matrix)
        if condition > SINGULAR_CONDITION and is_singular(self.matrix):
            return singular_matrix(self.options)
        return InputError(
            f"the matrix is too ill-conditioned to sweep at this size: its condition number of {condition:.2g} "
            f"(classical check, with rows normalised) calls for over {MAX_GATES:,} gates; use --method fermionic"
        )


def sweeps_for(weakest: float, reach: float = REACHES[0]) -> int:
    return int(reach / weakest) // 2 * 2 + 1


def in_words(sweep: Sweep, modes: int, budget: Budget, circuits: str = "") -> str:
    sweeps = sweeps_for(sweep.weakest, REACHES[2])
    budget.check_size(sweeps, sweep.cost, modes)
    return f"{circuits}about {int(float(f'{sweeps * sweep.cost:.2g}')):,} CX"


def scheduled(
    sweep: Sweep, modes: int, budget: Budget, fair_success: float, to_beat: float = inf
) -> tuple[float, Schedule] | None:
    """The schedule with the fewest CX for each accepted shot, after that number. None if none fits, or could win.

    Success below `fair_success` counts as dearer, since shots have a cost of their own, and noise swamps rare ones.
    """
    if not budget.allows(sweep.weakest, sweep.cost, modes):
        return None
    if isinstance(budget.options.sweeps, int):
        counts = {budget.options.sweeps}
        budget.check_size(budget.options.sweeps, sweep.cost, modes)
    else:
        counts = {sweeps_for(sweep.weakest, reach) for reach in REACHES}
        counts |= set(range(1, min(max(counts), FEW_ENOUGH_TO_TRY_ALL) + 1, 2))
    found = []
    for count in sorted(counts):
        # Even a success of 1 would leave this many CX, and the margin leaves ties to the rounded costs.
        if count * max(sweep.cost, 1) > 1.001 * to_beat or budget.gates(count, sweep.cost, modes) > MAX_GATES:
            break
        phases = choose.sweep_phases(sweep.pairs, count)
        success = max(float(np.exp(log_success(sweep.pairs, phases))), 1e-200)  # a plain float overflows quietly
        cost = count * max(sweep.cost, 1) / success / min(1, success / fair_success)
        found.append((rounded(cost), Schedule(sweep.row_phases, phases)))
        to_beat = min(to_beat, cost)
    return min(found, key=lambda each: each[0], default=None)


def column_exponents(matrix: Array) -> Array:
    """Powers of two that even out the columns, from row and column norms taken in turn."""
    sizes = np.abs(unit_rows(matrix)[0])
    logs = np.zeros(sizes.shape[1])
    for _ in range(10):
        norms = or_one(np.hypot.reduce(sizes, axis=0))
        logs -= np.log2(norms)
        sizes = sizes / norms
        sizes /= np.hypot.reduce(sizes, axis=1, keepdims=True)
    median = float(np.sort(logs)[[(len(logs) - 1) // 2, len(logs) // 2]].mean())  # np.median would import numpy.ma
    return np.round(np.round(logs - median, 6)).astype(int).clip(-MOST_EXPONENT, MOST_EXPONENT)


def with_scaled_columns(problem: Problem, exponents: Array) -> Problem:
    with np.errstate(over="ignore"):
        return replace(problem, matrix=problem.matrix * np.exp2(exponents))
