"""Removal of gates that meet their own inverse."""

from collections import defaultdict
from collections.abc import Iterable

from qgen.ir import Gate, Tunable, inverse_of


def cancel_inverses(gates: Iterable[Gate]) -> list[Gate]:
    kept: list[Gate | None] = []
    history: defaultdict[int, list[int]] = defaultdict(list)  # for each qubit, the kept gates on it
    for gate in gates:
        stacks = [history[qubit] for qubit in gate.qubits]
        last = stacks[0][-1] if stacks[0] else None
        if (
            last is not None
            and (before := kept[last])
            and before.qubits == gate.qubits  # far quicker than the next test, and mostly enough
            and before == inverse_of(gate)
            and all(stack[-1] == last for stack in stacks)
            and not any(isinstance(angle, Tunable) for angle in gate.angles)
        ):
            kept[last] = None
            for stack in stacks:
                stack.pop()
        else:
            for stack in stacks:
                stack.append(len(kept))
            kept.append(gate)
    return [gate for gate in kept if gate is not None]
