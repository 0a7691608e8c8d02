"""The registers and loaders that the printed and the optimised circuits share."""

from qgen.circuit import Block, h, width_for
from qgen.frontends.core import Request


def lay_out(request: Request) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
    """Add the paper's registers, and return the S_j and the A_k."""
    space, alg = request.space, request.options.alg
    size = len(request.data.rows)
    width = width_for(size)
    rows = [space.add(f"S{j}", width) for j in range(size)]
    records = [space.add(f"A{k}", width_for(size - k)) for k in range(size - 1)]
    if alg == "solve" and request.options.has_flag:
        space.add("B", 1)
    if alg != "solve":
        request.add_control_qubits()
    if alg != "det":
        space.add("R", width)
        space.add("C", width)
    if alg == "solve":
        space.add("b", width)
        request.add_control_qubits()
    return rows, records


def open_selector(request: Request) -> list[Block]:
    return [] if request.known is None else [Block("select", [h(request.space.add("select", 1)[0])])]


def load_inputs(request: Request, first: str = "S0") -> list[Block]:
    """Load row 0 into the register `first`, row j into S_j, and b."""
    data, known = request.data, request.known
    blocks = open_selector(request)
    names = [first, *(f"S{j}" for j in range(1, len(data.rows)))]
    blocks += request.loaders(names, data.rows, None if known is None else known.rows)
    if data.rhs is not None:
        blocks += request.loaders(
            ["b"], data.rhs[None], None if known is None or known.rhs is None else known.rhs[None]
        )
    return blocks
