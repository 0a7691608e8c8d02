"""Choosing, by prediction, whether to scale the columns of [A | E], how to weigh E, and which sweep to write."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from math import inf, log2, sqrt
from typing import NamedTuple

import numpy as np

from qgen.classical.prediction import SINGULAR_CONDITION, row_condition
from qgen.classical.variances import of_ratios
from qgen.ir.answer_map import Factors
from qgen.methods.swept.base import scalings
from qgen.methods.swept.pairs import weakest_at_most
from qgen.methods.swept.schedule import Budget, Schedule, Sweep, rounded, scheduled, ways_to_sweep, with_scaled_columns
from qgen.methods.swept.sweep import Layout, sweep_cost
from qgen.problem.encoding import Scales
from qgen.problem.inputs import Problem
from qgen.support import progress
from qgen.support.arrays import Array, Complexes

# The weight of E is a power of the square root of 2, so that the file does not carry the answer's size.
LIGHTEST, HEAVIEST = -100, 30
# So many of the roughly best candidates get their phases tuned.
FINALISTS = 6
MOST_ROWS_FOR_SEVERAL_WEIGHTS = 128


class Extension(ABC):
    """How an algorithm extends A by the columns E."""

    fair_success: float
    lengths: tuple[float, ...]  # the norms of A^-1 E that are worth trying

    @abstractmethod
    def extended(self, problem: Problem) -> tuple[Array, Scales]:
        """The unit rows of [A | E], for a problem whose columns are scaled."""

    @abstractmethod
    def layout(self, pattern: Array) -> Layout: ...

    @abstractmethod
    def divisors(self, q: float, scales: Scales) -> Array:
        """What turns A^-1 E into the user's answer, but for the columns' scales."""


class Candidate(NamedTuple):
    penalty: float  # the variance of the answer for each accepted shot
    exponents: Array
    q: float
    layout: Layout
    sweep: Sweep


def _solved(rows: Array) -> Array:
    return np.linalg.solve(rows[:, : len(rows)], rows[:, len(rows) :])


def accepted(rows: Array) -> Complexes:
    """The predicted amplitudes of the entries and the reference in the state with a particle for each row, unsigned."""
    ratios = _solved(rows)
    reference = np.prod(1 / np.hypot(1, np.linalg.svd(ratios, compute_uv=False)))
    return np.asarray(np.append(ratios, 1) * reference, dtype=np.complex128)


def candidates(extension: Extension, problem: Problem, budget: Budget, *, quick: bool = False) -> list[Candidate]:
    """The roughly cheapest first. A `quick` search tries one weight, and no phases on the rows."""
    progress.stage("predicting sweeps")
    several = not quick and len(problem.matrix) <= MOST_ROWS_FOR_SEVERAL_WEIGHTS
    lengths = extension.lengths if several else [sorted(extension.lengths)[len(extension.lengths) // 2]]
    found = []
    for exponents in scalings(problem):
        scaled = with_scaled_columns(problem, exponents)
        if row_condition(scaled.matrix) > SINGULAR_CONDITION:
            continue
        even = extension.extended(replace(scaled, q=sqrt(0.5)))[0]
        layout, length = extension.layout(even != 0), float(np.hypot.reduce(np.abs(_solved(even)).ravel())) or 1.0
        least_cost = sweep_cost(layout, even != 0, packed=False) // 2
        budget.check_size(1, least_cost, len(layout.line))
        steps = {min(max(round(2 * log2(wanted / length)), LIGHTEST), HEAVIEST) for wanted in lengths}
        for q in [problem.q] if problem.q else [sqrt(1 / (1 + 2.0**-step)) for step in sorted(steps)]:
            rows, scales = extension.extended(replace(scaled, q=q))
            if not budget.allows(weakest_at_most(rows), least_cost, len(layout.line)):
                continue
            penalty = _penalty(np.abs(extension.divisors(q, scales)) * np.exp2(exponents)[:, None], accepted(rows))
            ways = ways_to_sweep(rows, layout, budget.options, tuned=not quick)
            found += [Candidate(penalty, exponents, q, layout, sweep) for sweep in ways[:2]]
    if not found:
        raise budget.refusal()
    return sorted(found, key=lambda each: rounded(each.penalty * each.sweep.rough_cost))


def _penalty(weights: Array, amplitudes: Complexes) -> float:
    """An error in the reference only rescales the answer, so it counts half."""
    if not amplitudes[:-1].any():
        return 1.0
    return min(of_ratios(Factors(weights, 1, 0, False, False), amplitudes, 1, 0.5), 1e100)


def cheapest(found: Sequence[Candidate], budget: Budget, fair_success: float) -> tuple[Candidate, Schedule]:
    """The fewest CX times shots for a given error."""
    finalists = [each for each in found[:FINALISTS] if each.sweep.rough_cost <= 2 * found[0].sweep.rough_cost]
    least, best = inf, None
    for each in finalists:
        tuned = scheduled(each.sweep, len(each.layout.line), budget, fair_success, least / each.penalty)
        if tuned and (best is None or rounded(each.penalty * tuned[0]) < least):
            least, best = rounded(each.penalty * tuned[0]), (each, tuned[1])
    if best is None:
        raise budget.refusal()
    return best
