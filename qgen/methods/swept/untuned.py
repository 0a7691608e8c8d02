"""Sweeps with no classical algebra behind any gate. The plan follows from zeros, norms and the number of sweeps."""

from dataclasses import replace
from math import sqrt

import numpy as np

from qgen.ir import Header
from qgen.methods.draft import with_weighted_rhs
from qgen.methods.swept.plan import Schedule, fixed_point_phases, spaced
from qgen.methods.swept.ratios import SolverWriter
from qgen.methods.swept.schedule import Budget
from qgen.methods.swept.sweep import Layout, can_pack, sweep_cost
from qgen.methods.swept.weighting import RatioPredictor
from qgen.methods.swept.writing import pattern_of
from qgen.problem import Encoding, Problem

MISS = 0.2  # δ: every pair of amplitude v > ln(2 / δ) / L is filled with a chance of at least 1 - δ²
MOST_UNASKED = 31  # sweeps, where neither the user nor pilot shots give their number


class CoarseSolverWriter(SolverWriter):
    def extended(self, problem: Problem, layout: Layout | None = None) -> Encoding:
        """b is weighted by a power of two, so that a change in one row seldom reaches the others."""
        return with_weighted_rhs(problem, coarse=True)


class UntunedPredictor(RatioPredictor):
    """It still predicts for `info` and `verify`, but not for the plan."""

    def best_q(self, problem: Problem) -> float | None:
        return sqrt(1 / (len(problem.matrix) + 1))

    def plan(self, problem: Problem, header: Header) -> Header:
        options, size, data = header.options, len(problem.matrix), self.writer.extended(problem)
        sweeps = options.sweeps if isinstance(options.sweeps, int) else min(2 * size + 1, MOST_UNASKED)
        pattern = pattern_of(data.rows, options)
        layout = self.writer.layout(pattern)
        plain, packed = (sweep_cost(layout, pattern, packed=each) for each in (False, True))
        Budget(problem.matrix, options).check_size(sweeps, min(plain, packed), len(layout.line))
        row_phases = None if packed < plain and can_pack(data.rows, layout, options) else np.zeros(size, dtype=int)
        header = replace(header, options=replace(options, sweeps=sweeps), problem=problem, scales=data.scales, format=3)
        header = self.writer.recorded(replace(header, plan={"column scales": spaced([0] * size)}), layout, pattern)
        return replace(header, plan={**header.plan, **Schedule(row_phases, fixed_point_phases(sweeps, MISS)).lines()})
