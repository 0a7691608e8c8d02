"""Scaling the inputs to the unit vectors that loaders prepare. Only norms are computed here."""

from dataclasses import dataclass
from math import hypot, sqrt

import numpy as np

from qgen.arrays import Array, Reals
from qgen.errors import InputError
from qgen.options import Options
from qgen.problem import Problem

NORM_RANGE = (1e-305, 1e305)
# Past this spread a product's small rows would drown in the rounding of its large ones.
PRODUCT_SPREAD = 1e4
# The amplitude of b_0 in a solver's read-out circuit: it carries det A.
REFERENCE_WEIGHT = 0.5


@dataclass(frozen=True)
class Scales:
    """What was divided out. A norm of 0 marks a zero row or operand."""

    norms: tuple[float, ...]  # one for each row of the matrix
    rhs_norms: tuple[float, ...] = ()  # one for b, or one for each column of the right factor


@dataclass(frozen=True)
class Encoding:
    """Unit vectors to load. `rows` is the paper's encoded matrix, or the fermionic rows, or the left factor."""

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


def _units(matrix: Array) -> tuple[Array, Reals]:
    """Each row over its norm. A zero row loads as the first basis vector; its norm of 0 cancels it."""
    norms = row_norms(matrix)
    units = matrix / or_one(norms)[:, None]
    units[norms == 0, 0] = 1
    return units, norms


def encode(problem: Problem, options: Options) -> Encoding:
    if options.alg == "det":
        rows, norms = _units(problem.matrix)
        return Encoding(rows, None, Scales(tuple(norms.tolist())))
    with np.errstate(over="ignore", under="ignore"):
        if options.alg == "multiply":
            assert problem.rhs is not None
            (left, left_norms), (right, right_norms) = _operand(problem.matrix), _operand(problem.rhs.T)
            return Encoding(left, right.T, Scales(left_norms, right_norms))
        if options.method == "fermionic" and options.alg == "solve":
            return _augmented(problem)
        return _bordered(problem, options)


def _operand(matrix: Array) -> tuple[Array, tuple[float, ...]]:
    norms = row_norms(matrix)
    present = norms[norms > 0]
    uneven = present.size and present.max() > PRODUCT_SPREAD * present.min()
    divisors = np.where(norms == 0, present.min(), norms) if uneven else np.ones(len(matrix))
    unit, total = _units((matrix / divisors[:, None]).reshape(1, -1))
    return unit.reshape(matrix.shape), tuple((divisors * total).tolist())


def _relative_rhs(problem: Problem, divisors: Reals) -> tuple[Array, float]:
    assert problem.rhs is not None
    unit, (norm,) = _units(problem.rhs / divisors)
    if norm == 0 and problem.rhs.any():
        raise InputError("b is too small for the rows of the matrix: x would underflow; rescale the input")
    return unit[0], float(norm)


def _bordered(problem: Problem, options: Options) -> Encoding:
    """Rows of norm sqrt(1 - q^2) beside a column of q. A zero row leaves all its weight in that column."""
    assert problem.q is not None
    norms = row_norms(problem.matrix)
    rest = sqrt(1 - problem.q**2)
    body = problem.matrix / or_one(norms)[:, None] * rest
    border = np.where(norms == 0, 1.0, problem.q)[:, None]
    scales = Scales(tuple(norms.tolist()))
    if options.method == "fermionic":
        return Encoding(np.hstack([body, border]), None, scales)
    size = len(body) + 1
    rows = np.vstack([np.full(size, 1 / sqrt(size)), np.hstack([border, body])])
    if options.alg == "inverse":
        return Encoding(rows, None, scales)
    unit, norm = _relative_rhs(problem, np.where(norms == 0, rest / problem.q, norms))
    return Encoding(rows, np.append(0, unit), Scales(scales.norms, (norm,)))


def _augmented(problem: Problem) -> Encoding:
    """The rows of [A | b / divisor], with column b weighted so that its share of a mean row is q."""
    assert problem.q is not None
    assert problem.rhs is not None
    _, norm = _relative_rhs(problem, or_one(row_norms(problem.matrix)))
    divisor = (norm or 1.0) * sqrt((1 - problem.q**2) / len(problem.matrix)) / problem.q
    rows, norms = _units(np.hstack([problem.matrix, problem.rhs.T / divisor]))
    return Encoding(rows, None, Scales(tuple(norms.tolist()), (divisor,)))
