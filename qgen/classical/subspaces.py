"""Predictions of the state that has a particle for each row, whose amplitudes are the rows' minors."""

import numpy as np

from qgen.support import Array, Complexes, Reals


def log_determinant(matrix: Array) -> tuple[complex, float]:
    """det / |det|, and log |det|."""
    phase, size = np.linalg.slogdet(matrix)
    return complex(phase), float(size)


def solved(rows: Array) -> Array:
    """X = A^-1 E, for the rows of [A | E]."""
    return np.linalg.solve(rows[:, : len(rows)], rows[:, len(rows) :])


def accepted(rows: Array) -> Complexes:
    """The unsigned amplitudes of the entries and the reference: (X, 1) / sqrt(det(1 + X† X)), by Cauchy and Binet."""
    ratios = solved(rows)
    reference = np.prod(1 / np.hypot(1, np.linalg.svd(ratios, compute_uv=False)))
    return np.asarray(np.append(ratios, 1) * reference, dtype=np.complex128)


def distances(rows: Array) -> Reals:
    """How far each row lies from the span of those before it."""
    return np.asarray(np.abs(np.diagonal(np.linalg.qr(rows.T, mode="r"))))


def near_likeliest(rows: Array) -> tuple[Array, Array, Array, float]:
    """A likely state's full and empty modes, each amplitude one move away over its own, and its minor's size."""
    from scipy.linalg import qr

    full = np.sort(qr(rows, mode="r", pivoting=True)[1][: len(rows)])
    empty = np.setdiff1d(np.arange(rows.shape[1]), full)
    passed = np.searchsorted(full, empty) - np.arange(len(rows))[:, None] - (empty > full[:, None])
    ratios = np.linalg.solve(rows[:, full], rows[:, empty]) * (-1.0) ** passed
    return full, empty, ratios, abs(np.linalg.det(rows[:, full]))
