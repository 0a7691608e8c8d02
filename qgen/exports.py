"""A program as Qiskit's and Braket's own objects."""

from dataclasses import replace
from typing import Any

from qgen.compiler import with_idle_qubits_touched
from qgen.document import Document
from qgen.emitter import emit
from qgen.engines.dense import qiskit_circuit
from qgen.errors import InputError
from qgen.listing import Listing


def _in_dialect(document: Document, target: str) -> str:
    options = document.header.options
    if options.target == target:
        return document.text
    if options.device:
        raise InputError(
            f"this program is in the native gates of {options.device}; build it without a device to convert it"
        )
    listing: Listing = replace(
        document.listing, header=replace(document.header, options=replace(options, target=target))
    )
    return emit(with_idle_qubits_touched(listing) if target == "braket" else listing)


def as_qiskit(document: Document) -> Any:
    from qiskit import ClassicalRegister, qasm3

    header, options = document.header, document.header.options
    if options.parametric or options.dynamic or options.device:
        return qasm3.loads(_in_dialect(document, "qasm3"))
    circuit = qiskit_circuit(document.listing.gates(), range(document.listing.width))  # far faster than parsing
    if header.measured:
        circuit.add_register(ClassicalRegister(len(header.measured), "c"))
        circuit.measure(list(header.measured), range(len(header.measured)))
    return circuit


def as_braket(document: Document) -> Any:
    from braket.ir.openqasm import Program

    return Program(source=_in_dialect(document, "braket"), inputs=dict(document.values or {}))
