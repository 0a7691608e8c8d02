"""Choosing, by prediction, whether to scale the columns of [A | E], how to weigh E, and which sweep to write."""

from dataclasses import replace
from math import inf, log, log2, log10, sqrt
from typing import NamedTuple

import numpy as np

from qgen.classical.pairs import weakest_at_most
from qgen.classical.prediction import ROUNDING, SINGULAR_CONDITION, Expected, row_condition
from qgen.classical.subspaces import accepted, solved
from qgen.classical.variances import of_ratios
from qgen.ir import Factors, Header
from qgen.methods.swept.plan import Schedule, column_scales, plan_order, spaced, with_scaled_columns
from qgen.methods.swept.ratios import RatioReadout, RatioWriter
from qgen.methods.swept.schedule import (
    FEW_SWEEPS,
    Budget,
    Contender,
    SweptPredictor,
    amplitude_after,
    cheapest,
    in_words,
    scalings,
    ways_to_sweep,
)
from qgen.methods.swept.spreading import turns_for
from qgen.methods.swept.sweep import Layout, sweep_cost
from qgen.methods.swept.writing import pattern_of
from qgen.problem import Options, Problem
from qgen.support import MAX_GATES, Array, Complexes, progress

# The weight of E is a power of the square root of 2, so that the file holds only the answer's order of magnitude.
LIGHTEST, HEAVIEST = -100, 30
# So many of the most hopeful weights go on to trials of their phases.
FINALISTS = 3
NEAR_THE_LIMIT = MAX_GATES / 3  # past this estimate, the gates are counted
MOST_ROWS_FOR_SEVERAL_WEIGHTS = 128


class Candidate(NamedTuple):
    contender: Contender
    exponents: Array
    q: float
    layout: Layout


class RatioPredictor(SweptPredictor):
    writer: RatioWriter
    readout: RatioReadout
    fair_success: float
    lengths: tuple[float, ...]  # the norms of A^-1 E that are worth trying

    def plan(self, problem: Problem, header: Header) -> Header:
        circuits = len(self.readout.settings(header)) if header.setting else 1
        budget = Budget(problem.matrix, header.options, circuits, self.losses)
        found = self._candidates(problem, budget)
        weights = list(dict.fromkeys(each.q for each in found))[:FINALISTS]
        found = [each for each in found if each.q in weights]
        if not (winner := cheapest([each.contender for each in found], budget, self.fair_success)):
            raise budget.refusal()
        best, schedule = found[winner[1]], winner[2]
        problem, options = replace(problem, q=best.q), replace(header.options, sweeps=schedule.sweeps)
        data = self.writer.extended(with_scaled_columns(problem, best.exponents), best.layout)
        lines = {"column scales": spaced(best.exponents)}
        header = replace(header, options=options, q=best.q, problem=problem, scales=data.scales, plan=lines)
        header = self.writer.recorded(header, best.layout, pattern_of(data.rows, options))
        header = replace(header, plan={**header.plan, **schedule.lines()})
        if budget.gates(schedule.sweeps, best.contender.sweep.cost, len(best.layout.line)) > NEAR_THE_LIMIT:
            budget.check(budget.circuits * sum(len(block.gates) for block in next(self.writer.drafts(header)).blocks))
        return header

    def offer(self, problem: Problem, options: Options) -> str | None:
        budget = Budget(problem.matrix, options)
        budget.check_size(FEW_SWEEPS, int(np.count_nonzero(problem.matrix)), 0)
        found = self._candidates(replace(problem, q=None), budget, quick=True)
        return in_words(found[0].contender.sweep, len(problem.matrix), budget)

    def _candidates(self, problem: Problem, budget: Budget, *, quick: bool = False) -> list[Candidate]:
        """The roughly cheapest first. A `quick` search tries one weight, and no phases on the rows."""
        progress.stage("predicting sweeps")
        several = not quick and len(problem.matrix) <= MOST_ROWS_FOR_SEVERAL_WEIGHTS
        lengths = self.lengths if several else [sorted(self.lengths)[len(self.lengths) // 2]]
        found = []
        for exponents in scalings(problem):
            scaled = with_scaled_columns(problem, exponents)
            if row_condition(scaled.matrix) > SINGULAR_CONDITION:
                continue
            even = self.writer.extended(replace(scaled, q=sqrt(0.5))).rows
            layout = self.writer.layout(even != 0, self.writer.copy_counts(even != 0)[0])
            length = float(np.hypot.reduce(np.abs(solved(even)).ravel())) or 1.0
            pattern = self.writer.extended(replace(scaled, q=sqrt(0.5)), layout).rows != 0
            least_cost = sweep_cost(layout, pattern, packed=False) // 2
            budget.check_size(1, least_cost, len(layout.line))
            steps = {min(max(round(2 * log2(wanted / length)), LIGHTEST), HEAVIEST) for wanted in lengths}
            for q in [problem.q] if problem.q else [sqrt(1 / (1 + 2.0**-step)) for step in sorted(steps)]:
                data = self.writer.extended(replace(scaled, q=q), layout)
                if not budget.allows(weakest_at_most(data.rows), least_cost, len(layout.line)):
                    continue
                weights = (
                    np.abs(self.readout.divisors(q, data.scales)) * (np.exp2(exponents) * problem.importance)[:, None]
                )
                penalty = _penalty(weights, _of_answer(data.rows, weights.size))
                ways = ways_to_sweep(data.rows, layout, budget.options, tuned=not quick)
                found += [
                    Candidate(Contender(way, len(layout.line), log(penalty)), exponents, q, layout) for way in ways
                ]
        if not found:
            raise budget.refusal()
        return sorted(found, key=lambda each: min(each.contender.hopes(budget, self.fair_success), default=(inf, 0)))

    def expected(self, header: Header, factors: Factors) -> Expected:
        size, rows = header.shape[0], self.writer.encode(header.data[0], header).rows
        condition = row_condition(with_scaled_columns(header.data[0], column_scales(header)).matrix)
        if condition > SINGULAR_CONDITION:
            raise Budget(header.data[0].matrix, header.options).refusal()
        swept = abs(amplitude_after(Schedule.read(header, len(rows)), rows[plan_order(header, "rows", len(rows))]))
        amplitudes = _of_answer(rows, factors.entries.size) * np.append(self.readout.signs(header), 1) * swept
        slack = ROUNDING * float(np.abs(amplitudes).max()) * (condition + size * int(header.options.sweeps or 1))
        return Expected(amplitudes, 0, slack, condition)

    def log10_variance(self, header: Header) -> float:
        factors = self.weights(header)
        amplitudes, turns = self.expected(header, factors).amplitudes, len(turns_for(header))
        # Every circuit tells of each real part, and for complex data half of them of each part.
        each = 1 / 12 if turns == 2 else 1 / 4
        return log10(of_ratios(factors, amplitudes, each, 1 / 12 if self.readout.partners == "b" else 1 / 4))


class SolverPredictor(RatioPredictor):
    fair_success, lengths = 0.25, (0.7, 1.0, 1.4, 2.0, 2.8, 4.0)


class InversePredictor(RatioPredictor):
    fair_success, lengths = 0.7, (0.7, 1.0, 1.4)


def _of_answer(rows: Array, entries: int) -> Complexes:
    """The amplitudes of the entries and of one copy of the reference."""
    return np.delete(accepted(rows), np.s_[entries:-1])


def _penalty(weights: Array, amplitudes: Complexes) -> float:
    """An error in the reference only rescales the answer, so it counts half."""
    if not amplitudes[:-1].any():
        return 1.0
    return min(of_ratios(Factors(weights, 1, 0, False, False), amplitudes, 1, 0.5), 1e100)
