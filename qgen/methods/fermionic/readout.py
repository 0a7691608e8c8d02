"""Where the fermionic determinant, inverse and solution sit, and how they are measured."""

from abc import abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from qgen.ir import Factors, Gate, Header, h, state_of
from qgen.methods.readout import Readout, at_most, common_factor, determinant_factors, into_basis, inverse_factors
from qgen.problem import Scales, or_one
from qgen.support import Array

if TYPE_CHECKING:
    from qgen.decoding.from_counts import Estimator


class DeterminantReadout(Readout):
    def factors(self, header: Header, scales: Scales) -> Factors:
        return determinant_factors(scales)

    def states(self, header: Header) -> tuple[list[int], int]:
        return [state_of(_first(header, "columns"))], 0

    def possible(self, header: Header) -> Callable[[int], bool] | None:
        if not (header.stands_alone or self.selects(header)):
            return None
        return at_most((q for name in self.answer_registers for q in header.registers.get(name, ())), header.shape[0])


class _RatioReadout(DeterminantReadout):
    """Each entry's state is two qubits from that of det A, so read-out measures across them and adds no CX."""

    @abstractmethod
    def partners(self, header: Header) -> list[int]:
        """The qubits that may be filled in place of a column."""

    def states(self, header: Header) -> tuple[list[int], int]:
        columns, partners = _first(header, "columns"), self.partners(header)
        full = state_of(columns)
        return [full ^ 1 << column | 1 << partner for column in columns for partner in partners], full

    def selects(self, header: Header) -> bool:
        return False

    def settings(self, header: Header) -> list[str]:
        return ["magnitudes", *(f"{part}_{j}" for part in super().settings(header) for j in range(header.shape[0]))]

    def basis_change(self, header: Header) -> list[Gate]:
        if header.setting is None or header.stands_alone:
            return []
        part, _, column = header.setting.name.partition("_")
        return [*into_basis(part, self.partners(header)), h(header.registers["columns"][int(column)])]

    def estimator(self, header: Header) -> "Estimator":
        from qgen.decoding.estimators import across_columns

        return across_columns


class InverseReadout(_RatioReadout):
    def factors(self, header: Header, scales: Scales) -> Factors:
        assert header.q is not None
        return inverse_factors(scales, header.q, _signs(header))

    def partners(self, header: Header) -> list[int]:
        return _first(header, "rows")


class SolverReadout(_RatioReadout):
    def factors(self, header: Header, scales: Scales) -> Factors:
        (common, exponent), zero_row = common_factor(or_one(scales.norms)), 0 in scales.norms
        return Factors(_signs(header) * common * (scales.rhs_norms[0] or 1), common, exponent, zero_row, zero_row)

    def partners(self, header: Header) -> list[int]:
        return [header.registers["b"][0]]


def _first(header: Header, register: str) -> list[int]:
    """One qubit for each row or column. A damaged header raises IndexError."""
    return [header.registers[register][index] for index in range(header.shape[0])]


def _signs(header: Header) -> Array:
    return (-1.0) ** np.arange(header.shape[0])[::-1]
