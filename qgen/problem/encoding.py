"""Scaling the inputs to the unit vectors that loaders prepare. Only norms are computed here."""

from dataclasses import dataclass
from math import hypot, sqrt

import numpy as np

from qgen.problem.inputs import Problem
from qgen.support import Array, InputError, Reals

NORM_RANGE = (1e-305, 1e305)


@dataclass(frozen=True)
class Scales:
    """What was divided out. A norm of 0 marks a zero row or operand."""

    norms: tuple[float, ...]  # one for each row of the matrix
    rhs_norms: tuple[float, ...] = ()  # one for b, or one for each column of the right factor


@dataclass(frozen=True)
class Encoding:
    """Unit vectors to load. `rows` is the matrix as the method encodes it."""

    rows: Array
    rhs: Array | None
    scales: Scales


def row_norms(matrix: Array) -> Reals:
    """Norms that neither overflow nor underflow, each from its own row alone."""
    norms = np.array([hypot(*row.real.tolist(), *row.imag.tolist()) for row in matrix])
    if ((norms != 0) & ~((norms >= NORM_RANGE[0]) & (norms <= NORM_RANGE[1]))).any():
        raise InputError(
            f"a row, or b over the rows, has a norm outside {NORM_RANGE[0]:g} to {NORM_RANGE[1]:g}; rescale the input"
        )
    return norms


def or_one(norms: Array | tuple[float, ...]) -> Reals:
    return np.where(np.asarray(norms) == 0, 1.0, norms)


def unit_rows(matrix: Array) -> tuple[Array, Reals]:
    """Each row over its norm. A zero row loads as the first basis vector; its norm of 0 cancels it."""
    norms = row_norms(matrix)
    units = matrix / or_one(norms)[:, None]
    units[norms == 0, 0] = 1
    return units, norms


def relative_rhs(problem: Problem, divisors: Reals) -> tuple[Array, float]:
    assert problem.rhs is not None
    with np.errstate(over="ignore", under="ignore"):
        unit, (norm,) = unit_rows(problem.rhs / divisors)
    if norm == 0 and problem.rhs.any():
        raise InputError("b is too small for the rows of the matrix: x would underflow; rescale the input")
    return unit[0], float(norm)


def plain_rows(problem: Problem) -> Encoding:
    rows, norms = unit_rows(problem.matrix)
    return Encoding(rows, None, Scales(tuple(norms.tolist())))


def bordered_rows(problem: Problem) -> tuple[Array, Array, Scales]:
    """Rows of norm sqrt(1 - q^2), and a column of q. A zero row leaves all its weight in that column."""
    assert problem.q is not None
    norms = row_norms(problem.matrix)
    body = problem.matrix / or_one(norms)[:, None] * sqrt(1 - problem.q**2)
    return body, np.where(norms == 0, 1.0, problem.q)[:, None], Scales(tuple(norms.tolist()))
