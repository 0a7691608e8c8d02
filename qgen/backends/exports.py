"""A program as Qiskit's and Braket's own objects."""

from collections.abc import Sequence
from typing import Any

from qgen.decoding.results import NAME_KEY
from qgen.devices.device import Device
from qgen.devices.loading import device_for
from qgen.engines.dense import qiskit_circuit
from qgen.ir import Circuit
from qgen.qasm.emitter import respelled
from qgen.qasm.source import Source
from qgen.support import InputError


def _in_dialect(source: Source, target: str) -> str:
    options = source.header.options
    if options.target == target:
        return source.text
    if options.device:
        raise InputError(
            f"this program is in the native gates of {options.device}; build it without a device to convert it"
        )
    return respelled(source.circuit, target, inputs=options.parametric)


def as_qiskit(source: Source, device: Device | None) -> Any:
    from qiskit import qasm3

    header, options = source.header, source.header.options
    if options.parametric or options.dynamic:
        loaded = qasm3.loads(_in_dialect(source, "qasm3"))
    elif options.device:
        _in_dialect(source, "qasm3")  # refuses another maker's gates
        device = device_for(options.device, device)
        loaded = on_qubits(
            source.circuit, range(max(source.circuit.width, len(device.chip.pulse_error) if device else 0))
        )
    else:
        loaded = on_qubits(source.circuit, range(source.circuit.width))
    if header.setting:
        loaded.metadata = {NAME_KEY: header.name}
    return loaded


def on_qubits(circuit: Circuit, qubits: Sequence[int]) -> Any:
    """Far faster than Qiskit's OpenQASM reader, which also gives a placed circuit no register and an ecr of its own.

    IBM's runtime needs one register q, as wide as the device, for decoupling, and Qiskit's own ecr for twirling.
    """
    from qiskit import ClassicalRegister

    built, measured = qiskit_circuit(circuit.gates(), qubits), circuit.header.measured
    if measured:
        built.add_register(ClassicalRegister(len(measured), "c"))
        built.measure(list(map(qubits.index, measured)), range(len(measured)))
    return built


def as_braket(source: Source) -> Any:
    from braket.ir.openqasm import Program

    return Program(source=_in_dialect(source, "braket"), inputs=dict(source.values or {}))
