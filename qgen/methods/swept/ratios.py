"""The swept solver and inverse. The rows of [A | E] are loaded, and the accepted amplitudes give A^-1 E."""

import itertools
from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from math import sqrt
from typing import TYPE_CHECKING

import numpy as np

from qgen.ir import Factors, Gate, Header, state_of
from qgen.methods.draft import Draft, Request, at_most_one_hole, with_weighted_rhs
from qgen.methods.readout import Readout, at_most
from qgen.methods.swept.plan import Schedule, column_scales, plan_order, with_scaled_columns
from qgen.methods.swept.spreading import Spreading, turns_for
from qgen.methods.swept.sweep import Layout, SweptWriter, laid_out, spans, sweep_blocks, sweep_cost, swept_blocks
from qgen.problem import Encoding, Problem, Scales, or_one
from qgen.problem.encoding import bordered_rows
from qgen.support import Array

if TYPE_CHECKING:
    from qgen.decoding.from_counts import Estimator


class RatioReadout(Readout):
    partners: str  # the register of E's modes

    @abstractmethod
    def groups(self, size: int) -> dict[str, list[int]]:
        """For each group of read-out circuits, by the end of their names: the reference's mode, then the entries'."""

    @abstractmethod
    def divisors(self, q: float, scales: Scales) -> Array:
        """What turns A^-1 E into the user's answer, but for the columns' scales."""

    def _line(self, header: Header) -> list[int]:
        """The mode at each place after the last sweep. The columns' modes are numbered first."""
        return plan_order(header, "line", header.shape[0] + (header.shape[0] if self.partners == "rows" else 1))

    def slots(self, header: Header) -> list[tuple[str, int]]:
        """Where the registers, which follow the line, have each of its places."""
        columns, partners = itertools.count(), itertools.count()
        size = header.shape[0]
        return [
            ("columns", next(columns)) if mode < size else (self.partners, next(partners))
            for mode in self._line(header)
        ]

    def _qubits(self, header: Header) -> list[int]:
        return [header.registers[name][index] for name, index in self.slots(header)]

    def signs(self, header: Header) -> Array:
        """An entry's particle passes every full column between its own and its partner."""
        size, line = header.shape[0], np.array(self._line(header))
        places, passed = np.argsort(line), np.cumsum(line < size)
        columns, partners = places[:size, None], places[size:]
        return np.asarray((-1.0) ** (passed[partners] - passed[columns] + (partners < columns)))

    def factors(self, header: Header, scales: Scales) -> Factors:
        assert header.q is not None
        with np.errstate(over="ignore"):
            entries = self.signs(header) * self.divisors(header.q, scales) * np.exp2(column_scales(header))[:, None]
        return Factors(entries[:, 0] if self.partners == "b" else entries, 1.0, 0, False, False)

    def states(self, header: Header) -> tuple[list[int], int]:
        size, line = header.shape[0], self._line(header)
        qubits = dict(zip(line, self._qubits(header), strict=True))
        full = state_of(qubits[column] for column in range(size))
        return [full ^ 1 << qubits[j] | 1 << qubits[i] for j in range(size) for i in range(size, len(line))], full

    def possible(self, header: Header) -> Callable[[int], bool] | None:
        return at_most(self._qubits(header), header.shape[0])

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
        signs = self.signs(header).ravel() * (-1 if hole else 1)
        return partial(against_spread_reference, groups, signs, self.slots(header), hole)


class SolverReadout(RatioReadout):
    partners = "b"

    def divisors(self, q: float, scales: Scales) -> Array:
        return np.array([scales.rhs_norms])

    def groups(self, size: int) -> dict[str, list[int]]:
        return {"": [size, *range(size)]}


class InverseReadout(RatioReadout):
    partners = "rows"

    def divisors(self, q: float, scales: Scales) -> Array:
        return sqrt(1 - q**2) / q / or_one(scales.norms)[None]

    def groups(self, size: int) -> dict[str, list[int]]:
        return {f"_{column}": [column, *range(size, 2 * size)] for column in range(size)}


class RatioWriter(SweptWriter):
    readout: RatioReadout

    @abstractmethod
    def extended(self, problem: Problem) -> Encoding:
        """The unit rows of [A | E], for a problem whose columns are scaled."""

    @abstractmethod
    def layout(self, pattern: Array) -> Layout: ...

    def encode(self, problem: Problem, header: Header) -> Encoding:
        return self.extended(with_scaled_columns(problem, column_scales(header)))

    def draft(self, request: Request) -> Draft:
        header, rows, space = request.header, request.data.rows, request.space
        qubits = [space.add(name, 1)[0] for name, _ in self.readout.slots(header)]
        request.add_control_qubits()
        schedule = Schedule.read(header, len(rows))
        sweep = sweep_blocks(rows, self.layout(rows != 0), schedule.row_phases, qubits, tree=request.shallow)
        before, patterns = at_most_one_hole(space.registers["columns"])
        return Draft(request, swept_blocks(sweep, schedule.phases, qubits), patterns, [], before)


class SolverWriter(RatioWriter):
    def extended(self, problem: Problem) -> Encoding:
        return with_weighted_rhs(problem)

    def layout(self, pattern: Array) -> Layout:
        size = len(pattern)
        rows, line, _ = laid_out(pattern[:, :size])
        meeting = [row for row in rows if pattern[row, size]] or rows
        line.insert(int(spans(pattern[meeting[:1]][:, line])[1, 0]) + 1, size)
        return Layout(rows, line, size)


class InverseWriter(RatioWriter):
    def extended(self, problem: Problem) -> Encoding:
        body, border, scales = bordered_rows(problem)
        return Encoding(np.hstack([body, np.diagflat(border)]), None, scales)

    def layout(self, pattern: Array) -> Layout:
        """Each row's own mode stands at the nearer end of the line, or amid the row's entries."""
        size = len(pattern)
        rows, line, _ = laid_out(pattern[:, :size])
        own = [size + row for row in rows]
        middles = spans(pattern[rows][:, line]).sum(axis=0) / 2
        amid = np.array(line + own)[np.argsort(np.append(np.arange(size), middles), kind="stable")].tolist()
        layouts = Layout(rows, own[: size // 2] + line + own[size // 2 :]), Layout(rows, amid)
        return min(layouts, key=lambda layout: sweep_cost(layout, pattern, packed=False))
