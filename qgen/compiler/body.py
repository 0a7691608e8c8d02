"""From a draft's blocks to the gates that a file holds."""

from collections.abc import Sequence
from dataclasses import replace

from qgen.compiler.clifford_t import approximated, in_clifford_t
from qgen.ir import Block, Routine
from qgen.methods.draft import Draft, Request
from qgen.problem import Options
from qgen.support import progress, refuse_if_large
from qgen.synthesis.ladders import decompose
from qgen.synthesis.lowering import lower, lowered_size
from qgen.synthesis.merging import cancel_inverses


def way_to_shorten(options: Options) -> str:
    return "use --opt gates" if options.opt == "none" else "use a smaller matrix"


def lowered(blocks: Sequence[Block], request: Request) -> tuple[tuple[Block, ...], float]:
    """The blocks in the file's gate set, and the global phase that they then lack."""
    options = request.options
    levels = [options.gates, *(["qasm2"] if options.target == "qasm2" else [])]
    result, phase, size = [], 0.0, 0
    for block in progress.track(blocks, "decomposing gates"):
        gates = block.gates
        if not (block.loads or isinstance(gates, Routine)):  # these are in the lowest gates already
            gates = decompose(gates, request.space)
            gates = gates if options.opt == "none" else cancel_inverses(gates)
            size += lowered_size(gates, options.gates)
            refuse_if_large(size, way_to_shorten(options))
            for level in levels:
                gates, lacking = lower(gates, level)
                phase += lacking
            if options.epsilon:
                gates, phase = in_clifford_t(gates, options.epsilon, phase=phase), 0.0
        if gates or block.loads:
            result.append(block.with_gates(gates))
    return tuple(result), phase


def with_body(draft: Draft) -> Draft:
    if draft.request.options.epsilon:
        # Into the draft itself, so that amplification undoes these very gates.
        draft = replace(draft, blocks=approximated(draft.blocks, draft.request))
    blocks, phase = lowered(draft.blocks, draft.request)
    return replace(draft, lowered=blocks, phase=draft.phase + phase)
