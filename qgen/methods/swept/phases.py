"""Choosing phases. They change how often a shot is accepted, and never what an accepted shot says."""

import random
from collections.abc import Callable
from functools import cache
from math import pi

import numpy as np
from numpy.polynomial import chebyshev

from qgen.methods.swept.pairs import HALF_TURN, UNIT, Pairing, filled, log_success_and_slope
from qgen.support import Array, Reals

# Effort is bounded by counts, never by time, so that every machine writes the same file.
ROW_STEPS, MOST_ROW_WORK = 60, 2**29  # steps times rows cubed
SWEEP_STEPS, MOST_SWEEP_WORK = 200, 2**21  # steps times sweeps times pairs
MOST_POSITIVE_SWEEPS = 1025


def _climbed(height: Callable[[Array], tuple[float, Reals]], start: Array, stride: float, steps: int) -> Array:
    """The highest point found by resilient backpropagation (Riedmiller and Braun).

    It reads only the signs of the slope and moves in whole units, so the last digits of a machine cannot steer it.
    """
    point, best, top = start, start, -np.inf
    strides, last = np.full(len(start), stride), np.zeros(len(start))
    for _ in range(steps):
        level, slope = height(point)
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


def _rise(sweeps: int) -> Array:
    """Chebyshev coefficients of the integral of a squared bump at 0. It rises to 1 within about 5 / sweeps."""
    order = np.arange(sweeps // 2 + 1)
    bump = np.cos(pi / 2 * order) * np.cos(order / len(order)) * np.where(order, 2, 1)
    rise = chebyshev.chebint(chebyshev.chebmul(bump, bump))
    return np.asarray(rise / rise.sum())


def sweeps_for_sign(pairs: Reals, amplitude: float) -> int:
    """About the fewest sweeps whose positive phases leave this amplitude, or else the most there are phases for."""
    sweeps = 1
    while sweeps < MOST_POSITIVE_SWEEPS and round(np.prod(chebyshev.chebval(pairs, _rise(sweeps))), 6) < amplitude:
        sweeps += 4 * (1 + sweeps // 40)
    return min(sweeps, MOST_POSITIVE_SWEEPS)


@cache
def positive_phases(sweeps: int) -> Array:
    """Phases that read the same backwards, and under which every pair's amplitude P(v) is positive.

    No matrix enters. P is the integral of a square, so it rises from 0 to 1, which leaves 1 - P² a squared modulus
    on the whole real line; `sweeps` must be 4k + 1. The phases are peeled off the unitary that has P as an entry.
    """
    if sweeps == 1:
        return np.zeros(0, dtype=int)
    rise = _rise(sweeps)
    roots = chebyshev.chebroots(np.eye(1, len(rise))[0] - rise)
    # Either of two conjugate roots will do. Mixing them by the Thue-Morse sequence keeps the peeling stable.
    squares = np.sort(roots[roots.imag > 1e-9] ** 2)
    squares = squares.real + 1j * np.abs(squares.imag) * (-1.0) ** np.bitwise_count(np.arange(len(squares)))
    angles = np.arange(2 * sweeps + 2) * pi / (sweeps + 1)
    full = chebyshev.chebval(np.sin(angles), rise)
    turn = np.angle(np.sin(angles)[:, None] ** 2 - squares).sum(axis=1)
    empty = np.sign(np.cos(angles)) * np.sqrt(np.maximum(1 - full**2, 0)) * np.exp(1j * turn)
    peeled = []
    for degree in range(sweeps, sweeps // 2, -1):
        wave = np.exp(-1j * degree * angles)
        peeled.append(np.angle(1j * (full @ wave) / (empty @ wave)) / 2)
        empty, full = empty * np.exp(1j * peeled[-1]), full * np.exp(-1j * peeled[-1])
        empty, full = np.cos(angles) * empty + np.sin(angles) * full, np.cos(angles) * full - np.sin(angles) * empty
    half = np.round(np.array(peeled[1:]) / UNIT).astype(int) + HALF_TURN // 2
    phases = np.concatenate([half, half[::-1]])
    return phases if keeps_sign(phases) else positive_phases(sweeps - 4)


def keeps_sign(phases: Array) -> bool:
    """Whether P is real and positive on all of (0, 1]. P(v) / v is sampled eight times as finely as it can swing."""
    pairs = np.sin(np.linspace(0, pi / 2, 4 * len(phases) + 6)[1:])
    heights = filled(pairs, phases).real / pairs
    return bool((phases == phases[::-1]).all() and heights.min() > 0.5)
