"""The swept solver and inverse. The rows of [A | E] are loaded, and the accepted amplitudes give A^-1 E."""

import itertools
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from math import sqrt
from typing import TYPE_CHECKING

import numpy as np

from qgen.ir import AnswerMap, Factors, Gate, Header, state_of
from qgen.methods.draft import Draft, Request, at_most_one_hole, with_weighted_rhs
from qgen.methods.readout import Readout, at_most
from qgen.methods.swept import travellers
from qgen.methods.swept.plan import (
    Schedule,
    column_scales,
    damaged,
    plan_numbers,
    plan_order,
    plan_shares,
    spaced,
    with_scaled_columns,
)
from qgen.methods.swept.spreading import Spreading, turns_for
from qgen.methods.swept.sweep import Layout, final_line, laid_out, spans, sweep_cost
from qgen.methods.swept.writing import SweptWriter, pattern_of, sweep_blocks, swept_blocks
from qgen.problem import Encoding, Problem, Scales, or_one
from qgen.problem.encoding import bordered_rows
from qgen.support import Array

if TYPE_CHECKING:
    from qgen.decoding.from_counts import Estimator


class RatioReadout(Readout):
    fits_noise = True
    partners: str  # the register of E's modes

    @abstractmethod
    def groups(self, header: Header) -> dict[str, tuple[Sequence[int], range]]:
        """For each group of read-out circuits, by the end of their names: the reference's modes, and the entries'."""

    @abstractmethod
    def divisors(self, q: float, scales: Scales) -> Array:
        """What turns A^-1 E into the user's answer, but for the columns' scales."""

    def copies(self, header: Header) -> int:
        """How many modes hold the reference. The last is the one that the answer map names."""
        return max(plan_shares(header), default=0) + 1

    def line(self, header: Header) -> list[int]:
        """The mode at each place after the last sweep. The columns' modes are numbered first."""
        size = header.shape[0]
        return plan_order(header, "line", size + (size if self.partners == "rows" else self.copies(header)))

    def slots(self, header: Header) -> list[tuple[str, int]]:
        """Where the registers, which follow the line, have each of its places."""
        columns, partners = itertools.count(), itertools.count()
        size = header.shape[0]
        return [
            ("columns", next(columns)) if mode < size else (self.partners, next(partners)) for mode in self.line(header)
        ]

    def _qubits(self, header: Header) -> list[int]:
        return [header.registers[name][index] for name, index in self.slots(header)]

    def _full(self, header: Header) -> int:
        """The reference's state has a particle for each row, in this many of the first modes."""
        return header.shape[0] + self.copies(header) - 1

    def _passing_signs(self, header: Header) -> Array:
        """A particle passes every full mode between its own and its partner."""
        full, line = self._full(header), np.array(self.line(header))
        places, passed = np.argsort(line), np.cumsum(line < full)
        columns, partners = places[:full, None], places[full:]
        return np.asarray((-1.0) ** (passed[partners] - passed[columns] + (partners < columns)))

    def signs(self, header: Header) -> Array:
        return self._passing_signs(header)[: header.shape[0]]

    def factors(self, header: Header, scales: Scales) -> Factors:
        assert header.q is not None
        with np.errstate(over="ignore"):
            entries = self.signs(header) * self.divisors(header.q, scales) * np.exp2(column_scales(header))[:, None]
        return Factors(entries[:, 0] if self.partners == "b" else entries, 1.0, 0, False, False)

    def _moved(self, header: Header, modes: range) -> tuple[list[int], int]:
        """The states with the particle of one of these modes moved to a partner, and the reference's."""
        qubits, count = dict(zip(self.line(header), self._qubits(header), strict=True)), self._full(header)
        full = state_of(qubits[mode] for mode in range(count))
        return [full ^ 1 << qubits[j] | 1 << qubits[i] for j in modes for i in range(count, len(qubits))], full

    def states(self, header: Header) -> tuple[list[int], int]:
        return self._moved(header, range(header.shape[0]))

    def answer_map(self, header: Header) -> AnswerMap:
        """A further copy of b is an unknown that its ties make -1."""
        where, size = super().answer_map(header), header.shape[0]
        states, reference = self._moved(header, range(size, self._full(header)))
        flags, signs = (where.reference or 0) ^ reference, -self._passing_signs(header)[size:, 0]
        return replace(where, copies={state | flags: sign for state, sign in zip(states, signs.tolist(), strict=True)})

    def possible(self, header: Header) -> Callable[[int], bool] | None:
        return at_most(self._qubits(header), self._full(header))

    def selects(self, header: Header) -> bool:
        return False

    def settings(self, header: Header) -> list[str]:
        return ["magnitudes", *(turn + ending for ending in self.groups(header) for turn in turns_for(header))]

    def basis_change(self, header: Header) -> list[Gate]:
        if header.setting is None or header.stands_alone:
            return []
        turn = "_".join(header.setting.name.split("_")[:2])
        group = self.groups(header)[header.setting.name.removeprefix(turn)]
        return Spreading(self.line(header), *group).gates(turn, self._qubits(header))

    def estimator(self, header: Header) -> "Estimator":
        from qgen.decoding.spread import View, against_spread_reference

        line, hole = self.line(header), self.partners == "b"
        groups = [
            [
                View(turn + ending if turn else "magnitudes", *Spreading(line, *group).action(turn, hole=hole))
                for turn in (None, *turns_for(header))
            ]
            for ending, group in self.groups(header).items()
        ]
        # The fit finds the reference's whole weight, of which the answer map names one copy's share.
        signs = self.signs(header).ravel() * (-1 if hole else 1) * sqrt(self.copies(header))
        return partial(against_spread_reference, groups, signs, self.slots(header), hole)


class SolverReadout(RatioReadout):
    partners = "b"

    def divisors(self, q: float, scales: Scales) -> Array:
        return np.array([scales.rhs_norms])

    def groups(self, header: Header) -> dict[str, tuple[Sequence[int], range]]:
        size = header.shape[0]
        return {"": (range(size, size + self.copies(header)), range(size))}


class InverseReadout(RatioReadout):
    partners = "rows"

    def divisors(self, q: float, scales: Scales) -> Array:
        return sqrt(1 - q**2) / q / or_one(scales.norms)[None]

    def groups(self, header: Header) -> dict[str, tuple[Sequence[int], range]]:
        size = header.shape[0]
        return {f"_{column}": ([column], range(size, 2 * size)) for column in range(size)}


class RatioWriter(SweptWriter):
    readout: RatioReadout

    @abstractmethod
    def extended(self, problem: Problem, layout: Layout | None = None) -> Encoding:
        """The unit rows of [A | E], for a problem whose columns are scaled; and any ties that the layout needs."""

    @abstractmethod
    def layout(self, pattern: Array, stretches: int = 1) -> Layout:
        """For the pattern of [A | E]. Its rows may be put in any other order, which changes only the cost."""

    def copy_counts(self, pattern: Array) -> list[int]:
        """The numbers of stretches of rows, loaded side by side, that are worth trying. Each may have a copy of b."""
        return [1]

    def recorded(self, header: Header, layout: Layout, pattern: Array) -> Header:
        """The header with a layout in its plan. The pattern is that of the layout's own rows."""
        lines = {"rows": spaced(layout.rows), "line": spaced(final_line(layout, pattern))}
        return replace(header, plan={**header.plan, **lines})

    def layout_of(self, header: Header, pattern: Array) -> Layout:
        return Layout(plan_order(header, "rows", len(pattern)), self.readout.line(header))

    def encode(self, problem: Problem, header: Header) -> Encoding:
        shared = Layout([], [], shares=plan_shares(header))
        return self.extended(with_scaled_columns(problem, column_scales(header)), shared)

    def draft(self, request: Request) -> Draft:
        header, rows, space = request.header, request.data.rows, request.space
        qubits = [space.add(name, 1)[0] for name, _ in self.readout.slots(header)]
        request.add_control_qubits()
        schedule, layout = Schedule.read(header, len(rows)), self.layout_of(header, pattern_of(rows, header.options))
        sweep = sweep_blocks(rows, layout, schedule.row_phases, qubits, header.options)
        # The holes are odd in number, so one of b's modes need not be tested.
        before, patterns = at_most_one_hole(space.registers["columns"] + space.registers.get("b", ())[1:])
        return Draft(request, swept_blocks(sweep, schedule.phases, qubits), patterns, [], before)


class SolverWriter(RatioWriter):
    def extended(self, problem: Problem, layout: Layout | None = None) -> Encoding:
        if layout is None or layout.copies == 1:
            return with_weighted_rhs(problem)
        assert problem.q is not None
        # Entries of b that are sqrt(k) times as heavy leave k copies the weight of one reference.
        share = layout.copies * problem.q**2
        data = with_weighted_rhs(replace(problem, q=sqrt(share / (1 - problem.q**2 + share))))
        return Encoding(travellers.tied(data.rows, layout), None, data.scales)

    def layout(self, pattern: Array, stretches: int = 1) -> Layout:
        return travellers.with_one_copy(pattern) if stretches == 1 else travellers.in_stretches(pattern, stretches)

    def copy_counts(self, pattern: Array) -> list[int]:
        return travellers.copy_counts(pattern)

    def recorded(self, header: Header, layout: Layout, pattern: Array) -> Header:
        header = super().recorded(header, layout, pattern)
        if layout.copies == 1 and layout == self.layout_of(header, pattern):
            return header
        lines = {"start": spaced(layout.line), "travellers": spaced(layout.travellers)}
        if layout.copies > 1:
            header, lines["copies"] = replace(header, format=max(header.format, 3)), spaced(layout.shares)
        return replace(header, plan={**header.plan, **lines})

    def layout_of(self, header: Header, pattern: Array) -> Layout:
        rows, line = super().layout_of(header, pattern)[:2]
        if not {"start", "copies"} & set(header.plan):
            return travellers.with_b(pattern, rows, [mode for mode in line if mode < len(rows)])
        moving = tuple(plan_numbers(header, "travellers", len(line) - 1).tolist())
        layout = Layout(rows, plan_order(header, "start", len(line)), moving, plan_shares(header))
        if final_line(layout, pattern) != line:
            raise damaged("start")
        return layout


class InverseWriter(RatioWriter):
    def extended(self, problem: Problem, layout: Layout | None = None) -> Encoding:
        body, border, scales = bordered_rows(problem)
        return Encoding(np.hstack([body, np.diagflat(border)]), None, scales)

    def layout(self, pattern: Array, stretches: int = 1) -> Layout:
        """Each row's own mode stands at the nearer end of the line, or amid the row's entries."""
        size = len(pattern)
        rows, line = laid_out(pattern[:, :size])[:2]
        own = [size + row for row in rows]
        middles = spans(pattern[rows][:, line]).sum(axis=0) / 2
        amid = np.array(line + own)[np.argsort(np.append(np.arange(size), middles), kind="stable")].tolist()
        layouts = Layout(rows, own[: size // 2] + line + own[size // 2 :]), Layout(rows, amid)
        return min(layouts, key=lambda layout: sweep_cost(layout, pattern, packed=False))
