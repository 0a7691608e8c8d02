"""Phases under which sweeps keep a determinant's sign."""

from functools import cache
from math import pi

import numpy as np

from qgen.methods.swept.pairs import HALF_TURN, UNIT, filled
from qgen.support import Array, Reals

MOST_POSITIVE_SWEEPS = 1025


def _rise(sweeps: int) -> Array:
    """Chebyshev coefficients of the integral of a squared bump at 0. It rises to 1 within about 5 / sweeps."""
    order = np.arange(sweeps // 2 + 1)
    bump = np.cos(pi / 2 * order) * np.cos(order / len(order)) * np.where(order, 2, 1)
    rise = np.polynomial.chebyshev.chebint(np.polynomial.chebyshev.chebmul(bump, bump))
    return np.asarray(rise / rise.sum())


def sweeps_for_sign(pairs: Reals, amplitude: float) -> int:
    """About the fewest sweeps whose positive phases leave this amplitude, or else the most there are phases for."""
    sweeps, value_at = 1, np.polynomial.chebyshev.chebval
    while sweeps < MOST_POSITIVE_SWEEPS and round(np.prod(value_at(pairs, _rise(sweeps))), 6) < amplitude:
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
    roots = np.polynomial.chebyshev.chebroots(np.eye(1, len(rise))[0] - rise)
    # Either of two conjugate roots will do. Mixing them by the Thue-Morse sequence keeps the peeling stable.
    squares = np.sort(roots[roots.imag > 1e-9] ** 2)
    squares = squares.real + 1j * np.abs(squares.imag) * (-1.0) ** np.bitwise_count(np.arange(len(squares)))
    angles = np.arange(2 * sweeps + 2) * pi / (sweeps + 1)
    full = np.polynomial.chebyshev.chebval(np.sin(angles), rise)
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
