"""Phases under which sweeps keep a determinant's sign. No matrix enters.

L sweeps fill a pair of amplitude v with P(v), a polynomial of quantum signal processing, so the accepted amplitude is
det A / |det A| times prod P(v_k). The sign is kept if P > 0 on (0, 1]. For L = 4k + 1 we take

    P(v) = int_0^v B(t)² dt / int_0^1 B(t)² dt,  with  B(t) = sum_n cos(n / (2k + 1)) T_n(0) T_n(t),  |n| <= 2k,

a tapered Dirichlet kernel in the Chebyshev polynomials T_n. P is odd and rises on the whole real line, which is what
lets 1 - P² = (1 - v²) |Q(v)|² be solved for a complementary polynomial Q (spectral factorisation).
"""

from functools import cache
from math import pi

import numpy as np

from qgen.classical.pairs import filled
from qgen.methods.swept.plan import HALF_TURN, UNIT
from qgen.support import Array, Reals

MOST_POSITIVE_SWEEPS = 1025


def _polynomial(sweeps: int) -> Array:
    """The Chebyshev coefficients of P, which comes near 1 at about v = 5 / sweeps."""
    order = np.arange(sweeps // 2 + 1)
    kernel = np.cos(pi / 2 * order) * np.cos(order / len(order)) * np.where(order, 2, 1)
    coefficients = np.polynomial.chebyshev.chebint(np.polynomial.chebyshev.chebmul(kernel, kernel))
    return np.asarray(coefficients / coefficients.sum())


def sweeps_for_sign(pairs: Reals, amplitude: float) -> int:
    """About the fewest sweeps whose positive phases leave this amplitude, or else the most there are phases for."""
    sweeps, value_at = 1, np.polynomial.chebyshev.chebval
    while sweeps < MOST_POSITIVE_SWEEPS and round(np.prod(value_at(pairs, _polynomial(sweeps))), 6) < amplitude:
        sweeps += 4 * (1 + sweeps // 40)
    return min(sweeps, MOST_POSITIVE_SWEEPS)


@cache
def positive_phases(sweeps: int) -> Array:
    """The symmetric phases that realise P, by layer stripping.

    Q takes one of each conjugate pair of the roots of 1 - P. On a grid of v = sin(angle), the leading Fourier
    coefficients of (sqrt(1 - v²) Q, P) give the last phase; undoing it and one sweep lowers the degree by one.
    """
    if sweeps == 1:
        return np.zeros(0, dtype=int)
    coefficients = _polynomial(sweeps)
    roots = np.polynomial.chebyshev.chebroots(np.eye(1, len(coefficients))[0] - coefficients)
    # Either of two conjugate roots will do. Mixing them by the Thue-Morse sequence keeps the stripping stable.
    squares = np.sort(roots[roots.imag > 1e-9] ** 2)
    squares = squares.real + 1j * np.abs(squares.imag) * (-1.0) ** np.bitwise_count(np.arange(len(squares)))
    angles = np.arange(2 * sweeps + 2) * pi / (sweeps + 1)
    full = np.polynomial.chebyshev.chebval(np.sin(angles), coefficients)
    turn = np.angle(np.sin(angles)[:, None] ** 2 - squares).sum(axis=1)
    empty = np.sign(np.cos(angles)) * np.sqrt(np.maximum(1 - full**2, 0)) * np.exp(1j * turn)
    stripped = []
    for degree in range(sweeps, sweeps // 2, -1):
        wave = np.exp(-1j * degree * angles)
        stripped.append(np.angle(1j * (full @ wave) / (empty @ wave)) / 2)
        empty, full = empty * np.exp(1j * stripped[-1]), full * np.exp(-1j * stripped[-1])
        empty, full = np.cos(angles) * empty + np.sin(angles) * full, np.cos(angles) * full - np.sin(angles) * empty
    half = np.round(np.array(stripped[1:]) / UNIT).astype(int) + HALF_TURN // 2
    phases = np.concatenate([half, half[::-1]])
    return phases if keeps_sign(phases) else positive_phases(sweeps - 4)


def keeps_sign(phases: Array) -> bool:
    """Whether P is real and positive on all of (0, 1]. P(v) / v is sampled eight times as finely as it can swing."""
    pairs = np.sin(np.linspace(0, pi / 2, 4 * len(phases) + 6)[1:])
    heights = filled(pairs, UNIT * phases).real / pairs
    return bool((phases == phases[::-1]).all() and heights.min() > 0.5)
