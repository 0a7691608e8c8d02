"""What small errors in the loaders can do to the amplitudes and to the answer: bounds, to check and to warn."""

from math import expm1, hypot, inf, log2, sqrt
from typing import Protocol

import numpy as np

from qgen.classical.prediction import Prediction
from qgen.ir import Factors, Header
from qgen.problem import Options, or_one, row_norms
from qgen.support import Array, CheckFailedError, InconclusiveError, norm_of, shifted

LOOSEST = 1e-10  # far above what machines differ by
HARMLESS = 1e-7  # a relative change in the answer
COARSEST = 1e-3  # a comparison that leaves more than this relative error open proves nothing


class Predicting(Protocol):
    def predict(self, header: Header) -> Prediction: ...

    def loading_error(self, header: Header, log2_scale: int) -> float: ...


def in_amplitudes(header: Header, predictor: Predicting, log2_scale: int) -> float:
    if not header.options.epsilon:
        return 0.0
    passes = 2 * header.options.rounds + 1
    error = predictor.loading_error(header, log2_scale)
    if passes == 1 or not header.reference:
        return passes * error
    # The rounds turn a rejected reference too, by an angle that the accepted amplitudes set.
    expected = predictor.predict(header).expected
    reference = float(shifted(np.abs(expected.amplitudes[-1] * header.reference.weight), expected.log2_scale))
    return passes * error * (1 + passes * (reference + predictor.loading_error(header, 0)))


def in_answer(header: Header, predictor: Predicting, factors: Factors) -> float:
    expected = predictor.predict(header).expected
    if factors.entries_vanish:
        return 0.0  # a norm of 0 makes the answer 0, whatever the amplitudes
    error = predictor.loading_error(header, expected.log2_scale)
    weights = np.abs(factors.entries.ravel())
    size = norm_of(np.abs(expected.amplitudes[: len(weights)]) * (weights / weights.max()))
    if size <= error:
        return inf
    if not header.options.divides:
        return error / size
    reference = abs(expected.amplitudes[-1] * (header.reference.weight if header.reference else 1))
    return float((error / size + error / reference) / (1 - error / reference)) if reference > error else inf


def in_angles(header: Header, predictor: Predicting) -> float:
    if header.problem is None:
        return LOOSEST
    matrix, rhs = header.problem.matrix, header.problem.rhs
    norms = or_one(row_norms(matrix))
    with np.errstate(over="ignore", under="ignore"):
        loaded = [matrix / norms[:, None], *([] if rhs is None else [rhs / norms if header.options.divides else rhs])]
    least = min(float(sizes[sizes > 0].min() / sizes.max()) if sizes.any() else 1 for sizes in map(np.abs, loaded))
    return min(LOOSEST, HARMLESS * min(least, 1 / predictor.predict(header).expected.condition))


def compare_rows(header: Header, names: list[str], found: Array, wanted: Array, gates: int, harmless: float) -> str:
    """What each loader of at most this many gates loads, against its row."""
    misses, epsilon = np.abs(found - wanted), header.options.epsilon
    errors = np.linalg.norm(misses, axis=1) if epsilon else misses.max(axis=1)
    if not errors.max() <= (epsilon or max(harmless, 4e-15 * (gates + 4) ** 0.5)):
        raise CheckFailedError(f"'{names[errors.argmax()]}' misses its row by {errors.max():.2g}")
    sizes = np.abs(wanted).max(axis=0)
    if header.options.alg == "det" and not epsilon and ((misses.max(axis=0) > sizes / 2) & (sizes > 0)).any():
        raise InconclusiveError("a column is so small beside the others that the loaders lose it; rescale it")
    how = "within epsilon" if epsilon else "exactly"
    return f"each of {len(names)} loaders prepares its row {how}, phase included, to {errors.max():.0e}"


def _log2_growth(sizes: list[float], errors: list[float]) -> float:
    """Of prod(size + error) - prod(size), which may be far below the range of a float."""
    grown = np.add(sizes, errors)
    with np.errstate(divide="ignore"):
        share = -np.expm1(np.log1p(-np.divide(errors, grown)).sum())
    return float(np.log2(grown).sum() + np.log2(share))


def _log2_minors_error(values: list[float], order: int, others: list[float], epsilon: float) -> float:
    """For the minors of some order k, times other amplitudes that each err by epsilon.

    An error of norm e moves the matrix of k x k minors by at most prod(s + e) - prod(s), over the k largest singular
    values s (Ipsen and Rehman, SIAM J. Matrix Anal. Appl. 30, 762, for the determinant).
    """
    norm = epsilon * sqrt(len(values))  # of the error E, in the Frobenius norm
    sizes, errors = [*others, *values[:order]], [epsilon] * len(others)
    bound = _log2_growth(sizes, errors + [norm] * order)
    if values[-1] <= norm:
        return bound
    # A + E is A (1 + X), and the minors of 1 + X stay within exp(trace norm of X) - 1 of those of 1.
    relative = expm1(norm * hypot(*(1 / value for value in values)))
    return min(bound, _log2_growth([*sizes, 1.0], [*errors, *[0.0] * order, relative]))


def log2_loading_error(options: Options, rows: Array) -> float:
    """The 2-norm of the error in the paper's amplitudes, for a circuit that weighs each permutation 1."""
    epsilon = options.epsilon
    if not epsilon:
        return -inf
    body = rows[1:, 1:] if options.divides else rows
    size = len(body)
    values = np.linalg.svd(body, compute_uv=False).tolist()
    if not options.divides:
        # Hadamard's inequality gives the second bound, which is the better one for rows that are nearly orthogonal.
        return min(_log2_minors_error(values, size, [], epsilon), _log2_growth([1.0] * size, [epsilon] * size))
    # An entry is a minor times one amplitude each of the first row, of the border, and for a solver of b.
    first, border = float(abs(rows[0, 0])), float(np.abs(rows[1:, 0]).max())
    rhs = [1.0] * (options.alg == "solve")
    entries = _log2_minors_error(values, size - 1, [border, first, *rhs], epsilon)
    reference = _log2_minors_error(values, size, [first, *rhs], epsilon)
    return float(np.logaddexp2(2 * entries + (0 if rhs else log2(size)), 2 * reference)) / 2
