"""The gates of the fermionic method.

After m loaders act on the empty state, the amplitude of each state with m ones is the minor on those
columns. The last row goes first, so that the minors come out with a plus sign.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from qgen.ir import Block, Header, Role, cx, h, inverted, x
from qgen.methods.draft import Draft, Request, Writer, at_most_one_hole, with_weighted_rhs
from qgen.problem import Encoding, Problem
from qgen.problem.encoding import bordered_rows, plain_rows
from qgen.support import progress
from qgen.synthesis.clifford_loader import clifford_loader, in_slots, packing
from qgen.synthesis.loaders import load_states


class FermionicWriter(Writer):
    def encode(self, problem: Problem, header: Header) -> Encoding:
        if header.options.alg == "inverse":
            body, border, scales = bordered_rows(problem)
            return Encoding(np.hstack([body, border]), None, scales)
        return with_weighted_rhs(problem) if header.options.alg == "solve" else plain_rows(problem)

    def draft(self, request: Request) -> Draft:
        space, options, rows = request.space, request.options, request.data.rows
        size = len(rows)
        selector = None if request.known is None else space.add("select", 1)[0]
        columns = space.add("columns", size)
        shared = columns + (space.add("b", 1) if options.alg == "solve" else ())
        own = space.add("rows", size) if options.alg == "inverse" else ()
        request.add_control_qubits()

        real = not options.parametric and not np.iscomplexobj(rows)
        if options.alg == "det" and size == 2 and selector is None and not real:
            blocks = _two_complex_rows(request, columns)
        else:
            blocks = _loaders(request, shared, own, selector, real)
        if selector is not None:
            # The known branch is the full state with every loader switched off.
            fill = [cx(first, second) for first, second in pairwise((selector, *columns))]
            blocks.insert(0, Block("select", [h(selector), *fill, x(selector)]))

        if not options.divides:
            return Draft(request, blocks, [dict.fromkeys(columns, 1)], [])
        before, patterns = at_most_one_hole(columns)
        return Draft(request, blocks, patterns, [], before)


def _loaders(
    request: Request, shared: Sequence[int], own: Sequence[int], selector: int | None, real: bool
) -> list[Block]:
    options, rows = request.options, request.data.rows
    pairs = len(shared) // 2 if real and options.opt != "none" else 0
    # A selector must touch the first qubit, and a row's own mode the last, so that end stays unpacked.
    left = pairs if own else 0 if selector is not None else pairs // 2
    frame, slots = packing(shared, left, pairs - left)
    blocks = []
    for number in progress.track(range(len(rows))[::-1], "writing loaders"):
        row = rows[number].tolist()
        amplitudes = in_slots(row, slots)
        modes = list(zip(shared, amplitudes, strict=True))
        if own:
            # Accepted states fill at most one such mode, so it needs no string over the other rows' modes.
            modes.append((own[number], complex(row[-1])))
        gates = clifford_loader(modes, tree=request.shallow, tunable=options.parametric, selector=selector)
        blocks.append(Block(f"load row {number}", gates, Role.LOADER))
    return [Block("pack", frame), *blocks, Block("unpack", inverted(frame))]


def _two_complex_rows(request: Request, columns: Sequence[int]) -> list[Block]:
    """With two modes, one particle is one qubit: prepare row 1 on it, and project on row 0's partner."""
    (a, b), lower = request.data.rows
    first, second = columns
    states = np.array([lower, np.conj([-b, a])])
    prepare, partner = load_states(states, [[second]] * 2, tunable=request.options.parametric)
    project = [*inverted(partner), x(second), cx(second, first)]
    return [Block("load row 1", prepare, Role.LOADER), Block("load row 0", project, Role.LOADER)]
