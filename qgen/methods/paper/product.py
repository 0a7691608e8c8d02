"""The matrix product of Zenchuk et al. (arXiv:2401.16619, appendix)."""

from math import frexp, ldexp, sqrt

import numpy as np

from qgen.classical.prediction import ROUNDING, Expected
from qgen.ir import Block, Factors, Header, expected_vector, width_for
from qgen.methods.draft import Draft, Request
from qgen.methods.paper.base import PaperMethod, labels
from qgen.methods.paper.registers import contraction, flattened, loaders, open_selector
from qgen.problem import Encoding, Problem, Scales, or_one, row_norms, unit_rows
from qgen.support import Array

# Past this spread a product's small rows would drown in the rounding of its large ones.
PRODUCT_SPREAD = 1e4


class Product(PaperMethod):
    answer_registers = ("R1", "C2")

    def encode(self, problem: Problem, header: Header) -> Encoding:
        assert problem.rhs is not None
        with np.errstate(over="ignore", under="ignore"):
            (left, left_norms), (right, right_norms) = _operand(problem.matrix), _operand(problem.rhs.T)
        return Encoding(left, right.T, Scales(left_norms, right_norms))

    def draft(self, request: Request) -> Draft:
        space, data, known = request.space, request.data, request.known
        assert data.rhs is not None
        for name, values in zip(("R1", "C1", "R2", "C2"), data.rows.shape + data.rhs.shape, strict=True):
            space.add(name, width_for(values))
        request.add_control_qubits()
        blocks = open_selector(request)
        blocks += _load(request, "C1 R1", data.rows, None if known is None else known.rows)
        blocks += _load(request, "C2 R2", data.rhs, None if known is None else known.rhs)
        inner = space.registers["C1"], space.registers["R2"]
        checked, spoilable = [*inner[0], *inner[1]], request.options.opt != "none"
        return Draft(request, [*blocks, contraction(*inner)], [dict.fromkeys(checked, 0)], checked, spoilable=spoilable)

    def factors(self, header: Header, scales: Scales) -> Factors:
        sides = or_one(scales.norms), or_one(scales.rhs_norms)
        shifts = [(frexp(side.max())[1] + frexp(side.min())[1]) // 2 for side in sides]
        with np.errstate(over="ignore"):
            entries = np.outer(np.ldexp(sides[0], -shifts[0]), np.ldexp(sides[1], -shifts[1]))
        vanishes = 0 in scales.norms + scales.rhs_norms
        return Factors(entries * sqrt(2 ** width_for(header.shape[1])), None, sum(shifts), vanishes, False)

    def states(self, header: Header) -> tuple[list[int], int]:
        columns = labels(header.registers["C2"], range(header.shape[2]))
        return [row | column for row in labels(header.registers["R1"], range(header.shape[0])) for column in columns], 0

    def expected(self, header: Header, factors: Factors) -> Expected:
        problem, scales = header.data
        assert problem.rhs is not None
        matrix, rhs = problem.matrix.copy(), problem.rhs.copy()
        matrix[0, 0] += 0 in scales.norms  # a zero operand loads as the first basis vector
        rhs[0, 0] += 0 in scales.rhs_norms
        left, right = or_one(row_norms(matrix)), or_one(row_norms(rhs.T))
        (rows, row_shifts), (columns, column_shifts) = np.frexp(left), np.frexp(right)
        parts, shifts = np.frexp(factors.entries)
        shifts = np.minimum(row_shifts[:, None] + column_shifts - shifts - factors.log2_scale, 900)
        product = (matrix / left[:, None]) @ (rhs / right) * np.ldexp(np.outer(rows, columns) / parts, shifts)
        return Expected(expected_vector(product, None), 0, ROUNDING, 1.0)

    def loading_error(self, header: Header, log2_scale: int) -> float:
        epsilon = header.options.epsilon or 0.0
        return ldexp(epsilon * (2 + epsilon) / sqrt(2 ** width_for(header.shape[1])), min(-log2_scale, 900))

    def terms(self, header: Header) -> int:
        return header.shape[1]


def _operand(matrix: Array) -> tuple[Array, tuple[float, ...]]:
    norms = row_norms(matrix)
    present = norms[norms > 0]
    uneven = present.size and present.max() > PRODUCT_SPREAD * present.min()
    divisors = np.where(norms == 0, present.min(), norms) if uneven else np.ones(len(matrix))
    unit, total = unit_rows((matrix / divisors[:, None]).reshape(1, -1))
    return unit.reshape(matrix.shape), tuple((divisors * total).tolist())


def _load(request: Request, registers: str, operand: Array, known: Array | None) -> list[Block]:
    return loaders(request, [registers], flattened(operand)[None], None if known is None else flattened(known)[None])
