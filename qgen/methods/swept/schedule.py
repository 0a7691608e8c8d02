"""How many sweeps a circuit takes, and with which phases: chosen by prediction."""

from math import inf, ldexp
from typing import NamedTuple

import numpy as np

from qgen.classical.pairs import Pairing, filled, log_success, weakest_at_most
from qgen.classical.prediction import SINGULAR_CONDITION, row_condition, singular_matrix
from qgen.classical.rationals import is_singular
from qgen.ir import Header
from qgen.methods.predictor import Losses, Predictor
from qgen.methods.swept import phases as choose
from qgen.methods.swept.plan import MOST_EXPONENT, UNIT, Schedule, with_scaled_columns
from qgen.methods.swept.sweep import Layout, can_pack, sweep_cost
from qgen.problem import Options, Problem, or_one, unit_rows
from qgen.support import MAX_GATES, Array, InputError, Reals, refuse_if_large

# The sweeps worth trying, times the weakest pair's amplitude. One pair alone would be full at pi / 2.
REACHES = (1.2, 1.45, 1.7, 2.0, 2.4)
TYPICAL_REACH = 2.1  # the same for sweeps over success, where few sweeps are not enough
FEW_ENOUGH_TO_TRY_ALL = 11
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
    """The roughly cheapest first."""
    pairing, pattern = Pairing(rows[layout.rows]), rows != 0
    phases = [np.zeros(len(layout.rows), dtype=int), *([choose.row_phases(pairing)] if tuned else [])]
    ways = [
        Sweep(each, pairing.amplitudes(UNIT * each), sweep_cost(layout, pattern, packed=False, selected=selected))
        for each in phases
    ]
    if can_pack(rows, layout, options):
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
    losses: Losses | None = None  # of the device, if there is one

    def gates(self, sweeps: float, cost: int, modes: int) -> float:
        return self.circuits * sweeps * (GATES_FOR_EACH_CX * cost + modes)

    def check_size(self, sweeps: float, cost: int, modes: int) -> None:
        """For a number of sweeps that does not come from the matrix's condition."""
        fewer = isinstance(self.options.sweeps, int) and self.options.sweeps > 1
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
        success = max(float(np.exp(log_success(sweep.pairs, UNIT * phases))), 1e-200)  # a plain float overflows quietly
        cost = count * max(sweep.cost, 1) / success / min(1, success / fair_success)
        found.append((rounded(cost), Schedule(sweep.row_phases, phases)))
        to_beat = min(to_beat, cost)
    return min(found, key=lambda each: each[0], default=None)


def _column_exponents(matrix: Array) -> Array:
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


def scalings(problem: Problem) -> list[Array]:
    """The exponents of the columns' scales that are worth trying: none, and those that even out the norms."""
    exponents = _column_exponents(problem.matrix)
    fits = exponents.any() and np.abs(with_scaled_columns(problem, exponents).matrix).max() < 1e300
    return [0 * exponents, *([exponents] if fits else [])]
