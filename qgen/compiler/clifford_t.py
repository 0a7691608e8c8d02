"""Blocks in Clifford and T gates. Each keeps its own global phase, and errs by at most epsilon."""

from collections.abc import Callable, Sequence
from functools import partial
from math import log2, pi

from qgen.compiler.budgets import NoWordError, Spelled, as_operator, as_preparation, is_generic, with_a_free_rotation
from qgen.ir import Block, Gate, Routine, conjugated, cx, inverted, rz
from qgen.methods import method_of
from qgen.methods.draft import Request
from qgen.support import progress, refuse_if_large
from qgen.synthesis.merging import cancel_inverses, merged_rotations
from qgen.synthesis.rotations import global_phase

Speller = Callable[[Sequence[Gate], float, int], Spelled]
_GATES_FOR_EACH_BIT = 7  # of a rotation's precision: three T gates, and the Cliffords between them


def in_clifford_t(
    gates: Sequence[Gate], epsilon: float, *, phase: float = 0, spell: Speller = as_operator
) -> list[Gate]:
    """Gates on one and two qubits, times a global phase that is a multiple of pi/8."""
    merged, lacking = merged_rotations(gates)
    lacking += round(phase / (pi / 8))
    try:
        spelled, more = spell(merged, epsilon, lacking)
    except NoWordError:
        spelled, more = spell(with_a_free_rotation(merged), epsilon, lacking)
    return cancel_inverses([*spelled, *(global_phase(more, gates[-1].qubits[-1]) if gates else ())])


def approximated(blocks: Sequence[Block], request: Request) -> list[Block]:
    """The blocks with their loaders and routines in Clifford and T gates, each distinct one synthesised once."""
    epsilon, registers = request.options.epsilon, request.space.registers
    (selector,) = registers.get("select", (None,))
    assert epsilon is not None
    distinct = {id(block.gates): block for block in blocks}
    rotations = {key: sum(map(is_generic, block.gates)) for key, block in distinct.items()}
    least = sum(rotations[id(block.gates)] for block in blocks) * _GATES_FOR_EACH_BIT * log2(1 / epsilon)
    refuse_if_large(least, "use a smaller matrix, or a larger --epsilon")

    from qgen.synthesis.eighth_turns import in_eighth_turns  # heavy, and other gate sets do without it

    operator = partial(as_operator, any_phase=method_of(request.options).free_phase)
    routines = dict[tuple[Gate, ...], Routine]()

    def spell(block: Block, rotations: Speller = operator) -> list[Gate]:
        folded = in_eighth_turns(block, epsilon, selector, request.space)
        return folded or in_clifford_t(block.gates, epsilon, spell=rotations)

    for key, block in progress.track(list(distinct.items()), "synthesising rotations"):
        gates = block.gates
        if isinstance(gates, Routine):
            # With a parameter, its words differ for each angle, so no definition fits.
            gates = _spelled_routine(gates, spell, routines) if gates.angle is None else spell(block)
        elif block.registers:
            gates = _sparing(selector, gates, registers[block.registers[0]][0])
            gates = in_clifford_t(gates, epsilon, spell=partial(as_preparation, selector=selector))
        elif block.loads:
            gates = spell(block, as_operator)
        distinct[key] = block.with_gates(gates)
    return [block.with_gates(distinct[id(block.gates)].gates) for block in blocks]


def _sparing(selector: int | None, gates: Sequence[Gate], own: int) -> list[Gate]:
    """Move the selector's opening rotation to a qubit that is still |0>, as a word would mix its two branches."""
    turns = [gate for gate in gates if gate.qubits == (selector,)]
    if selector is None or not turns:
        return list(gates)
    rest = [gate for gate in gates if gate not in turns]
    return [*conjugated([cx(selector, own)], [rz(turn.angles[0], own) for turn in turns]), *rest]


def _spelled_routine(
    routine: Routine, spell: Callable[[Block], list[Gate]], done: dict[tuple[Gate, ...], Routine]
) -> Routine:
    """The inverse of a routine that is `done` takes the inverse words, and so undoes it exactly."""
    undone = done.get(tuple(inverted(routine)))
    if undone is not None and len(undone.blocks) == len(routine.blocks):
        bodies = [inverted(block.gates) for block in reversed(undone.blocks)]
    else:
        bodies = [spell(block) for block in progress.track(routine.blocks, "synthesising rotations")]
    done[routine] = Routine(routine.name, map(Block.with_gates, routine.blocks, bodies))
    return done[routine]
