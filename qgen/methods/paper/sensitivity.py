"""How far errors in the loaded rows can move the paper's amplitudes. This is classical, to check and to warn.

All else in a Clifford+T circuit is exact, so its amplitudes are the minors of the rows as they were loaded.
An error of norm e moves the matrix of k x k minors by at most prod(s + e) - prod(s), over the k largest
singular values s (Ipsen and Rehman, SIAM J. Matrix Anal. Appl. 30, 762, for the determinant).
"""

from math import expm1, hypot, inf, log2, sqrt

import numpy as np

from qgen.problem import Options
from qgen.support import Array


def _log2_growth(sizes: list[float], errors: list[float]) -> float:
    """Of prod(size + error) - prod(size), which may be far below the range of a float."""
    grown = np.add(sizes, errors)
    with np.errstate(divide="ignore"):
        share = -np.expm1(np.log1p(-np.divide(errors, grown)).sum())
    return float(np.log2(grown).sum() + np.log2(share))


def _log2_minors_error(values: list[float], order: int, others: list[float], epsilon: float) -> float:
    """For the minors of some order, times other amplitudes that each err by epsilon."""
    norm = epsilon * sqrt(len(values))  # of the error E, in the Frobenius norm
    sizes, errors = [*others, *values[:order]], [epsilon] * len(others)
    bound = _log2_growth(sizes, errors + [norm] * order)
    if values[-1] <= norm:
        return bound
    # A + E is A (1 + X), and the minors of 1 + X stay within exp(trace norm of X) - 1 of those of 1.
    relative = expm1(norm * hypot(*(1 / value for value in values)))
    return min(bound, _log2_growth([*sizes, 1.0], [*errors, *[0.0] * order, relative]))


def log2_loading_error(options: Options, rows: Array) -> float:
    """The error's 2-norm, for a circuit that weighs each permutation 1."""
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
