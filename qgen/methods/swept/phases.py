"""Choosing phases and orders. They change how often a shot is accepted, and never what an accepted shot says."""

import random
from collections.abc import Callable, Iterable
from functools import partial
from math import inf

import numpy as np

from qgen.classical.pairs import Pairing, even_order, log_success_and_slope, log_success_at_most
from qgen.methods.swept.plan import HALF_TURN, UNIT, fixed_point_phases
from qgen.support import Array, Reals

# Effort is bounded by counts, never by time, so that every machine writes the same file.
ROW_STEPS, MOST_ROW_WORK = 60, 2**29  # steps times rows cubed
STARTS, MOVES, MOST_ORDER_WORK = 6, 40, 2**22  # starts times moves times rows cubed
ORDERS = 2  # the weakest pair is only a guide, so this many go on to trials
SWEEP_STEPS, MOST_SWEEP_WORK = 200, 2**21  # steps times sweeps times pairs
WORTH_AN_ORDER = 1.1  # of the weakest pair; for less, rows stay where a diff expects them
TRIAL_SHARE = 1 / 16  # of those steps, which brings most of the gain
PATIENCE, GAIN = 20, 2e-3  # a climb ends after so many steps that gain no more than this in all


def _climbed(
    height: Callable[[Array], tuple[float, Reals]], start: Array, stride: float, steps: int, summit: float = inf
) -> tuple[float, Array]:
    """The highest point found by resilient backpropagation (Riedmiller and Braun), after its height.

    It reads only the signs of the slope and moves in whole units, so the last digits of a machine cannot steer it.
    """
    point, best, tops = start, start, [-inf] * PATIENCE
    strides, last = np.full(len(start), stride), np.zeros(len(start), dtype=int)
    factors = np.array([1, 1.25, 0.5])  # where the slope was 0, kept its sign, or changed it
    for _ in range(steps):
        level, slope = height(UNIT * point)
        best, top = (point, level) if level > tops[-1] + 1e-6 else (best, tops[-1])
        tops.append(top)
        if top < tops[-PATIENCE] + GAIN or top > summit - GAIN:
            break
        signs = (slope > 1e-7).astype(int) - (slope < -1e-7)
        agreement = signs * last
        strides = (strides * factors[agreement]).clip(1, HALF_TURN / 8)
        last = signs * (agreement >= 0)
        point = point + last * np.rint(strides).astype(int)
    return tops[-1], best


def row_phases(pairing: Pairing) -> Array:
    """A phase for each row that makes the weakest pairs stronger, at the cost of the others."""
    count = len(pairing.values)
    if count < 3:
        return np.zeros(count, dtype=int)
    draw = random.Random(0).random
    start = np.array([int(draw() * HALF_TURN) for _ in range(count)])
    steps = min(ROW_STEPS, MOST_ROW_WORK // count**3)
    return _climbed(pairing.evenness, start, HALF_TURN / 16, steps)[1] % HALF_TURN


def row_orders(rows: Array) -> list[list[int]]:
    """The best few that make the weakest pair stronger, as phases do, but leave the rows real."""
    count, draw = len(rows), random.Random(0).random
    moves = min(MOVES, MOST_ORDER_WORK // count**3)
    if count < 3 or not moves:
        return []
    starts = [np.argsort([draw() for _ in rows]) for _ in range(min(STARTS, MOST_ORDER_WORK // count**3 // moves) - 1)]
    found = {tuple(start[even_order(rows[start], moves)].tolist()) for start in [np.arange(count), *starts]}

    def gain(order: Iterable[int]) -> float:
        return round(float(Pairing(rows[list(order)]).amplitudes(np.zeros(count))[0] / plain), 6)

    plain = max(Pairing(rows).amplitudes(np.zeros(count))[0], 1e-100)
    best = sorted((-gain(order), list(order)) for order in found)[:ORDERS]
    return [order for loss, order in best if -loss > WORTH_AN_ORDER]


def fixed_point(pairs: Reals, sweeps: int) -> tuple[float, Array]:
    """The fixed-point phases for the best δ, after the logarithm of their success."""
    misses = np.geomspace(0.01, 0.999, 32)
    stretches = np.cosh(np.arccosh(1 / misses) / sweeps)
    swings = np.cosh(sweeps * np.arccosh(stretches[:, None] * np.sqrt(1 - pairs**2) + 0j)).real
    levels = np.log(np.maximum(1 - (misses[:, None] * swings) ** 2, 1e-300)).sum(axis=1)
    best = int(np.argmax(np.round(levels, 6)))
    return float(levels[best]), fixed_point_phases(sweeps, misses[best])


def _tuned(pairs: Reals, sweeps: int, share: float) -> tuple[float, Array]:
    """The fixed-point phases, which serve any pairs above a threshold, tuned to these very pairs."""
    level, start = fixed_point(pairs, sweeps)
    steps = int(share * min(SWEEP_STEPS, MOST_SWEEP_WORK // (sweeps * len(pairs) or 1)))
    if steps < 2 or sweeps == 1 or not len(pairs):
        return level, start
    summit = log_success_at_most(pairs, sweeps)
    return _climbed(partial(log_success_and_slope, pairs), start, HALF_TURN / 8 / sweeps, steps, summit)


def trial(pairs: Reals, sweeps: int) -> float:
    """The logarithm of the success after the first steps of the search that `sweep_phases` makes."""
    return _tuned(pairs, sweeps, TRIAL_SHARE)[0]


def sweep_phases(pairs: Reals, sweeps: int) -> Array:
    return np.asarray((_tuned(pairs, sweeps, 1)[1] + HALF_TURN // 2) % HALF_TURN - HALF_TURN // 2)
