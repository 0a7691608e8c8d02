"""How many sweeps a circuit takes, and with which phases: chosen by prediction."""

from collections.abc import Sequence
from math import exp, expm1, inf, ldexp, log, log1p
from typing import NamedTuple

import numpy as np

from qgen.classical.pairs import Pairing, filled, log_success_at_most, weakest_at_most
from qgen.classical.prediction import SINGULAR_CONDITION, row_condition, singular_matrix
from qgen.classical.rationals import is_singular
from qgen.ir import Header
from qgen.methods.predictor import Losses, Predictor
from qgen.methods.swept import phases as choose
from qgen.methods.swept.plan import MOST_EXPONENT, UNIT, Schedule, with_scaled_columns
from qgen.methods.swept.sweep import Layout, can_pack, sweep_cost, sweep_depth
from qgen.problem import Options, Problem, or_one, unit_rows
from qgen.support import MAX_GATES, Array, InputError, Reals, norms_of, progress, refuse_if_large, rounded

# The sweeps worth trying, times the weakest pair's amplitude. One pair alone would be full at pi / 2.
REACHES = (1.2, 1.45, 1.7, 2.0, 2.4)
SHORT_REACHES = (1.0, 0.85, 0.7, 0.55, 0.4, 0.3, 0.2)  # past the first, they pay only where noise punishes length
TYPICAL_REACH = 2.1  # the same for sweeps over success, where few sweeps are not enough
FEW_ENOUGH_TO_TRY_ALL = 11
DEPTH_POWER = 0.01  # without a device, depth only settles near ties
# Measured: where a share p of shots is accepted and free of error, about p^-0.3 times as many are accepted in all.
IMPOSTOR_POWER = 0.3
GATES_FOR_EACH_CX = 2.5  # from below: sweeps have about three to six
FEW_SWEEPS = 15  # a large matrix that is hopeless in one sweep needs more than these


class SweptPredictor(Predictor):
    def best_q(self, problem: Problem) -> float | None:
        return None  # it is chosen with the sweeps

    def least_cx(self, problem: Problem, options: Options) -> float:
        if isinstance(options.sweeps, int):
            return 1.0  # no other method takes them
        scaled = (unit_rows(with_scaled_columns(problem, each).matrix)[0] for each in scalings(problem))
        sweeps = max(1.0, REACHES[0] / max(map(weakest_at_most, scaled)))
        return sweeps * int(np.count_nonzero(problem.matrix) - len(problem.matrix))

    def loading_error(self, header: Header, log2_scale: int) -> float:
        # Each sweep has two blocks for each row, and a few more stand between the sweeps and at the end.
        blocks = (2 * header.shape[0] + 4) * (int(header.options.sweeps or 1) + 1)
        return ldexp(blocks * (header.options.epsilon or 0.0), min(-log2_scale, 900))


def amplitude_after(schedule: Schedule, rows: Array) -> complex:
    """Of the accepted state, for rows in the order of loading, but for known phases."""
    row_phases = np.zeros(len(rows)) if schedule.row_phases is None else UNIT * schedule.row_phases
    return complex(np.prod(filled(Pairing(rows).amplitudes(row_phases), UNIT * schedule.phases)))


class Sweep(NamedTuple):
    """One way to write a sweep over some rows."""

    row_phases: Array | None
    pairs: Reals
    cost: int  # CX
    depth: int  # in layers of those

    @property
    def weakest(self) -> float:
        return max(float(self.pairs.min(initial=1)), 1e-100)

    @property
    def rough_cost(self) -> float:
        """CX for each accepted shot, before any phases are known."""
        once = -2 * np.log(np.maximum(self.pairs, 1e-100)).sum()
        return max(self.cost, 1) * float(np.exp(min(once, np.log(TYPICAL_REACH / self.weakest))))


Sizes = dict[bool, tuple[int, int]]


def sizes_of(rows: Array, layout: Layout, options: Options, *, selected: bool = False) -> Sizes:
    """A sweep's CX and their depth, by whether it is packed."""
    pattern = rows != 0
    return {
        packed: (
            sweep_cost(layout, pattern, packed=packed, selected=selected),
            sweep_depth(layout, pattern, packed=packed),
        )
        for packed in ([False, True] if can_pack(rows, layout, options) else [False])
    }


def ways_with(rows: Array, sizes: Sizes, *, tuned: bool) -> list[Sweep]:
    """For rows in the order of loading."""
    pairing = Pairing(rows)
    phases = [np.zeros(len(rows), dtype=int), *([choose.row_phases(pairing)] if tuned else [])]
    ways = [Sweep(each, pairing.amplitudes(UNIT * each), *sizes[False]) for each in phases]
    return [*ways, Sweep(None, ways[0].pairs, *sizes[True])] if True in sizes else ways


def ways_to_sweep(
    rows: Array, layout: Layout, options: Options, *, selected: bool = False, tuned: bool = True
) -> list[Sweep]:
    """The roughly cheapest first."""
    ways = ways_with(rows[layout.rows], sizes_of(rows, layout, options, selected=selected), tuned=tuned)
    return sorted(ways, key=lambda way: rounded(way.rough_cost))


class Budget(NamedTuple):
    """The limit on gates, as it bears on the sweeps for one matrix."""

    matrix: Array
    options: Options
    circuits: int = 1  # that hold the same sweeps
    losses: Losses | None = None  # of the device, if there is one

    def gates(self, sweeps: float, cost: int, modes: int) -> float:
        return self.circuits * sweeps * (GATES_FOR_EACH_CX * cost + modes)

    def check_size(self, sweeps: float, cost: int, modes: int) -> None:
        """For a number of sweeps that does not come from the matrix's condition."""
        fewer = isinstance(self.options.sweeps, int) and self.gates(1, cost, modes) <= MAX_GATES
        refuse_if_large(self.gates(sweeps, cost, modes), "give fewer --sweeps" if fewer else "use a smaller matrix")

    def check(self, gates: float) -> None:
        """For sweeps that the matrix's condition calls for, unless the user gave their number."""
        if isinstance(self.options.sweeps, int):
            refuse_if_large(gates, "give fewer --sweeps")
        if gates > MAX_GATES:
            raise self.refusal()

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


class Contender(NamedTuple):
    sweep: Sweep
    modes: int
    handicap: float = 0.0  # the logarithm of the accepted shots that it needs for a given error
    exposure: float = 0.0  # how much it suffers from shots that are accepted in spite of an error

    def counts(self, budget: Budget) -> list[int]:
        """The numbers of sweeps that are worth trying, and that fit."""
        sweep, given = self.sweep, budget.options.sweeps
        if isinstance(given, int):
            budget.check_size(given, sweep.cost, self.modes)
            return [given]
        if not budget.allows(sweep.weakest, sweep.cost, self.modes):
            return []
        counts = {
            sweeps_for(sweep.weakest, reach) for reach in (*REACHES, *SHORT_REACHES[: None if budget.losses else 1])
        }
        counts |= set(range(1, min(max(counts), FEW_ENOUGH_TO_TRY_ALL) + 1, 2))
        return sorted(count for count in counts if budget.gates(count, sweep.cost, self.modes) <= MAX_GATES)

    def log_cost(self, count: int, log_success: float, losses: Losses | None, fair_success: float) -> float:
        """On a device, the shots for each that is accepted and free of error. Elsewhere the CX for each accepted one.

        There, success below `fair_success` counts as dearer, since shots have a cost of their own.
        """
        gates, depth = count * self.sweep.cost, count * self.sweep.depth
        if losses:
            price = losses.of(gates, depth, self.modes)
            impostors = expm1(min(IMPOSTOR_POWER * (price - log_success), 100))
            price += log1p(self.exposure * max(impostors, 0))
        else:
            price = log(gates or count) + DEPTH_POWER * log(depth or count) + max(0, log(fair_success) - log_success)
        return round(self.handicap + price - log_success, 6)

    def hopes(self, budget: Budget, fair_success: float) -> list[tuple[float, int]]:
        """Each number of sweeps, after a cost that no phases can beat."""
        return [
            (self.log_cost(count, log_success_at_most(self.sweep.pairs, count), budget.losses, fair_success), count)
            for count in self.counts(budget)
        ]


def cheapest(
    contenders: Sequence[Contender], budget: Budget, fair_success: float
) -> tuple[float, int, Schedule] | None:
    """The least cost in short trials, whose it is, and that one's fully tuned schedule. None if none fits."""
    hopes = [(*hope, index) for index, each in enumerate(contenders) for hope in each.hopes(budget, fair_success)]
    if not hopes:
        return None
    best = inf, 0, 0
    for hope, count, index in sorted(hopes):
        if hope > best[0]:
            break
        progress.stage(f"trying {count} sweeps")
        each = contenders[index]
        cost = each.log_cost(count, choose.trial(each.sweep.pairs, count), budget.losses, fair_success)
        best = min(best, (cost, count, index))
    cost, count, index = best
    sweep = contenders[index].sweep
    return exp(min(cost, 700)), index, Schedule(sweep.row_phases, choose.sweep_phases(sweep.pairs, count))


def scheduled(sweep: Sweep, modes: int, budget: Budget, fair_success: float) -> tuple[float, Schedule] | None:
    """The cheapest schedule for one way to sweep, after its cost. None if none fits."""
    best = cheapest([Contender(sweep, modes)], budget, fair_success)
    return best and (best[0], best[2])


def _column_exponents(matrix: Array) -> Array:
    """Powers of two that even out the columns, from row and column norms taken in turn."""
    sizes = np.abs(unit_rows(matrix)[0])
    logs = np.zeros(sizes.shape[1])
    for _ in range(10):
        norms = or_one(norms_of(sizes, 0))
        logs -= np.log2(norms)
        sizes = sizes / norms
        sizes /= norms_of(sizes, 1, keepdims=True)
    median = float(np.sort(logs)[[(len(logs) - 1) // 2, len(logs) // 2]].mean())  # np.median would import numpy.ma
    return np.round(np.round(logs - median, 6)).astype(int).clip(-MOST_EXPONENT, MOST_EXPONENT)


def scalings(problem: Problem) -> list[Array]:
    """The exponents of the columns' scales that are worth trying: none, and those that even out the norms."""
    exponents = _column_exponents(problem.matrix)
    fits = exponents.any() and np.abs(with_scaled_columns(problem, exponents).matrix).max() < 1e300
    return [0 * exponents, *([exponents] if fits else [])]
