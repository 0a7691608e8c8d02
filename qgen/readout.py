"""The circuits of a read-out set: which there are, what each measures, and what it is compared with.

With a selector, every amplitude meets one of known data, so one circuit reads all real parts and a second all
imaginary parts. The fermionic inverse and solver need no added gate: their det A state is two qubits
away from each entry, and one circuit for each column measures across them.
"""

from dataclasses import replace
from math import pi, sqrt

import numpy as np

from qgen.answer_map import answer_factors, expected_vector
from qgen.arrays import Complexes
from qgen.circuit import Gate, h, rz
from qgen.encoding import REFERENCE_WEIGHT, Encoding, encode
from qgen.header import Header
from qgen.options import Options
from qgen.problem import Problem


def uses_selector(options: Options) -> bool:
    return not (options.method == "fermionic" and options.divides)


def setting_names(options: Options, size: int, complex_data: bool) -> list[str]:
    parts = ["real", "imag"] if complex_data else ["real"]
    if uses_selector(options):
        return parts
    return ["magnitudes", *(f"{part}_{column}" for part in parts for column in range(size))]


def basis_change(header: Header) -> list[Gate]:
    """The last gates of a read-out circuit."""
    if header.setting is None or header.setting.name == "magnitudes":
        return []
    registers = header.registers
    part, _, column = header.setting.name.partition("_")
    phased = registers["select"] if not column else registers.get("b") or registers["rows"]
    gates = [rz(-pi / 2, qubit) for qubit in phased] if part == "imag" else []
    return [*gates, *map(h, phased), *([h(registers["columns"][int(column)])] if column else [])]


def with_reference(data: Encoding, options: Options) -> Encoding:
    """The paper's solver keeps its det A term only if b_0 is not 0."""
    if options.alg != "solve" or data.rhs is None:
        return data
    return replace(data, rhs=np.append(REFERENCE_WEIGHT, data.rhs[1:] * sqrt(1 - REFERENCE_WEIGHT**2)))


def _known_problem(alg: str, shape: tuple[int, ...], q: float | None) -> tuple[Problem, Complexes, float | None]:
    """Data whose result has a closed form and no zero entry; the result; and det A where it is a reference."""
    size = shape[0]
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


def known_data(options: Options, shape: tuple[int, ...], q: float | None) -> Encoding:
    return with_reference(encode(_known_problem(options.alg, shape, q)[0], options), options)


def known_amplitudes(options: Options, shape: tuple[int, ...], q: float | None) -> tuple[Complexes, int]:
    """What the known data alone would leave on the entries and the reference, and a power of two to apply."""
    problem, entries, determinant = _known_problem(options.alg, shape, q)
    factors = answer_factors(options, shape, q, encode(problem, options).scales, readout=True)
    reference = None if determinant is None or factors.reference is None else determinant / factors.reference
    return expected_vector(entries / factors.entries, reference), -factors.log2_scale
