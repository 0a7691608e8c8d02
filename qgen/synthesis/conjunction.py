"""The AND of many qubits from few clean ones, after Khattar and Gidney (arXiv:2407.17966).

Once a group of controls has been ANDed into one qubit, the group is known to be all ones wherever the
result matters, so its qubits serve as clean targets for the next group.
"""

from collections import deque
from collections.abc import Sequence

from qgen.ir import Gate, x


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
