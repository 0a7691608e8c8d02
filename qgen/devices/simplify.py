"""Fewer two-qubit gates for the same state: cancel CZ pairs, and rebuild each block on two qubits."""

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qgen.devices.steps import Step, adjoint, cx, entanglers, is_diagonal, merged, moved, preparing, single
from qgen.devices.two_qubit import Known, cheapest

MAX_SWEEPS = 4


class _Block(NamedTuple):
    """Gates on one pair that no gate on another pair interrupts."""

    pair: tuple[int, ...]
    inputs: tuple[Known, Known]
    steps: list[Step]


def simplified(steps: list[Step], *, any_angle: bool) -> list[Step]:
    """For a circuit that starts from |0>. Swaps come out as CZ gates."""
    steps, rejoined = _rebuilt(merged(steps), any_angle)
    for _ in range(MAX_SWEEPS):
        shorter = _cancelled(steps)
        if shorter is steps and not rejoined:
            break
        steps, rejoined = _rebuilt(shorter, any_angle)
    return steps


def _cancelled(steps: list[Step]) -> list[Step]:
    """Two CZ on a pair cancel across everything diagonal."""
    rotations: dict[int, int] = defaultdict(int)
    unmatched: dict[tuple[int, ...], int] = {}
    gone = set()
    for index, step in enumerate(steps):
        if len(step.qubits) == 1:
            rotations[step.qubits[0]] += step.name == "fence" or not is_diagonal(step.matrix)
        elif step.name == "cz":
            low, high = sorted(step.qubits)
            stretch = low, high, rotations[low], rotations[high]
            if stretch in unmatched:
                gone |= {unmatched.pop(stretch), index}
            else:
                unmatched[stretch] = index
    return merged(step for index, step in enumerate(steps) if index not in gone) if gone else steps


def _rebuilt(steps: list[Step], any_angle: bool) -> tuple[list[Step], bool]:
    """Also whether a block has gone, so that those around it may now be one."""
    result, gone = [], False
    for part in _blocks(steps):
        if isinstance(part, Step):
            result.append(part)
            continue
        (first, second), inputs, members = part
        if inputs[0] is not None or inputs[1] is not None:
            members = moved(cheapest(moved(members, {first: 0, second: 1}), inputs, any_angle=any_angle), part.pair)
        elif len(members) > 1:
            key = tuple((name, qubits, matrix.tobytes(), angle) for name, qubits, matrix, angle in members)
            members = _cheapest_again(key, any_angle)
        gone = gone or (members is not part.steps and not entanglers(members))
        result += members
    return merged(result), gone


@lru_cache(maxsize=4096)
def _cheapest_again(key: tuple[tuple[str, tuple[int, ...], bytes, float], ...], any_angle: bool) -> list[Step]:
    """Sweeps repeat their blocks, and so do the circuits of a set."""
    pair = next(qubits for _, qubits, _, _ in key if len(qubits) == 2)
    steps = [Step(name, on, np.frombuffer(data, complex).reshape(2 ** len(on), -1), a) for name, on, data, a in key]
    return moved(cheapest(moved(steps, {pair[0]: 0, pair[1]: 1}), (None, None), any_angle=any_angle), pair)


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
            block = latest[first] = latest[second] = _Block(step.qubits, (known[first], known[second]), [])
            parts += [*before, block]
            before = []
        body = _swap(first, second, known) if step.name == "swap" else [step]
        block.steps.extend(before + body)
        known[first], known[second] = (known[second], known[first]) if step.name == "swap" else (None, None)
    return [*parts, *waiting.values()]


def _swap(first: int, second: int, known: dict[int, Known]) -> list[Step]:
    """Moving into a qubit of known state saves the third gate."""
    for source, target in ((first, second), (second, first)):
        if (state := known[target]) is not None:
            basis = preparing(state)
            return [single(adjoint(basis), target), *cx(source, target), *cx(target, source), single(basis, source)]
    return [*cx(first, second), *cx(second, first), *cx(first, second)]
