"""Where the answer sits among the amplitudes. It follows from sizes, q and norms alone."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import frexp, sqrt

import numpy as np

from qgen.arrays import Complexes, Reals
from qgen.circuit import ones_of, width_for
from qgen.encoding import REFERENCE_WEIGHT, Scales, or_one
from qgen.errors import InputError
from qgen.header import Header
from qgen.options import Options


@dataclass(frozen=True)
class Factors:
    """Amplitude times factor times 2^log2_scale is det A, adj(A), adj(A) b or A B; for `reference`, det A.

    A zero row or operand was loaded as a stand-in. The factors are the stand-in's, and the two `vanishes`
    fields say where the user's answer is 0 instead.
    """

    entries: Reals  # in the shape of the answer
    reference: float | None
    log2_scale: int
    entries_vanish: bool
    reference_vanishes: bool


@dataclass(frozen=True)
class AnswerMap:
    """Basis states are integers, with qubit k as bit k."""

    factors: Factors
    states: list[int]  # one for each entry, row by row
    reference: int | None  # the state that carries det A
    reference_weight: complex  # its amplitude over the one that `factors.reference` expects
    reference_accepted: bool

    @property
    def all_states(self) -> list[int]:
        """The entries, then the reference if there is one."""
        return self.states + ([] if self.reference is None else [self.reference])

    @property
    def accepted_states(self) -> list[int]:
        return self.all_states if self.reference_accepted else self.states


def state_of(ones: Iterable[int]) -> int:
    return sum(1 << qubit for qubit in set(ones))


def ones_in(state: int) -> list[int]:
    return [qubit for qubit, digit in enumerate(reversed(f"{state:b}")) if digit == "1"]


def scaled_product(values: Iterable[float]) -> tuple[float, int]:
    """The product as a mantissa and a power of two, which cannot overflow."""
    mantissa, exponent = 1.0, 0
    for value in values:
        part, shift = frexp(value)
        mantissa, carry = frexp(mantissa * part)
        exponent += shift + carry
    return mantissa, exponent


def record_bits(size: int) -> int:
    """The paper's Ñ: the total width of the A_k."""
    return sum(width_for(values) for values in range(2, size + 1))


def answer_factors(options: Options, shape: Sequence[int], q: float | None, scales: Scales, readout: bool) -> Factors:
    norms, rhs_norms = or_one(scales.norms), or_one(scales.rhs_norms)
    zero_row, zero_rhs = 0 in scales.norms, 0 in scales.rhs_norms
    if options.alg == "multiply":
        (_, left), (_, right) = frexp(norms.max()), frexp(rhs_norms.max())
        shifts = [(exponent + frexp(side.min())[1]) // 2 for exponent, side in ((left, norms), (right, rhs_norms))]
        with np.errstate(over="ignore"):
            entries = np.outer(np.ldexp(norms, -shifts[0]), np.ldexp(rhs_norms, -shifts[1]))
        return Factors(entries * sqrt(2 ** width_for(shape[1])), None, sum(shifts), zero_row or zero_rhs, False)

    size, paper = shape[0], options.method == "paper"
    halvings = record_bits(size + options.divides) if paper else 0
    if options.alg == "solve" and paper:
        halvings += width_for(size + 1)
    bordered = options.alg == "inverse" or (options.alg == "solve" and paper)
    divisors = np.where(np.array(scales.norms) == 0, 1, norms / sqrt(1 - q**2)) if bordered and q else norms
    common, exponent = scaled_product([*divisors.tolist(), sqrt(2 ** (halvings % 2))])
    exponent += halvings // 2
    if options.alg == "det":
        return Factors(np.array(common), None, exponent, zero_row, False)

    assert q is not None
    common *= sqrt(size + 1) if paper else 1
    signs = -np.ones(size) if paper else (-1.0) ** np.arange(size)[::-1]
    if options.alg == "inverse":
        borders = np.where(np.array(scales.norms) == 0, 1, q)
        with np.errstate(over="ignore"):
            return Factors(np.outer(signs * common, 1 / (borders * divisors)), common, exponent, False, zero_row)
    if not paper:
        return Factors(signs * common * rhs_norms[0], common, exponent, zero_row, zero_row)
    share = REFERENCE_WEIGHT if readout else 0
    entries = signs * common * rhs_norms[0] * sqrt((1 - q**2) / (1 - share**2)) / q
    return Factors(entries, common / (share or 1), exponent, zero_rhs, zero_row)


def answer_map(header: Header) -> AnswerMap:
    """The map of a file. In a read-out circuit it holds before the change of basis, with `select` left out."""
    if header.scales is None:
        raise InputError("a parametric file holds no matrix; give its data with --matrix (and --rhs)")
    options, readout = header.options, header.setting is not None
    factors = answer_factors(options, header.shape, header.q, header.scales, readout)
    try:
        states, reference = (_paper_states if options.method == "paper" else _fermionic_states)(header)
    except (KeyError, IndexError):
        raise InputError("the header lacks a register of the answer; build the file again") from None
    flags = state_of(header.registers.get("flag", ()) + header.registers.get("copy", ()))
    states = [state | flags for state in states]
    if not options.divides:
        return AnswerMap(factors, states, None, 1, False)
    if header.reference:
        return AnswerMap(factors, states, state_of(header.reference.ones), header.reference.weight, False)
    return AnswerMap(factors, states, reference | flags, 1, True)


def _labels(register: Sequence[int], values: range) -> list[int]:
    if len(register) < width_for(values.stop):
        raise IndexError
    return [state_of(ones_of(register, value)) for value in values]


def _paper_states(header: Header) -> tuple[list[int], int]:
    registers, alg, shape = header.registers, header.options.alg, header.shape
    rows, columns = [0], [0]
    if alg == "multiply":
        rows, columns = _labels(registers["R1"], range(shape[0])), _labels(registers["C2"], range(shape[2]))
    elif alg != "det":
        rows = _labels(registers["R"], range(1, header.size))
        if alg == "inverse":
            columns = _labels(registers["C"], range(1, header.size))
    return [row | column for row in rows for column in columns], 0


def _fermionic_states(header: Header) -> tuple[list[int], int]:
    registers, alg, size = header.registers, header.options.alg, header.shape[0]
    columns = [registers["columns"][j] for j in range(size)]
    full = state_of(columns)
    if alg == "det":
        return [full], 0
    partners = [registers["b"][0]] if alg == "solve" else [registers["rows"][i] for i in range(size)]
    return [full ^ 1 << column | 1 << partner for column in columns for partner in partners], full


def expected_vector(entries: Complexes, reference: complex | None) -> Complexes:
    """Values in the order of `AnswerMap.all_states`."""
    return np.append(entries.ravel(), [] if reference is None else [reference]).astype(np.complex128)
