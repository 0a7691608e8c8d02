"""The registers, loaders and weights that the paper's circuits share."""

from collections.abc import Sequence
from functools import cache
from math import sqrt

import numpy as np

from qgen.ir import Block, Header, Reference, Role, cx, h, ones_of, width_for
from qgen.methods.draft import Request
from qgen.support import Array
from qgen.synthesis.loaders import load_states

# A group of three weighs a permutation 1/sqrt(3!), where the paper has 1/sqrt(8).
TRIPLE_GAIN = sqrt(8 / 6)


def lay_out(request: Request) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
    """Add the paper's registers, and return the S_j and the A_k."""
    space, alg = request.space, request.options.alg
    size = len(request.data.rows)
    width = width_for(size)
    rows = [space.add(f"S{j}", width) for j in range(size)]
    records = [space.add(f"A{k}", width_for(size - k)) for k in range(size - 1)]
    if alg == "solve" and request.has_flag:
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
    blocks += loaders(request, names, data.rows, None if known is None else known.rows)
    if data.rhs is not None:
        blocks += loaders(
            request, ["b"], data.rhs[None], None if known is None or known.rhs is None else known.rhs[None]
        )
    return blocks


def loaders(request: Request, names: Sequence[str], states: Array, known: Array | None) -> list[Block]:
    registers = request.space.registers
    loaded = load_states(
        states if known is None else np.stack([known, states], axis=1),
        [[qubit for part in name.split() for qubit in registers[part]] for name in names],
        selector=None if known is None else registers["select"][0],
        tunable=request.options.parametric,
    )
    return [
        Block(f"load {name}", gates, Role.LOADER, tuple(name.split()))
        for name, gates in zip(names, loaded, strict=True)
    ]


def drops_reference(request: Request) -> bool:
    """Whether the inverse's det A term must be told from the answer inside the circuit."""
    options = request.options
    return options.alg == "inverse" and request.known is None and (request.has_flag or options.amplify != 0)


def rejected_reference(request: Request, marks: Sequence[int] = ()) -> Reference | None:
    """The det A term. A solver has it once for each entry of b, and the strongest serves."""
    rhs = request.data.rhs
    if not request.options.divides or request.known is not None:
        return None
    if rhs is None:
        return Reference(tuple(marks), 1)
    position = int(np.argmax(np.round(np.abs(rhs), 9)))
    return Reference((*marks, *ones_of(request.space.registers["b"], position)), complex(rhs[position]))


def record_bits(size: int) -> int:
    """The paper's Ñ: the total width of the A_k."""
    return sum(width_for(values) for values in range(2, size + 1))


def flattened(operand: Array) -> Array:
    """An operand as one state, with its column in the low bits."""
    padding = (1 << width_for(operand.shape[1])) - operand.shape[1]
    return np.pad(operand, ((0, 0), (0, padding))).ravel()


def contraction(columns: Sequence[int], rows: Sequence[int]) -> Block:
    """Leave on |0>|0> the sum over equal values of the two registers."""
    return Block("product", [*map(cx, columns, rows), *map(h, columns)])


@cache
def _triples(registers: int) -> int:
    if registers <= 4:
        return int(registers >= 3)
    return _triples(registers // 2) + _triples(registers - registers // 2)


def undamped_gain(header: Header) -> float:
    """The amplitudes of --no-damping over the paper's. Stored files are decoded with this, so it must never change."""
    options, width = header.options, width_for(header.size)
    if not options.no_damping or options.opt == "none" or options.alg == "multiply":
        return 1.0
    # A register that is only read, or is taken out of another, needs no Hadamards.
    spared = (options.divides and header.size == 1 << width) + (options.alg == "solve")
    return sqrt(2 ** (spared * width)) * (1 if options.epsilon else TRIPLE_GAIN ** _triples(header.size))
