"""IBM's machines and others with their gates: from a Qiskit target, a saved calibration, or a snapshot by name."""

import json
import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import cache
from typing import Any

from qgen.devices.chip import PULSE_SETS, Chip, Coupler, sound
from qgen.devices.device import Device, NoPlacementError, quietly
from qgen.devices.loading import VENDORS, is_of
from qgen.devices.timing import timing_of
from qgen.engines.channels import GateError
from qgen.qasm.header import label
from qgen.support import InputError

MARK, FORMAT = VENDORS["ibm"].file_key, 2
_OPERATIONS = ("rz", "sx", "x", "cx", "ecr", "cz", "measure")
_NO_GATES = {"barrier", "delay", "id", "measure", "reset"}


class QiskitDevice(Device):
    dialect = "qasm3"

    def __init__(self, calibration: Mapping[str, Any]) -> None:
        name = label(calibration["name"])
        self._calibration = calibration
        self._entries = {
            gate: {tuple(map(int, entry["qubits"])): entry for entry in entries}
            for gate, entries in calibration["gates"].items()
        }
        if not set(PULSE_SETS["sx"]) <= self._entries.keys():
            gates = ", ".join([gate for gate in calibration["operations"] if gate not in _NO_GATES][:8])
            kind = "a retired machine" if "u2" in calibration["operations"] else "a machine"
            raise NoPlacementError(
                f"{name} is {kind} with the gates {gates}, and qgen writes rz, sx and x; "
                "build without --device and let Qiskit transpile the circuit"
            )
        if not self._entries["sx"]:
            raise NoPlacementError(f"{name} is a simulator with no qubits of its own; leave out the device")
        couplers: dict[Any, Coupler] = {}
        for gate in ("cx", "ecr", "cz"):
            for pair, error in self._errors(gate).items():
                if pair not in couplers or error <= couplers[pair].error:
                    couplers[pair] = Coupler(gate, error)
        pulses, flips, readouts = map(self._errors, ("sx", "x", "measure"))
        qubits = range(len(calibration["qubits"]))
        pulse_error = {q: pulses.get((q,), 1.0) if flips.get((q,), 1.0) < 1 else 1.0 for q in qubits}
        durations = {
            gate: {operands: sound(entry.get("duration")) for operands, entry in entries.items()}
            for gate, entries in self._entries.items()
            if gate != "rz"
        }
        t1, t2 = ({q: sound(calibration["qubits"][q].get(key)) for q in qubits} for key in ("t1", "t2"))
        readout_error = {q: readouts.get((q,), 1.0) for q in qubits}
        super().__init__(name, Chip("sx", pulse_error, readout_error, couplers, timing_of(durations, t1, t2)))
        self.takes_delays = "delay" in calibration["operations"]
        self.shot_delay = sound(calibration.get("shot delay"))

    def _errors(self, gate: str) -> dict[tuple[int, ...], float]:
        """Where other parts have a calibration, one that lacks it counts as broken."""
        errors = {qubits: sound(entry["error"], 1) for qubits, entry in self._entries.get(gate, {}).items()}
        unknown = 0.0 if set(errors.values()) == {None} else 1.0
        return {qubits: unknown if error is None else error for qubits, error in errors.items()}

    def saved(self) -> str:
        return json.dumps(self._calibration) + "\n"

    def gate_error(self, name: str, qubits: tuple[int, ...]) -> GateError:
        entry = self._entries.get(name, {}).get(qubits, {})
        times = [self._calibration["qubits"][qubit] for qubit in qubits]
        lifetimes = tuple((sound(each.get("t1")) or None, sound(each.get("t2")) or None) for each in times)
        return GateError(sound(entry.get("error"), 1), sound(entry.get("duration")), lifetimes)


def _calibration_of(name: str, target: Any, backend: Any = None) -> dict[str, Any]:
    """What qgen needs of a Qiskit target, as plain data that a file can hold."""
    qubits = target.qubit_properties or [None] * (target.num_qubits or 0)
    configuration = backend.configuration() if hasattr(backend, "configuration") else None
    return {
        MARK: FORMAT,
        "name": name,
        "shot delay": sound(getattr(configuration, "default_rep_delay", None)),
        "operations": sorted(target.operation_names),
        "qubits": [{key: sound(getattr(qubit, key, None)) or None for key in ("t1", "t2")} for qubit in qubits],
        "gates": {
            gate: [
                {
                    "qubits": list(map(int, operands)),
                    "error": sound(getattr(values, "error", None), 1),
                    "duration": sound(getattr(values, "duration", None)),
                }
                for operands, values in target[gate].items()
                if operands is not None
            ]
            for gate in _OPERATIONS
            if gate in target
        },
    }


def from_object(thing: Any) -> QiskitDevice:
    if is_of(thing, "qiskit.transpiler", "Target"):
        return QiskitDevice(_calibration_of(f"target_{thing.num_qubits}q", thing))
    if is_of(thing, "qiskit_ibm_runtime", "IBMBackend"):
        thing.refresh()  # it keeps the calibration of its first use
    return QiskitDevice(_calibration_of(thing.name, thing.target, thing))


def from_file(text: str, source: str) -> QiskitDevice:
    content = json.loads(text)
    if content[MARK] != FORMAT:
        raise InputError(f"device file {source} is of a format that this qgen does not know; upgrade qgen")
    try:
        if all(isinstance(qubit, Mapping) for qubit in content["qubits"]):
            return QiskitDevice(content)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError):
        pass
    raise InputError(f"device file {source} is damaged; write it again with qgen.save_device")


@cache
def _snapshots() -> dict[str, Any]:
    with quietly():
        from qiskit_ibm_runtime import fake_provider
    classes = [value for name, value in vars(fake_provider).items() if name.startswith("Fake")]
    return {each.backend_name: each for each in classes if getattr(each, "backend_name", None)}


def known_name(spec: str) -> str:
    """The snapshot's own name, from any spelling such as FakeKingston."""
    try:
        names = sorted(_snapshots())
    except ImportError:
        raise InputError(
            f"--device {spec[:60]!r} is no file, and IBM snapshots need the package qiskit-ibm-runtime; "
            'install it with pip install ".[ibm]" in a clone of qgen'
        ) from None
    letters = re.sub(r"[^a-z0-9]", "", spec.lower())
    city = re.sub(r"^(fake|ibmq?(?!u))|v2$", "", letters)
    if letters.startswith("fake") and f"fake_{city}" in names:
        return f"fake_{city}"
    near = get_close_matches(city, [name.removeprefix("fake_") for name in names], cutoff=0.7)
    hint = " or ".join(f"fake_{name}" for name in near) or "a snapshot such as fake_kingston"
    raise InputError(
        f"--device {spec[:60]!r} is neither an IBM snapshot nor a file; "
        f"try {hint}, or give a file from qgen.save_device"
    )


@cache
def from_name(name: str) -> QiskitDevice:
    with quietly():
        backend = _snapshots()[name]()
        return QiskitDevice(_calibration_of(name, backend.target, backend))
