"""How the paper's four algorithms encode their data, and the circuit of its matrix product (in its appendix)."""

from math import sqrt

import numpy as np

from qgen.ir import Block, Header, width_for
from qgen.methods.draft import Draft, Request, Writer
from qgen.methods.paper.optimised import optimised_draft
from qgen.methods.paper.printed import printed_draft
from qgen.methods.paper.registers import contraction, flattened, loaders, open_selector
from qgen.problem import Encoding, Options, Problem, Scales, paper_size, row_norms, unit_rows
from qgen.problem.encoding import bordered_rows, plain_rows, relative_rhs
from qgen.support import Array

# The amplitude of b_0 in a solver's read-out circuit: it carries det A.
REFERENCE_WEIGHT = 0.5
# Past this spread a product's small rows would drown in the rounding of its large ones.
PRODUCT_SPREAD = 1e4


class PaperWriter(Writer):
    flagged = True

    def least_gates(self, problem: Problem, options: Options) -> int:
        if options.opt != "none" or options.alg == "multiply":
            return super().least_gates(problem, options)
        size = paper_size(options.alg, len(problem.matrix))
        width = width_for(size)
        toffoli_level = size**2 * (width - 1) * (2 * width + (14 if options.divides else 3))
        return toffoli_level * (3 if options.gates != "toffoli" else 1)

    def encode(self, problem: Problem, header: Header) -> Encoding:
        return encoded(problem, header)

    def draft(self, request: Request) -> Draft:
        if request.options.alg == "multiply":
            return _product_draft(request)
        return printed_draft(request) if request.options.opt == "none" else optimised_draft(request)


def encoded(problem: Problem, header: Header) -> Encoding:
    if header.options.alg == "multiply":
        assert problem.rhs is not None
        with np.errstate(over="ignore", under="ignore"):
            (left, left_norms), (right, right_norms) = _operand(problem.matrix), _operand(problem.rhs.T)
        return Encoding(left, right.T, Scales(left_norms, right_norms))
    if header.options.alg == "det":
        return plain_rows(problem)
    # An inverse is the determinant of the matrix with a border, whose first row and column label the minors.
    body, border, scales = bordered_rows(problem)
    rows = np.vstack([np.full(header.size, 1 / sqrt(header.size)), np.hstack([border, body])])
    if header.options.alg == "inverse":
        return Encoding(rows, None, scales)
    assert problem.q is not None
    norms = np.array(scales.norms)
    unit, norm = relative_rhs(problem, np.where(norms == 0, sqrt(1 - problem.q**2) / problem.q, norms))
    rhs = np.append(REFERENCE_WEIGHT, unit * sqrt(1 - REFERENCE_WEIGHT**2)) if header.setting else np.append(0, unit)
    return Encoding(rows, rhs, Scales(scales.norms, (norm,)))


def _product_draft(request: Request) -> Draft:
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


def _operand(matrix: Array) -> tuple[Array, tuple[float, ...]]:
    norms = row_norms(matrix)
    present = norms[norms > 0]
    uneven = present.size and present.max() > PRODUCT_SPREAD * present.min()
    divisors = np.where(norms == 0, present.min(), norms) if uneven else np.ones(len(matrix))
    unit, total = unit_rows((matrix / divisors[:, None]).reshape(1, -1))
    return unit.reshape(matrix.shape), tuple((divisors * total).tolist())


def _load(request: Request, registers: str, operand: Array, known: Array | None) -> list[Block]:
    return loaders(request, [registers], flattened(operand)[None], None if known is None else flattened(known)[None])
