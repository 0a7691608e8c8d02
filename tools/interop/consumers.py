"""How each toolchain loads a file, and gives amplitudes or shots of what it loaded."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from math import floor, tau
from typing import Any

import cirq
import numpy as np
import pennylane as qml
import pyqasm
import pyzx
import qdk
from braket.circuits import Circuit
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program
from cirq.contrib.qasm_import import circuit_from_qasm
from mqt.core import mlir
from pytket.circuit import OpType
from pytket.qasm import circuit_from_qasm_str
from qdk import openqasm as qdk_qasm
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit_aer import AerSimulator

from tools.interop.cases import Built, Ones
from tools.interop.recipes import recipe

SEED = 1
Counts = Mapping[str, int]  # c[0] is the first character


@dataclass(frozen=True)
class Consumer:
    name: str
    packages: tuple[str, ...]
    target: str
    amplitudes: Callable[[Built], list[complex]]  # of the states in `Built.expected`
    sample: Callable[[Built, int], Counts | None]  # None: loaded, but there is no sampler
    promised: tuple[str, ...] = ()  # the optional features whose failure fails the run
    remark: str = ""


def _index(ones: Ones) -> int:
    return sum(1 << qubit for qubit in ones)


def _label(ones: Ones, width: int) -> str:
    return "".join("01"[qubit in ones] for qubit in range(width))


def _unmeasured(text: str) -> str:
    return re.sub(r"(?m)^(bit\[\d+\] c|c\[\d+\] = measure q\[\d+\]);\n", "", text)


def _aer_amplitudes(load: Callable[[str], Any], built: Built) -> list[complex]:
    loaded = load(built.text)
    circuit = loaded.remove_final_measurements(inplace=False).decompose(["sweep", "unsweep", "turn"])
    circuit.save_amplitudes([_index(ones) for ones in built.expected])
    simulator = AerSimulator(method="statevector", enable_truncation=False)
    return list(simulator.run(circuit, shots=1).result().data()["amplitudes"])


def _aer_sample(load: Callable[[str], Any], built: Built, shots: int) -> Counts:
    circuit = load(built.text).assign_parameters(built.inputs)
    counts = AerSimulator().run(circuit, shots=shots, seed_simulator=SEED).result().get_counts()
    return {bits[::-1]: count for bits, count in counts.items()}


def _on_aer(load: Callable[[str], Any]) -> tuple[Callable[[Built], list[complex]], Callable[[Built, int], Counts]]:
    return partial(_aer_amplitudes, load), partial(_aer_sample, load)


def _through_pyqasm(text: str) -> Any:
    module = pyqasm.loads(text)
    module.unroll()
    return qasm3.loads(pyqasm.dumps(module))


def _through_pytket(text: str) -> Any:
    """pytket's own simulator stops at 11 qubits, so its matrix of each gate goes to Aer."""
    loaded = circuit_from_qasm_str(text)
    circuit = QuantumCircuit(loaded.n_qubits, global_phase=np.pi * loaded.phase)
    for command in loaded.get_commands():
        if command.op.type != OpType.Measure:
            circuit.unitary(command.op.get_unitary(), [qubit.index[0] for qubit in reversed(command.qubits)])
    return circuit


def _pytket_load(built: Built, shots: int) -> None:
    circuit_from_qasm_str(built.text)


def _through_pyzx(text: str) -> Any:
    """PyZX has no state-vector simulator, so the gates that it read go back into text, and so to Aer."""
    read = pyzx.Circuit.from_qasm(text).to_qasm()
    return qasm2.loads(read, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def _cirq_amplitudes(built: Built) -> list[complex]:
    circuit = cirq.drop_terminal_measurements(circuit_from_qasm(built.text))
    order = [cirq.NamedQubit(f"q_{qubit}") for qubit in reversed(range(built.width))]
    state = cirq.Simulator(dtype=np.complex128).simulate(circuit, qubit_order=order).final_state_vector
    return [state[_index(ones)] for ones in built.expected]


def _cirq_sample(built: Built, shots: int) -> Counts:
    result = cirq.Simulator(seed=SEED).run(circuit_from_qasm(built.text), built.inputs, shots)
    columns = [result.measurements[f"c_{bit}"][:, 0] for bit in range(len(built.measured))]
    return Counter("".join(map(str, shot)) for shot in zip(*columns, strict=True))


def _qdk_amplitudes(built: Built) -> list[complex]:
    qdk_qasm.run(built.text, 1)
    qdk.init()
    qdk_qasm.import_openqasm(_unmeasured(built.text), program_type=qdk_qasm.ProgramType.Fragments)
    dump = qdk.dump_machine()
    state = {index: dump[index] for index in dump}
    # QDK takes angles modulo 2 pi, and each whole turn that it removes from a rotation is a factor of -1.
    turns = sum(floor(float(angle) / tau) for angle in re.findall(r"(?m)^r[yz]\((.+)\)", built.text))
    return [(-1) ** turns * state.get(int(_label(ones, built.width), 2), 0) for ones in built.expected]


def _qdk_sample(built: Built, shots: int) -> Counts:
    qdk.init()
    qdk_qasm.import_openqasm(built.text, name="program", program_type=qdk_qasm.ProgramType.File)
    qdk.set_quantum_seed(SEED)
    return Counter(qdk_qasm.run(qdk.code.qasm_import.program, shots, *built.inputs.values(), as_bitstring=True))


def _mqt_amplitudes(built: Built) -> list[complex]:
    state = mlir.simulate(built.text)
    return [state[_index(ones)] for ones in built.expected]


def _mqt_sample(built: Built, shots: int) -> Counts:
    program = mlir.QCProgram.from_openqasm_str(built.text)
    if built.inputs:
        program.bind_parameters(built.inputs)
    return {bits[::-1]: count for bits, count in mlir.sample(program, shots, SEED).items()}


def _pennylane_state(built: Built) -> Any:
    """Through the manual's own recipe."""
    return recipe("pennylane")["final_state"](built.text, built.width)


def _pennylane_amplitudes(built: Built) -> list[complex]:
    state = _pennylane_state(built)
    return [state[_index(ones)] for ones in built.expected]


def _pennylane_sample(built: Built, shots: int) -> Counts:
    gates = recipe("pennylane")["gates_of"](built.text)

    def circuit() -> Any:
        gates(**built.inputs)
        return qml.counts(wires=[f"q[{qubit}]" for qubit in built.measured])

    counts = qml.set_shots(qml.QNode(circuit, qml.device("default.qubit", seed=SEED)), shots)()
    return {str(bits): int(count) for bits, count in counts.items()}


def _as_program(text: str) -> Any:
    return Program(source=text)


def _braket_amplitudes(load: Callable[[str], Any], built: Built) -> list[complex]:
    load(built.text)
    labels = [_label(ones, built.width) for ones in built.expected]
    # Braket takes measurements or a result pragma, not both.
    request = "#pragma braket result amplitude " + ", ".join(f'"{label}"' for label in labels)
    (found,) = LocalSimulator().run(load(f"{_unmeasured(built.text)}{request}\n"), shots=0).result().values
    return [found[label] for label in labels]


def _braket_sample(load: Callable[[str], Any], built: Built, shots: int) -> Counts:
    np.random.seed(SEED)  # the local simulator takes no seed of its own
    return Counter(LocalSimulator().run(load(built.text), shots=shots, inputs=built.inputs).result().measurement_counts)


def _on_braket(load: Callable[[str], Any]) -> tuple[Callable[[Built], list[complex]], Callable[[Built, int], Counts]]:
    return partial(_braket_amplitudes, load), partial(_braket_sample, load)


EVERYTHING = ("parametric", "controlled", "repeat")
CONSUMERS = [
    Consumer("`qiskit.qasm3.loads`", ("qiskit", "qiskit-qasm3-import"), "qasm3", *_on_aer(qasm3.loads), EVERYTHING),
    Consumer("`qiskit.qasm3.loads_experimental`", ("qiskit",), "qasm3", *_on_aer(qasm3.loads_experimental)),
    Consumer("Cirq", ("cirq-core",), "qasm3", _cirq_amplitudes, _cirq_sample, ("parametric",)),
    Consumer("QDK", ("qdk",), "qasm3", _qdk_amplitudes, _qdk_sample, EVERYTHING, remark=", up to a known overall sign"),
    Consumer("MQT Core", ("mqt.core",), "qasm3", _mqt_amplitudes, _mqt_sample, ("parametric", "repeat")),
    Consumer("pyqasm", ("pyqasm",), "qasm3", *_on_aer(_through_pyqasm), ("controlled",)),
    Consumer("[PennyLane](#pennylane)", ("pennylane",), "qasm3", _pennylane_amplitudes, _pennylane_sample),
    Consumer(
        "Braket `LocalSimulator`", ("amazon-braket-default-simulator",), "braket", *_on_braket(_as_program), EVERYTHING
    ),
    Consumer(
        "Braket `Circuit.from_ir`", ("amazon-braket-sdk",), "braket", *_on_braket(Circuit.from_ir), ("parametric",)
    ),
    Consumer("`qiskit.qasm2.loads`", ("qiskit",), "qasm2", *_on_aer(qasm2.loads), ("controlled",)),
    Consumer("pytket", ("pytket",), "qasm2", partial(_aer_amplitudes, _through_pytket), _pytket_load, ("controlled",)),
    Consumer("PyZX", ("pyzx",), "qasm3", *_on_aer(_through_pyzx)),
]
