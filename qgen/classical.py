"""Classical linear algebra on the user's data. It serves to check, to warn and to predict; never to answer."""

from dataclasses import dataclass, replace
from math import asin, inf, ldexp, log10, pi, sin, sqrt

import numpy as np

from qgen.answer_map import answer_factors, expected_vector, scaled_product
from qgen.arrays import Array, Complexes
from qgen.encoding import encode, or_one, row_norms
from qgen.options import Options
from qgen.problem import Problem
from qgen.readout import known_amplitudes, uses_selector

SINGULAR_CONDITION = 1e14
ROUNDING = 1e-13


@dataclass(frozen=True)
class Prediction:
    """The amplitudes that NumPy's answer implies, before amplification, in units of 2^log2_scale."""

    amplitudes: Complexes  # the entries, then the reference
    log2_scale: int
    slack: float  # how far rounding may move them, in the same units
    condition: float  # of the matrix with its rows normalised
    log10_success: float
    log10_answer_share: float  # the same without the reference state

    @property
    def singular(self) -> bool:
        return self.condition > SINGULAR_CONDITION

    @property
    def angle(self) -> float:
        """The angle whose squared sine is the chance of success."""
        return asin(min(1.0, 10 ** (self.log10_success / 2)))


def predict(problem: Problem, options: Options, *, readout: bool = False) -> Prediction:
    shape, scales = problem.shape(options.alg), encode(problem, options).scales
    factors = answer_factors(options, shape, problem.q, scales, readout)
    loaded = _with_stand_ins(problem, options, scales.norms, scales.rhs_norms)
    if options.alg == "multiply":
        amplitudes, exponent, slack, condition = (
            _product(loaded, factors.entries, factors.log2_scale),
            0,
            ROUNDING,
            1.0,
        )
    else:
        amplitudes, exponent, slack, condition = _minors(loaded, options, factors.entries, factors.reference)
        exponent -= factors.log2_scale
    if factors.reference_vanishes or (factors.entries_vanish and options.alg == "det"):
        condition = inf

    entries = factors.entries.size
    accepted = amplitudes if readout or options.method == "fermionic" else amplitudes[:entries]
    success, share = (_log10_weight(part, exponent, slack) for part in (accepted, amplitudes[:entries]))
    if readout and uses_selector(options):
        known = _log10_weight(*known_amplitudes(options, shape, problem.q), 0)
        success, share = (
            (max(known, success) + log10((1 + 10 ** -abs(known - success)) / 2)),
            share - log10(2),
        )
    return Prediction(amplitudes, exponent, slack, condition, min(success, 0.0), min(share, 0.0))


def _log10_weight(amplitudes: Complexes, exponent: int, slack: float) -> float:
    norm = float(np.hypot.reduce(np.abs(amplitudes), initial=0))
    return 2 * (log10(norm) + exponent * log10(2)) if norm > slack / 100 else -inf


def _with_stand_ins(
    problem: Problem, options: Options, norms: tuple[float, ...], rhs_norms: tuple[float, ...]
) -> Problem:
    """The data that the circuit really loads: a zero vector becomes the first basis vector."""
    matrix, rhs = problem.matrix.copy(), None if problem.rhs is None else problem.rhs.copy()
    if options.alg == "multiply":
        assert rhs is not None
        matrix[0, 0] += 0 in norms
        rhs[0, 0] += 0 in rhs_norms
    elif options.alg == "det" or (options.alg == "solve" and options.method == "fermionic"):
        matrix[np.array(norms) == 0, 0] = 1
    elif rhs is not None and problem.q and 0 in rhs_norms:
        rhs[0, 0] = norms[0] or sqrt(1 - problem.q**2) / problem.q
    return replace(problem, matrix=matrix, rhs=rhs)


def _product(problem: Problem, factors: Array, log2_scale: int) -> Complexes:
    assert problem.rhs is not None
    left, right = or_one(row_norms(problem.matrix)), or_one(row_norms(problem.rhs.T))
    product = (problem.matrix / left[:, None]) @ (problem.rhs / right)
    (rows, row_shifts), (columns, column_shifts) = np.frexp(left), np.frexp(right)
    parts, shifts = np.frexp(factors)
    scale = np.ldexp(
        np.outer(rows, columns) / parts,
        np.minimum(row_shifts[:, None] + column_shifts - shifts - log2_scale, 900),
    )
    return expected_vector(product * scale, None)


def _minors(
    problem: Problem, options: Options, factors: Array, reference: float | None
) -> tuple[Complexes, int, float, float]:
    """Determinant and adjugate through the SVD, which holds for singular matrices too."""
    norms = or_one(row_norms(problem.matrix))
    unit = problem.matrix / norms[:, None]
    left, values, right = np.linalg.svd(unit)
    condition = float(values[0] / values[-1]) if values[-1] > 1e-300 else inf
    # Dividing out all singular values but the least keeps the rest within range.
    floor = np.maximum(values, 1e-17)
    common, exponent = scaled_product([*norms.tolist(), *floor[:-1].tolist()])
    scale = complex(np.linalg.det(left) * np.linalg.det(right)) * common
    determinant = scale * values[-1]
    if reference is None:
        return (
            expected_vector(determinant / factors, None),
            exponent,
            ROUNDING * abs(scale / factors) * values[0],
            condition,
        )
    ratios = np.append(values[-1] / floor[:-1], 1.0)
    adjugate = scale * (right.conj().T * ratios) @ left.conj().T
    with np.errstate(over="ignore", under="ignore"):
        if options.alg == "inverse":
            entries = adjugate / (factors * norms)
        else:
            assert problem.rhs is not None
            entries = adjugate @ (problem.rhs[0] / norms / np.abs(factors)) * np.sign(factors)
    amplitudes = expected_vector(entries, determinant / reference)
    unit_size = max(float(np.abs(amplitudes).max()), abs(scale / reference))
    return amplitudes, exponent, ROUNDING * unit_size * max(values[0], 1) / floor[max(len(values) - 2, 0)], condition


def best_rounds(prediction: Prediction) -> float:
    """The number of rounds of amplification that brings success nearest to 1; infinite if none can."""
    return inf if prediction.angle == 0 else max(0, round(pi / (4 * prediction.angle) - 0.5))


def amplified_log10_success(prediction: Prediction, rounds: int) -> float:
    return prediction.log10_success + 2 * log10(abs(gain(prediction.angle, rounds)) or ldexp(1, -1000))


def gain(angle: float, rounds: int) -> float:
    """The factor by which amplification multiplies every accepted amplitude."""
    return sin((2 * rounds + 1) * angle) / sin(angle) if angle else 2 * rounds + 1
