"""Machines on Amazon Braket, from a device-properties file, as Braket's local emulator reads it."""

import json
from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations
from math import pi
from typing import Any

import numpy as np

from qgen.devices.chip import PULSE_SETS, Chip, Coupler, Pair
from qgen.devices.device import HOW_TO_SAVE, SMALLER, Device, NoPlacementError
from qgen.devices.gaps import with_gaps_marked
from qgen.devices.quiet import quietly
from qgen.ir import GATES, Circuit
from qgen.qasm.emitter import emit
from qgen.qasm.header import label
from qgen.support import Complexes, InputError

MAX_TASK_BYTES = 5_000_000
IONQ_GATE_LIMIT = 2_000  # on demand; a reservation allows more
MAX_VALIDATED_GATES = 3_000  # what the SDK parses in a few seconds
_ENTANGLERS = {"rx": "cz", "prx": "cz", "gpi2": "zz"}


class BraketDevice(Device):
    dialect = "braket"

    def __init__(self, name: str, emulator: Any, pulse: str, pairs: Sequence[Pair], properties: str | None) -> None:
        entangler = _ENTANGLERS[pulse]
        self._depolarising, flips = _noise_rates(emulator.noise_model, entangler)
        couplers = {pair: Coupler(entangler, self._depolarising.get(pair, 0.0) * 4 / 5) for pair in pairs}
        pulse_error = {qubit: self._depolarising[qubit,] * 2 / 3 for qubit in sorted(flips)}
        super().__init__(name, Chip(pulse, pulse_error, flips, couplers), IONQ_GATE_LIMIT if pulse == "gpi2" else None)
        self._emulator, self._properties = emulator, properties

    def saved(self) -> str:
        if self._properties is None:
            raise InputError("this emulator keeps no properties to save; use the file that it was made from")
        return self._properties

    def check_text(self, text: str) -> None:
        # The program travels as a JSON string, in which a line break takes two bytes.
        size = len(json.dumps(text))
        if size > MAX_TASK_BYTES:
            raise InputError(f"the program takes {size:,} bytes, past Braket's limit of 5 MB a task; {SMALLER}")

    def faults(self, circuit: Circuit) -> list[str]:
        faults = super().faults(circuit)
        if faults:
            return faults
        text = emit(circuit)
        try:
            self.check_text(text)
        except InputError as error:
            return [str(error)]
        if circuit.size <= MAX_VALIDATED_GATES:
            try:
                with quietly():
                    from braket.circuits import Circuit

                    self._emulator.validate(Circuit.from_ir(text))
            except Exception as error:  # the SDK has no common class for its refusals
                return [f"Braket's emulator refuses it: {_one_line(error)}"]
        return []

    def gate_noise(self, name: str, qubits: tuple[int, ...]) -> Complexes:
        # The rate is the chance of any Pauli but the identity.
        size = 2 ** len(qubits)
        mixed = self._depolarising.get(qubits, 0.0) * size**2 / (size**2 - 1)
        trace = np.eye(size).ravel()
        return np.asarray((1 - mixed) * np.eye(size**2) + mixed * np.outer(trace, trace) / size, dtype=complex)


def _gate_set(name: str, native: Sequence[str]) -> tuple[str, str]:
    for pulse, entangler in _ENTANGLERS.items():
        if {*PULSE_SETS[pulse], entangler} <= set(native):
            return pulse, entangler
    raise NoPlacementError(
        f"{name} has the native gates {', '.join(native)[:200]}, and qgen writes only gpi gpi2 zz, prx cz, "
        "or rx rz cz; use --gates cx --target braket without --device, and let Braket compile the circuit"
    )


def _noise_rates(model: Any, entangler: str) -> tuple[dict[tuple[int, ...], float], dict[int, float]]:
    """The emulator's depolarising rates by operands, and its read-out flips by qubit."""
    from braket.circuits.noise_model import CriteriaKey, GateCriteria

    depolarising: dict[tuple[int, ...], float] = {}
    flips = {}
    for instruction in model.instructions:
        criteria, rate = instruction.criteria, float(instruction.noise.probability)
        for operands in criteria.get_keys(CriteriaKey.QUBIT):
            if not isinstance(criteria, GateCriteria):
                flips[int(operands)] = rate
            elif instruction.noise.qubit_count == 1:
                depolarising[int(operands),] = rate
            elif any(gate.__name__.lower() == entangler for gate in criteria.get_keys(CriteriaKey.GATE)):
                depolarising[tuple(map(int, operands))] = rate
    return depolarising, flips


def _coupled(properties: Any, entangler: str) -> list[Pair]:
    """The ordered pairs that pass both of the emulator's checks: the graph, and the gates calibrated on an edge."""
    if properties.fully_connected:
        return list(permutations(properties.qubit_labels, 2))
    graph = {frozenset([int(q), int(other)]) for q, others in properties.connectivity_graph.items() for other in others}
    pairs = set()
    for edge, calibration in properties.two_qubit_properties.items():
        first, second = map(int, edge.split("-"))
        gates = {fidelity.gateName.lower() for fidelity in calibration.twoQubitGateFidelity}
        if entangler in gates and frozenset([first, second]) in graph:
            pairs |= {(first, second)} if properties.directed else {(first, second), (second, first)}
    return sorted(pairs)


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())[:200] or type(error).__name__


def _name_in(content: Any, source: str) -> str:
    """The files hold no name, so the maker, the size and the day of the calibration stand for one."""
    try:
        maker = content["braketSchemaHeader"]["name"].split(".")[2]
        day = str(content["service"].get("updatedAt") or "")[:10]
        return label(f"{maker}_{content['paradigm']['qubitCount']}q_{day}".rstrip("_"))
    except (LookupError, TypeError, AttributeError):
        raise InputError(f"{source} holds no Braket device properties; {HOW_TO_SAVE}") from None


@lru_cache(maxsize=8)
def load_properties(text: str, source: str) -> BraketDevice:
    content = json.loads(text)
    name = _name_in(content, source)
    native = content["paradigm"].get("nativeGateSet")
    if not isinstance(native, list):
        raise NoPlacementError(f"{source} is a simulator or an analog device, with no native gates; leave it out")
    pulse, entangler = _gate_set(name, [str(gate).lower() for gate in native])
    with quietly():
        from braket.emulation.device_emulator_properties import DeviceEmulatorProperties
        from braket.emulation.local_emulator import LocalEmulator

        try:
            properties = DeviceEmulatorProperties.from_json(json.dumps(with_gaps_marked(content, entangler)))
            emulator = LocalEmulator.from_device_properties(properties)
        except Exception as error:  # the SDK has no common class for its refusals
            raise InputError(
                f"Braket's emulator cannot use {source} ({_one_line(error)}); "
                f"it needs a gate-based QPU with its calibration: {HOW_TO_SAVE}"
            ) from None
        return BraketDevice(name, emulator, pulse, _coupled(properties, entangler), text)


def from_emulator(emulator: Any) -> BraketDevice:
    """An emulator that was made from JSON keeps no properties, so it is asked what it takes."""
    from braket.circuits import Circuit

    def takes(gate: str, qubits: Sequence[int]) -> bool:
        inner = getattr(Circuit(), gate)(*qubits, *[pi] * GATES[gate].angles)
        try:
            emulator.validate(Circuit().add_verbatim_box(inner))
        except Exception:  # the SDK has no common class for its refusals
            return False
        return True

    if emulator.noise_model is None:
        raise NoPlacementError("this emulator has no calibration; leave out the device")
    rates = {gate: _noise_rates(emulator.noise_model, gate) for gate in ("cz", "zz")}
    pairs = {gate: [p for p in rates[gate][0] if len(p) == 2 and takes(gate, p)] for gate in rates}
    qubits = list(rates["cz"][1])
    native = [gate for gate in ("rx", "rz", "prx", "gpi", "gpi2") if any(takes(gate, [q]) for q in qubits)]
    name = f"braket_emulator_{len(qubits)}q"
    pulse, entangler = _gate_set(name, native + [gate for gate in pairs if pairs[gate]])
    return BraketDevice(name, emulator, pulse, [(first, second) for first, second in pairs[entangler]], None)
