"""The known matrix that --mitigate loads into twins of the user's circuits.

It takes from the user's data only what decides which gates there are: its shape, and which real and
imaginary parts are 0.
"""

from math import pi

import numpy as np

from qgen.classical.subspaces import log_determinant
from qgen.problem import Problem
from qgen.problem.examples import cosine_transform, seeded_noise
from qgen.support import Array, norms_of

TRIALS = 16  # of phases for a complex twin; the one with the largest determinant measures the shrinkage best


def twin_problem(problem: Problem) -> Problem:
    """For a determinant, or with a right factor for a product."""
    matrix, rhs = problem.matrix, problem.rhs
    if rhs is not None:
        return Problem(_positive(matrix, 1) * _phases(matrix, 2), _positive(rhs, 3) * _phases(rhs, 4), None)
    real = _well_conditioned(matrix != 0)
    candidates = [real * _phases(matrix, seed) for seed in range(TRIALS if np.iscomplexobj(matrix) else 1)]
    return Problem(max(candidates, key=lambda twin: round(log_determinant(twin)[1], 6)), None, None)


def _positive(like: Array, seed: int) -> Array:
    """A zero operand is loaded as a stand-in, so its twin is full."""
    return np.asarray((1 + seeded_noise(len(like), like.shape[1], seed, 0.5)) * (like != 0 if like.any() else 1))


def _well_conditioned(filled: Array) -> Array:
    """An orthogonal matrix. Where zeros spoil that, one entry of each row is made heavy."""
    matrix = cosine_transform(len(filled)) * filled
    if not filled.all():
        from scipy.optimize import linear_sum_assignment

        heavy = linear_sum_assignment(filled, maximize=True)
        matrix[heavy] = 0
        norms = norms_of(matrix, 1)
        matrix[heavy] = np.where(norms > 0, 2 * norms, 1)
    return np.asarray(matrix)


def _phases(like: Array, seed: int) -> Array:
    """Each entry stays real, imaginary or neither, since a loader spends fewer gates on the first two kinds."""
    if not np.iscomplexobj(like):
        return np.ones(like.shape)
    noise = seeded_noise(len(like), like.shape[1], seed, 1)
    quarter_turns = np.where(like.imag == 0, 1, np.where(noise > 0, 1j, -1j))
    return np.where((like.real == 0) | (like.imag == 0), quarter_turns, np.exp(1j * (pi / 4 + noise / 2)))
