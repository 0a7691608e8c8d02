"""A device's qubits, couplers and calibrated errors, in the same form for every maker."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import fsum, inf, log1p
from statistics import median
from typing import Any, NamedTuple

from qgen.devices.timing import Timing, Wait
from qgen.ir import Gate

# Calibrations mark a dead part with an error of 1 (IBM) or a fidelity of 0.5 (Rigetti).
BROKEN_GATE = 0.25
BROKEN_READOUT = 0.4
# A coupler is poor when its error is this many times the median.
POOR = 3
# The pulses that stand between two layers of two-qubit gates, as measured on placed loaders.
PULSES_PER_LAYER = 1.75

PULSE_SETS = {"sx": ("rz", "sx", "x"), "rx": ("rx", "rz"), "prx": ("prx",), "gpi2": ("gpi", "gpi2")}

Pair = tuple[int, int]
Graph = Mapping[int, tuple[int, ...]]  # each qubit's neighbours, in order


class Coupler(NamedTuple):
    gate: str
    error: float


def sound(value: Any, most: float = inf) -> float | None:
    """A figure from a calibration, or None if it makes no sense."""
    usable = isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= most and value < inf
    return float(value) if usable else None


def loss_of(error: float) -> float:
    """Losses add where fidelities multiply, and do not underflow."""
    return -log1p(-error)


@dataclass(frozen=True)
class Chip:
    pulse: str  # a key of PULSE_SETS
    pulse_error: Mapping[int, float]
    readout_error: Mapping[int, float]
    couplers: Mapping[Pair, Coupler]  # under each order of operands that the device takes
    timing: Timing | None = None

    @cached_property
    def two_qubit_gates(self) -> tuple[str, ...]:
        return tuple(sorted({coupler.gate for coupler in self.couplers.values()}))

    @property
    def native_gates(self) -> tuple[str, ...]:
        return PULSE_SETS[self.pulse] + self.two_qubit_gates

    @cached_property
    def _best_order(self) -> dict[Pair, Pair]:
        best = {}
        for pair in sorted(self.couplers, key=lambda pair: (self.couplers[pair].error, pair), reverse=True):
            best[pair] = best[pair[1], pair[0]] = pair
        return best

    def oriented(self, first: int, second: int) -> Pair:
        return self._best_order[first, second]

    def pair_error(self, first: int, second: int) -> float:
        return self.couplers[self.oriented(first, second)].error

    @cached_property
    def layer_time(self) -> float:
        """The seconds that a usual two-qubit gate takes with its pulses; 0 if unknown."""
        durations = self.timing.durations.items() if self.timing else ()
        pulse, pair = (median([s for (_, on), s in durations if len(on) == size] or [0.0]) for size in (1, 2))
        return pair + PULSES_PER_LAYER * pulse

    def decay_rate(self, qubit: int) -> float:
        return self.timing.decay_rate(qubit) if self.timing else 0.0

    def loss(self, gates: Iterable[Gate], measured: Collection[int], waits: Iterable[Wait] = ()) -> float:
        """Minus the logarithm of the estimated fidelity. An rz is a change of frame, and free."""
        uses = Counter([gate.qubits for gate in gates if gate.name != "rz"])
        losses = [
            count * loss_of(self.pair_error(*qubits) if len(qubits) == 2 else self.pulse_error[qubits[0]])
            for qubits, count in uses.items()
        ]
        losses += [wait.seconds * self.decay_rate(wait.qubit) for wait in waits]
        return fsum(losses + [loss_of(self.readout_error[qubit]) for qubit in measured])

    def works(self, qubit: int) -> bool:
        return self.pulse_error[qubit] < BROKEN_GATE and self.readout_error[qubit] < BROKEN_READOUT

    @cached_property
    def working(self) -> Graph:
        """The largest connected region without broken parts."""
        return self._largest_region(BROKEN_GATE)

    @cached_property
    def is_complete(self) -> bool:
        return all(len(others) == len(self.working) - 1 for others in self.working.values())

    @cached_property
    def good(self) -> Graph:
        """The same without poor couplers, for a router that counts swaps and knows no errors."""
        errors = [self.pair_error(qubit, other) for qubit, others in self.working.items() for other in others]
        return self._largest_region(min(POOR * median(errors or [0.0]), BROKEN_GATE))

    def _largest_region(self, worst_coupler: float) -> Graph:
        neighbours: dict[int, list[int]] = {qubit: [] for qubit in sorted(self.pulse_error) if self.works(qubit)}
        for first, second in sorted(self._best_order):
            if {first, second} <= neighbours.keys() and self.pair_error(first, second) <= worst_coupler:
                neighbours[first].append(second)
        largest: set[int] = set()
        unseen = set(neighbours)
        while len(unseen) > len(largest):
            region = frontier = {min(unseen)}
            while frontier := {other for qubit in frontier for other in neighbours[qubit]} - region:
                region = region | frontier
            unseen -= region
            largest = max(largest, region, key=len)
        return {qubit: tuple(neighbours[qubit]) for qubit in sorted(largest)}
