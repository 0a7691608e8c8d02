"""Classical linear algebra on the user's data. It serves to check, to warn and to predict; never to answer."""

from dataclasses import replace
from math import asin, inf, ldexp, log10, pi, sin
from typing import NamedTuple

import numpy as np

from qgen.classical.rationals import is_singular
from qgen.ir import Factors, expected_vector
from qgen.problem import Options, Problem, Scales, or_one, row_norms, unit_rows
from qgen.support import Array, Complexes, InputError, Reals, norm_of, scaled_product

SINGULAR_CONDITION = 1e14  # past this, only exact arithmetic can tell
ROUNDING = 1e-13


class Expected(NamedTuple):
    """The amplitudes that NumPy's answer implies, before amplification, in units of 2^log2_scale."""

    amplitudes: Complexes  # the entries, then the reference
    log2_scale: int
    slack: float  # how far rounding may move them, in the same units
    condition: float  # of the matrix with its rows normalised; infinite only if it is singular


class Prediction(NamedTuple):
    expected: Expected
    log10_success: float
    log10_answer_share: float  # the same without the reference state

    @property
    def singular(self) -> bool:
        return self.expected.condition == inf

    @property
    def angle(self) -> float:
        """The angle whose squared sine is the chance of success."""
        return asin(min(1.0, 10 ** (self.log10_success / 2)))


def prediction(expected: Expected, entries: int, references: int, known: tuple[Complexes, int] | None) -> Prediction:
    """`known` holds the amplitudes of a selector's other branch. Success includes so many `references`."""
    amplitudes, exponent, slack, condition = expected
    if 1 / ROUNDING < condition < inf:
        slack = 0.0  # the matrix is regular, so a rough figure is nearer the truth than 0
    share = _log10_weight(amplitudes[:entries], exponent, slack)
    success = _log10_weight(np.append(amplitudes[:entries], amplitudes[entries:].repeat(references)), exponent, slack)
    if known:
        other = _log10_weight(*known, 0)
        success, share = max(other, success) + log10((1 + 10 ** -abs(other - success)) / 2), share - log10(2)
    return Prediction(expected, min(success, 0.0), min(share, 0.0))


def with_stand_in_rows(problem: Problem, scales: Scales) -> Problem:
    matrix = problem.matrix.copy()
    matrix[np.array(scales.norms) == 0, 0] = 1
    return replace(problem, matrix=matrix)


def _log10_weight(amplitudes: Complexes, exponent: int, slack: float) -> float:
    norm = norm_of(amplitudes)
    return 2 * (log10(norm) + exponent * log10(2)) if norm > slack / 100 else -inf


def singular_values(matrix: Array) -> Reals:
    return np.linalg.svd(matrix, compute_uv=False)


def condition_of(matrix: Array, values: Reals) -> float:
    condition = float(values[0] / max(values[-1], 1e-300))
    if 0 < condition < SINGULAR_CONDITION:
        return condition
    return inf if is_singular(matrix) else min(condition, 1e18)


def row_condition(matrix: Array) -> float:
    """With each row over its norm. A zero row makes it infinite, whatever is loaded in its place."""
    rows, norms = unit_rows(matrix)
    values = singular_values(rows)
    return float(values[0] / max(values[-1], 1e-300)) if norms.all() else inf


def singular_matrix(options: Options) -> InputError:
    quantity = options.algorithm.quantity
    return InputError(
        f"the matrix is singular (classical check): det A is 0, so {quantity} is not defined; check its rows"
    )


def has_clear_rank(matrix: Array) -> bool:
    """Whether the singular values fall to rounding in one step, and not by degrees as a Hilbert matrix's do."""
    values = singular_values(matrix / or_one(row_norms(matrix))[:, None])
    return bool(((values[1:] < ROUNDING * values[0]) & (values[:-1] > 1e-5 * values[0])).any())


def minors(problem: Problem, scaling: Factors) -> Expected:
    """Determinant and adjugate through the SVD, which holds for singular matrices too."""
    factors, reference, norms = scaling.entries, scaling.reference, or_one(row_norms(problem.matrix))
    unit = problem.matrix / norms[:, None]
    left, values, right = np.linalg.svd(unit)
    condition = condition_of(problem.matrix, values)
    # Dividing out all singular values but the least keeps the rest within range.
    floor = np.maximum(values, 1e-17)
    common, exponent = scaled_product([*norms.tolist(), *floor[:-1].tolist()])
    exponent -= scaling.log2_scale
    scale = complex(np.linalg.det(left) * np.linalg.det(right)) * common
    determinant = scale * values[-1]
    if reference is None:
        slack = ROUNDING * abs(scale / float(factors)) * values[0]
        return Expected(expected_vector(determinant / factors, None), exponent, slack, condition)
    ratios = np.append(values[-1] / floor[:-1], 1.0)
    adjugate = scale * (right.conj().T * ratios) @ left.conj().T
    with np.errstate(over="ignore", under="ignore"):
        if problem.rhs is None:
            entries = adjugate / (factors * norms)
        else:
            entries = adjugate @ (problem.rhs[0] / norms / np.abs(factors)) * np.sign(factors)
    amplitudes = expected_vector(entries, determinant / reference)
    unit_size = max(float(np.abs(amplitudes).max()), abs(scale / reference))
    slack = ROUNDING * unit_size * max(values[0], 1) / floor[max(len(values) - 2, 0)]
    return Expected(amplitudes, exponent, slack, condition)


def product_of(problem: Problem, scales: Scales, factors: Factors) -> Expected:
    assert problem.rhs is not None
    matrix, rhs = problem.matrix.copy(), problem.rhs.copy()
    matrix[0, 0] += 0 in scales.norms  # a zero operand loads as the first basis vector
    rhs[0, 0] += 0 in scales.rhs_norms
    left, right = or_one(row_norms(matrix)), or_one(row_norms(rhs.T))
    (rows, row_shifts), (columns, column_shifts) = np.frexp(left), np.frexp(right)
    parts, shifts = np.frexp(factors.entries)
    shifts = np.minimum(row_shifts[:, None] + column_shifts - shifts - factors.log2_scale, 900)
    product = (matrix / left[:, None]) @ (rhs / right) * np.ldexp(np.outer(rows, columns) / parts, shifts)
    return Expected(expected_vector(product, None), 0, ROUNDING, 1.0)


def best_rounds(prediction: Prediction) -> float:
    """The number of rounds of amplification that brings success nearest to 1; infinite if none can."""
    return inf if prediction.angle == 0 else max(0, round(pi / (4 * prediction.angle) - 0.5))


def amplified_log10_success(prediction: Prediction, rounds: int) -> float:
    return prediction.log10_success + 2 * log10(abs(gain(prediction.angle, rounds)) or ldexp(1, -1000))


def gain(angle: float, rounds: int) -> float:
    """The factor by which amplification multiplies every accepted amplitude."""
    return sin((2 * rounds + 1) * angle) / sin(angle) if angle else 2 * rounds + 1
