"""A program as Qiskit's and Braket's own objects."""

from typing import Any

from qgen.engines.dense import qiskit_circuit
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


def as_qiskit(source: Source) -> Any:
    from qiskit import ClassicalRegister, qasm3

    header, options = source.header, source.header.options
    if options.parametric or options.dynamic or options.device:
        return qasm3.loads(_in_dialect(source, "qasm3"))
    loaded = qiskit_circuit(source.circuit.gates(), range(source.circuit.width))  # far faster than parsing
    if header.measured:
        loaded.add_register(ClassicalRegister(len(header.measured), "c"))
        loaded.measure(list(header.measured), range(len(header.measured)))
    return loaded


def as_braket(source: Source) -> Any:
    from braket.ir.openqasm import Program

    return Program(source=_in_dialect(source, "braket"), inputs=dict(source.values or {}))
