"""Predictions for the paper's four algorithms."""

from dataclasses import replace
from math import ldexp, sqrt

import numpy as np

from qgen.classical.allowance import log2_loading_error
from qgen.classical.prediction import Expected, product_of
from qgen.ir import Factors, Header, width_for
from qgen.methods.paper.registers import record_bits, undamped_gain
from qgen.methods.predictor import Predictor
from qgen.methods.readout import known_problem
from qgen.problem import Problem, examples


class MinorsPredictor(Predictor):
    def best_q(self, problem: Problem) -> float | None:
        return examples.PAPER_Q if problem.matrix is examples.PAPER_SYSTEM else super().best_q(problem)

    def loading_error(self, header: Header, log2_scale: int) -> float:
        problems = [header.data[0], *([known_problem(header)[0]] if self.readout.selects(header) else [])]
        error = max(
            log2_loading_error(header.options, self.writer.encode(problem, header).rows) for problem in problems
        )
        halvings = record_bits(header.size) + (width_for(header.size) if header.options.alg == "solve" else 0)
        return undamped_gain(header) * 2 ** min(error - halvings / 2 - log2_scale, 900.0)

    def as_loaded(self, header: Header) -> Problem:
        problem, scales = header.data
        if not header.options.divides:
            return super().as_loaded(header)
        if problem.q is None or 0 not in scales.rhs_norms:
            return problem
        return replace(
            problem, rhs=np.eye(1, header.shape[0]) * (scales.norms[0] or sqrt(1 - problem.q**2) / problem.q)
        )


class ProductPredictor(Predictor):
    def expected(self, header: Header, factors: Factors) -> Expected:
        return product_of(*header.data, factors)

    def loading_error(self, header: Header, log2_scale: int) -> float:
        epsilon = header.options.epsilon or 0.0
        return ldexp(epsilon * (2 + epsilon) / sqrt(2 ** width_for(header.shape[1])), min(-log2_scale, 900))
