"""The fermionic determinant, inverse and solver: how each encodes its data, and where its answer sits."""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from math import sqrt
from typing import TYPE_CHECKING

import numpy as np

from qgen.ir import Circuit, Factors, Gate, Header, h, state_of
from qgen.methods.draft import Draft, Request
from qgen.methods.factors import common_factor, determinant_factors, inverse_factors
from qgen.methods.fermionic.circuit import fermionic_draft
from qgen.methods.parity import at_most
from qgen.methods.protocol import Engine, Method
from qgen.methods.selector import into_basis
from qgen.problem.encoding import (
    Encoding,
    Scales,
    bordered_rows,
    or_one,
    plain_rows,
    relative_rhs,
    row_norms,
    unit_rows,
)
from qgen.problem.inputs import Problem
from qgen.support import Array

if TYPE_CHECKING:
    from qgen.decoding.from_counts import Estimator


class Determinant(Method):
    title = "the fermionic method"
    answer_registers = ("columns", "b", "rows")

    def encode(self, problem: Problem, header: Header) -> Encoding:
        return plain_rows(problem)

    def draft(self, request: Request) -> Draft:
        return fermionic_draft(request)

    def factors(self, header: Header, scales: Scales) -> Factors:
        return determinant_factors(scales)

    def states(self, header: Header) -> tuple[list[int], int]:
        return [state_of(_first(header, "columns"))], 0

    def possible(self, header: Header) -> Callable[[int], bool] | None:
        if not (header.stands_alone or self.selects(header)):
            return None
        return at_most((q for name in self.answer_registers for q in header.registers.get(name, ())), header.shape[0])

    def piecewise_checks(self, circuit: Circuit) -> dict[str, Callable[[], str]]:
        from qgen.methods.fermionic.loaded import check_loaders

        if self.engine(circuit) is None:
            return {}
        header = circuit.header
        rows, states = self.encode(header.data[0], header).rows, self.answer_map(header).all_states
        return {"loaders": partial(check_loaders, circuit, rows, states)}

    def engine(self, circuit: Circuit) -> Engine | None:
        from qgen.methods.fermionic.engine import minor_amplitudes

        options = circuit.header.options
        rewritten = options.device or options.epsilon  # such gates are no longer those of free fermions
        plain = not (options.rounds or rewritten or options.dynamic or self.selects(circuit.header))
        return Engine(partial(minor_amplitudes, circuit)) if plain and circuit.width > 2 else None


class _Ratios(Determinant):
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

    def log10_variance(self, header: Header) -> float:
        from qgen.classical.variances import across_columns

        return across_columns(header, self.factors(header, header.data[1]), self.predict(header))


class Inverse(_Ratios):
    def encode(self, problem: Problem, header: Header) -> Encoding:
        body, border, scales = bordered_rows(problem)
        return Encoding(np.hstack([body, border]), None, scales)

    def factors(self, header: Header, scales: Scales) -> Factors:
        assert header.q is not None
        return inverse_factors(scales, header.q, _signs(header))

    def partners(self, header: Header) -> list[int]:
        return _first(header, "rows")

    def as_loaded(self, header: Header) -> Problem:
        return header.data[0]


class Solver(_Ratios):
    def best_q(self, problem: Problem) -> float | None:
        # Column b then weighs 1 + 1/size rows in all: near the optimum, and safe for a b with one entry.
        size = len(problem.matrix)
        return sqrt((size + 1) / (size * size + size + 1))

    def encode(self, problem: Problem, header: Header) -> Encoding:
        """The rows of [A | b / divisor], with column b weighted so that its share of a mean row is q."""
        assert problem.q is not None
        assert problem.rhs is not None
        _, norm = relative_rhs(problem, or_one(row_norms(problem.matrix)))
        divisor = (norm or 1.0) * sqrt((1 - problem.q**2) / len(problem.matrix)) / problem.q
        with np.errstate(over="ignore", under="ignore"):
            rows, norms = unit_rows(np.hstack([problem.matrix, problem.rhs.T / divisor]))
        return Encoding(rows, None, Scales(tuple(norms.tolist()), (divisor,)))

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
