"""The swept solver and inverse. The rows of [A | E] are loaded, and the accepted amplitudes give A^-1 E."""

import itertools
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import log10, sqrt
from typing import TYPE_CHECKING

import numpy as np

from qgen.classical.prediction import ROUNDING, SINGULAR_CONDITION, Expected, row_condition
from qgen.classical.variances import of_ratios
from qgen.ir.answer_map import Factors, state_of
from qgen.ir.gates import Gate
from qgen.ir.header import Header
from qgen.methods.draft import Draft, Request
from qgen.methods.holes import at_most_one_hole
from qgen.methods.parity import at_most
from qgen.methods.swept.base import SweptMethod, column_scales
from qgen.methods.swept.schedule import FEW_SWEEPS, Budget, Schedule, in_words, plan_order, spaced, with_scaled_columns
from qgen.methods.swept.spreading import Spreading, turns_for
from qgen.methods.swept.sweep import Layout, final_line, laid_out, spans, sweep_blocks, sweep_cost, swept_blocks
from qgen.methods.swept.weighting import Extension, accepted, candidates, cheapest
from qgen.problem.encoding import Encoding, Scales, bordered_rows, or_one, relative_rhs, row_norms, unit_rows
from qgen.problem.inputs import Problem
from qgen.problem.options import Options
from qgen.support.arrays import Array

if TYPE_CHECKING:
    from qgen.decoding.from_counts import Estimator


class _Ratios(SweptMethod, Extension):
    partners: str  # the register of E's modes

    @abstractmethod
    def groups(self, size: int) -> dict[str, list[int]]:
        """For each group of read-out circuits, by the end of their names: the reference's mode, then the entries'."""

    # The plan.

    def plan(self, problem: Problem, header: Header) -> Header:
        options = header.options
        budget = Budget(problem.matrix, options, len(self.settings(header)) if header.setting else 1)
        best, schedule = cheapest(candidates(self, problem, budget), budget, self.fair_success)
        problem = replace(problem, q=best.q)
        rows, scales = self.extended(with_scaled_columns(problem, best.exponents))
        lines = {
            "column scales": spaced(best.exponents),
            "rows": spaced(best.layout.rows),
            "line": spaced(final_line(best.layout, rows != 0)),
            **schedule.lines(),
        }
        return replace(
            header,
            options=replace(options, sweeps=schedule.sweeps),
            q=best.q,
            problem=problem,
            scales=scales,
            plan=lines,
        )

    def offer(self, problem: Problem, options: Options) -> str | None:
        budget = Budget(problem.matrix, options)
        budget.check_size(FEW_SWEEPS, int(np.count_nonzero(problem.matrix)), 0)
        found = candidates(self, replace(problem, q=None), budget, quick=True)
        return in_words(found[0].sweep, len(problem.matrix), budget)

    # The circuit.

    def encode(self, problem: Problem, header: Header) -> Encoding:
        rows, scales = self.extended(with_scaled_columns(problem, column_scales(header)))
        return Encoding(rows, None, scales)

    def draft(self, request: Request) -> Draft:
        header, rows, space = request.header, request.data.rows, request.space
        qubits = [space.add(name, 1)[0] for name, _ in self._slots(header)]
        request.add_control_qubits()
        schedule = Schedule.read(header, len(rows))
        sweep = sweep_blocks(rows, self.layout(rows != 0), schedule.row_phases, qubits, tree=request.shallow)
        before, patterns = at_most_one_hole(space.registers["columns"])
        return Draft(request, swept_blocks(sweep, schedule.phases, qubits), patterns, [], before)

    # Where the answer sits.

    def _line(self, header: Header) -> list[int]:
        """The mode at each place after the last sweep. The columns' modes are numbered first."""
        return plan_order(header, "line", header.shape[0] + (header.shape[0] if self.partners == "rows" else 1))

    def _slots(self, header: Header) -> list[tuple[str, int]]:
        """Where the registers, which follow the line, have each of its places."""
        columns, partners = itertools.count(), itertools.count()
        size = header.shape[0]
        return [
            ("columns", next(columns)) if mode < size else (self.partners, next(partners))
            for mode in self._line(header)
        ]

    def _qubits(self, header: Header) -> list[int]:
        return [header.registers[name][index] for name, index in self._slots(header)]

    def _signs(self, header: Header) -> Array:
        """An entry's particle passes every full column between its own and its partner."""
        size, line = header.shape[0], np.array(self._line(header))
        places, passed = np.argsort(line), np.cumsum(line < size)
        columns, partners = places[:size, None], places[size:]
        return np.asarray((-1.0) ** (passed[partners] - passed[columns] + (partners < columns)))

    def factors(self, header: Header, scales: Scales) -> Factors:
        assert header.q is not None
        with np.errstate(over="ignore"):
            entries = self._signs(header) * self.divisors(header.q, scales) * np.exp2(column_scales(header))[:, None]
        return Factors(entries[:, 0] if self.partners == "b" else entries, 1.0, 0, False, False)

    def states(self, header: Header) -> tuple[list[int], int]:
        size, line = header.shape[0], self._line(header)
        qubits = dict(zip(line, self._qubits(header), strict=True))
        full = state_of(qubits[column] for column in range(size))
        return [full ^ 1 << qubits[j] | 1 << qubits[i] for j in range(size) for i in range(size, len(line))], full

    def possible(self, header: Header) -> Callable[[int], bool] | None:
        return at_most(self._qubits(header), header.shape[0])

    # The read-out set.

    def selects(self, header: Header) -> bool:
        return False

    def settings(self, header: Header) -> list[str]:
        return ["magnitudes", *(turn + ending for ending in self.groups(header.shape[0]) for turn in turns_for(header))]

    def basis_change(self, header: Header) -> list[Gate]:
        if header.setting is None or header.stands_alone:
            return []
        turn = "_".join(header.setting.name.split("_")[:2])
        group = self.groups(header.shape[0])[header.setting.name.removeprefix(turn)]
        return Spreading(self._line(header), group).gates(turn, self._qubits(header))

    def estimator(self, header: Header) -> "Estimator":
        from qgen.decoding.spread import View, against_spread_reference

        size, line, hole = header.shape[0], self._line(header), self.partners == "b"
        groups = [
            [
                View(turn + ending if turn else "magnitudes", *Spreading(line, group).action(turn, hole=hole))
                for turn in (None, *turns_for(header))
            ]
            for ending, group in self.groups(size).items()
        ]
        signs = self._signs(header).ravel() * (-1 if hole else 1)
        return partial(against_spread_reference, groups, signs, self._slots(header), hole)

    # Predictions.

    def expected(self, header: Header, factors: Factors) -> Expected:
        size, rows = header.shape[0], self.encode(header.data[0], header).rows
        condition = row_condition(with_scaled_columns(header.data[0], column_scales(header)).matrix)
        if condition > SINGULAR_CONDITION:
            raise Budget(header.data[0].matrix, header.options).refusal()
        swept = abs(Schedule.read(header, size).amplitude(rows[plan_order(header, "rows", size)]))
        amplitudes = accepted(rows) * np.append(self._signs(header), 1) * swept
        slack = ROUNDING * float(np.abs(amplitudes).max()) * (condition + size * int(header.options.sweeps or 1))
        return Expected(amplitudes, 0, slack, condition)

    def log10_variance(self, header: Header) -> float:
        factors = self.factors(header, header.data[1])
        amplitudes, turns = self.expected(header, factors).amplitudes, len(turns_for(header))
        # Every circuit tells of each real part, and for complex data half of them of each part.
        each = 1 / 12 if turns == 2 else 1 / 4
        return log10(of_ratios(factors, amplitudes, each, 1 / 12 if self.partners == "b" else 1 / 4))


class Solver(_Ratios):
    partners, fair_success, lengths = "b", 0.25, (0.7, 1.0, 1.4, 2.0, 2.8, 4.0)

    def extended(self, problem: Problem) -> tuple[Array, Scales]:
        """As under the fermionic method, q is the share of b in a mean row."""
        assert problem.q is not None
        assert problem.rhs is not None
        _, norm = relative_rhs(problem, or_one(row_norms(problem.matrix)))
        divisor = (norm or 1.0) * sqrt((1 - problem.q**2) / len(problem.matrix)) / problem.q
        rows, norms = unit_rows(np.hstack([problem.matrix, problem.rhs.T / divisor]))
        return rows, Scales(tuple(norms.tolist()), (divisor,))

    def layout(self, pattern: Array) -> Layout:
        size = len(pattern)
        rows, line, _ = laid_out(pattern[:, :size])
        meeting = [row for row in rows if pattern[row, size]] or rows
        line.insert(int(spans(pattern[meeting[:1]][:, line])[1, 0]) + 1, size)
        return Layout(rows, line, size)

    def divisors(self, q: float, scales: Scales) -> Array:
        return np.array([scales.rhs_norms])

    def groups(self, size: int) -> dict[str, list[int]]:
        return {"": [size, *range(size)]}


class Inverse(_Ratios):
    partners, fair_success, lengths = "rows", 0.7, (0.7, 1.0, 1.4)

    def extended(self, problem: Problem) -> tuple[Array, Scales]:
        body, border, scales = bordered_rows(problem)
        return np.hstack([body, np.diagflat(border)]), scales

    def layout(self, pattern: Array) -> Layout:
        """Each row's own mode stands at the nearer end of the line, or amid the row's entries."""
        size = len(pattern)
        rows, line, _ = laid_out(pattern[:, :size])
        own = [size + row for row in rows]
        middles = spans(pattern[rows][:, line]).sum(axis=0) / 2
        amid = np.array(line + own)[np.argsort(np.append(np.arange(size), middles), kind="stable")].tolist()
        layouts = Layout(rows, own[: size // 2] + line + own[size // 2 :]), Layout(rows, amid)
        return min(layouts, key=lambda layout: sweep_cost(layout, pattern, packed=False))

    def divisors(self, q: float, scales: Scales) -> Array:
        return sqrt(1 - q**2) / q / or_one(scales.norms)[None]

    def groups(self, size: int) -> dict[str, list[int]]:
        return {f"_{column}": [column, *range(size, 2 * size)] for column in range(size)}
