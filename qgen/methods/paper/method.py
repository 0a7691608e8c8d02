"""The paper's determinant, inverse and solver: how each encodes its data, and where its answer sits."""

import itertools
from dataclasses import replace
from math import factorial, sqrt

import numpy as np

from qgen.ir import Factors, Header, width_for
from qgen.methods.draft import Draft, Request
from qgen.methods.factors import bordered_divisors, common_factor, determinant_factors, inverse_factors
from qgen.methods.paper.base import PaperMethod, labels
from qgen.methods.paper.gain import undamped_gain
from qgen.methods.paper.optimised import optimised_draft
from qgen.methods.paper.printed import printed_draft
from qgen.methods.paper.registers import record_bits
from qgen.methods.selector import known_problem
from qgen.problem import examples
from qgen.problem.algorithms import paper_size
from qgen.problem.encoding import Encoding, Scales, bordered_rows, plain_rows, relative_rhs
from qgen.problem.inputs import Problem
from qgen.problem.options import Options

# The amplitude of b_0 in a solver's read-out circuit: it carries det A.
REFERENCE_WEIGHT = 0.5


class Determinant(PaperMethod):
    answer_registers: tuple[str, ...] = ()
    better = "fermionic"
    remedy = "--method fermionic removes the factorial part of that, and --amplify raises the rest"

    def least_gates(self, problem: Problem, options: Options) -> int:
        if options.opt != "none":
            return super().least_gates(problem, options)
        size = paper_size(options.alg, len(problem.matrix))
        width = width_for(size)
        toffoli_level = size**2 * (width - 1) * (2 * width + (14 if options.divides else 3))
        return toffoli_level * (3 if options.gates != "toffoli" else 1)

    def encode(self, problem: Problem, header: Header) -> Encoding:
        return plain_rows(problem)

    def draft(self, request: Request) -> Draft:
        return printed_draft(request) if request.options.opt == "none" else optimised_draft(request)

    def factors(self, header: Header, scales: Scales) -> Factors:
        factors = determinant_factors(scales, record_bits(header.size))
        return replace(factors, entries=np.asarray(factors.entries / undamped_gain(header)))

    def loading_error(self, header: Header, log2_scale: int) -> float:
        from qgen.methods.paper.sensitivity import log2_loading_error

        problems = [header.data[0], *([known_problem(header)[0]] if self.selects(header) else [])]
        error = max(log2_loading_error(header.options, self.encode(problem, header).rows) for problem in problems)
        halvings = record_bits(header.size) + (width_for(header.size) if header.options.alg == "solve" else 0)
        return undamped_gain(header) * 2 ** min(error - halvings / 2 - log2_scale, 900.0)

    def states(self, header: Header) -> tuple[list[int], int]:
        values = [labels(header.registers[name], range(1, header.size)) for name in self.answer_registers]
        return list(map(sum, itertools.product(*values))), 0

    def terms(self, header: Header) -> int:
        return factorial(header.size)


class Inverse(Determinant):
    """The determinant of the matrix with a border, whose first row and column label the minors."""

    answer_registers: tuple[str, ...] = ("R", "C")

    def best_q(self, problem: Problem) -> float | None:
        return examples.PAPER_Q if problem.matrix is examples.PAPER_SYSTEM else super().best_q(problem)

    def encode(self, problem: Problem, header: Header) -> Encoding:
        body, border, scales = bordered_rows(problem)
        return Encoding(
            np.vstack([np.full(header.size, 1 / sqrt(header.size)), np.hstack([border, body])]), None, scales
        )

    def factors(self, header: Header, scales: Scales) -> Factors:
        assert header.q is not None
        weight = sqrt(header.size) / undamped_gain(header)
        return inverse_factors(scales, header.q, -np.ones(header.shape[0]), weight, record_bits(header.size))

    def as_loaded(self, header: Header) -> Problem:
        return header.data[0]


class Solver(Inverse):
    answer_registers = ("R",)

    def encode(self, problem: Problem, header: Header) -> Encoding:
        assert problem.q is not None
        bordered = super().encode(problem, header)
        norms = np.array(bordered.scales.norms)
        unit, norm = relative_rhs(problem, np.where(norms == 0, sqrt(1 - problem.q**2) / problem.q, norms))
        rhs = (
            np.append(REFERENCE_WEIGHT, unit * sqrt(1 - REFERENCE_WEIGHT**2)) if header.setting else np.append(0, unit)
        )
        return Encoding(bordered.rows, rhs, Scales(bordered.scales.norms, (norm,)))

    def factors(self, header: Header, scales: Scales) -> Factors:
        q, share = header.q, REFERENCE_WEIGHT if header.setting else 0
        assert q is not None
        common, exponent = common_factor(
            bordered_divisors(scales, q), record_bits(header.size) + width_for(header.size)
        )
        common *= sqrt(header.size) / undamped_gain(header)
        entry = -common * (scales.rhs_norms[0] or 1) * sqrt((1 - q**2) / (1 - share**2)) / q
        entries = np.full(header.shape[0], entry)
        return Factors(entries, common / (share or 1), exponent, 0 in scales.rhs_norms, 0 in scales.norms)

    def as_loaded(self, header: Header) -> Problem:
        problem, scales = header.data
        if problem.q is None or 0 not in scales.rhs_norms:
            return problem
        return replace(
            problem, rhs=np.eye(1, header.shape[0]) * (scales.norms[0] or sqrt(1 - problem.q**2) / problem.q)
        )

    def terms(self, header: Header) -> int:
        return super().terms(header) * (header.size if header.options.opt == "none" else 1)
