"""Read-out against known data: each amplitude meets a known one, so one circuit reads all real parts."""

from collections.abc import Sequence
from math import pi, sqrt

import numpy as np

from qgen.ir import Factors, Gate, Header, expected_vector, h, rz
from qgen.problem import Problem
from qgen.support import Complexes


def known_problem(header: Header) -> tuple[Problem, Complexes, float | None]:
    """Data whose result has a closed form and no zero entry; the result; and det A where it is a reference."""
    alg, shape, q, size = header.options.alg, header.shape, header.q, header.shape[0]
    if alg == "multiply":
        return Problem(np.ones(shape[:2]), np.ones(shape[1:]), q), np.full(shape[::2], shape[1] + 0j), None
    if alg == "det":
        return Problem(np.eye(size), None, q), np.array(1 + 0j), None
    if alg == "solve":
        return Problem(np.eye(size), np.ones((1, size)), q), np.full(size, 1 + 0j), 1.0
    # The fourth cosine transform is its own inverse, with size // 2 eigenvalues of -1.
    odd = 2 * np.arange(size) + 1
    transform = np.cos(np.outer(odd, odd) * pi / (4 * size)) * sqrt(2 / size)
    determinant = (-1.0) ** (size // 2)
    return Problem(transform, None, q), (determinant * transform).astype(complex), determinant


def known_amplitudes(header: Header, factors: Factors) -> tuple[Complexes, int]:
    _, entries, determinant = known_problem(header)
    reference = None if determinant is None or factors.reference is None else determinant / factors.reference
    return expected_vector(entries / factors.entries, reference), -factors.log2_scale


def into_basis(part: str, qubits: Sequence[int]) -> list[Gate]:
    """Gates that make a measurement read X for the part "real", and Y for "imag"."""
    return [*(rz(-pi / 2, qubit) for qubit in qubits if part == "imag"), *map(h, qubits)]
