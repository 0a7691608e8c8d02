"""The swept determinant: stages give its size, and sweeps that keep the sign give its phase against a known state."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import ldexp, log, log10
from typing import TYPE_CHECKING

import numpy as np

from qgen.classical.prediction import ROUNDING, SINGULAR_CONDITION, Expected, condition_of, row_condition
from qgen.ir.answer_map import Amplitudes, Factors, state_of
from qgen.ir.circuit import Block, Circuit
from qgen.ir.gates import Gate, cx, h, rz, x
from qgen.ir.header import Header
from qgen.methods.draft import Draft, Request
from qgen.methods.factors import determinant_factors
from qgen.methods.parity import at_most
from qgen.methods.swept.base import SweptMethod, column_scales, scalings
from qgen.methods.swept.pairs import HALF_TURN, UNIT
from qgen.methods.swept.schedule import (
    FEW_SWEEPS,
    Budget,
    Schedule,
    damaged,
    in_words,
    plan_order,
    scheduled,
    spaced,
    sweeps_for,
    ways_to_sweep,
    with_scaled_columns,
)
from qgen.methods.swept.signs import MOST_POSITIVE_SWEEPS, keeps_sign, positive_phases, sweeps_for_sign
from qgen.methods.swept.stages import Stage, distances, planned_stages, stage_lines, stages_of
from qgen.methods.swept.sweep import Layout, laid_out, sweep_blocks, swept_blocks
from qgen.problem.encoding import Encoding, Scales, plain_rows, unit_rows
from qgen.problem.inputs import Problem
from qgen.problem.options import Options
from qgen.support import progress
from qgen.support.arrays import Array, Complexes
from qgen.support.errors import InputError

if TYPE_CHECKING:
    from qgen.decoding.from_counts import Estimator

# Above this chance of success one sweep is cheaper than any stages.
ENOUGH_FOR_ONE_SWEEP = 0.01
# The amplitude that the phase is read from.
FAIR_AMPLITUDE = 0.3
FAIR_SUCCESS = 0.7  # of a stage's sweeps


class Determinant(SweptMethod):
    staged = True

    # The plan.

    def plan(self, problem: Problem, header: Header) -> Header:
        options, budget = header.options, Budget(problem.matrix, header.options)
        if header.setting is None:
            raise InputError(
                "a swept determinant takes several circuits, one for each stage; add --readout, or use qgen run"
            )
        exponents, layout, rows = _arranged(problem)
        lines = {"column scales": spaced(exponents), "rows": spaced(layout.rows), "line": spaced(layout.line)}
        once = 2 * np.log(distances(rows) + 1e-300).sum() > log(ENOUGH_FOR_ONE_SWEEP)
        direct = (options.sweeps == 1 if isinstance(options.sweeps, int) else once) or row_condition(
            rows
        ) > SINGULAR_CONDITION
        stages = [] if direct else planned_stages(rows)
        schedules = _stage_schedules(stages, rows, budget)
        schedules = {"": _sign_schedule(rows, budget, direct), **schedules}
        lines |= stage_lines(stages)
        for prefix, schedule in schedules.items():
            lines |= schedule.lines(prefix)
        most = max(schedule.sweeps for schedule in schedules.values())
        header = replace(header, options=replace(options, sweeps=most), problem=problem, plan=lines)
        return replace(header, scales=self.encode(problem, header).scales)

    def least_cx(self, problem: Problem, options: Options) -> float:
        """The circuit for the sign has a cap on its sweeps, and is one among up to two for each row."""
        capped = min(super().least_cx(problem, options), MOST_POSITIVE_SWEEPS * int(np.count_nonzero(problem.matrix)))
        return capped / (2 * len(problem.matrix))

    def offer(self, problem: Problem, options: Options) -> str | None:
        budget = Budget(problem.matrix, options)
        budget.check_size(FEW_SWEEPS, int(np.count_nonzero(problem.matrix)), 0)
        rows = _arranged(problem)[2]
        if row_condition(rows) > SINGULAR_CONDITION:
            return None
        count = 1 + problem.is_complex + sum(len(stage.circuits) for stage in planned_stages(rows))
        sweep = ways_to_sweep(rows, _as_they_stand(rows), options, selected=True, tuned=False)[0]
        return in_words(sweep, len(rows), budget, f"{count} circuits (with --readout) of ")

    # The circuits.

    def encode(self, problem: Problem, header: Header) -> Encoding:
        return plain_rows(with_scaled_columns(problem, column_scales(header)))

    def _rows(self, header: Header) -> Array:
        """In the order of loading, and with their entries in the order of the line."""
        rows, line = (plan_order(header, key, header.shape[0]) for key in ("rows", "line"))
        return self.encode(header.data[0], header).rows[np.ix_(rows, line)]

    def drafts(self, header: Header) -> Iterator[tuple[Draft, list[str]]]:
        data = Encoding(self._rows(header), None, header.data[1])
        yield self.draft(Request(header, data, has_flag=False)), super().settings(header)
        for stage in stages_of(header):
            request = Request(header, data, has_flag=False)
            rows = stage.rows(data.rows)
            qubits = request.space.add("columns", header.shape[0]) + (
                request.space.add("b", 1) if stage.halvings else ()
            )
            blocks = []
            if stage.swept:
                schedule = Schedule.read(header, stage.swept, f"{stage.name} ")
                sweep = _sweep(request, rows[: stage.swept], 0, schedule.row_phases, qubits)
                blocks = swept_blocks(sweep, schedule.phases, qubits)
            rest = rows[stage.swept :]
            once = _sweep(request, rest, stage.swept, _once(rest, header.options), qubits) if len(rest) else []
            yield Draft(request, blocks + once, [], []), stage.circuits[:1]
            yield from ((Draft(request, blocks, [], []), [base]) for base in stage.circuits[1:])

    def draft(self, request: Request) -> Draft:
        header, rows = request.header, request.data.rows
        (selector,), qubits = request.space.add("select", 1), request.space.add("columns", len(rows))
        schedule = Schedule.read(header, len(rows))
        # The known branch is the full state with every loader switched off.
        opening = [h(selector), *(cx(*pair) for pair in pairwise((selector, *qubits))), x(selector)]
        blocks = swept_blocks(_sweep(request, rows, 0, schedule.row_phases, qubits, selector), schedule.phases, qubits)
        # What the orders and the phases add to the determinant's own phase follows from them alone.
        swaps = _swaps(plan_order(header, "rows", len(rows))[::-1]) + _swaps(plan_order(header, "line", len(rows)))
        added = 0 if schedule.row_phases is None else int(schedule.row_phases.sum())
        owed = (HALF_TURN * swaps + len(rows) * int(schedule.phases.sum()) // 2 - added) % (2 * HALF_TURN)
        closing = Block("known phase", [rz(owed * UNIT, selector)] if owed else [])
        return Draft(request, [Block("select", opening), *blocks, closing], [], [])

    # Where the answer sits.

    def factors(self, header: Header, scales: Scales) -> Factors:
        factors = determinant_factors(scales)
        return replace(factors, log2_scale=factors.log2_scale - int(column_scales(header).sum()))

    def states(self, header: Header) -> tuple[list[int], int]:
        return [state_of(header.registers["columns"][column] for column in range(header.shape[0]))], 0

    def _stage(self, header: Header) -> tuple[Stage, int] | None:
        """The stage that a circuit belongs to, and the rows that it loads."""
        name = header.setting.name if header.setting else ""
        found = (stage for stage in stages_of(header) if name in stage.circuits)
        return next(((stage, stage.end if name == stage.name else stage.start) for stage in found), None)

    def possible(self, header: Header) -> Callable[[int], bool] | None:
        found = self._stage(header)
        return at_most(
            header.registers["columns"] + header.registers.get("b", ()), found[1] if found else header.shape[0]
        )

    # The read-out set.

    def selects(self, header: Header) -> bool:
        return self._stage(header) is None

    def known_amplitudes(self, header: Header) -> tuple[Complexes, int]:
        return np.ones(1, dtype=np.complex128), 0

    def settings(self, header: Header) -> list[str]:
        return super().settings(header) + [name for stage in stages_of(header) for name in stage.circuits]

    def basis_change(self, header: Header) -> list[Gate]:
        return super().basis_change(header) if self.selects(header) else []

    def estimator(self, header: Header) -> "Estimator":
        from qgen.decoding.stages import in_stages

        if not (stages := stages_of(header)):
            return super().estimator(header)
        return partial(in_stages, [chance for stage in stages for chance in stage.chances()], _weight(stages))

    def set_amplitudes(self, circuits: Mapping[str, Circuit], backend: str | None) -> Amplitudes:
        from qgen.methods.swept.exact import staged_amplitude

        stages = stages_of(circuits["real"].header)
        engine_serves = backend is None and self.engine(circuits["real"]) is not None
        chances = [chance for stage in stages for chance in stage.chances()]
        return staged_amplitude(circuits, chances, _weight(stages), None if engine_serves else backend or "qiskit")

    # Predictions.

    def expected(self, header: Header, factors: Factors) -> Expected:
        """Of the circuits that give the phase."""
        rows = self._rows(header)
        schedule = Schedule.read(header, len(rows))
        condition = condition_of(header.data[0].matrix, np.linalg.svd(rows, compute_uv=False))
        if not keeps_sign(schedule.phases):
            raise damaged("phases")
        phase, size = np.linalg.slogdet(self.encode(header.data[0], header).rows)
        if schedule.sweeps > 1:
            size = log(max(schedule.amplitude(rows).real, 1e-300))
        exponent = int(max(size, -700) / log(2))
        amplitude = phase * np.exp(size - exponent * log(2))
        slack = (
            ROUNDING * (min(condition, 1e18) + len(rows) * schedule.sweeps) if amplitude else ldexp(ROUNDING, -exponent)
        )
        return Expected(np.array([amplitude], dtype=np.complex128), exponent, slack, condition)

    def stage_expected(self, header: Header) -> tuple[list[int], Expected] | None:
        """The likeliest state with a particle for each row, last, and all one move from it. They fix all the others."""
        from scipy.linalg import qr

        if (found := self._stage(header)) is None:
            return None
        stage, count = found
        rows, qubits = (
            stage.rows(self._rows(header))[:count],
            header.registers["columns"] + header.registers.get("b", ()),
        )
        full = np.sort(qr(rows, mode="r", pivoting=True)[1][:count])
        empty = np.setdiff1d(np.arange(rows.shape[1]), full)
        passed = np.searchsorted(full, empty) - np.arange(count)[:, None] - (empty > full[:, None])
        ratios = np.linalg.solve(rows[:, full], rows[:, empty]) * (-1.0) ** passed
        size = abs(np.linalg.det(rows[:, full])) / np.prod(distances(rows)[: stage.swept]) * self._swept(header, stage)
        base = state_of(qubits[place] for place in full)
        states = [base ^ 1 << qubits[hole] | 1 << qubits[particle] for hole in full for particle in empty]
        slack = ROUNDING * size * (row_condition(rows) + count * int(header.options.sweeps or 1))
        return [*states, base], Expected(np.append(ratios, 1 + 0j) * size, 0, float(slack), row_condition(rows))

    def _swept(self, header: Header, stage: Stage) -> float:
        """The size of the accepted amplitude after a stage's sweeps."""
        if not stage.swept:
            return 1.0
        return abs(
            Schedule.read(header, stage.swept, f"{stage.name} ").amplitude(
                stage.rows(self._rows(header))[: stage.swept]
            )
        )

    def log10_variance(self, header: Header) -> float:
        if not (stages := stages_of(header)):
            return super().log10_variance(header)
        ratios, variance = distances(self._rows(header)) ** 2, 0.0
        for stage in stages:
            success, ratio = max(self._swept(header, stage) ** 2, 1e-200), np.prod(ratios[stage.start : stage.end])
            odds = ratio * 4.0**stage.halvings
            variance += (2 + odds + 1 / odds) / success if stage.halvings else (1 + 1 / ratio) / success - 2
        expected = self.predict(header).expected
        phase = 0.5 / max(abs(expected.amplitudes[0]) ** 2 * 4.0**expected.log2_scale, 1e-200)
        # A sign has no error of its own; it need only stand clear of the noise, at far fewer shots.
        return log10(variance / 4 + (phase if header.data[0].is_complex else phase / 50))


def _arranged(problem: Problem) -> tuple[Array, Layout, Array]:
    """The columns' exponents that leave the largest determinant, the layout, and the unit rows laid out by it."""
    found = [(each, unit_rows(with_scaled_columns(problem, each).matrix)[0]) for each in scalings(problem)]
    exponents, rows = max(found, key=lambda each: round(max(np.linalg.slogdet(each[1])[1], -1e9), 6))
    layout = laid_out(rows != 0)
    return exponents, layout, rows[np.ix_(layout.rows, layout.line)]


def _as_they_stand(rows: Array) -> Layout:
    return Layout(list(range(len(rows))), list(range(rows.shape[1])))


def _sweep(
    request: Request, rows: Array, first: int, phases: Array | None, qubits: Sequence[int], selector: int | None = None
) -> list[Block]:
    """Of rows that stand in order, from the `first` to be loaded on. Blocks bear the matrix's own row numbers."""
    numbers = plan_order(request.header, "rows", request.header.shape[0])[first : first + len(rows)]
    numbered = np.zeros((request.header.shape[0], rows.shape[1]), dtype=rows.dtype)
    numbered[numbers] = rows
    return sweep_blocks(
        numbered, Layout(numbers, list(range(len(qubits)))), phases, qubits, tree=request.shallow, selector=selector
    )


def _once(rows: Array, options: Options, *, selected: bool = False) -> Array | None:
    """The row phases for rows that are loaded once, where only the gates count."""
    ways = ways_to_sweep(rows, _as_they_stand(rows), options, selected=selected, tuned=False)
    return min(ways, key=lambda way: way.cost).row_phases


def _stage_schedules(stages: Sequence[Stage], rows: Array, budget: Budget) -> dict[str, Schedule]:
    """By the start of their lines in the header. No phase is tuned until all stages together are known to fit."""
    sweeps, least, given = {}, 0, budget.options.sweeps
    for stage in progress.track([stage for stage in stages if stage.swept], "predicting sweeps"):
        own = stage.rows(rows)[: stage.swept]
        sweeps[stage] = sweep = ways_to_sweep(own, _as_they_stand(own), budget.options)[0]
        least += len(stage.circuits) * sweep.cost * (given if isinstance(given, int) else sweeps_for(sweep.weakest))
        if not budget.allows(1, least, 0):
            raise budget.refusal()
        budget.check_size(1, least, 0)
    schedules = {}
    for stage in progress.track(list(sweeps), "tuning phases"):
        tuned = scheduled(sweeps[stage], len(rows) + bool(stage.halvings), budget, FAIR_SUCCESS)
        if tuned is None:
            raise budget.refusal()
        schedules[f"{stage.name} "] = tuned[1]
    return schedules


def _sign_schedule(rows: Array, budget: Budget, direct: bool) -> Schedule:
    options = budget.options
    if direct:
        return Schedule(_once(rows, options, selected=True), positive_phases(1))
    sweep = ways_to_sweep(rows, _as_they_stand(rows), options, selected=True)[0]
    wanted = options.sweeps if isinstance(options.sweeps, int) else sweeps_for_sign(sweep.pairs, FAIR_AMPLITUDE)
    budget.check_size(wanted, sweep.cost, len(rows))
    return Schedule(sweep.row_phases, positive_phases((min(wanted, MOST_POSITIVE_SWEEPS) - 1) // 4 * 4 + 1))


def _swaps(order: Sequence[int]) -> int:
    return int(np.triu(np.greater.outer(order, order)).sum())


def _weight(stages: Sequence[Stage]) -> float:
    return 2.0 ** -sum(stage.halvings for stage in stages)
