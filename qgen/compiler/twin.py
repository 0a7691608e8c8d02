"""The known matrix that --mitigate loads into twins of the user's circuits.

It takes from the user's data only what decides which gates there are: the shape, the zeros, and real or complex.
"""

from math import pi, sqrt

import numpy as np

from qgen.problem import Problem
from qgen.problem.examples import seeded_noise
from qgen.support import Array


def twin_problem(problem: Problem, alg: str) -> Problem:
    matrix, rhs = problem.matrix, problem.rhs
    left = _positive(matrix, 1) if alg == "multiply" else _well_conditioned(matrix != 0)
    right = None if rhs is None else _with_phases(_positive(rhs, 2), rhs, 3)
    return Problem(_with_phases(left, matrix, 5), right, None)


def _positive(like: Array, seed: int) -> Array:
    """A zero operand is loaded as a stand-in, so its twin is full."""
    return np.asarray((1 + seeded_noise(len(like), like.shape[1], seed, 0.5)) * (like != 0 if like.any() else 1))


def _well_conditioned(filled: Array) -> Array:
    """The fourth cosine transform, which is orthogonal. Where zeros spoil that, one entry of each row is made heavy."""
    odd = 2 * np.arange(len(filled)) + 1
    matrix = np.cos(np.outer(odd, odd) * pi / (4 * len(filled))) * sqrt(2 / len(filled)) * filled
    if not filled.all():
        from scipy.optimize import linear_sum_assignment

        heavy = linear_sum_assignment(filled, maximize=True)
        matrix[heavy] = 0
        norms = np.hypot.reduce(np.abs(matrix), axis=1)
        matrix[heavy] = np.where(norms > 0, 2 * norms, 1)
    return np.asarray(matrix)


def _with_phases(matrix: Array, like: Array, seed: int) -> Array:
    if not np.iscomplexobj(like):
        return matrix
    rows, columns = seeded_noise(len(matrix), 1, seed, pi), seeded_noise(1, matrix.shape[1], seed + 1, pi)
    return np.asarray(matrix * np.exp(1j * (rows + columns)))
