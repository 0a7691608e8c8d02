"""Predictions for least squares: whether x is unique, and the units in which it comes most often."""

from dataclasses import replace
from math import floor, log2, log10, sqrt

import numpy as np

from qgen.classical.prediction import SINGULAR_CONDITION, row_condition
from qgen.problem import Problem, unit_rows
from qgen.support import Array, InputError, norm_of, rounded, shifted


def with_best_units(problem: Problem) -> Problem:
    """The same fit, with the power of two for the residual's unit α that costs the fewest gates times shots.

    Sweeps grow with the condition number of the square system, which is least for α near A's least singular value.
    A larger α shrinks r / α, and so leaves more of the shots to x.
    """
    fit = problem.fit
    assert fit is not None
    scaled = shifted(fit.matrix, np.array(fit.units[1:]))
    values = np.linalg.svd(scaled, compute_uv=False)
    if not fit.ridge and values[-1] * SINGULAR_CONDITION <= values[0]:
        raise _not_unique(fit.matrix)
    least = float(np.hypot(values[-1], shifted(np.sqrt(np.array(fit.ridge)), min(fit.units[1:]))))
    tall = scaled.shape[0] >= scaled.shape[1]
    # A ridge that outweighs A shrinks x, and r or y must shrink as much.
    least *= max(least / (values[0] or least), 1) ** (1 if tall else -1)
    # For a wide A the identity stands on x, so y takes the inverse unit.
    middle = round(round(log2(least), 6)) if tall else 2 * fit.units[1] - round(round(log2(least), 6))
    fits = [fit._replace(units=(middle + step, *fit.units[1:])) for step in range(-2, 6 if len(scaled) < 256 else -1)]
    return min((replace(problem, matrix=each.system(), fit=each) for each in fits), key=_cost)


def _not_unique(matrix: Array) -> InputError:
    rows, columns = matrix.shape
    if rows <= columns and row_condition(matrix) < SINGULAR_CONDITION:
        return InputError("the rows of A differ too much in size for a fit; divide each equation by its row's norm")
    ridge = floor(2 * log10(norm_of(matrix) or 1)) - 3  # a smaller one is too ill-conditioned to sample
    return InputError(
        f"the {'columns' if rows >= columns else 'rows'} of A are linearly dependent (classical check), "
        f"so the fit is not unique; give a small --ridge, such as 1e{ridge}"
    )


def _cost(problem: Problem) -> float:
    """Sweeps times shots, but for a factor.

    Every small singular value leaves a weak pair, so the sweeps go as the Frobenius norm of the inverse. With the best
    weight for b, n entries that hold a share s of the solution take (sqrt(n / s) + sqrt(1 / 2))² shots.
    """
    assert problem.fit is not None
    rows, norms = unit_rows(problem.matrix)
    left, values, right = np.linalg.svd(rows)
    values = np.maximum(values, 1e-30)
    solution = np.abs((problem.sides / norms) @ left.conj() / values @ right.conj())
    whole, wanted = norm_of(solution), norm_of(solution[:, problem.fit.part])
    share = max(wanted / whole, 1e-3) ** 2 if whole else 1.0
    shots = (sqrt(problem.fit.matrix.shape[1] / share) + sqrt(0.5)) ** 2
    return rounded(norm_of(1 / values) * shots)
