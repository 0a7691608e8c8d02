"""Placing the read-out of a swept solver on a device, beside Qiskit's transpiler at its highest level."""

import time
from typing import Any

import numpy as np
from qiskit import ClassicalRegister, generate_preset_pass_manager
from qiskit_ibm_runtime.fake_provider import FakeKingston

import qgen
from qgen.compiler.placing import placed_set
from qgen.devices.loading import load_device
from qgen.engines.dense import qiskit_circuit
from qgen.ir import Circuit
from qgen.qasm.parser import parse
from tools.bench.solvers import system
from tools.pages import table

SYSTEMS = ("random:7", "dominant:40", "random:15")
HEADS = ("System", "CZ", "Qiskit's", "Microseconds", "Fidelity", "Without waits", "Time")


def _for_qiskit(circuit: Circuit) -> Any:
    result = qiskit_circuit(circuit.gates(), range(circuit.width))
    result.add_register(bits := ClassicalRegister(len(circuit.header.measured)))
    result.measure(circuit.header.measured, bits)
    return result


def _row(name: str, manager: Any) -> list[object]:
    matrix, rhs = system(name)
    circuits = [parse(program.text) for program in qgen.build_readout("solve", matrix, rhs, method="swept").values()]
    device, inputs = load_device("fake_kingston"), list(map(_for_qiskit, circuits))
    start = time.process_time()
    ours = placed_set(circuits, device)
    middle = time.process_time()
    theirs = [manager.run(circuit) for circuit in inputs]
    ratio = (middle - start) / (time.process_time() - middle)
    longest = max(ours, key=lambda circuit: circuit.size)
    return [
        f"`{name}`",
        sum(gate.name == "cz" for circuit in ours for gate in circuit.gates()),
        sum(circuit.count_ops()["cz"] for circuit in theirs),
        round(1e6 * (longest.header.duration or 0)),
        f"{longest.header.fidelity:.2g}",
        f"{np.exp(-device.chip.loss(longest.gates(), longest.header.measured)):.2g}",
        f"{ratio:.2f}",
    ]


def placing() -> dict[str, str]:
    """The CZ are those of the whole set; the duration and the fidelities are those of its longest circuit."""
    manager = generate_preset_pass_manager(3, FakeKingston(), seed_transpiler=1)
    _row("random:3", manager)  # each tool's first use loads its parts
    return {"placing": table(HEADS, [_row(name, manager) for name in SYSTEMS])}
