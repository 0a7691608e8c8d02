"""IBM machines, from the calibration snapshots that ship with qiskit-ibm-runtime."""

import re
from difflib import get_close_matches
from functools import cache
from typing import Any

import numpy as np
from qiskit.transpiler import Target

from qgen.devices.chip import PULSE_SETS, Chip, Coupler
from qgen.devices.device import Device
from qgen.devices.quiet import quietly
from qgen.qasm.header import label
from qgen.support import Complexes, InputError


class Snapshot(Device):
    dialect = "qasm3"

    def __init__(self, name: str, target: Any) -> None:
        if not set(PULSE_SETS["sx"]) <= set(target.operation_names):
            raise InputError(
                f"{name} is a retired machine without the gates rz, sx and x that qgen writes; "
                "use a newer snapshot such as fake_kingston"
            )
        couplers = {
            pair: Coupler(gate, error) for gate in ("cx", "ecr", "cz") for pair, error in _errors(target, gate).items()
        }
        pulses, readouts = _errors(target, "sx"), _errors(target, "measure")
        qubits = [qubit for (qubit,) in pulses if (qubit,) in readouts]
        chip = Chip("sx", {q: pulses[q,] for q in qubits}, {q: readouts[q,] for q in qubits}, couplers)
        super().__init__(label(name), chip)
        self._target = target

    def check_text(self, text: str) -> None:
        """IBM limits the number of gates, far above what qgen places, and not the text."""

    def gate_noise(self, name: str, qubits: tuple[int, ...]) -> Complexes:
        # Aer's model of a whole chip takes seconds to build, so it gets a target of this one gate.
        whole = self._target
        properties = whole.qubit_properties and [whole.qubit_properties[qubit] for qubit in qubits]
        part = Target(num_qubits=len(qubits), qubit_properties=properties)
        part.add_instruction(whole.operation_from_name(name), {tuple(range(len(qubits))): whole[name][qubits]})
        with quietly():
            from qiskit_aer.noise.device import basic_device_gate_errors

            for _, _, error in basic_device_gate_errors(target=part):
                return np.asarray(error.to_quantumchannel().data, dtype=complex)
        return np.eye(4 ** len(qubits), dtype=complex)


def _errors(target: Any, gate: str) -> dict[Any, float]:
    calibrations = target[gate] if gate in target else {}  # noqa: SIM401
    return {qubits: getattr(values, "error", None) or 0.0 for qubits, values in calibrations.items()}


@cache
def _snapshots() -> dict[str, Any]:
    with quietly():
        from qiskit_ibm_runtime import fake_provider
    classes = [value for name, value in vars(fake_provider).items() if name.startswith("Fake")]
    return {each.backend_name: each for each in classes if getattr(each, "backend_name", None)}


def snapshot_name(spec: str) -> str:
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
        f"try {hint}, or give a Braket device-properties JSON file"
    )


def load_snapshot(spec: str) -> Snapshot:
    return _load(snapshot_name(spec))


@cache
def _load(name: str) -> Snapshot:
    with quietly():
        return Snapshot(name, _snapshots()[name]().target)
