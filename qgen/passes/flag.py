"""The flag: one qubit that is 1 exactly on the accepted branch."""

from dataclasses import replace
from math import acos, asin

from qgen.circuit import Block, Gate, conjugated, cx, mcx, ry, x
from qgen.frontends.core import Core
from qgen.passes.lowering import partial_and
from qgen.synthesis.conjunction import reduce_to_two
from qgen.synthesis.workspace import Workspace

# A smaller factor from one rotation would lose digits to the rounding of its angle.
LEAST_DAMPING = 2**-6


def with_damping_qubits(core: Core, space: Workspace, *, leave: bool) -> Core:
    """Apply the damping with checked qubits of its own; with `leave`, only what the flag cannot carry."""
    qubits, gates, damping = [], [], core.damping
    while damping < (LEAST_DAMPING if leave else 1):
        step = max(damping, LEAST_DAMPING)
        qubits += space.borrow()
        gates.append(ry(2 * acos(step), qubits[-1]))
        damping /= step
    return replace(
        core,
        blocks=[*core.blocks, Block("damping", gates)],
        patterns=[{**pattern, **dict.fromkeys(qubits, 0)} for pattern in core.patterns],
        checked=sorted([*core.checked, *qubits]),
        damping=damping,
    )


def exact_flag(core: Core, flag: int) -> list[Gate]:
    """Multi-controlled gates that change nothing but the flag."""
    return core.printed_flag or conjugated(core.before_test, [mcx(pattern, flag) for pattern in core.patterns])


def cheap_flag(core: Core, flag: int, space: Workspace) -> list[Gate]:
    """Three CX a control: nothing is uncomputed, as X gates clear the constants of the accepted branch."""
    (pattern,) = core.patterns
    clean = space.borrow_up_to(max(0, len(pattern) - 2))
    compute, pair = reduce_to_two(list(pattern), clean)
    if len(pair) == 1:
        tilt = [ry(acos(core.damping), flag)] if core.damping < 1 else []
        last = conjugated(tilt, [cx(pair[0], flag)])
    elif core.damping == 1:
        last = [Gate("and", (*pair, flag))]
    else:
        last = partial_and(pair[0], pair[1], flag, asin(core.damping))
    flips = [x(qubit) for qubit, value in pattern.items() if not value]
    # Each qubit that was read or written ends as 1 on the accepted branch.
    used = [x(gate.qubits[-1]) for gate in compute if gate.name == "and" and gate.qubits[-1] not in pattern]
    space.release(clean)
    return [*flips, *compute, *last, *flips, *dict.fromkeys(used)]
