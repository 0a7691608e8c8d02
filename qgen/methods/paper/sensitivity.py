"""How far errors in the loaded rows can move the paper's amplitudes. This is classical, to check and to warn.

All else in a Clifford+T circuit is exact, so its amplitudes are the minors of the rows as they were loaded.
An error of norm e moves the matrix of k x k minors by at most prod(s + e) - prod(s), over the k largest
singular values s (Ipsen and Rehman, SIAM J. Matrix Anal. Appl. 30, 762, for the determinant).
"""

from math import inf, log2, sqrt

import numpy as np

from qgen.problem import Options
from qgen.support import Array


def _log2_growth(sizes: list[float], errors: list[float]) -> float:
    """Of prod(size + error) - prod(size), which may be far below the range of a float."""
    grown = np.add(sizes, errors)
    with np.errstate(divide="ignore"):
        share = -np.expm1(np.log1p(-np.divide(errors, grown)).sum())
    return float(np.log2(grown).sum() + np.log2(share))


def log2_loading_error(options: Options, rows: Array) -> float:
    """The error's 2-norm, for a circuit that weighs each permutation 1."""
    epsilon = options.epsilon
    if not epsilon:
        return -inf
    body = rows[1:, 1:] if options.divides else rows
    size = len(body)
    values = np.linalg.svd(body, compute_uv=False).tolist()
    spread = [epsilon * sqrt(size)] * size
    if not options.divides:
        # Hadamard's inequality gives the second bound, which is the better one for rows that are nearly orthogonal.
        return min(_log2_growth(values, spread), _log2_growth([1.0] * size, [epsilon] * size))
    # An entry is a minor times one amplitude each of the first row, of the border, and for a solver of b.
    first, border = float(abs(rows[0, 0])), float(np.abs(rows[1:, 0]).max())
    rhs = [1.0] * (options.alg == "solve")
    outer = [epsilon] * (1 + len(rhs))
    entries = _log2_growth([border, first, *rhs, *values[:-1]], [epsilon, *outer, *spread[1:]])
    reference = _log2_growth([first, *rhs, *values], [*outer, *spread])
    return float(np.logaddexp2(2 * entries + (0 if rhs else log2(size)), 2 * reference)) / 2
