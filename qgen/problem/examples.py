"""The inputs used when the user gives none."""

import random
from math import pi, sqrt

import numpy as np

from qgen.support import Array

PAPER_Q = 0.4
PAPER_DETERMINANT = np.array(
    [[0.4, 0.4, 0.2, 0.8], [0.4j, 0.2j, 0.4, 0.8], [0.4, 0.4, 0.8j, 0.2j], [0.8, 0.4, 0.4, 0.2]]
)
PAPER_SYSTEM = np.array([[0.2, 0.4, 0.8], [0.4, 0.8, 0.2], [0.8, 0.2, 0.4]])
PAPER_RHS = np.array([[0.6, 0.0, 0.8]])


def seeded_noise(rows: int, columns: int, seed: int, spread: float) -> Array:
    # Python promises this stream for every version; NumPy's generators promise none.
    draw = random.Random(seed).random
    return np.array([[round(spread * (2 * draw() - 1), 4) + 0.0 for _ in range(columns)] for _ in range(rows)])


def seeded_matrix(size: int, seed: int) -> Array:
    """The identity plus dense noise of spectral norm about 0.6, so the condition number stays near 3."""
    return np.round(np.eye(size) + seeded_noise(size, size, seed, 0.5 / sqrt(size)), 4)


def line_fit(points: int, seed: int) -> tuple[Array, Array | None, str]:
    """A and b for a straight line through scattered points, and the example's name."""
    times = np.arange(points, dtype=float)
    values = np.round(1 + times / 2 + seeded_noise(1, points, seed, 0.5), 4)
    return np.column_stack([np.ones(points), times]), values, f"a line through {points} points from seed {seed}"


def cosine_transform(size: int) -> Array:
    """DCT-IV, which is orthogonal and its own inverse, with size // 2 eigenvalues of -1."""
    odd = 2 * np.arange(size) + 1
    return np.asarray(np.cos(np.outer(odd, odd) * pi / (4 * size)) * sqrt(2 / size))
