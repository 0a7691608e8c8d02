"""Seeded test data, and NumPy's answers for it."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def dense(*shape: int, seed: int = 0, real: bool = False) -> Array:
    """Normally distributed entries, so that no gate drops out by luck."""
    generator = np.random.default_rng([seed, *shape])
    values = generator.normal(size=shape)
    return values if real else values + 1j * generator.normal(size=shape)


def dense_problem(alg: str, size: int, *, real: bool = False) -> tuple[Array, Array | None]:
    """The matrix and the right-hand side or factor, for the paper's N = `size`."""
    order = size - 1 if alg in ("inverse", "solve") else size
    matrix = dense(order, order, real=real)
    if alg == "solve":
        return matrix, dense(order, real=real)
    return matrix, dense(order, order, seed=1, real=real) if alg == "multiply" else None


def numerators(alg: str, matrix: Array, rhs: Array | None) -> Array:
    """What the accepted amplitudes are proportional to: det A, adj A, adj(A) b or A B."""
    if alg == "multiply":
        assert rhs is not None
        return np.asarray(matrix @ rhs)
    determinant = np.asarray(np.linalg.det(matrix))
    if alg == "det":
        return determinant
    return np.asarray(determinant * (np.linalg.inv(matrix) if rhs is None else np.linalg.solve(matrix, rhs)))


def relative_error(found: Any, exact: Any) -> float:
    """In the 2-norm, with signs and scale."""
    return float(np.linalg.norm(np.asarray(found) - exact) / np.linalg.norm(exact))
