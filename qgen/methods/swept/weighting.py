"""Choosing, by prediction, whether to scale the columns of [A | E], how to weigh and copy E, and the rows' order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf, log, log2, log10, sqrt
from typing import NamedTuple

import numpy as np

from qgen.classical.pairs import weakest_at_most
from qgen.classical.prediction import ROUNDING, SINGULAR_CONDITION, Expected, row_condition
from qgen.classical.subspaces import accepted, solved
from qgen.classical.variances import of_ratios
from qgen.ir import Factors, Header
from qgen.methods.swept.phases import row_orders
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
    sizes_of,
    ways_with,
)
from qgen.methods.swept.spreading import turns_for
from qgen.methods.swept.sweep import Layout, can_pack, sweep_cost, sweep_depth
from qgen.methods.swept.writing import pattern_of
from qgen.problem import Options, Problem
from qgen.support import MAX_GATES, Array, Complexes, norm_of, progress

# The weight of E is a power of the square root of 2, so that the file holds only the answer's order of magnitude.
LIGHTEST, HEAVIEST = -100, 30
# So many of the most hopeful weights go on to trials of their phases.
FINALISTS = 3
NEAR_THE_LIMIT = MAX_GATES / 3  # past this estimate, the gates are counted
MOST_ROWS_FOR_SEVERAL_WEIGHTS = 128
MOST_ROWS_FOR_BOTH = 12  # among more, an order does as much as phases do, at two thirds of the CX
DENSE = 0.75  # with this share of its entries filled, the order of a matrix's rows hardly bears on the depth


class Candidate(NamedTuple):
    contender: Contender
    exponents: Array
    q: float
    layout: Layout


class RatioPredictor(SweptPredictor):
    writer: RatioWriter
    readout: RatioReadout
    fair_success: float
    lengths: tuple[float, ...]  # the norms of A^-1 E that are worth trying, rising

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
            once = replace(header, plan={**header.plan, "phases": ""})
            gates = sum(len(block.gates) for block in next(self.writer.drafts(once)).blocks) + len(best.layout.line)
            budget.check(budget.circuits * schedule.sweeps * gates)
        return header

    def size(self, header: Header) -> tuple[float, float, int]:
        pattern = pattern_of(self.writer.encode(header.data[0], header).rows, header.options)
        layout, schedule = self.writer.layout_of(header, pattern), Schedule.read(header, len(pattern))
        gates, depth = (
            schedule.sweeps * size(layout, pattern, packed=schedule.row_phases is None)
            for size in (sweep_cost, sweep_depth)
        )
        more_gates, more_depth = _spreading(layout) if header.setting else (0, 0)
        return gates + more_gates, depth + more_depth, len(layout.line)

    def references(self, header: Header) -> int:
        return self.readout.copies(header)

    def offer(self, problem: Problem, options: Options) -> str | None:
        budget = Budget(problem.matrix, options)
        budget.check_size(FEW_SWEEPS, int(np.count_nonzero(problem.matrix)), 0)
        found = self._candidates(replace(problem, q=None), budget, quick=True)
        return in_words(found[0].contender.sweep, len(problem.matrix), budget)

    def _candidates(self, problem: Problem, budget: Budget, *, quick: bool = False) -> list[Candidate]:
        """The roughly cheapest first. A `quick` search tries one weight, and no phases on the rows."""
        several = not quick and len(problem.matrix) <= MOST_ROWS_FOR_SEVERAL_WEIGHTS
        found: list[Candidate] = []
        for exponents in scalings(problem):
            scaled = with_scaled_columns(problem, exponents)
            if row_condition(scaled.matrix) > SINGULAR_CONDITION:
                continue
            even = self.writer.extended(replace(scaled, q=sqrt(0.5))).rows
            length = norm_of(solved(even)) or 1.0
            weights = [_weight(wanted / length) for wanted in self.lengths]
            typical = replace(scaled, q=weights[len(weights) * 2 // 3])
            weights = [problem.q] if problem.q else sorted(set(weights)) if several else [weights[len(weights) // 2]]
            for layout in progress.track(self._layouts(even != 0, budget), "predicting sweeps"):
                found += self._laid_out(typical, exponents, layout, weights, budget, tuned=not quick)
        if not found:
            raise budget.refusal()
        return sorted(found, key=lambda each: min(each.contender.hopes(budget, self.fair_success), default=(inf, 0)))

    def _layouts(self, pattern: Array, budget: Budget) -> list[Layout]:
        """Copies cost gates and save only time. Where time is free, the shallowest layout that needs none is tried."""
        first, *others = (self.writer.layout(pattern, count) for count in self.writer.copy_counts(pattern))
        if budget.losses and budget.losses.wait:
            return [first, *others]
        return [first, *[layout for layout in others if layout.copies == 1][-1:]]

    def _laid_out(
        self,
        scaled: Problem,
        exponents: Array,
        layout: Layout,
        weights: Sequence[float],
        budget: Budget,
        *,
        tuned: bool,
    ) -> Iterator[Candidate]:
        """The problem has a typical weight, for which the rows' order is chosen."""
        typical, modes = self.writer.extended(scaled, layout).rows, len(layout.line)
        sizes = sizes_of(typical, layout, budget.options)
        least_cost = sizes[False][0] // 2
        budget.check_size(1, least_cost, modes)
        reading = budget.losses._replace(readout=0).of(*_spreading(layout), modes) if budget.losses else 0.0
        may_reorder = tuned and True in sizes and (scaled.matrix != 0).mean() > DENSE
        ordered = _reordered(layout, typical, budget.options) if may_reorder else []
        phased = tuned and not (ordered and len(layout.rows) > MOST_ROWS_FOR_BOTH)
        exposed = budget.losses and budget.losses.wait and self.readout.partners == "b"  # as far as it was measured
        for q in weights:
            data = self.writer.extended(replace(scaled, q=q), layout)
            if not budget.allows(weakest_at_most(data.rows), least_cost, modes):
                continue
            units = np.abs(self.readout.divisors(q, data.scales)) * (np.exp2(exponents) * scaled.importance)[:, None]
            amplitudes = _of_answer(data.rows, units.size)
            handicap = reading + log(_penalty(units, amplitudes, layout.copies))
            exposure = _exposure(amplitudes, layout.copies) if exposed else 0.0
            for own, phases in [(layout, phased), *((each, False) for each in ordered)]:
                for way in ways_with(data.rows[own.rows], sizes, tuned=phases):
                    yield Candidate(Contender(way, modes, handicap, exposure), exponents, q, own)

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
        reference = (1 / 12 if self.readout.partners == "b" else 1 / 4) / self.references(header)
        return log10(of_ratios(factors, amplitudes, each, reference))


class SolverPredictor(RatioPredictor):
    fair_success, lengths = 0.25, (0.7, 1.0, 1.4, 2.0, 2.8, 4.0)


class InversePredictor(RatioPredictor):
    fair_success, lengths = 0.7, (0.7, 1.0, 1.4)


def _weight(gain: float) -> float:
    """The q that makes E about this many times as heavy as A."""
    return sqrt(1 / (1 + 2.0 ** -min(max(round(round(2 * log2(gain), 6)), LIGHTEST), HEAVIEST)))


def _spreading(layout: Layout) -> tuple[float, float]:
    """The CX of the read-out and their depth, as a mean over its circuits, two in three of which have any."""
    return 4 / 3 * len(layout.line), 4 / 3 * (len(layout.line) / layout.copies + 1)


def _reordered(layout: Layout, rows: Array, options: Options) -> list[Layout]:
    """Packed rows have no phases, but their order can do the same."""
    others = (layout._replace(rows=[layout.rows[place] for place in each]) for each in row_orders(rows[layout.rows]))
    return [other for other in others if can_pack(rows, other, options)]


def _of_answer(rows: Array, entries: int) -> Complexes:
    """The amplitudes of the entries and of one copy of the reference."""
    return np.delete(accepted(rows), np.s_[entries:-1])


def _exposure(amplitudes: Complexes, copies: int) -> float:
    """Shots with errors bias x more as its reference gets rarer. Ties between copies reject about half of them."""
    reference = copies * max(float(abs(amplitudes[-1])), 1e-50) ** 2
    return 0.5 / reference / min(copies, 2)


def _penalty(weights: Array, amplitudes: Complexes, copies: int) -> float:
    """An error in the reference only rescales the answer, so it counts half."""
    if not amplitudes[:-1].any():
        return 1.0
    return min(of_ratios(Factors(weights, 1, 0, False, False), amplitudes, 1, 0.5 / copies), 1e100)
