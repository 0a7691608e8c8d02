"""Machines on Amazon Braket, from a device-properties file, as Braket's local emulator reads it."""

import json
from functools import lru_cache
from itertools import permutations
from typing import Any

import numpy as np

from qgen.devices.chip import PULSE_SETS, Chip, Coupler, Pair
from qgen.devices.device import SMALLER, Device
from qgen.devices.quiet import quietly
from qgen.ir import Circuit
from qgen.qasm.emitter import emit
from qgen.qasm.header import label
from qgen.support import Complexes, InputError

MAX_TASK_BYTES = 5_000_000
IONQ_GATE_LIMIT = 2_000  # on demand; a reservation allows more
MAX_VALIDATED_GATES = 3_000  # what the SDK parses in a few seconds
_HOW_TO_SAVE = "save one with the Braket SDK's AwsDevice(arn).properties.json()"


class BraketDevice(Device):
    dialect = "braket"

    def __init__(self, name: str, properties: Any, emulator: Any) -> None:
        native = list(properties.native_gate_set)
        pulse = next((key for key in ("rx", "prx", "gpi2") if set(PULSE_SETS[key]) <= set(native)), None)
        entangler = "zz" if pulse == "gpi2" else "cz"
        if pulse is None or entangler not in native:
            raise InputError(
                f"{name} has the native gates {', '.join(native)}, and qgen writes only gpi gpi2 zz, prx cz, "
                "or rx rz cz; use --target braket without --device, and let Braket compile the circuit"
            )
        self._depolarising, flips = _noise_rates(emulator.noise_model, entangler)
        couplers = {
            pair: Coupler(entangler, self._depolarising.get(pair, 0.0) * 4 / 5)
            for pair in _coupled(properties, entangler)
        }
        pulse_error = {qubit: self._depolarising[qubit,] * 2 / 3 for qubit in properties.qubit_labels}
        gate_limit = IONQ_GATE_LIMIT if name.startswith("ionq") else None
        super().__init__(name, Chip(pulse, pulse_error, flips, couplers), gate_limit)
        self._emulator = emulator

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


def _name_in(text: str, source: str) -> str:
    """The files hold no name, so the maker, the size and the day of the calibration stand for one."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"device file {source} is not JSON ({_one_line(error)}); {_HOW_TO_SAVE}") from None
    try:
        maker = content["braketSchemaHeader"]["name"].split(".")[2]
        day = str(content["service"].get("updatedAt") or "")[:10]
        return label(f"{maker}_{content['paradigm']['qubitCount']}q_{day}".rstrip("_"))
    except (LookupError, TypeError, AttributeError):
        raise InputError(f"{source} holds no Braket device properties; {_HOW_TO_SAVE}") from None


@lru_cache(maxsize=8)
def load_properties(text: str, source: str) -> BraketDevice:
    name = _name_in(text, source)
    with quietly():
        from braket.emulation.device_emulator_properties import DeviceEmulatorProperties
        from braket.emulation.local_emulator import LocalEmulator

        try:
            properties = DeviceEmulatorProperties.from_json(text)
            emulator = LocalEmulator.from_device_properties(properties)
        except Exception as error:  # the SDK has no common class for its refusals
            raise InputError(
                f"Braket's emulator cannot use device file {source} ({_one_line(error)}); "
                f"it needs a gate-based QPU with its calibration: {_HOW_TO_SAVE}"
            ) from None
        return BraketDevice(name, properties, emulator)
