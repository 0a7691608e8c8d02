"""Oracles that share no arithmetic with qgen: NumPy for answers, and Qiskit's reader and simulator for amplitudes."""

import re
import warnings
from importlib import import_module

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit_aer import AerSimulator

import qgen
from qgen.methods import METHODS

ALGORITHMS = ["det", "inverse", "solve", "multiply"]
EVERY_METHOD = [(alg, method) for method in METHODS for alg in import_module(f"qgen.methods.{method}").IMPLEMENTED]
# What the others refuse. guards/test_every_method.py makes sure that they do, so that none is left out for nothing.
ONE_CIRCUIT = [pair for pair in EVERY_METHOD if pair != ("det", "swept")]
AMPLIFIABLE = PARAMETRIC = [(alg, method) for alg, method in EVERY_METHOD if method != "swept"]


def built(alg, *inputs, method, **options):
    """What `run` gives the whole answer of: one program where that is enough, and else the read-out set."""
    build = qgen.build if (alg, method) in ONE_CIRCUIT else qgen.build_readout
    return build(alg, *inputs, method=method, **options)


def programs_in(made):
    return list(made.values()) if isinstance(made, qgen.Readout) else [made]


def recording(first_row, made, folder):
    """The same gates, norms and plan, under a header that records another first row."""
    entries = " ".join(str(entry).strip("()") for entry in first_row.tolist())
    path = folder if isinstance(made, qgen.Readout) else folder / "circuit.qasm"
    made.save(path)
    for file in folder.glob("*.qasm"):
        text, changes = re.subn(r"(?m)^// row 0: .*", f"// row 0: {entries}", file.read_text())
        assert changes == 1
        file.write_text(text)
    return qgen.load(path)


def slow(*values):
    """Values of one parameter that only `make slow` runs."""
    return [pytest.param(value, marks=pytest.mark.slow) for value in values]


def random_inputs(alg, size, seed=0, complex_data=True):
    """The matrix and right-hand side for the paper's N."""
    generator = np.random.default_rng([seed, size])

    def draw(*shape):
        return generator.normal(size=shape) + (1j * generator.normal(size=shape) if complex_data else 0)

    order = size - (alg in ("inverse", "solve"))
    return draw(order, order), {"solve": draw(order), "multiply": draw(order, order)}.get(alg)


def numpy_answer(alg, matrix, rhs=None):
    if alg == "det":
        return np.linalg.det(matrix)
    if alg == "inverse":
        return np.linalg.inv(matrix)
    return np.linalg.solve(matrix, rhs) if alg == "solve" else np.asarray(matrix) @ rhs


def adjugate(matrix):
    size = len(matrix)
    minors = [[np.linalg.det(np.delete(np.delete(matrix, i, 0), j, 1)) for i in range(size)] for j in range(size)]
    return np.array(minors) * (-1.0) ** np.add.outer(range(size), range(size))


def undivided_answer(alg, matrix, rhs=None):
    """What `entries` holds: the answer before any division by det A."""
    if alg == "inverse":
        return adjugate(matrix)
    return adjugate(matrix) @ rhs if alg == "solve" else numpy_answer(alg, matrix, rhs)


def qiskit_reads(text):
    with warnings.catch_warnings(action="ignore"):
        return qasm3.loads_experimental(text)


def final_state(circuit):
    """A function from the qubits that are 1 to the amplitude before measurement."""
    gates = [entry for entry in circuit.data if entry.operation.name != "measure"]
    used = sorted({circuit.find_bit(qubit).index for entry in gates for qubit in entry.qubits})
    compact = QuantumCircuit(len(used), global_phase=circuit.global_phase)
    for entry in gates:
        compact.append(entry.operation, [used.index(circuit.find_bit(qubit).index) for qubit in entry.qubits])
    compact.save_statevector()
    vector = np.asarray(AerSimulator(zero_threshold=0.0).run(compact).result().get_statevector())
    return lambda ones: vector[sum(1 << used.index(qubit) for qubit in ones)] if set(ones) <= set(used) else 0


def entry_amplitudes(program, circuit=None):
    amplitude = final_state(circuit or qiskit_reads(program.text))
    return np.array([amplitude(entry["ones"]) for entry in program.info()["entries"]])


def read_entries(program, circuit=None):
    """The answer as an outside tool reads it through `info`."""
    info = program.info()
    factors = np.array([complex(*entry["factor"]) for entry in info["entries"]])
    return entry_amplitudes(program, circuit) * factors * 2.0 ** info["log2_scale"]


def assert_close(actual, expected, tolerance=1e-9):
    actual, expected = np.ravel(actual), np.ravel(expected)
    assert actual.shape == expected.shape
    assert np.abs(actual - expected).max() <= tolerance * np.abs(expected).max(), (actual, expected)


def cx_count(text):
    return sum(line.startswith(("cx ", "cnot ")) for line in text.splitlines())


def gate_names(text):
    lines = (line for line in text.splitlines() if "q[" in line and "measure" not in line)
    return {line.split()[0].partition("(")[0] for line in lines}
