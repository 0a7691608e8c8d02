"""Choosing phases. They change how often a shot is accepted, and never what an accepted shot says."""

import random
from collections.abc import Callable
from math import pi

import numpy as np

from qgen.classical.pairs import Pairing, log_success_and_slope
from qgen.methods.swept.plan import HALF_TURN, UNIT
from qgen.support import Array, Reals

# Effort is bounded by counts, never by time, so that every machine writes the same file.
ROW_STEPS, MOST_ROW_WORK = 60, 2**29  # steps times rows cubed
SWEEP_STEPS, MOST_SWEEP_WORK = 200, 2**21  # steps times sweeps times pairs


def _climbed(height: Callable[[Array], tuple[float, Reals]], start: Array, stride: float, steps: int) -> Array:
    """The highest point found by resilient backpropagation (Riedmiller and Braun).

    It reads only the signs of the slope and moves in whole units, so the last digits of a machine cannot steer it.
    """
    point, best, top = start, start, -np.inf
    strides, last = np.full(len(start), stride), np.zeros(len(start))
    for _ in range(steps):
        level, slope = height(UNIT * point)
        if level > top + 1e-6:
            best, top = point, level
        signs = np.where(np.abs(slope) > 1e-7, np.sign(slope), 0)
        strides = np.clip(strides * np.select([signs * last > 0, signs * last < 0], [1.25, 0.5], 1), 1, HALF_TURN / 8)
        last = np.where(signs * last < 0, 0, signs)
        point = point + (last * np.round(strides)).astype(int)
    return best


def row_phases(pairing: Pairing) -> Array:
    """A phase for each row that makes the weakest pairs stronger, at the cost of the others."""
    count = len(pairing.values)
    if count < 3:
        return np.zeros(count, dtype=int)
    draw = random.Random(0).random
    start = np.array([int(draw() * HALF_TURN) for _ in range(count)])
    return _climbed(pairing.evenness, start, HALF_TURN / 16, min(ROW_STEPS, MOST_ROW_WORK // count**3)) % HALF_TURN


def fixed_point(pairs: Reals, sweeps: int) -> tuple[float, Array]:
    """The best of the phases of Yoder, Low and Chuang (arXiv:1409.3305), after the logarithm of their success."""
    misses = np.geomspace(0.01, 0.999, 32)
    stretches = np.cosh(np.arccosh(1 / misses) / sweeps)
    swings = np.cosh(sweeps * np.arccosh(stretches[:, None] * np.sqrt(1 - pairs**2) + 0j)).real
    levels = np.log(np.maximum(1 - (misses[:, None] * swings) ** 2, 1e-300)).sum(axis=1)
    best = int(np.argmax(np.round(levels, 6)))
    slopes = np.tan(2 * pi * np.arange(1, sweeps // 2 + 1) / sweeps) * np.sqrt(1 - stretches[best] ** -2.0)
    turns = np.round(np.arctan2(1, slopes) / UNIT).astype(int)
    return float(levels[best]), np.column_stack([-turns[::-1], turns]).ravel()


def sweep_phases(pairs: Reals, sweeps: int) -> Array:
    """The fixed-point phases, which serve any pairs above a threshold, tuned to these very pairs."""
    start = fixed_point(pairs, sweeps)[1]
    steps = min(SWEEP_STEPS, MOST_SWEEP_WORK // (sweeps * len(pairs) or 1)) if len(pairs) and sweeps > 1 else 0
    tuned = _climbed(lambda phases: log_success_and_slope(pairs, phases), start, HALF_TURN / 8 / sweeps, steps)
    return np.asarray((tuned + HALF_TURN // 2) % HALF_TURN - HALF_TURN // 2)
