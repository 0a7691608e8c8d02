"""Machines on Amazon Braket, from a device-properties file, as Braket's local emulator reads it."""

import json
from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations
from math import pi
from typing import Any

from qgen.devices.chip import PULSE_SETS, Chip, Coupler, Pair, sound
from qgen.devices.device import HOW_TO_SAVE, Device, NoPlacementError, quietly, way_to_fewer_gates
from qgen.devices.loading import is_of
from qgen.devices.timing import Timing, timing_of
from qgen.ir import GATES, Circuit
from qgen.qasm.emitter import emit
from qgen.qasm.header import label
from qgen.qasm.parser import parse_header
from qgen.support import InputError

MAX_TASK_BYTES = 5_000_000
IONQ_GATE_LIMIT = 2_000  # on demand; a reservation allows more
MAX_VALIDATED_GATES = 3_000  # what the SDK parses in a few seconds
_ENTANGLERS = {"rx": "cz", "prx": "cz", "gpi2": "zz"}
DEAD = 0.5  # the fidelity that makers report for one, and the least that the emulator takes
_BENCHMARKS = ("RANDOMIZED_BENCHMARKING", "SIMULTANEOUS_RANDOMIZED_BENCHMARKING")
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_UNUSED_TIME = {"value": 1.0, "unit": "S"}  # the schema wants T1 and T2, and the emulator reads neither


class BraketDevice(Device):
    dialect = "braket"

    def __init__(self, name: str, emulator: Any, pulse: str, pairs: Sequence[Pair], properties: str | None) -> None:
        entangler = _ENTANGLERS[pulse]
        # A depolarising rate p, the chance of any Pauli but the identity, is an infidelity of p d / (d + 1).
        rates, flips = _noise_rates(emulator.noise_model, entangler)
        couplers = {pair: Coupler(entangler, rates.get(pair, 0.0) * 4 / 5) for pair in pairs}
        pulse_error = {qubit: rates[qubit,] * 2 / 3 for qubit in sorted(flips)}
        timing = _timing(json.loads(properties or "{}"), pulse, list(pulse_error), pairs)
        chip = Chip(pulse, pulse_error, flips, couplers, timing)
        super().__init__(name, chip, IONQ_GATE_LIMIT if pulse == "gpi2" else None)
        self._emulator, self._properties = emulator, properties

    def saved(self) -> str:
        if self._properties is None:
            raise InputError("this emulator keeps no properties to save; use the file that it was made from")
        return self._properties

    def check_text(self, text: str) -> None:
        # The program travels as a JSON string, in which a line break takes two bytes.
        size = len(json.dumps(text))
        if size > MAX_TASK_BYTES:
            way_out = way_to_fewer_gates(parse_header(text))
            raise InputError(f"the program takes {size:,} bytes, past Braket's limit of 5 MB a task; {way_out}")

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


def _gate_set(name: str, native: Sequence[str]) -> tuple[str, str]:
    for pulse, entangler in _ENTANGLERS.items():
        if {*PULSE_SETS[pulse], entangler} <= set(native):
            return pulse, entangler
    raise NoPlacementError(
        f"{name} has the native gates {', '.join(native)[:200]}, and qgen writes only gpi gpi2 zz, prx cz, "
        "or rx rz cz; use --gates cx --target braket without --device, and let Braket compile the circuit"
    )


def _timing(content: dict[str, Any], pulse: str, qubits: Sequence[int], pairs: Sequence[Pair]) -> Timing | None:
    """Properties that give durations give one figure for the whole chip. An ion trap runs its gates one by one."""

    def seconds(key: str) -> float | None:
        entry = (content.get("standardized") or {}).get(key)
        if not isinstance(entry, dict):
            return None
        return (sound(entry.get("value")) or 0.0) * _SECONDS.get(str(entry.get("unit")).lower(), 0.0)

    singles: list[tuple[int, ...]] = [(qubit,) for qubit in qubits]
    durations = {name: dict.fromkeys(singles, seconds("singleQubitGateDuration")) for name in PULSE_SETS[pulse]}
    durations["measure"] = dict.fromkeys(singles, seconds("readoutDuration"))
    durations[_ENTANGLERS[pulse]] = dict.fromkeys(map(tuple, pairs), seconds("twoQubitGateDuration"))
    t1, t2 = (dict.fromkeys(qubits, seconds(key)) for key in ("T1", "T2"))
    return timing_of(durations, t1, t2, serial=pulse == "gpi2")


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


def _with_gaps_marked(content: dict[str, Any], entangler: str) -> dict[str, Any]:
    """The emulator refuses a whole chip for one bad calibration entry, so each is first marked as a dead part."""
    standardized, paradigm = content.get("standardized") or {}, content["paradigm"]
    if "ionq" in content["braketSchemaHeader"]["name"]:
        return content | {"standardized": None}  # the emulator fills this in, from one figure for the whole chip
    if "twoQubitProperties" not in standardized:
        return content
    qubits, edges = standardized["oneQubitProperties"], standardized["twoQubitProperties"]
    named = {*qubits, *(qubit for edge in edges for qubit in edge.split("-"))}
    for qubit, others in paradigm["connectivity"]["connectivityGraph"].items():
        named |= {qubit, *others}
    calibration = {
        "oneQubitProperties": {qubit: _qubit(qubits.get(qubit) or {}) for qubit in sorted(named, key=int)},
        "twoQubitProperties": {edge: _edge(values or {}, entangler) for edge, values in edges.items()},
    }
    # The maker's own section repeats the calibration, gaps included.
    return content | {
        "standardized": standardized | calibration,
        "paradigm": paradigm | {"qubitCount": len(named)},
        "provider": None,
    }


def _entry(kind: str, fidelity: Any) -> dict[str, Any]:
    return {"fidelityType": {"name": kind}, "fidelity": max(sound(fidelity, 1) or DEAD, DEAD)}


def _qubit(values: dict[str, Any]) -> dict[str, Any]:
    found = {
        (entry.get("fidelityType") or {}).get("name"): sound(entry.get("fidelity"), 1)
        for entry in values.get("oneQubitFidelity") or ()
    }
    pulse = next((found[kind] for kind in _BENCHMARKS if found.get(kind) is not None), None)
    fidelities = [_entry(_BENCHMARKS[0], pulse), _entry("READOUT", found.get("READOUT"))]
    return {"T1": _UNUSED_TIME, "T2": _UNUSED_TIME, "oneQubitFidelity": fidelities}


def _edge(values: dict[str, Any], entangler: str) -> dict[str, Any]:
    found = {str(e.get("gateName")).lower(): e.get("fidelity") for e in values.get("twoQubitGateFidelity") or ()}
    return {"twoQubitGateFidelity": [_entry("INTERLEAVED", found.get(entangler)) | {"gateName": entangler.upper()}]}


@lru_cache(maxsize=8)
def from_file(text: str, source: str) -> BraketDevice:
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
            properties = DeviceEmulatorProperties.from_json(json.dumps(_with_gaps_marked(content, entangler)))
            emulator = LocalEmulator.from_device_properties(properties)
        except Exception as error:  # the SDK has no common class for its refusals
            raise InputError(
                f"Braket's emulator cannot use {source} ({_one_line(error)}); "
                f"it needs a gate-based QPU with its calibration: {HOW_TO_SAVE}"
            ) from None
        return BraketDevice(name, emulator, pulse, _coupled(properties, entangler), text)


def braket_properties(device: Any) -> Any:
    try:
        return device.properties
    except (AttributeError, NotImplementedError):  # an emulator that was made from JSON
        return None


def from_object(device: Any) -> BraketDevice:
    if hasattr(device, "refresh_metadata"):
        device.refresh_metadata()
    if (properties := braket_properties(device)) is not None:
        return from_file(properties.json(), str(device.name))
    if not is_of(device, "braket.emulation.emulator", "Emulator"):
        raise NoPlacementError(f"{device.name} reports no properties; leave out the device")
    return _from_emulator(device)


def _from_emulator(emulator: Any) -> BraketDevice:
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
