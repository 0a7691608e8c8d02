"""Choosing, by prediction, the stages of a swept determinant and the sweeps of each."""

from collections.abc import Sequence
from dataclasses import replace
from math import ldexp, log, log2, log10

import numpy as np

from qgen.classical.prediction import (
    ROUNDING,
    SINGULAR_CONDITION,
    Expected,
    condition_of,
    row_condition,
    singular_values,
)
from qgen.classical.subspaces import distances, log_determinant, near_likeliest
from qgen.ir import Factors, Header, state_of
from qgen.methods.swept.determinant import DeterminantWriter, loaded_once, on_own_copies, stage_of
from qgen.methods.swept.plan import (
    APART,
    MOST_APART,
    MOST_HALVINGS,
    Schedule,
    Stage,
    damaged,
    spaced,
    stage_lines,
    stages_of,
    with_scaled_columns,
)
from qgen.methods.swept.schedule import (
    FEW_SWEEPS,
    Budget,
    SweptPredictor,
    amplitude_after,
    in_words,
    scalings,
    scheduled,
    sweeps_for,
    ways_to_sweep,
)
from qgen.methods.swept.signs import MOST_POSITIVE_SWEEPS, keeps_sign, positive_phases, sweeps_for_sign
from qgen.methods.swept.sweep import Layout, as_they_stand, laid_out
from qgen.problem import Options, Problem, unit_rows
from qgen.support import Array, InputError, progress, rounded

# Above this chance of success one sweep is cheaper than any stages.
ENOUGH_FOR_ONE_SWEEP = 0.01
# The amplitude that the phase is read from.
FAIR_AMPLITUDE = 0.3
FAIR_SUCCESS = 0.7  # of a stage's sweeps
LEAST_RATIO = 0.04  # of Gram determinants, within one stage


class DeterminantPredictor(SweptPredictor):
    writer: DeterminantWriter

    def plan(self, problem: Problem, header: Header) -> Header:
        options, budget = header.options, Budget(problem.matrix, header.options, losses=self.losses)
        if header.setting is None:
            raise InputError("a swept determinant takes several circuits, one for each stage; add --readout")
        exponents, layout, rows = _arranged(problem)
        once = 2 * np.log(distances(rows) + 1e-300).sum() > log(ENOUGH_FOR_ONE_SWEEP)
        direct = options.sweeps == 1 if isinstance(options.sweeps, int) else once
        direct = direct or row_condition(rows) > SINGULAR_CONDITION
        lines = {"column scales": spaced(exponents)}
        if not direct and (apart := _apart(problem, exponents, rows, options)):
            (layout, rows), header = apart, replace(header, format=3)
            lines[APART] = "yes"
        lines |= {"rows": spaced(layout.rows), "line": spaced(layout.line)}
        stages = [] if direct else _planned_stages(rows)
        schedules = _stage_schedules(stages, rows, budget)
        schedules = {"": _sign_schedule(rows, budget, direct), **schedules}
        lines |= stage_lines(stages)
        for prefix, schedule in schedules.items():
            lines |= schedule.lines(prefix)
        most = max(schedule.sweeps for schedule in schedules.values())
        header = replace(header, options=replace(options, sweeps=most), problem=problem, plan=lines)
        return replace(header, scales=self.writer.encode(problem, header).scales)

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
        count = 1 + problem.is_complex + sum(len(stage.circuits) for stage in _planned_stages(rows))
        sweep = ways_to_sweep(rows, as_they_stand(rows), options, selected=True, tuned=False)[0]
        return in_words(sweep, len(rows), budget, f"{count} circuits (with --readout) of ")

    def expected(self, header: Header, factors: Factors) -> Expected:
        """Of the circuits that give the phase."""
        rows = self.writer.rows(header)
        schedule = Schedule.read(header, len(rows))
        condition = condition_of(header.data[0].matrix, singular_values(rows))
        if not keeps_sign(schedule.phases):
            raise damaged("phases")
        phase, size = log_determinant(self.writer.encode(header.data[0], header).rows)
        if schedule.sweeps > 1:
            size = log(max(amplitude_after(schedule, rows).real, 1e-300))
        exponent = int(max(size, -700) / log(2))
        amplitude = phase * np.exp(size - exponent * log(2))
        slack = (
            ROUNDING * (min(condition, 1e18) + len(rows) * schedule.sweeps) if amplitude else ldexp(ROUNDING, -exponent)
        )
        return Expected(np.array([amplitude], dtype=np.complex128), exponent, slack, condition)

    def stage_expected(self, header: Header) -> tuple[list[int], Expected] | None:
        """The likeliest state with a particle for each row, last, and all one move from it. They fix all the others."""
        if (found := stage_of(header)) is None:
            return None
        stage, count = found
        rows = stage.rows(self.writer.rows(header))[:count]
        qubits = header.registers["columns"] + header.registers.get("b", ())
        full, empty, ratios, minor = near_likeliest(rows)
        size = minor / np.prod(distances(rows)[: stage.swept]) * self._swept(header, stage)
        base = state_of(qubits[place] for place in full)
        states = [base ^ 1 << qubits[hole] | 1 << qubits[particle] for hole in full for particle in empty]
        slack = ROUNDING * size * (row_condition(rows) + count * int(header.options.sweeps or 1))
        return [*states, base], Expected(np.append(ratios, 1 + 0j) * size, 0, float(slack), row_condition(rows))

    def _swept(self, header: Header, stage: Stage) -> float:
        """The size of the accepted amplitude after a stage's sweeps."""
        if not stage.swept:
            return 1.0
        schedule = Schedule.read(header, stage.swept, f"{stage.name} ")
        return abs(amplitude_after(schedule, stage.rows(self.writer.rows(header))[: stage.swept]))

    def log10_variance(self, header: Header) -> float:
        if not (stages := stages_of(header)):
            return super().log10_variance(header)
        ratios, variance = distances(self.writer.rows(header)) ** 2, 0.0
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
    exponents, rows = max(found, key=lambda each: round(max(log_determinant(each[1])[1], -1e9), 6))
    layout = laid_out(rows != 0)
    return exponents, layout, rows[np.ix_(layout.rows, layout.line)]


def _apart(problem: Problem, exponents: Array, rows: Array, options: Options) -> tuple[Layout, Array] | None:
    """The layout and the rows on copies of their own, if only so the sweeps for the sign can fill the weakest pair."""
    size = len(rows)
    if size > MOST_APART or _sign_reach(rows, options) > 1:
        return None
    by_column = np.arange(size * size).reshape(size, size).T
    layout = Layout([*by_column[:, 1:].ravel().tolist(), *range(size)], by_column.ravel().tolist())
    own = unit_rows(with_scaled_columns(problem, exponents).matrix)[0]
    wider = on_own_copies(own)[np.ix_(layout.rows, layout.line)]
    # A sweep of the wider line costs several times as much.
    return (layout, wider) if _sign_reach(wider, options) > 2 * size * _sign_reach(rows, options) else None


def _sign_reach(rows: Array, options: Options) -> float:
    sweep = ways_to_sweep(rows, as_they_stand(rows), options, selected=True, tuned=False)[0]
    return rounded(MOST_POSITIVE_SWEEPS * sweep.weakest)


def _planned_stages(rows: Array) -> list[Stage]:
    stages: list[Stage] = []
    ratio = 0.0
    for row, distance in enumerate(map(rounded, distances(rows))):
        ratio *= distance**2
        if ratio >= LEAST_RATIO:
            stages[-1] = stages[-1]._replace(end=row + 1)
        else:
            halvings = min(round(-log2(distance or 1e-300)), MOST_HALVINGS) if distance**2 < LEAST_RATIO else 0
            stages.append(Stage(len(stages) + 1, row, row + 1, halvings))
            ratio = distance**2
    return stages


def _stage_schedules(stages: Sequence[Stage], rows: Array, budget: Budget) -> dict[str, Schedule]:
    """By the start of their lines in the header. No phase is tuned until all stages together are known to fit."""
    sweeps, least, given = {}, 0, budget.options.sweeps
    for stage in progress.track([stage for stage in stages if stage.swept], "predicting sweeps"):
        own = stage.rows(rows)[: stage.swept]
        sweeps[stage] = sweep = ways_to_sweep(own, as_they_stand(own), budget.options)[0]
        least += len(stage.circuits) * sweep.cost * (given if isinstance(given, int) else sweeps_for(sweep.weakest))
        budget.check(budget.gates(1, least, 0))
    schedules, total = {}, 0
    for stage in progress.track(list(sweeps), "tuning phases"):
        tuned = scheduled(sweeps[stage], len(rows) + bool(stage.halvings), budget, FAIR_SUCCESS)
        if tuned is None:
            raise budget.refusal()
        total += len(stage.circuits) * sweeps[stage].cost * tuned[1].sweeps
        budget.check(budget.gates(1, total, 0))
        schedules[f"{stage.name} "] = tuned[1]
    return schedules


def _sign_schedule(rows: Array, budget: Budget, direct: bool) -> Schedule:
    options = budget.options
    if direct:
        return Schedule(loaded_once(rows, options, selected=True), positive_phases(1))
    sweep = ways_to_sweep(rows, as_they_stand(rows), options, selected=True)[0]
    wanted = options.sweeps if isinstance(options.sweeps, int) else sweeps_for_sign(sweep.pairs, FAIR_AMPLITUDE)
    budget.check_size(wanted, sweep.cost, len(rows))
    return Schedule(sweep.row_phases, positive_phases((min(wanted, MOST_POSITIVE_SWEEPS) - 1) // 4 * 4 + 1))
