"""Fewer two-qubit gates for the same state: cancel CZ pairs, and rebuild each block on two qubits."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from qgen.devices.steps import Step, adjoint, cx, entanglers, is_diagonal, merged, moved, preparing, single
from qgen.devices.two_qubit import Known, cheapest

MAX_SWEEPS = 4


@dataclass
class _Block:
    """Gates on one pair that no gate on another pair interrupts. They call the pair 0 and 1."""

    pair: tuple[int, ...]
    inputs: tuple[Known, Known]
    steps: list[Step] = field(default_factory=list)


def simplified(steps: list[Step], *, any_angle: bool) -> list[Step]:
    """For a circuit that starts from |0>. Swaps come out as CZ gates."""
    steps = _rebuilt(merged(steps), any_angle)
    for _ in range(MAX_SWEEPS):
        shorter = _rebuilt(_cancelled(steps), any_angle)
        if entanglers(shorter) == entanglers(steps):
            break
        steps = shorter
    return steps


def _cancelled(steps: list[Step]) -> list[Step]:
    """Two CZ on a pair cancel across everything diagonal."""
    rotations: Counter[int] = Counter()
    unmatched: dict[frozenset[tuple[int, int]], int] = {}
    gone = set()
    for index, step in enumerate(steps):
        if len(step.qubits) == 1:
            rotations[step.qubits[0]] += step.name == "fence" or not is_diagonal(step.matrix)
        elif step.name == "cz":
            stretch = frozenset((qubit, rotations[qubit]) for qubit in step.qubits)
            if stretch in unmatched:
                gone |= {unmatched.pop(stretch), index}
            else:
                unmatched[stretch] = index
    return merged(step for index, step in enumerate(steps) if index not in gone) if gone else steps


def _rebuilt(steps: list[Step], any_angle: bool) -> list[Step]:
    result = []
    for part in _blocks(steps):
        if isinstance(part, Step):
            result.append(part)
        elif len(part.steps) == 1 and all(state is None for state in part.inputs):
            result += moved(part.steps, part.pair)
        else:
            result += moved(cheapest(part.steps, part.inputs, any_angle=any_angle), part.pair)
    return merged(result)


def _blocks(steps: Iterable[Step]) -> list[Step | _Block]:
    """`steps` must be merged."""
    parts: list[Step | _Block] = []
    known: dict[int, Known] = defaultdict(lambda: np.array([1 + 0j, 0]))
    waiting: dict[int, Step] = {}
    latest: dict[int, _Block] = {}
    for step in steps:
        if step.name == "u":
            (qubit,) = step.qubits
            waiting[qubit] = step
            if (state := known[qubit]) is not None:
                known[qubit] = step.matrix @ state
            continue
        before = [waiting.pop(qubit) for qubit in step.qubits if qubit in waiting]
        if step.name == "fence":
            parts += [*before, step]
            known[step.qubits[0]] = None
            latest.pop(step.qubits[0], None)
            continue
        first, second = step.qubits
        block = latest.get(first)
        if block is None or block is not latest.get(second):
            block = latest[first] = latest[second] = _Block(step.qubits, (known[first], known[second]))
            parts += [*before, block]
            before = []
        body = _swap(first, second, known) if step.name == "swap" else [step]
        block.steps += moved(before + body, {block.pair[0]: 0, block.pair[1]: 1})
        known[first], known[second] = (known[second], known[first]) if step.name == "swap" else (None, None)
    return [*parts, *waiting.values()]


def _swap(first: int, second: int, known: dict[int, Known]) -> list[Step]:
    """Moving into a qubit of known state saves the third gate."""
    for source, target in ((first, second), (second, first)):
        if (state := known[target]) is not None:
            basis = preparing(state)
            return [single(adjoint(basis), target), *cx(source, target), *cx(target, source), single(basis, source)]
    return [*cx(first, second), *cx(second, first), *cx(first, second)]
