"""The line of qubits on a chip that loses least."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from qgen.devices.chip import Chip, loss_of

LINES_PER_END = 24
PULSES_PER_GATE = 2.7  # as measured on placed loaders

Typical = tuple[float, float, float]  # losses: for each gate, each waiting qubit and layer, and each read-out
_Line = tuple[float, tuple[int, ...]]  # its loss, and its places


class Load(NamedTuple):
    """What a circuit asks of one qubit of a line."""

    gates: float  # with the qubit before it
    pulses: float
    waiting: float  # layers of two-qubit gates
    readouts: float


def best_line(loads: Sequence[Load], chip: Chip, breadth: int = LINES_PER_END) -> tuple[int, ...] | None:
    """A subgraph search loses its way on long lines; a beam search does not."""

    def qubit_loss(load: Load, place: int) -> float:
        pulses = load.pulses * loss_of(chip.pulse_error[place])
        decay = load.waiting * chip.layer_time * chip.decay_rate(place)
        return pulses + decay + load.readouts * loss_of(chip.readout_error[place])

    # By the place where they end, so that the beam does not crowd into one corner and get stuck there.
    beam: dict[int, list[_Line]] = {place: [(qubit_loss(loads[0], place), (place,))] for place in chip.working}
    for load in loads[1:]:
        longer: dict[int, list[_Line]] = defaultdict(list)
        for end, lines in beam.items():
            for place in chip.working[end]:
                added = load.gates * loss_of(chip.pair_error(end, place)) + qubit_loss(load, place)
                longer[place] += [(loss + added, (*line, place)) for loss, line in lines if place not in line]
        beam = {place: sorted(lines)[:breadth] for place, lines in longer.items() if lines}
    best = min((line for lines in beam.values() for line in lines), default=None)
    return best and best[1]


def typical(chip: Chip, width: int) -> Typical:
    """On the best line of this many qubits, or on the whole chip if it holds no such line."""
    # About 40 gates for each coupler, and a qubit that waits through four layers in five.
    loads = [Load(40, 40 * PULSES_PER_GATE, 320, 1)] * max(width, 2)
    line = None if chip.is_complete else best_line(loads, chip, breadth=4)
    qubits = line or tuple(chip.good)
    pairs = pairwise(line) if line else [(q, other) for q in qubits for other in chip.good[q]]
    pulses = PULSES_PER_GATE * fmean(loss_of(chip.pulse_error[qubit]) for qubit in qubits)
    losses = (
        fmean([loss_of(chip.pair_error(*pair)) for pair in pairs] or [0.0]) + pulses,
        chip.layer_time * fmean(map(chip.decay_rate, qubits)),
        fmean(loss_of(chip.readout_error[qubit]) for qubit in qubits),
    )
    gate, wait, readout = (float(f"{loss:.3g}") for loss in losses)
    return gate, wait, readout
