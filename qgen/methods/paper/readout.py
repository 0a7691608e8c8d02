"""Where the answers of the paper's four algorithms sit."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import frexp, sqrt

import numpy as np

from qgen.ir import Factors, Header, expected_vector, ones_of, state_of, width_for
from qgen.methods.paper.registers import record_bits, undamped_gain
from qgen.methods.paper.writer import REFERENCE_WEIGHT, encoded
from qgen.methods.readout import (
    Readout,
    bordered_divisors,
    common_factor,
    determinant_factors,
    inverse_factors,
    known_problem,
)
from qgen.problem import Scales, or_one
from qgen.support import Complexes


class _PaperReadout(Readout):
    def known_amplitudes(self, header: Header) -> tuple[Complexes, int]:
        problem, entries, determinant = known_problem(header)
        factors = self.factors(header, encoded(problem, header).scales)
        reference = None if determinant is None or factors.reference is None else determinant / factors.reference
        return expected_vector(entries / factors.entries, reference), -factors.log2_scale

    def possible(self, header: Header) -> Callable[[int], bool] | None:
        """The flag rises only on the answer's states."""
        if "flag" not in header.registers:
            return None
        flag = state_of(header.registers["flag"])
        telling = state_of(header.measured) & ~state_of(header.registers.get("select", ()))
        accepted = {state & telling for state in self.answer_map(header).accepted_states}
        return lambda state: not state & flag or state & telling in accepted


class DeterminantReadout(_PaperReadout):
    answer_registers: tuple[str, ...] = ()
    better = "fermionic"

    def factors(self, header: Header, scales: Scales) -> Factors:
        factors = determinant_factors(scales, record_bits(header.size))
        return replace(factors, entries=np.asarray(factors.entries / undamped_gain(header)))

    def states(self, header: Header) -> tuple[list[int], int]:
        values = [_labels(header.registers[name], range(1, header.size)) for name in self.answer_registers]
        return list(map(sum, itertools.product(*values))), 0


class InverseReadout(DeterminantReadout):
    answer_registers = ("R", "C")

    def factors(self, header: Header, scales: Scales) -> Factors:
        assert header.q is not None
        weight = sqrt(header.size) / undamped_gain(header)
        return inverse_factors(scales, header.q, -np.ones(header.shape[0]), weight, record_bits(header.size))


class SolverReadout(DeterminantReadout):
    answer_registers = ("R",)

    def factors(self, header: Header, scales: Scales) -> Factors:
        q, share = header.q, REFERENCE_WEIGHT if header.setting else 0
        assert q is not None
        common, exponent = common_factor(
            bordered_divisors(scales, q), record_bits(header.size) + width_for(header.size)
        )
        common *= sqrt(header.size) / undamped_gain(header)
        entry = -common * (scales.rhs_norms[0] or 1) * sqrt((1 - q**2) / (1 - share**2)) / q
        entries = np.full(header.shape[0], entry)
        return Factors(entries, common / (share or 1), exponent, 0 in scales.rhs_norms, 0 in scales.norms)


class ProductReadout(_PaperReadout):
    answer_registers = ("R1", "C2")

    def factors(self, header: Header, scales: Scales) -> Factors:
        sides = or_one(scales.norms), or_one(scales.rhs_norms)
        shifts = [(frexp(side.max())[1] + frexp(side.min())[1]) // 2 for side in sides]
        with np.errstate(over="ignore"):
            entries = np.outer(np.ldexp(sides[0], -shifts[0]), np.ldexp(sides[1], -shifts[1]))
        vanishes = 0 in scales.norms + scales.rhs_norms
        return Factors(entries * sqrt(2 ** width_for(header.shape[1])), None, sum(shifts), vanishes, False)

    def states(self, header: Header) -> tuple[list[int], int]:
        columns = _labels(header.registers["C2"], range(header.shape[2]))
        return [
            row | column for row in _labels(header.registers["R1"], range(header.shape[0])) for column in columns
        ], 0


def _labels(register: Sequence[int], values: range) -> list[int]:
    if len(register) < width_for(values.stop):
        raise IndexError
    return [state_of(ones_of(register, value)) for value in values]
