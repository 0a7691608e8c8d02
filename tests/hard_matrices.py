"""Seeded matrices that floats find hard, and their true answers from mpmath."""

from fractions import Fraction

import mpmath
import numpy as np

KINDS = ["graded", "nearly singular", "scaled columns", "scaled entries", "complex", "hilbert", "vandermonde"]


def hilbert(size):
    return [[Fraction(1, i + j + 1) for j in range(size)] for i in range(size)]


def vandermonde(size):
    return [[Fraction(i + 1) ** j for j in range(size)] for i in range(size)]


def hard_matrix(kind, size, seed):
    """Entries as floats, or as the fractions that the floats will only stand for."""
    generator = np.random.default_rng([seed, size, KINDS.index(kind)])
    plain, digits = generator.normal(size=(size, size)), generator.uniform(2, 17)
    if kind in ("graded", "complex"):
        left, _, right = np.linalg.svd(plain + (1j * generator.normal(size=plain.shape) if kind == "complex" else 0))
        return left * np.logspace(0, -digits, size) @ right
    if kind == "nearly singular":
        plain[-1] = plain[0] + plain[-1] * 10**-digits
    if kind == "scaled columns":
        plain *= 10 ** generator.uniform(-digits, 0, size) * 10 ** generator.uniform(-100, 100, (size, 1))
    if kind == "scaled entries":
        plain *= 10 ** generator.uniform(-digits, 0, plain.shape) * (
            (generator.random(plain.shape) < 0.7) | np.eye(size, dtype=bool)
        )
    return {"hilbert": hilbert, "vandermonde": vandermonde}.get(kind, lambda _: plain)(size)


def as_floats(matrix):
    return np.array(matrix, dtype=complex if np.iscomplexobj(matrix) else float)


def _precise(matrix):
    rows = np.array(matrix).tolist()
    return mpmath.matrix(
        [[mpmath.mpf(v.numerator) / v.denominator if isinstance(v, Fraction) else v for v in row] for row in rows]
    )


def true_answer(alg, matrix, rhs=None):
    """The entries, row by row."""
    with mpmath.workdps(600):
        left = _precise(matrix)
        if alg == "det":
            return [mpmath.det(left)]
        right = mpmath.eye(left.rows) if rhs is None else _precise(np.reshape(rhs, (left.cols, -1)))
        return [
            mpmath.chop(entry, mpmath.mpf(10) ** -500)
            for row in ((left if alg == "multiply" else left**-1) * right).tolist()
            for entry in row
        ]
