"""What every device does, given its chip and its service's limits."""

import logging
import warnings
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from math import exp, pi
from typing import NamedTuple

from qgen.devices.chip import BROKEN_GATE, Chip
from qgen.devices.lines import Typical, typical
from qgen.devices.timing import Schedule, Wait
from qgen.engines.channels import GateError, Noise
from qgen.ir import GATES, Circuit, Gate, Header, qubits_of
from qgen.methods import method_of
from qgen.support import InputError

# Placing more takes minutes, and at today's error rates nothing of the signal would be left.
MAX_TWO_QUBIT_GATES = 100_000
MAX_FAULTS = 10
SMALLER = "use a smaller matrix"
HOW_TO_SAVE = "write one with qgen.save_device(backend, path)"
_RX_ANGLES = (pi / 2, -pi / 2, pi, -pi)


class NoPlacementError(InputError):
    """qgen cannot write this back end's native gates, or it has none. Its own toolchain may still compile for it."""


def way_to_fewer_gates(header: Header) -> str:
    if header.options.rounds:
        return "give --amplify fewer rounds"
    if better := method_of(header.options).better:
        return f"use --method {better}"
    return "give fewer --sweeps" if "sweeps" in header.given and header.options.sweeps != 1 else SMALLER


@contextmanager
def quietly() -> Iterator[None]:
    """Keeps a vendor's warnings from the user. For its calls only: qgen's own notes would be lost in here too."""
    level = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(level)


class Placement(NamedTuple):
    gates: list[Gate]  # native gates on physical qubits, exact in global phase
    layout: Mapping[int, int]  # where each logical qubit in use ends up
    fidelity: float  # estimated from the calibration
    duration: float | None  # in seconds


class Device(ABC):
    dialect: str
    takes_delays = False
    shot_delay: float | None = None  # the seconds from one shot's read-out to the next shot, if known

    def __init__(self, name: str, chip: Chip, gate_limit: int | None = None) -> None:
        self.name = name
        self.chip = chip
        self.gate_limit = gate_limit
        self._typical: dict[tuple[int, bool], Typical] = {}

    @abstractmethod
    def saved(self) -> str:
        """The text of a file that `load_device` reads."""

    def check_text(self, text: str) -> None:  # noqa: B027  (not every service limits the text)
        """Refuse a finished program that the device's service would refuse."""

    def gate_error(self, name: str, qubits: tuple[int, ...]) -> GateError:
        chip = self.chip
        return GateError(chip.couplers[qubits[0], qubits[1]].error if len(qubits) == 2 else chip.pulse_error[qubits[0]])

    def schedule(self, circuit: Circuit) -> Schedule | None:
        """That of a placed circuit, if the device gives durations."""
        timing = self.chip.timing
        return timing and timing.schedule(list(circuit.gates()), circuit.header.measured)

    def counted_waits(self, circuit: Circuit) -> list[Wait]:
        schedule = self.schedule(circuit) if circuit.header.options.noise == "full" else None
        return schedule.waits if schedule else []

    def fidelity(self, circuit: Circuit) -> float:
        """By today's calibration, counted as the circuit's header counts it: one with no duration counts no waits."""
        waits = self.counted_waits(circuit) if circuit.header.duration else []
        return exp(-self.chip.loss(circuit.gates(), circuit.header.measured, waits))

    def losses(self, width: int, waits: bool) -> Typical:
        """For planning a circuit on a line of this many qubits."""
        if (width, waits) not in self._typical:
            self._typical[width, waits] = typical(self.chip if waits else replace(self.chip, timing=None), width)
        return self._typical[width, waits]

    def noise(self, circuit: Circuit) -> Noise:
        """The calibration of the parts that a placed circuit uses."""
        if fault := self.first_fault(circuit):
            raise InputError(f"the circuit cannot run: {fault}; build it again with this --device")
        parts = {(gate.name, gate.qubits) for gate in circuit.gates()}
        timing = self.chip.timing
        waits = [(*wait, *timing.lifetimes[wait.qubit]) for wait in self.counted_waits(circuit)] if timing else []
        return Noise({part: self.gate_error(*part) for part in parts}, self.chip.readout_error, waits)

    def place(
        self,
        gates: Sequence[Gate],
        *,
        keep: Collection[int],
        measured: Collection[int],
        cuts: Sequence[int] = (),
        waits: bool = True,
        like: Mapping[int, int] | None = None,
        way_out: str = SMALLER,
        narrower: str = SMALLER,
    ) -> Placement:
        """Place, route and translate a circuit that starts from |0>. The qubits `keep` get a place even if idle.

        No gates are merged across the positions `cuts`. The layout `like` is taken if it needs no swap.
        """
        from qgen.devices import pulses, routing, simplify, steps  # these load Qiskit

        qubits, timing = sorted(qubits_of(gates).union(keep, measured)) or [0], self.chip.timing
        chip = self.chip if waits else replace(self.chip, timing=None)
        self._refuse_if_wide(len(qubits), narrower)
        self._refuse_if_hopeless(sum(GATES[gate.name].cx for gate in gates), way_out)
        any_angle = chip.two_qubit_gates == ("zz",)
        unplaced = simplify.simplified(steps.steps_of(gates, qubits[0], cuts), any_angle=any_angle)
        self._refuse_if_long(steps.entanglers(unplaced), way_out, "at least ")

        def placements() -> Iterator[tuple[float, Placement]]:
            for routed, layout in routing.routings(unplaced, qubits, measured, chip, like or {}, any_angle=any_angle):
                native = pulses.native_gates(routed, chip, [layout[qubit] for qubit in (*keep, *measured)])
                read = [layout[qubit] for qubit in sorted(measured)]
                duration, waiting = timing.schedule(native, read) if timing else (None, [])
                loss = chip.loss(native, read, waiting)
                yield loss, Placement(native, layout, exp(-loss), duration)

        _, best = min(placements(), key=lambda scored: scored[0])
        self._refuse_if_long(len(best.gates), way_out)
        return best

    def within(self, qubits: Collection[int]) -> "Device":
        """The same device, on which only these qubits are used."""
        part = copy(self)
        part._typical = {}
        part.chip = replace(self.chip, pulse_error={qubit: self.chip.pulse_error[qubit] for qubit in qubits})
        if len(joined := part.chip.working.keys()) >= len(qubits):
            return part
        # A qubit that meets no other may have been placed apart, and placing starts from one connected region.
        beside = sorted({other for qubit in joined for other in self.chip.working.get(qubit, ())} - joined)
        nearest = sorted(beside, key=self.chip.readout_error.__getitem__)[: len(qubits) - len(joined)]
        return self.within({*joined, *nearest}) if len(joined) + len(nearest) == len(qubits) else self

    def broken_part(self, circuit: Circuit) -> str | None:
        """One that the circuit uses, and that this calibration marks as broken."""
        for qubit in circuit.qubits_in_use:
            if not self.chip.works(qubit):
                return f"qubit ${qubit}"
        for pair in dict.fromkeys(gate.qubits for gate in circuit.gates() if len(gate.qubits) == 2):
            if self.chip.pair_error(*pair) >= BROKEN_GATE:
                return f"link from ${pair[0]} to ${pair[1]}"
        return None

    def faults(self, circuit: Circuit) -> list[str]:
        """What the device would refuse in a file; nothing if it is fine."""
        faults = list(dict.fromkeys(self._faults(circuit)))
        if len(faults) > MAX_FAULTS:
            faults[MAX_FAULTS:] = [f"and {len(faults) - MAX_FAULTS} more"]
        return faults

    def first_fault(self, circuit: Circuit) -> str | None:
        return next(self._faults(circuit), None)

    def _faults(self, circuit: Circuit) -> Iterator[str]:
        chip, native = self.chip, self.chip.native_gates
        if circuit.header.options.target != self.dialect:
            yield f"{self.name} takes the target {self.dialect}, not {circuit.header.options.target}"
        if circuit.header.options.device is None:
            yield f"{self.name} takes physical qubits, and the file was built without --device"
        if self.gate_limit and circuit.size > self.gate_limit:
            yield f"{circuit.size:,} gates are past the limit of {self.gate_limit:,} on {self.name}"
        for qubit in circuit.qubits_in_use:
            if qubit not in chip.pulse_error:
                numbers = f"from ${min(chip.pulse_error)} to ${max(chip.pulse_error)}"
                yield f"{self.name} has no qubit ${qubit} (its {len(chip.pulse_error)} qubits run {numbers})"
        for name, qubits, angles, _ in dict.fromkeys(circuit.gates()):
            if name not in native:
                yield f"{name} is not native to {self.name}, which takes {', '.join(native)}"
            elif name == "rx" and angles[0] not in _RX_ANGLES:
                yield f"rx({angles[0]!r}) is not exactly ±pi/2 or ±pi, the only angles that {self.name} takes"
            elif len(qubits) == 2:
                coupler = chip.couplers.get((qubits[0], qubits[1]))
                if coupler is None or coupler.gate != name:
                    yield f"{self.name} has no {name} from ${qubits[0]} to ${qubits[1]}"

    def _refuse_if_wide(self, width: int, way_out: str) -> None:
        total, working = len(self.chip.pulse_error), len(self.chip.working)
        if width > working == 1 < total and all(each.error >= BROKEN_GATE for each in self.chip.couplers.values()):
            raise InputError(f"the calibration of {self.name} holds no two-qubit gate that works; use another device")
        if width > working:
            usable = f", of which {working} work and are connected" if working < total else ""
            raise InputError(f"the circuit needs {width} qubits, and {self.name} has {total}{usable}; {way_out}")

    def _refuse_if_hopeless(self, two_qubit_gates: int, way_out: str) -> None:
        if self.gate_limit and two_qubit_gates > 10 * self.gate_limit:
            self._refuse_if_long(two_qubit_gates, way_out, "some ")
        if two_qubit_gates > MAX_TWO_QUBIT_GATES:
            raise InputError(
                f"the circuit holds {two_qubit_gates:,} two-qubit gates, past the limit of "
                f"{MAX_TWO_QUBIT_GATES:,} that qgen places on a device; {way_out}"
            )

    def _refuse_if_long(self, gates: int, way_out: str, qualifier: str = "") -> None:
        if self.gate_limit and gates > self.gate_limit:
            raise InputError(
                f"the circuit needs {qualifier}{gates:,} gates, past the limit of {self.gate_limit:,} "
                f"for a task on {self.name}; {way_out}"
            )
