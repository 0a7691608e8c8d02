from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2, special_ortho_group

import qgen
from qgen.devices import ibm
from qgen.engines import gaussian, noisy
from qgen.engines.channels import GateError, channels_of
from qgen.engines.dense import qiskit_circuit
from qgen.engines.density import chances_of
from qgen.engines.pauli_frames import PauliFrames
from qgen.ir import Gate
from qgen.methods import method_of
from qgen.running.simulators import sampled
from qgen.support import OutOfReachError

DEVICE = "fake_kingston"


def system(size, kind="random"):
    random = np.random.default_rng(1)
    matrix, rhs = random.uniform(-1, 1, (size, size)), random.uniform(-1, 1, size)
    if kind == "complex":
        matrix = matrix + 1j * random.uniform(-1, 1, (size, size))
    if kind == "sparse":
        matrix = 4 * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1)
    return matrix, rhs


def members(alg, size, kind, method, device=DEVICE, **options):
    data = system(size, kind)[: 2 if alg == "solve" else 1]
    for program in qgen.build_readout(alg, *data, method=method, device=device, **options).values():
        circuit = program._source.circuit
        yield circuit, program._circuits.device, method_of(circuit.header.options).simulator.modes(circuit)


def histogram(counts, qubits):
    found = np.zeros(2 ** len(qubits))
    for state, hits in counts.items():
        found[sum((state >> qubit & 1) << bit for bit, qubit in enumerate(qubits))] += hits
    return found


def assert_drawn_from(found, chances):
    means = chances * found.sum()
    common = means > 10
    misfit = ((found - means)[common] ** 2 / means[common]).sum()
    assert chi2.sf(misfit, common.sum()) > 1e-6
    assert found[~common].sum() < 10 + 2 * means[~common].sum()


@pytest.mark.parametrize(
    ("case", "options"),
    [
        (("solve", 4, "random", "swept"), {}),
        (("solve", 6, "sparse", "swept"), {}),
        (("solve", 3, "complex", "fermionic"), {}),
        (("solve", 3, "random", "swept"), {"twirl": 2}),
        (("inverse", 2, "random", "fermionic"), {}),
        pytest.param(("inverse", 3, "complex", "swept"), {}, marks=pytest.mark.slow),
        pytest.param(("solve", 5, "random", "swept", "fake_sherbrooke"), {}, marks=pytest.mark.slow),
    ],
)
def test_frames_are_exact_under_pauli_noise(case, options):
    for circuit, device, modes in members(*case, **options):
        noise, qubits = device.noise(circuit), circuit.qubits_in_use
        errors = {part: GateError(0.02 if len(part[1]) == 2 else 0) for part in noise.gates}
        channels = channels_of(circuit.gates(), noise._replace(gates=errors, waits=()))
        counts = PauliFrames(channels, *modes).sample(30_000, dict.fromkeys(qubits, 0), np.random.default_rng(0))
        assert_drawn_from(histogram(counts, qubits), chances_of(channels, qubits))


def test_the_twirl_of_relaxation_changes_little(monkeypatch):
    circuit, device, _ = next(members("solve", 5, "random", "swept"))
    exact = histogram(sampled(circuit, 10**9, 0, device)[0], circuit.header.measured) / 10**9
    monkeypatch.setattr(noisy, "MAX_DENSITY_QUBITS", 0)
    monkeypatch.setattr(noisy, "Trajectories", None)
    counts = sampled(circuit, 200_000, 0, device)[0]
    assert np.abs(histogram(counts, circuit.header.measured) / 200_000 - exact).sum() / 2 < 0.02
    assert sampled(circuit, 100, 1, device) == sampled(circuit, 100, 1, device) != sampled(circuit, 100, 2, device)


def aer_with_delays(circuit, device, shots):
    """Qiskit's own scheduler finds the waits."""
    from qiskit import ClassicalRegister, transpile
    from qiskit_aer import AerSimulator

    backend, measured = ibm._snapshots()[device.name](), circuit.header.measured
    built = qiskit_circuit(circuit.gates(), range(backend.num_qubits))
    built.add_register(ClassicalRegister(len(measured)))
    built.barrier(measured)
    built.measure(measured, range(len(measured)))
    timed = transpile(built, backend, optimization_level=0, scheduling_method="alap")
    timed.data = [each for each in timed.data if timed.find_bit(each.qubits[0]).index in circuit.qubits_in_use]
    simulator = AerSimulator.from_backend(backend, method="density_matrix")
    return simulator.run(timed, shots=shots, seed_simulator=1).result().get_counts().int_outcomes()


@pytest.mark.parametrize(("name", "size"), [("fake_manila", 4), pytest.param(DEVICE, 7, marks=pytest.mark.slow)])
def test_waits_cost_what_aers_delays_do(name, size, monkeypatch):
    circuit, device, _ = next(members("solve", size, "random", "swept", name))
    header, shots = circuit.header, 100_000

    def accepted(counts):
        return sum(hits for state, hits in counts.items() if state.bit_count() == size) / shots

    expected = accepted(aer_with_delays(circuit, device, shots))
    gates_only = replace(circuit, header=replace(header, options=replace(header.options, noise="gates")))
    assert accepted(sampled(gates_only, shots, 0, device)[0]) > 1.1 * expected
    assert accepted(sampled(circuit, shots, 0, device)[0]) == pytest.approx(expected, rel=0.03)
    monkeypatch.setattr(noisy, "MAX_DENSITY_QUBITS", 0)
    assert accepted(sampled(circuit, shots, 0, device)[0]) == pytest.approx(expected, rel=0.1)


def test_a_gate_that_is_no_matchgate_is_noticed():
    circuit, _, modes = next(members("solve", 4, "random", "swept"))
    gates, middle = list(circuit.gates()), circuit.size // 2
    gates[middle:middle] = [Gate(name, (qubit,), (0.3,)) for qubit in modes.line for name in ("rx", "ry")]
    with pytest.raises(OutOfReachError):
        PauliFrames(channels_of(gates), *modes)


@pytest.mark.parametrize(("method", "kind"), [("swept", "sparse"), ("fermionic", "complex")])
def test_a_placed_file_past_any_state_vector_runs_and_verifies(method, kind):
    matrix, rhs = system(30 if kind == "sparse" else 18, kind)
    program = qgen.build("solve", matrix, rhs, method=method, device=DEVICE)
    assert "Majorana" in program.run().source
    assert np.allclose(program.run().value, np.linalg.solve(matrix, rhs), rtol=1e-8, atol=1e-10)


def test_verify_finds_a_wrong_angle_in_a_wide_placed_file(tmp_path):
    matrix, rhs = system(30, "sparse")
    program = qgen.build("solve", matrix, rhs, method="swept", device=DEVICE)
    assert program.verify().passed
    lines = program.text.splitlines()
    turns = [index for index, line in enumerate(lines) if line.startswith("rz(")]
    for index in turns[len(turns) // 2 :][:40:10]:
        lines[index] = "rz(0.3) " + lines[index].split()[-1]
    (path := tmp_path / "wrong.qasm").write_text("\n".join(lines) + "\n")
    assert not qgen.load(path).verify().passed


def test_shots_drawn_singly_follow_the_same_law():
    state, random = gaussian.covariance(special_ortho_group.rvs(12, random_state=1)), np.random.default_rng(0)
    bits, counts = gaussian.drawn(state, 10**10, random)
    values = 2 ** np.arange(6)
    found = np.bincount(gaussian.drawn_singly(state, 100_000, random) @ values, minlength=64)
    assert_drawn_from(found, np.bincount(bits @ values, counts, 64) / 10**10)


@pytest.mark.parametrize(
    ("alg", "size", "options", "shots", "way_out", "mended"),
    [
        ("solve", 4, {"method": "paper"}, 1000, "with method.*auto", {"method": "auto"}),
        ("solve", 30, {"method": "fermionic"}, 1000, "with method.*auto", {"method": "auto"}),
        ("det", 30, {"method": "fermionic", "device": DEVICE}, None, "without device", {"method": "fermionic"}),
    ],
)
def test_a_refusal_names_a_way_out_that_works(alg, size, options, shots, way_out, mended):
    data = system(size, "sparse")[: 2 if alg == "solve" else 1]
    with pytest.raises(qgen.InputError, match=way_out):
        qgen.build(alg, *data, **options).run(shots=shots)
    assert np.isfinite(qgen.build(alg, *data, **mended).run(shots=shots).value).all()


def test_a_wide_clifford_t_file_is_left_to_verify():
    program = qgen.build("det", np.eye(30) + np.eye(30, k=1), method="fermionic", gates="clifford+t", epsilon=1e-4)
    with pytest.raises(qgen.InputError, match="verify"):
        program.run()
    assert program.verify().passed
