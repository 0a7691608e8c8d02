"""The classical answer with a bound on its own error, to measure the circuit's against. It never answers.

The bound covers the rounding of the input too: 0.1 and 1/3 are not the floats that stand for them.
"""

from math import expm1, inf, sqrt
from typing import NamedTuple

import numpy as np

from qgen.classical.rationals import Solution, is_singular, solve_exactly
from qgen.problem import Problem
from qgen.support import Array, Reals, column_exponents, scaled_product, shifted

UNIT = 2.0**-53
# Exact arithmetic tells 0 from nearly 0, and is worth more time where floats lose most digits.
SECONDS_IF_EASY, SECONDS_IF_HARD, HARD = 0.1, 3.0, 1e8


class Certified(NamedTuple):
    """The truth lies within `radius` of `values`, both in units of 2^exponents. No radius holds if it is infinite."""

    values: Array
    radius: Reals
    exponents: Array | int

    def in_units(self, exponent: int) -> tuple[Array, Reals]:
        values, radius = (shifted(part, self.exponents - exponent) for part in (self.values, self.radius))
        underflows = (np.abs(self.values) + self.radius > 0) & (np.abs(values) + radius < 1e-300)
        return values, np.where(underflows, 1e-300, radius)


def certified(alg: str, problem: Problem) -> Certified:
    rows = column_exponents(problem.matrix.T)
    if alg == "multiply":
        assert problem.rhs is not None
        columns = column_exponents(problem.rhs)
        left, right = shifted(problem.matrix, -rows[:, None]), shifted(problem.rhs, -columns)
        return Certified(left @ right, _product_radius(left, right), rows[:, None] + columns)
    columns = column_exponents(problem.matrix, rows)
    matrix = shifted(problem.matrix, -rows[:, None] - columns)
    doubt = np.abs(matrix) * _rounding_of(problem.matrix)
    if alg == "det":
        value, radius, exponent = _determinant(matrix, doubt)
        return Certified(np.array(value), np.array(radius), exponent + int(rows.sum() + columns.sum()))
    given = np.eye(len(matrix)) if problem.rhs is None else problem.sides.T
    sides = column_exponents(given, rows)
    right = shifted(given, -rows[:, None] - sides)
    values, radii = _solution(matrix, doubt, right, np.abs(right) * _rounding_of(given))
    exponents = sides - columns[:, None] + (problem.fit.exponents[:, None] if problem.fit else 0)
    is_vector = problem.rhs is not None and problem.more_sides is None
    part = problem.fit.part if problem.fit else slice(None), 0 if is_vector else slice(None)
    return Certified(values[part], radii[part], exponents[part])


def _rounding_of(data: Array) -> Reals:
    """Whole numbers and short binary fractions are taken as meant."""
    parts = np.array([data.real, data.imag])
    meant = (np.ldexp(np.frexp(parts)[0], 30) % 1 == 0) | ((parts % 1 == 0) & (np.abs(parts) < 2**53))
    return np.where(meant.all(axis=0), 0, UNIT)


def _product_radius(left: Array, right: Array) -> Reals:
    short = all((shifted(side, 20) == np.round(shifted(side, 20))).all() for side in (left, right))
    underflow = 1e-300 * (np.sign(np.abs(left)) @ np.sign(np.abs(right)))
    return np.asarray((not short) * ((len(right) + 4) * UNIT * np.abs(left) @ np.abs(right) + underflow))


def _exactly(matrix: Array, right: Array, values: Reals) -> Solution | None:
    return solve_exactly(matrix, right, SECONDS_IF_HARD if values[0] > HARD * values[-1] else SECONDS_IF_EASY)


def _drift(values: Reals) -> float:
    """How far rounding, of the input and of a factorisation, may move each singular value."""
    return 4 * UNIT * float(values[0]) * (sqrt(len(values)) + 1)


def _is_small(feedback: Reals) -> bool:
    """Whether a bound of first order, doubled, covers the higher orders."""
    return bool(np.isfinite(feedback).all() and np.abs(np.linalg.eigvals(feedback)).max() < 0.4)


def _determinant(matrix: Array, doubt: Reals) -> tuple[complex, float, int]:
    values = np.linalg.svd(matrix, compute_uv=False)
    if exact := _exactly(matrix, np.eye(len(matrix)), values):
        if exact.columns is None and not doubt.any():
            return 0j, 0.0, 0
        if exact.columns is not None and _is_small(feedback := np.abs(exact.columns) @ doubt):
            relative = expm1(2 * np.trace(feedback)) + 2 * UNIT
            return exact.determinant, abs(exact.determinant) * relative, exact.log2_scale
    elif values[-1] < _drift(values) and not doubt.any() and is_singular(matrix):
        return 0j, 0.0, 0
    # Ipsen and Rehman (SIAM J. Matrix Anal. Appl. 30, 2008): no determinant this near differs by more.
    most, exponent = scaled_product((values + _drift(values)).tolist())
    share = float(np.prod(values / (values + _drift(values))))
    return complex(np.linalg.slogdet(matrix)[0]) * most * share, most * (1 - share + 4 * len(values) * UNIT), exponent


def _solution(matrix: Array, doubt: Reals, right: Array, right_doubt: Reals) -> tuple[Array, Reals]:
    values, size = np.linalg.svd(matrix, compute_uv=False), len(matrix)
    inverse: Array
    solution: Array
    unknown = np.zeros(right.shape), np.full(right.shape, inf)
    if exact := _exactly(matrix, np.hstack([np.eye(size), right]), values):
        if exact.columns is None or not _is_small(np.abs(exact.columns[:, :size]) @ doubt):
            return unknown
        inverse, solution = np.hsplit(exact.columns, [size])
        residual = doubt @ np.abs(solution) + right_doubt
    elif values[-1] > 2 * _drift(values):
        inverse, solution = np.linalg.inv(matrix), np.linalg.solve(matrix, right)
        residual = np.abs(right - matrix @ solution) + 4 * UNIT * (np.abs(matrix) @ np.abs(solution) + np.abs(right))
    else:
        return unknown
    return solution, 2 * np.abs(inverse) @ residual + 2 * UNIT * np.abs(solution)
