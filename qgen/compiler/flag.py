"""The flag: one qubit that is 1 exactly on the accepted branch."""

import cmath
from dataclasses import replace
from math import acos, asin, log2, pi

from qgen.compiler.body import lowered
from qgen.ir import Block, Gate, Reference, Role, conjugated, cx, follow_basis_state, gates_of, h, mcx, ry, x
from qgen.methods.draft import Draft
from qgen.synthesis.ladders import reduce_to_two
from qgen.synthesis.lowering import partial_and
from qgen.synthesis.workspace import Workspace

# A smaller factor from one rotation would lose digits to the rounding of its angle.
LEAST_DAMPING = 2**-6


def with_damping_qubits(draft: Draft) -> Draft:
    """Apply whatever damping the flag cannot carry, with checked qubits of its own."""
    space, options = draft.request.space, draft.request.options
    leave = _can_be_cheap(draft) and not options.rounds
    qubits, gates, damping = [], [], 1.0 if options.no_damping else draft.damping
    if options.epsilon:
        # Drafts for Clifford+T exceed the paper by a power of sqrt(2), which Hadamards take back exactly.
        qubits = space.borrow(round(-2 * log2(damping)))
        gates, damping = list(map(h, qubits)), 1.0
    while damping < (LEAST_DAMPING if leave else 1):
        step = max(damping, LEAST_DAMPING)
        qubits += space.borrow()
        gates.append(ry(2 * acos(step), qubits[-1]))
        damping /= step
    return replace(
        draft,
        blocks=[*draft.blocks, Block("damping", gates)],
        patterns=[{**pattern, **dict.fromkeys(qubits, 0)} for pattern in draft.patterns],
        checked=sorted([*draft.checked, *qubits]),
        damping=damping,
    )


def _can_be_cheap(draft: Draft) -> bool:
    has_room = draft.request.space.available > 0 or len(draft.checked) <= 2
    return draft.request.has_flag and draft.spoilable and has_room


def with_flag(draft: Draft) -> Draft:
    """Add the flag, and follow through its gates any det A term that it rejects."""
    space, reference, blocks = draft.request.space, draft.reference, []
    for flag in space.registers.get("flag", ()):
        exact = draft.printed_flag or conjugated(draft.before_test, [mcx(each, flag) for each in draft.patterns])
        blocks.append(Block("flag", _cheap_flag(draft, flag, space) if _can_be_cheap(draft) else exact, Role.FLAG))
        blocks += [Block("copy flag", [cx(flag, copy)], Role.FLAG) for copy in space.registers.get("copy", ())]
    added, phase = lowered(blocks, draft.request)
    if reference:
        ones, factor = follow_basis_state(reference.ones, gates_of(added))
        turns = round((cmath.phase(factor) + phase) / (pi / 2)) % 4
        reference = Reference(tuple(ones), complex(1 / draft.damping) * reference.weight * 1j**turns)
    return replace(draft, lowered=draft.lowered + added, phase=draft.phase + phase, reference=reference)


def _cheap_flag(draft: Draft, flag: int, space: Workspace) -> list[Gate]:
    """Three CX a control: nothing is uncomputed, as X gates clear the constants of the accepted branch."""
    (pattern,) = draft.patterns
    clean = space.borrow_up_to(max(0, len(pattern) - 2))
    compute, pair = reduce_to_two(list(pattern), clean)
    if len(pair) == 1:
        tilt = [ry(acos(draft.damping), flag)] if draft.damping < 1 else []
        last = conjugated(tilt, [cx(pair[0], flag)])
    elif draft.damping == 1:
        last = [Gate("and", (*pair, flag))]
    else:
        last = partial_and(pair[0], pair[1], flag, asin(draft.damping))
    flips = [x(qubit) for qubit, value in pattern.items() if not value]
    # Each qubit that was read or written ends as 1 on the accepted branch.
    used = [x(gate.qubits[-1]) for gate in compute if gate.name == "and" and gate.qubits[-1] not in pattern]
    space.release(clean)
    return [*flips, *compute, *last, *flips, *dict.fromkeys(used)]
