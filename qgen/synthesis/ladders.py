"""Multi-controlled gates as exact Toffoli ladders, with every ancilla restored."""

from collections.abc import Iterable, Sequence
from math import tau

from qgen.ir import Gate, conjugated, h, ry, x, z
from qgen.synthesis.conjunction import reduce_to_two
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


def toffoli(controls: Sequence[int], target: int) -> Gate:
    return Gate(("x", "cx", "ccx")[len(controls)], (*controls, target))


def _ladder(controls: Sequence[int], target: int, space: Workspace) -> list[Gate]:
    if len(controls) <= 2:
        return [toffoli(controls, target)]
    if not space.available:
        idle = next((q for q in range(space.width) if q != target and q not in controls), None)
        if idle is not None:
            return _on_dirty_qubit(controls, target, idle)
    clean = space.borrow_up_to(len(controls) - 2)
    compute, pair = reduce_to_two(controls, clean)
    space.release(clean)
    return conjugated(compute, [toffoli(pair, target)])


def _on_dirty_qubit(controls: Sequence[int], target: int, dirty: int) -> list[Gate]:
    """Run the rest twice, with the dirty qubit toggled in between: the runs cancel unless it toggled."""
    first, second, *rest = controls
    compute: list[Gate] = []
    result = rest[0]
    if len(rest) > 1:
        gates, pair = reduce_to_two(rest, [second])
        compute, result = [x(first), x(second), *gates, Gate("and", (*pair, first))], first
    half = conjugated(compute, [toffoli([dirty, result], target)])
    return conjugated([Gate("and", (first, second, dirty))], half) + half
