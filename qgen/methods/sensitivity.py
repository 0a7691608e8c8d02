"""How closely angles and loaders must match for the answer to stay the same. For checks only."""

import numpy as np

from qgen.ir import Header
from qgen.methods import predict
from qgen.problem import or_one, row_norms
from qgen.support import Array, CheckFailedError, InconclusiveError

LOOSEST = 1e-10  # far above what machines differ by
HARMLESS = 1e-7  # a relative change in the answer
COARSEST = 1e-3  # a comparison that leaves more than this relative error open proves nothing


def harmless_error(header: Header) -> float:
    """In an angle or a loaded amplitude. Ill-conditioning and tiny entries make it smaller."""
    if header.problem is None:
        return LOOSEST
    matrix, rhs = header.problem.matrix, header.problem.rhs
    norms = or_one(row_norms(matrix))
    with np.errstate(over="ignore", under="ignore"):
        loaded = [matrix / norms[:, None], *([] if rhs is None else [rhs / norms if header.options.divides else rhs])]
    least = min(float(sizes[sizes > 0].min() / sizes.max()) if sizes.any() else 1 for sizes in map(np.abs, loaded))
    return min(LOOSEST, HARMLESS * min(least, 1 / predict(header).expected.condition))


def compare_rows(header: Header, names: list[str], found: Array, wanted: Array, gates: int) -> str:
    """What each loader of at most this many gates loads, against its row."""
    misses, epsilon = np.abs(found - wanted), header.options.epsilon
    errors = np.linalg.norm(misses, axis=1) if epsilon else misses.max(axis=1)
    if not errors.max() <= (epsilon or max(harmless_error(header), 4e-15 * (gates + 4) ** 0.5)):
        raise CheckFailedError(f"'{names[errors.argmax()]}' misses its row by {errors.max():.2g}")
    sizes = np.abs(wanted).max(axis=0)
    if header.options.alg == "det" and not epsilon and ((misses.max(axis=0) > sizes / 2) & (sizes > 0)).any():
        raise InconclusiveError("a column is so small beside the others that the loaders lose it; rescale it")
    how = "within epsilon" if epsilon else "exactly"
    return f"each of {len(names)} loaders prepares its row {how}, phase included, to {errors.max():.0e}"
