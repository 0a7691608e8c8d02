"""A placed circuit as the Qiskit object that IBM's runtime wants."""

from collections.abc import Mapping
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

from qgen.ir import Circuit


def isa_circuit(circuit: Circuit, width: int, places: Mapping[int, int] | None = None) -> Any:
    """Decoupling needs one register q as wide as the device, and twirling needs Qiskit's own ecr.

    Qiskit's OpenQASM reader gives neither.
    """
    places = places or {qubit: qubit for qubit in circuit.qubits_in_use}
    built = QuantumCircuit(QuantumRegister(width, "q"))
    for gate in circuit.gates():
        getattr(built, gate.name)(*gate.angles, *map(places.__getitem__, gate.qubits))
    if measured := circuit.header.measured:
        built.add_register(ClassicalRegister(len(measured), "c"))
        built.measure([places[qubit] for qubit in measured], range(len(measured)))
    return built
