"""Multi-controlled gates as exact Toffoli ladders, with every ancilla restored.

They rest on the AND of many qubits from few clean ones, after Khattar and Gidney (arXiv:2407.17966).
Once a group of controls has been ANDed into one qubit, the group is known to be all ones wherever the
result matters, so its qubits serve as clean targets for the next group.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from math import tau

from qgen.ir import Gate, conjugated, h, ry, x, z
from qgen.synthesis.workspace import Workspace


def decompose(gates: Iterable[Gate], space: Workspace) -> list[Gate]:
    """Replace each `mcx` and `mcz`, using the clean qubits that the workspace can give."""
    result: list[Gate] = []
    for gate in gates:
        if gate.name not in ("mcx", "mcz"):
            result.append(gate)
        elif not gate.qubits:
            result.append(ry(tau, 0))  # an empty pattern matches every state
        else:
            *controls, target = gate.qubits
            if gate.name == "mcx":
                inner = _ladder(controls, target, space)
            else:
                inner = conjugated([h(target)], _ladder(controls, target, space)) if controls else [z(target)]
            result += conjugated([x(qubit) for qubit in gate.on_zero], inner)
    return result


def _toffoli(controls: Sequence[int], target: int) -> Gate:
    return Gate(("x", "cx", "ccx")[len(controls)], (*controls, target))


def _ladder(controls: Sequence[int], target: int, space: Workspace) -> list[Gate]:
    if len(controls) <= 2:
        return [_toffoli(controls, target)]
    if not space.available:
        idle = next((q for q in range(space.width) if q != target and q not in controls), None)
        if idle is not None:
            return _on_dirty_qubit(controls, target, idle)
    clean = space.borrow_up_to(len(controls) - 2)
    compute, pair = reduce_to_two(controls, clean)
    space.release(clean)
    return conjugated(compute, [_toffoli(pair, target)])


def _on_dirty_qubit(controls: Sequence[int], target: int, dirty: int) -> list[Gate]:
    """Run the rest twice, with the dirty qubit toggled in between: the runs cancel unless it toggled."""
    first, second, *rest = controls
    compute: list[Gate] = []
    result = rest[0]
    if len(rest) > 1:
        gates, pair = reduce_to_two(rest, [second])
        compute, result = [x(first), x(second), *gates, Gate("and", (*pair, first))], first
    half = conjugated(compute, [_toffoli([dirty, result], target)])
    return conjugated([Gate("and", (first, second, dirty))], half) + half


def reduce_to_two(controls: Sequence[int], clean: Sequence[int]) -> tuple[list[Gate], list[int]]:
    """Gates that leave at most two qubits whose AND is that of the controls, and those qubits.

    It takes len(controls) - 2 Toffolis and at least one clean qubit. With two, the depth is polylogarithmic.
    """
    gates: list[Gate] = []
    waiting = deque(controls)
    postponed: list[tuple[int, int]] = []  # a group's result, and the qubit it keeps for all later groups
    unflipped: set[int] = set()
    pool = list(clean)

    def conjoin(first: int, second: int, target: int) -> None:
        if target in unflipped:
            unflipped.remove(target)
            gates.append(x(target))
        gates.append(Gate("and", (first, second, target)))

    while len(waiting) > 2:
        last_group = len(waiting) <= len(pool) + 2
        size = len(waiting) if last_group else len(pool) + 1
        group = deque(waiting.popleft() for _ in range(size))
        spent: list[int] = []
        while len(group) > (2 if last_group else 1):
            first, second, target = group.popleft(), group.popleft(), pool.pop(0)
            conjoin(first, second, target)
            spent += [first, second]
            group.append(target)
        if last_group:
            waiting = group
        else:
            postponed.append((group[0], spent[0]))
            unflipped.update(spent)
            pool = spent[1:]

    pair = list(waiting)
    for result, keeper in reversed(postponed):
        conjoin(pair[0], pair[1], keeper)
        pair = [result, keeper]
    return gates, pair
