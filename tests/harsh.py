"""A simulated line of qubits with the errors that a calibration does not show, and a schedule of its own."""

from collections import defaultdict
from functools import cache

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Delay, Instruction, Measure, Parameter
from qiskit.circuit.library import CZGate, RZGate, SXGate, XGate
from qiskit.providers import BackendV2, Options, QubitProperties
from qiskit.transpiler import InstructionProperties, Target
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError

SECONDS = {"rz": 0.0, "sx": 32e-9, "x": 32e-9, "cz": 68e-9, "measure": 2e-6}
T1, T2 = 200e-6, 150e-6
PULSE_ERROR, CZ_ERROR = 2e-4, 2e-3  # depolarising
MISREAD_0, MISREAD_1 = 0.005, 0.025
ANGLE = 0.03  # radians, of the ZZ and of each Z after a cz, give or take a third
DETUNING = 10e3  # hertz, at most


def conjugation(unitary):
    """Channels are matrices on a density matrix's stacked columns, as Aer takes them."""
    return np.kron(unitary.conj(), unitary)


def depolarising(infidelity, size):
    rate, identity = infidelity * size / (size - 1), np.eye(size).ravel()
    return (1 - rate) * np.eye(size**2) + rate * np.outer(identity, identity) / size


@cache
def z_turn(angle):
    return np.diag([1, np.exp(1j * angle), np.exp(-1j * angle), 1])


@cache
def pulse(name):
    return depolarising(PULSE_ERROR, 2) @ conjugation({"sx": SXGate, "x": XGate}[name]().to_matrix())


class HarshBackend(BackendV2):
    """`chip` seeds the coherent errors. Gates run as late as they can, or else as `early` as they can."""

    def __init__(self, chip=0, qubits=9, *, early=False, angle=ANGLE, detuning=DETUNING):
        super().__init__(name="harsh")
        random, self.early, self.submitted = np.random.default_rng(chip), early, []
        self.detunings = 2 * np.pi * detuning * random.uniform(-1, 1, qubits)
        self.angles = angle * random.uniform(2 / 3, 4 / 3, (qubits, 3)) * random.choice([-1, 1], (qubits, 3))
        self._waiting, self._cz = cache(self._waiting), cache(self._cz)
        self._target = Target(num_qubits=qubits, dt=4e-9, qubit_properties=[QubitProperties(T1, T2)] * qubits)
        singles = [(qubit,) for qubit in range(qubits)]
        pairs = [pair for qubit in range(qubits - 1) for pair in ((qubit, qubit + 1), (qubit + 1, qubit))]
        for gate, places, error in [
            (RZGate(Parameter("angle")), singles, 0.0),
            (SXGate(), singles, PULSE_ERROR),
            (XGate(), singles, PULSE_ERROR),
            (CZGate(), pairs, CZ_ERROR),
            (Measure(), singles, (MISREAD_0 + MISREAD_1) / 2),
        ]:
            self._target.add_instruction(gate, dict.fromkeys(places, InstructionProperties(SECONDS[gate.name], error)))
        self._target.add_instruction(Delay(Parameter("time")), dict.fromkeys(singles))

    @property
    def target(self):
        return self._target

    @property
    def max_circuits(self):
        return None

    @classmethod
    def _default_options(cls):
        return Options(shots=1024, seed_simulator=None)

    def run(self, circuits, shots=1024, seed_simulator=None):
        self.submitted += [(circuit, shots) for circuit in circuits]
        misreading = NoiseModel()
        misreading.add_all_qubit_readout_error(ReadoutError([[1 - MISREAD_0, MISREAD_0], [MISREAD_1, 1 - MISREAD_1]]))
        simulator = AerSimulator(method="density_matrix", noise_model=misreading, fusion_enable=False)
        return simulator.run(list(map(self._noisy, circuits)), shots=shots, seed_simulator=seed_simulator)

    def _scheduled(self, steps):
        """When each step starts, and when the read-out does."""
        free, starts = defaultdict(float), []
        for _, qubits, _, seconds in steps if self.early else steps[::-1]:
            starts.append(start := max(free[qubit] for qubit in qubits))
            free.update(dict.fromkeys(qubits, start + seconds))
        end = max(free.values())
        late = [end - start - step[3] for start, step in zip(starts[::-1], steps, strict=True)]
        return starts if self.early else late, end

    def _waiting(self, qubit, seconds):
        fall, fade = np.exp(-seconds / T1), np.exp(-seconds / T2)
        decay = np.array([[1, 0, 0, 1 - fall], [0, fade, 0, 0], [0, 0, fade, 0], [0, 0, 0, fall]])
        return decay @ z_turn(self.detunings[qubit] * seconds)

    def _cz(self, first, second):
        both, *own = self.angles[min(first, second)]
        one, other = np.array([[1, -1, 1, -1], [1, 1, -1, -1]])[:: 1 if first < second else -1]
        stray = np.exp(-0.5j * (both * one * other + own[0] * one + own[1] * other))
        return depolarising(CZ_ERROR, 4) @ conjugation(np.diag(stray * [1, 1, 1, -1]))

    def _noisy(self, circuit):
        """All that befalls two qubits up to the end of their cz is one channel, which keeps the simulation quick."""
        steps, measured = [], {}
        for each in circuit.data:
            name, qubits = each.name, tuple(circuit.find_bit(qubit).index for qubit in each.qubits)
            assert self.target.instruction_supported(name, qubits), (name, qubits)
            if name == "measure":
                measured[circuit.find_bit(each.clbits[0]).index] = qubits[0]
            elif name == "delay":
                assert each.operation.unit == "ns"
                assert each.params[0] % 4 == 0
                steps.append((name, qubits, (), each.params[0] * 1e-9))
            else:
                steps.append((name, qubits, each.params, SECONDS[name]))
        used = sorted({qubit for step in steps for qubit in step[1]} | set(measured.values()))
        noisy = QuantumCircuit(len(used), len(measured), metadata=circuit.metadata)
        due, since = dict.fromkeys(used, np.eye(4)), dict.fromkeys(used, 0.0)

        def apply(channel, *qubits):
            noisy.append(Instruction("superop", len(qubits), 0, [channel + 0j]), list(map(used.index, qubits)))

        starts, end = self._scheduled(steps)
        for start, (name, qubits, angles, seconds) in zip(starts, steps, strict=True):
            if name == "rz":
                due[qubits[0]] = z_turn(angles[0]) @ due[qubits[0]]
            elif name != "delay":
                for qubit in qubits:
                    due[qubit] = self._waiting(qubit, round(start - since[qubit], 12)) @ due[qubit]
                    since[qubit] = start + seconds
            if name == "cz":
                low, high = (due[qubit].reshape(2, 2, 2, 2) for qubit in qubits)
                apply(self._cz(*qubits) @ np.einsum("abcd,efgh->eafbgchd", low, high).reshape(16, 16), *qubits)
                due.update(dict.fromkeys(qubits, np.eye(4)))
            elif name in ("sx", "x"):
                due[qubits[0]] = pulse(name) @ due[qubits[0]]
        for qubit in used:
            apply(self._waiting(qubit, end - since[qubit]) @ due[qubit], qubit)
        noisy.measure([used.index(qubit) for qubit in measured.values()], list(measured))
        return noisy
