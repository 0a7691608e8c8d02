"""The best line of qubits for a circuit that is itself a line.

A general subgraph search loses its way on long lines; a beam search does not.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from heapq import nsmallest
from itertools import pairwise

from qgen.devices.chip import Chip, loss_of
from qgen.devices.steps import Step

LINES_PER_END = 24

_Line = tuple[float, tuple[int, ...]]  # its loss, and its places


def best_line(
    order: Sequence[int], steps: Sequence[Step], measured: Collection[int], chip: Chip
) -> dict[int, int] | None:
    uses = Counter(frozenset(step.qubits) for step in steps)

    def qubit_loss(qubit: int, place: int) -> float:
        pulses = uses[frozenset([qubit])] * loss_of(chip.pulse_error[place])
        return pulses + (loss_of(chip.readout_error[place]) if qubit in measured else 0)

    # By the place where they end, so that the beam does not crowd into one corner and get stuck there.
    beam: dict[int, list[_Line]] = {place: [(qubit_loss(order[0], place), (place,))] for place in chip.working}
    for previous, qubit in pairwise(order):
        longer: dict[int, list[_Line]] = defaultdict(list)
        for end, lines in beam.items():
            for place in chip.working[end]:
                gates = uses[frozenset([previous, qubit])] * loss_of(chip.pair_error(end, place))
                added = gates + qubit_loss(qubit, place)
                longer[place] += [(loss + added, (*line, place)) for loss, line in lines if place not in line]
        beam = {place: nsmallest(LINES_PER_END, lines) for place, lines in longer.items() if lines}
    best = min((line for lines in beam.values() for line in lines), default=None)
    return best and dict(zip(order, best[1], strict=True))
