"""The matrix product of Zenchuk et al. (arXiv:2401.16619, appendix)."""

from collections.abc import Sequence

import numpy as np

from qgen.arrays import Array
from qgen.circuit import Block, cx, h, width_for
from qgen.frontends.core import Core, Request
from qgen.frontends.paper_registers import open_selector


def contraction(columns: Sequence[int], rows: Sequence[int]) -> Block:
    """Leave on |0>|0> the sum over equal values of the two registers."""
    return Block("product", [*map(cx, columns, rows), *map(h, columns)])


def product_core(request: Request) -> Core:
    space, data, known = request.space, request.data, request.known
    assert data.rhs is not None
    for name, values in zip(("R1", "C1", "R2", "C2"), data.rows.shape + data.rhs.shape, strict=True):
        space.add(name, width_for(values))
    request.add_control_qubits()
    blocks = open_selector(request)
    blocks += _load(request, "C1 R1", data.rows, None if known is None else known.rows)
    blocks += _load(request, "C2 R2", data.rhs, None if known is None else known.rhs)
    inner = space.registers["C1"], space.registers["R2"]
    checked = [*inner[0], *inner[1]]
    return Core([*blocks, contraction(*inner)], [dict.fromkeys(checked, 0)], checked)


def _load(request: Request, registers: str, operand: Array, known: Array | None) -> list[Block]:
    return request.loaders([registers], flattened(operand)[None], None if known is None else flattened(known)[None])


def flattened(operand: Array) -> Array:
    """An operand as one state, with its column in the low bits."""
    padding = (1 << width_for(operand.shape[1])) - operand.shape[1]
    return np.pad(operand, ((0, 0), (0, padding))).ravel()
