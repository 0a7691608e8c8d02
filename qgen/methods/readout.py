"""The role of read-out: where the answer sits in a circuit's state, and which circuits measure it.

By default each amplitude meets that of data with a known result, so that one circuit reads all real parts.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from math import pi, sqrt
from typing import TYPE_CHECKING

import numpy as np

from qgen.ir import AnswerMap, Factors, Gate, Header, h, rz, state_of
from qgen.problem import Problem, Scales, or_one
from qgen.problem.examples import cosine_transform
from qgen.support import Complexes, InputError, Reals, scaled_product, shifted

if TYPE_CHECKING:
    from qgen.decoding.from_counts import Estimator


class Readout(ABC):
    answer_registers: tuple[str, ...] = ("columns", "b", "rows")  # those that are measured, in order
    better = ""  # a method to suggest where this one is hopeless
    fits_noise = False  # whether its estimator takes even noise out of the counts

    @abstractmethod
    def factors(self, header: Header, scales: Scales) -> Factors: ...

    @abstractmethod
    def states(self, header: Header) -> tuple[list[int], int]:
        """The basis state of each entry, and that of det A."""

    def answer_map(self, header: Header) -> AnswerMap:
        """In a read-out circuit it holds before the change of basis, with `select` left out."""
        options, factors = header.options, self.factors(header, header.data[1])
        try:
            states, reference = self.states(header)
        except (KeyError, IndexError):
            raise InputError("the header lacks a register of the answer; build the file again") from None
        flags = state_of(header.registers.get("flag", ()) + header.registers.get("copy", ()))
        reference = state_of(header.reference.ones) if header.reference else reference | flags
        return AnswerMap(
            options.algorithm.quantity,
            options.algorithm.undivided,
            factors,
            [state | flags for state in states],
            reference if options.divides else None,
            header.reference.weight if header.reference else 1,
            options.divides and not header.reference,
            header.registers,
            header.measured,
            options.rounds,
            header.quarter_turn,
            options.measure == "repeat",
            shifted(*self.known_amplitudes(header)).real if self.selects(header) else None,
            self.better,
        )

    def selects(self, header: Header) -> bool:
        """Whether a qubit `select` chooses between the user's data and data with a known result."""
        return header.setting is not None

    def known_amplitudes(self, header: Header) -> tuple[Complexes, int]:
        """What the known data alone would leave on the entries and the reference, and a power of two to apply."""
        return np.ones(1, dtype=np.complex128), 0

    def settings(self, header: Header) -> list[str]:
        return ["real", "imag"] if header.setting and header.setting.complex_data else ["real"]

    def basis_change(self, header: Header) -> list[Gate]:
        """The last gates of a read-out circuit."""
        return into_basis(header.setting.name, header.registers["select"]) if header.setting else []

    def estimator(self, header: Header) -> "Estimator":
        from qgen.decoding.estimators import against_known_data

        return against_known_data

    def possible(self, header: Header) -> Callable[[int], bool] | None:
        """Which measured states a circuit without noise can give, where parity or the like rules some out."""
        return None


def known_problem(header: Header) -> tuple[Problem, Complexes, float | None]:
    """Data whose result has a closed form and no zero entry; the result; and det A where it is a reference."""
    alg, shape, q, size = header.options.alg, header.shape, header.q, header.shape[0]
    if alg == "multiply":
        return Problem(np.ones(shape[:2]), np.ones(shape[1:]), q), np.full(shape[::2], shape[1] + 0j), None
    if alg == "det":
        return Problem(np.eye(size), None, q), np.array(1 + 0j), None
    if alg == "solve":
        return Problem(np.eye(size), np.ones((1, size)), q), np.full(size, 1 + 0j), 1.0
    transform, determinant = cosine_transform(size), (-1.0) ** (size // 2)
    return Problem(transform, None, q), (determinant * transform).astype(complex), determinant


def into_basis(part: str, qubits: Sequence[int]) -> list[Gate]:
    """Gates that make a measurement read X for the part "real", and Y for "imag"."""
    return [*(rz(-pi / 2, qubit) for qubit in qubits if part == "imag"), *map(h, qubits)]


def at_most(modes: Iterable[int], particles: int) -> Callable[[int], bool]:
    """A test for states with this many ones on the modes, or fewer by an even number, as loaders leave."""
    mask, counts = state_of(modes), range(particles, -1, -2)
    return lambda state: (state & mask).bit_count() in counts


def common_factor(divisors: Reals, halvings: int = 0) -> tuple[float, int]:
    """The product of the rows' divisors and of sqrt(2) for each halving, as a mantissa and a power of two."""
    common, exponent = scaled_product([*divisors.tolist(), sqrt(2 ** (halvings % 2))])
    return common, exponent + halvings // 2


def determinant_factors(scales: Scales, halvings: int = 0) -> Factors:
    common, exponent = common_factor(or_one(scales.norms), halvings)
    return Factors(np.array(common), None, exponent, 0 in scales.norms, False)


def bordered_divisors(scales: Scales, q: float) -> Reals:
    return np.where(np.array(scales.norms) == 0, 1, or_one(scales.norms) / sqrt(1 - q**2))


def inverse_factors(scales: Scales, q: float, signs: Reals, weight: float = 1, halvings: int = 0) -> Factors:
    divisors, borders = bordered_divisors(scales, q), np.where(np.array(scales.norms) == 0, 1, q)
    common, exponent = common_factor(divisors, halvings)
    common *= weight
    with np.errstate(over="ignore"):
        return Factors(np.outer(signs * common, 1 / (borders * divisors)), common, exponent, False, 0 in scales.norms)
