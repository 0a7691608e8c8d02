"""Small invented device files and a plain simulator, shared by the other tests of this folder."""

import json
from itertools import permutations

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector

from qgen.ir.gate_table import GATES, matrix_of
from qgen.ir.gates import Gate, qubits_of

MAKERS = ("iqm", "rigetti", "ionq")
PUBLIC_FILES = (
    "ionq_forte_enterprise_device_capabilities.json",
    "iqm_garnet_device_capabilities.json",
    "rigetti_device_capabilities.json",
)
MATRIX = np.array([[2.0, -1.0, 0.5], [0.5, 2.0, 1.0], [-1.0, 0.0, 2.0]])
RHS = np.array([1.0, -2.0, 0.5])


def _header(name, version="1"):
    return {"name": f"braket.device_schema.{name}", "version": version}


def _fidelity(kind, value, **more):
    return {"fidelityType": {"name": kind}, "fidelity": value, **more}


def properties(maker, *, native=None, dead_couplers=(), coupler_fidelity=0.99):
    """Eight qubits: all coupled for IonQ, else in two rows of four, and for IQM numbered from 1."""
    first = 1 if maker == "iqm" else 0
    qubits = range(first, first + 8)
    edges = [(q, q + 1) for q in qubits if (q - first) % 4 < 3] + [(q, q + 4) for q in qubits[:4]]
    pairs = list(permutations(qubits, 2)) if maker == "ionq" else edges + [edge[::-1] for edge in edges]
    gates = {"iqm": ["cz", "prx"], "rigetti": ["rx", "rz", "cz"], "ionq": ["GPI", "GPI2", "ZZ"]}[maker]
    action = {"version": ["1"], "actionType": "braket.ir.openqasm.program", "supportedOperations": ["x"]}
    content = {
        "braketSchemaHeader": _header(f"{maker}.{maker}_device_capabilities"),
        "service": {"executionWindows": [], "shotsRange": [1, 20000], "updatedAt": "2026-01-02T00:00:00Z"},
        "action": {"braket.ir.openqasm.program": action | {"supportedResultTypes": [{"name": "Probability"}]}},
        "deviceParameters": {},
        "paradigm": {
            "qubitCount": 8,
            "nativeGateSet": native or gates,
            "connectivity": {
                "fullyConnected": maker == "ionq",
                "connectivityGraph": {str(q): [str(b) for a, b in pairs if a == q] for q in qubits},
            },
        },
    }
    if maker == "ionq":
        means = {"1Q": {"mean": 0.999}, "2Q": {"mean": coupler_fidelity}, "spam": {"mean": 0.99}}
        return content | {"provider": {"fidelity": means, "timing": {"T1": 100.0, "T2": 1.0}}}
    time = {"value": 3e-5, "unit": "S"}
    one = {
        str(q): {
            "T1": time,
            "T2": time,
            "oneQubitFidelity": [_fidelity("RANDOMIZED_BENCHMARKING", 0.999), _fidelity("READOUT", 0.99 - 0.002 * q)],
        }
        for q in qubits
    }
    two = {
        f"{a}-{b}": {
            "twoQubitGateFidelity": [
                _fidelity("INTERLEAVED", 0.5 if (a, b) in dead_couplers else coupler_fidelity, gateName="CZ")
            ]
        }
        for a, b in edges
    }
    return content | {"standardized": {"oneQubitProperties": one, "twoQubitProperties": two}}


def device_file(folder, maker, **changes):
    path = folder / f"{maker}.json"
    path.write_text(json.dumps(properties(maker, **changes)))
    return path


def spec_of(name, folder):
    return device_file(folder, name) if name in MAKERS else name


def state_of(gates, order):
    """The qubits `order` are the lowest bits of the index, and any others lie above them."""
    order = [*order, *sorted(qubits_of(gates) - set(order))][::-1]
    state = np.zeros((2,) * len(order), dtype=complex)
    state.flat[0] = 1
    for gate in gates:
        count, axes = len(gate.qubits), [order.index(qubit) for qubit in gate.qubits[::-1]]
        tensor = matrix_of(gate).reshape((2,) * 2 * count)
        state = np.moveaxis(np.tensordot(tensor, state, (range(count, 2 * count), axes)), range(count), axes)
    return state.ravel()


def random_gates(random, width, length):
    """With the angles at which synthesis is most easily wrong."""
    names = [n for n in ("x", "h", "z", "ry", "rz", "cx", "cx", "cx", "ccx", "cswap") if GATES[n].qubits <= width]
    gates = []
    for name in map(str, random.choice(names, length)):
        angle = float(random.choice([random.normal(), random.normal(), 1e-6, -1e-9, np.pi, np.pi / 2]))
        qubits = tuple(random.permutation(width)[: GATES[name].qubits].tolist())
        gates.append(Gate(name, qubits, (angle,) * GATES[name].angles))
    return gates


def test_the_plain_simulator_agrees_with_qiskit():
    gates = random_gates(np.random.default_rng(0), 4, 40)
    circuit = QuantumCircuit(4)
    for gate in gates:
        getattr(circuit, gate.name)(*gate.angles, *gate.qubits)
    np.testing.assert_allclose(state_of(gates, range(4)), Statevector(circuit).data, atol=1e-13)
