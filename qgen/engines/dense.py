"""State vectors from Qiskit Aer and Braket's local simulator."""

import os
from collections.abc import Iterable, Mapping, Sequence
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from qgen.ir import Amplitudes, Circuit, Gate, matrix_of, ones_in, z
from qgen.ir.delays import Delayed
from qgen.qasm.emitter import gate_lines
from qgen.support import Complexes, OutOfReachError, Reals, progress

NAMES = {"qiskit": "Qiskit Aer", "braket": "Braket's local simulator"}
MAX_QUBITS = {"qiskit": 28, "braket": 26}
BYTES_PER_AMPLITUDE = {"qiskit": 48, "braket": 112}
MAX_WORK = 2**40  # gates times amplitudes: about half an hour


class StateVector(NamedTuple):
    values: Complexes
    qubits: Sequence[int]  # the qubit behind each bit of the index, lowest first; all others are 0
    gate_count: int
    backend: str

    def amplitudes(self, states: Sequence[int]) -> Amplitudes:
        place = {qubit: bit for bit, qubit in enumerate(self.qubits)}
        values = np.zeros(len(states), dtype=np.complex128)
        weights = np.abs(self.values) ** 2
        for number, ones in enumerate(map(ones_in, states)):
            if all(qubit in place for qubit in ones):
                index = sum(1 << place[qubit] for qubit in ones)
                values[number], weights[index] = self.values[index], 0
        noise = 2e-16 * sqrt(self.gate_count + 16)
        return Amplitudes(values, noise, NAMES[self.backend], elsewhere=float(weights.sum()))

    def marginal(self, qubits: Sequence[int]) -> Reals:
        """The probability of each value of some qubits in use, the first being the lowest bit."""
        axes = [len(self.qubits) - 1 - self.qubits.index(qubit) for qubit in reversed(qubits)]
        weights = (np.abs(self.values) ** 2).reshape([2] * len(self.qubits))
        totals: Reals = np.moveaxis(weights, axes, range(len(axes))).reshape(1 << len(axes), -1).sum(axis=1)
        return totals


def require_room(qubits: int, gates: int, backend: str) -> None:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") if hasattr(os, "sysconf") else 2**33
    most = min(MAX_QUBITS[backend], (memory // BYTES_PER_AMPLITUDE[backend]).bit_length() - 1)
    if qubits > most:
        raise OutOfReachError(f"it uses {qubits} qubits, and {NAMES[backend]} holds {most} in this machine's memory")
    if gates << qubits > MAX_WORK:
        raise OutOfReachError(f"{gates:,} gates on a state vector of {qubits} qubits would take hours")


def qiskit_circuit(gates: Iterable[Gate], qubits: Sequence[int]) -> Any:
    """The gates on a circuit whose qubit k is `qubits[k]`."""
    from qiskit import QuantumCircuit

    place = {qubit: bit for bit, qubit in enumerate(qubits)}
    built = QuantumCircuit(len(qubits))
    for gate in gates:
        operands = [place[qubit] for qubit in gate.qubits]
        if isinstance(gate, Delayed):
            built.delay(gate.nanoseconds, operands[0], unit="ns")
        if hasattr(built, gate.name):
            getattr(built, gate.name)(*gate.angles, *operands)
        else:
            built.unitary(matrix_of(gate), operands, label=gate.name)
    return built


def aer_state(built: Any, qubits: Sequence[int]) -> StateVector:
    from qiskit_aer import AerSimulator

    progress.stage(f"simulating {len(qubits)} qubits on {NAMES['qiskit']}")
    built.save_statevector()
    result = AerSimulator(method="statevector", zero_threshold=0.0).run(built, shots=1).result()
    return StateVector(np.asarray(result.get_statevector()), qubits, len(built), "qiskit")


def braket_state(source: str, qubits: Sequence[int], inputs: Mapping[str, float] | None = None) -> StateVector:
    """Run a program without measurements, in which a gate touches each of `qubits`, in rising order."""
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    progress.stage(f"simulating {len(qubits)} qubits on {NAMES['braket']}")
    program = Program(source=f"{source}\n#pragma braket result state_vector\n", inputs=dict(inputs or {}))
    vector = np.asarray(LocalSimulator().run(program, shots=0).result().values[0])
    if len(vector) != 1 << len(qubits):
        raise OutOfReachError("Braket renumbered the qubits, as some are idle")
    return StateVector(vector, list(qubits)[::-1], source.count(";"), "braket")


def state_vector(circuit: Circuit, backend: str) -> StateVector:
    """The state before measurement, on the qubits in use only."""
    qubits = circuit.qubits_in_use
    require_room(len(qubits), circuit.size, backend)
    if backend == "qiskit":
        return aer_state(qiskit_circuit(circuit.gates(), qubits), qubits)
    place = {qubit: bit for bit, qubit in enumerate(qubits)}
    gates = [gate._replace(qubits=tuple(place[qubit] for qubit in gate.qubits)) for gate in circuit.gates()]
    idle = set(place.values()).difference(*(gate.qubits for gate in gates))
    lines = ["OPENQASM 3.0;", f"qubit[{len(qubits)}] q;", *gate_lines([*map(z, sorted(idle)), *gates], "braket")]
    return braket_state("\n".join(lines), qubits)
