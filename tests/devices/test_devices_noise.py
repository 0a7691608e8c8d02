from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.stats import chi2, chi2_contingency
from test_devices_support import MAKERS, MATRIX, RHS, device_file, random_gates

import qgen
from qgen import InputError
from qgen.devices import ibm
from qgen.devices.loading import load_device
from qgen.engines import noisy, trajectories
from qgen.ir.answer_map import ones_in
from qgen.ir.circuit import Block
from qgen.ir.gates import Gate, cx, h
from qgen.qasm.emitter import emit
from qgen.qasm.parser import parse
from qgen.support import OutOfReachError


def assert_alike(first, second):
    keys = [key for key in sorted({*first, *second}) if first.get(key, 0) + second.get(key, 0) >= 20]
    table = [[counts.get(key, 0) for key in keys] for counts in (first, second)]
    assert chi2_contingency(table).pvalue > 1e-5


def sampled(device, circuit, shots, seed):
    """Keyed as Qiskit keys counts."""
    counts, measured = noisy.noisy_counts(circuit, device.noise(circuit), shots, seed), circuit.header.measured
    assert all(set(ones_in(state)) <= set(measured) for state in counts)
    return {"".join(str(state >> qubit & 1) for qubit in measured[::-1]): hits for state, hits in counts.items()}


def solver(device, **options):
    return qgen.build("solve", MATRIX, RHS, method="fermionic", device=device, **options)


def listing_of(device, spec, gates, measured):
    placement = device.place(gates, keep=measured, measured=measured)
    circuit = parse(solver(spec).text)
    header = replace(circuit.header, measured=tuple(placement.layout[qubit] for qubit in measured))
    return replace(circuit, header=header, blocks=(Block("", placement.gates),))


@pytest.mark.parametrize("name", ["fake_manila", pytest.param("fake_sherbrooke", marks=pytest.mark.slow)])
def test_ibm_noise_is_aers_model_of_the_snapshot(name):
    from qiskit import qasm3
    from qiskit_aer import AerSimulator

    text, shots = solver(name, noise="gates").text, 300_000
    simulator = AerSimulator.from_backend(ibm._snapshots()[name](), method="density_matrix")
    expected = simulator.run(qasm3.loads(text), shots=shots, seed_simulator=1).result().get_counts()
    assert_alike(sampled(load_device(name), parse(text), shots, 1), expected)


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.usefixtures("braket_seed")
def test_braket_noise_is_the_emulators(maker, tmp_path):
    from braket.circuits import Circuit
    from braket.emulation.local_emulator import LocalEmulator

    path = device_file(tmp_path, maker, coupler_fidelity=0.96)
    text, shots = solver(path, noise="gates").text, 50_000
    result = LocalEmulator.from_json(path.read_text()).run(Circuit.from_ir(text), shots=shots).result()
    expected = {bits[::-1]: count for bits, count in result.measurement_counts.items()}
    assert_alike(sampled(load_device(path), parse(text), shots, 1), expected)


@pytest.mark.parametrize("maker", MAKERS)
@pytest.mark.usefixtures("braket_seed")
def test_the_emulator_measures_an_idle_qubit(maker, tmp_path):
    from braket.circuits import Circuit
    from braket.emulation.local_emulator import LocalEmulator

    path = device_file(tmp_path, maker)
    text = emit(listing_of(load_device(path), path, [Gate("x", (1,))], [1, 0, 2]))
    result = LocalEmulator.from_json(path.read_text()).run(Circuit.from_ir(text), shots=200).result()
    assert result.measurement_counts["100"] > 160


@pytest.mark.parametrize("name", ["fake_guadalupe", "fake_sherbrooke"])
def test_trajectories_agree_with_the_density_matrix(name, monkeypatch):
    device = load_device(name)
    gates = [*random_gates(np.random.default_rng(1), 4, 16), h(4), cx(3, 4), cx(4, 5), cx(5, 6)]
    circuit = listing_of(device, name, gates, [5, 0, 3, 1, 7])
    exact = sampled(device, circuit, 10**9, 1)
    monkeypatch.setattr(noisy, "MAX_DENSITY_QUBITS", 0)
    monkeypatch.setattr(trajectories, "NARROW", 3)  # so that qubits are measured early
    shots = 5000
    counts = sampled(device, circuit, shots, 2)
    assert sum(counts.values()) == shots
    expected = {key: count * shots / 10**9 for key, count in exact.items() if count * shots > 5 * 10**9}
    misfit = sum((counts.get(key, 0) - mean) ** 2 / mean for key, mean in expected.items())
    assert chi2.sf(misfit, len(expected)) > 1e-4


def test_bit_zero_is_rightmost_and_seeds_decide():
    device = load_device("fake_kingston")
    circuit = listing_of(device, "fake_kingston", [Gate("x", (2,))], [2, 0, 1])
    counts = sampled(device, circuit, 2000, 5)
    assert counts["001"] > 1900
    assert counts == sampled(device, circuit, 2000, 5) != sampled(device, circuit, 2000, 6)


def test_the_papers_method_at_four_can_be_sampled():
    circuit = parse(qgen.build("det", N=4, device="fake_kingston").text)
    assert len(circuit.qubits_in_use) > noisy.MAX_DENSITY_QUBITS
    assert sum(sampled(load_device("fake_kingston"), circuit, 500, 0).values()) == 500


def test_what_cannot_fit_is_refused():
    device = load_device("fake_kingston")

    def wide(width):
        chain = [gate for pair in pairwise(range(width)) for gate in (h(pair[0]), cx(*pair))]
        return listing_of(device, "fake_kingston", chain * 2, range(width))

    with pytest.raises(OutOfReachError, match="qubits at once is past the limit of 24"):
        sampled(device, wide(26), 10, 0)
    with pytest.raises(InputError, match=r"give --shots \d+ or fewer"):
        sampled(device, wide(16), 10**8, 0)
    with pytest.raises(InputError, match="cannot run"):
        sampled(device, parse(solver("fake_sherbrooke").text), 10, 0)


@pytest.mark.parametrize(("alg", "target"), [("solve", 0.05), ("inverse", 0.10)])
def test_the_example_survives_kingstons_noise(alg, target):
    options = {"N": 4, "method": "fermionic"}
    exact = qgen.build(alg, **options).run().value
    readout = qgen.build_readout(alg, device="fake_kingston", **options)
    for seed in range(3):
        value = readout.run(shots=20_000, seed=seed).value
        assert np.linalg.norm(value - exact) < target * np.linalg.norm(exact)
        large = np.abs(exact) > 0.2 * np.abs(exact).max()
        assert (np.sign(value) == np.sign(exact))[large].all()
