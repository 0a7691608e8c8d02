"""Rounds that solve for the residual, and twins that measure noise."""

import json
from pathlib import Path

import numpy as np
import pytest
from devices.test_devices_support import MATRIX, RHS, device_file

import qgen
from qgen import InputError
from qgen.compiler.twin import twin_problem
from qgen.methods import METHODS
from qgen.problem import Problem
from qgen.running.simulators import sampled

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format_2"
SMALL = ("--alg", "solve", "--matrix", "2 1; 1 -3", "--rhs", "1 2")


def error(value, exact):
    return np.linalg.norm(value - np.asarray(exact)) / np.linalg.norm(exact)


def counts_of(folder, shots=2000, device=None):
    """As one who submits by hand would save them."""
    counts = {}
    for seed, (name, program) in enumerate(qgen.load(folder, device=device).items()):
        header = program._source.header
        order = header.measured if header.options.target == "braket" else header.measured[::-1]
        drawn = sampled(program._source.circuit, shots, seed, program._circuits.device)[0]
        counts[name] = {"".join(str(state >> qubit & 1) for qubit in order): hits for state, hits in drawn.items()}
    return json.dumps(counts)


@pytest.mark.parametrize("size", [3, pytest.param(7, marks=pytest.mark.slow)])
def test_a_random_system_on_kingston(size):
    random = np.random.default_rng(1)
    matrix, rhs = random.uniform(-1, 1, (size, size)), random.uniform(-1, 1, size)
    answer = qgen.solve(matrix, rhs, method="swept", device="fake_kingston", shots=4000, refine=1e-6)
    assert error(answer.value, np.linalg.solve(matrix, rhs)) < 1e-5
    assert answer.rounds <= 8


@pytest.mark.parametrize("method", METHODS)
def test_rounds_reach_the_tolerance(cli, method):
    data = cli("run", *SMALL, "--method", method, "--shots", 10**5, "--refine", 1e-9, "--json").json
    residual = np.linalg.norm([1, 2] - np.array([[2, 1], [1, -3]]) @ data["real"]) / np.sqrt(5)
    assert data["residual"] == pytest.approx(residual, rel=1e-3)
    assert (residual < 1e-9, data["rounds"] > 2, data["warnings"]) == (True, True, [])


def test_rounds_remove_a_devices_bias_from_complex_data():
    matrix = MATRIX + 1j * np.eye(3)
    exact, options = np.linalg.solve(matrix, RHS), {"device": "fake_manila", "shots": 4000}
    assert error(qgen.solve(matrix, RHS, **options).value, exact) > 0.02
    answer = qgen.solve(matrix, RHS, refine=1e-5, **options)
    assert error(answer.value, exact) < 1e-4
    assert answer.stderr.max() < 1e-4


def test_every_correction_comes_from_counts():
    """Rounds whose counts say nothing must not converge, as a classical solver behind them would."""
    answer = qgen.solve(MATRIX, RHS, method="paper", shots=30_000, refine=1e-6, q=0.02)
    assert answer.residual > 1e-2
    assert any("did not converge" in warning for warning in answer.warnings)


def test_rounds_that_do_not_converge_stop_and_keep_the_best(tmp_path):
    noisy = device_file(tmp_path, "iqm", coupler_fidelity=0.8)
    answer = qgen.solve(MATRIX, RHS, method="swept", sweeps=5, device=noisy, shots=300, refine=1e-6)
    history = [
        float(word)
        for word in next(note for note in answer.notes if " was " in note)
        .partition(" was ")[2]
        .removesuffix(".")
        .split(", ")
    ]
    assert answer.residual == pytest.approx(error(MATRIX @ answer.value, RHS)) == pytest.approx(min(history), rel=0.05)
    assert len(history) == answer.rounds < 10
    assert any("did not converge" in warning for warning in answer.warnings)


def test_a_right_hand_side_of_zero_needs_one_round():
    assert qgen.solve(MATRIX, np.zeros(3), refine=1e-6).rounds == 1


def test_what_cannot_be_refined(cli, tmp_path):
    assert cli("run", "--alg", "det", "--shots", 100, "--refine", 1e-3).refused("for solve")
    cli(*SMALL, "--method", "fermionic", "-o", tmp_path / "one.qasm")
    assert cli("run", tmp_path / "one.qasm", "--shots", 100, "--refine", 1e-3).refused("read-out set")
    assert cli("refine", tmp_path / "one.qasm", "--counts", "{}").refused("read-out set")


def test_refining_by_hand(cli, tmp_path):
    device, folders = device_file(tmp_path, "iqm"), [tmp_path / f"round_{number}" for number in range(1, 9)]
    cli(*SMALL, "--method", "swept", "--device", device, "--readout", "-o", folders[0])
    first = counts_of(folders[0], device=device)
    assert cli("refine", folders[0], "--counts", first, "-o", folders[1]).refused("give its file with --device")
    assert cli("refine", folders[0], "--counts", first, "-o", folders[0]).refused("give another folder")
    for number, folder in enumerate(folders, start=1):
        counts, flags = counts_of(folder, device=device), ("--device", device, "--refine", 1e-4, "--json")
        data = cli("refine", folder, "--counts", counts, "-o", folders[number], *flags).json
        if not folders[number].exists():
            break
    assert data["rounds"] == number > 2
    assert error(data["real"], [5 / 7, -3 / 7]) < 2e-4
    assert "only a correction" in cli("decode", folder, "--counts", counts).err
    assert cli("verify", folder, "--device", device).status == 0
    cli(*SMALL, "--method", "swept", "--readout", "-o", folder)
    assert cli("refine", folder, "--counts", counts_of(folder)).refused("belongs to other circuits")


def test_a_stored_round_still_opens(cli):
    data = cli("refine", FIXTURES / "round_2", "--counts", FIXTURES / "round_2" / "counts.json", "--json").json
    assert data["rounds"] == 2
    assert error(data["real"], [5 / 7, -3 / 7]) < 3e-3


@pytest.mark.parametrize(("noise", "bias"), [("gates", 0.005), ("full", 0.01)])
def test_twins_take_kingstons_bias_out_of_the_determinant(noise, bias):
    exact, options = qgen.det(N=4).value, {"N": 4, "method": "fermionic", "device": "fake_kingston", "noise": noise}
    raw, mitigated = (qgen.build_readout("det", mitigate=flag, **options) for flag in (False, True))
    # So many shots leave only the bias. This determinant is small, and 200,000 would leave 3% of sampling error.
    plain, answer = raw.run(shots=10**9), mitigated.run(shots=10**9)
    assert error(plain.value, exact) > 0.08
    assert error(answer.value, exact) < bias
    assert answer.stderr / abs(answer.value) > plain.stderr / abs(plain.value)
    assert set(mitigated["twin_real"].info()["measured"]) == set(mitigated["real"].info()["measured"])


def test_twins_bring_a_well_conditioned_determinant_within_two_percent():
    matrix, options = np.eye(4) + np.add.outer([0.1, -0.2, 0.3, 0.2], [0.1, 0.3, -0.15, 0.1]), {"shots": 200_000}
    options |= {"method": "fermionic", "device": "fake_kingston"}
    assert error(qgen.det(matrix, **options).value, np.linalg.det(matrix)) > 0.08
    assert error(qgen.det(matrix, mitigate=True, **options).value, np.linalg.det(matrix)) < 0.02


def test_error_bars_include_the_twins_noise():
    """Here the twin gets so few shots that its noise is nearly all there is."""
    readout = qgen.build_readout("det", MATRIX, method="fermionic", mitigate=True)
    random, exact = np.random.default_rng(0), np.linalg.det(MATRIX)
    weights = {name: sampled(each._source.circuit, 10**9, 0)[0] for name, each in readout.items()}
    misses = []
    for _ in range(60):
        counts = {}
        for name, table in weights.items():
            drawn = random.multinomial(300 if "twin" in name else 10**7, np.array([*table.values()]) / 10**9)
            counts[name] = dict(zip(table, drawn.tolist(), strict=True))
        answer = readout.decode(counts)
        misses.append((answer.value - exact) / answer.stderr)
    assert 0.7 < np.std(misses) < 1.3


@pytest.mark.parametrize("alg", ["det", "multiply"])
def test_a_twin_knows_only_the_zeros_of_the_users_matrix(alg):
    sparse = np.array([[0.0, 2, 0], [1, 0, 3], [0, 1, 1]])
    rhs = {"det": None, "multiply": MATRIX}[alg]
    twin = twin_problem(Problem(sparse, rhs, None))
    other = twin_problem(Problem(-3 * sparse**2, None if rhs is None else rhs**3, None))
    assert np.array_equal(twin.matrix, other.matrix)
    assert np.array_equal(twin.rhs, other.rhs)
    assert np.array_equal(twin.matrix != 0, sparse != 0)


@pytest.mark.parametrize(("alg", "method"), [*(("det", method) for method in METHODS), ("multiply", "paper")])
def test_mitigated_folders_decode_verify_and_diff(cli, tmp_path, alg, method):
    matrix, rhs = np.array([[2.0, 1], [1, -3]]), {"multiply": [[1, 2], [3, -1]]}.get(alg)
    for name, scale in (("a", 1), ("b", 2)):
        qgen.build_readout(alg, scale * matrix, rhs, method=method, mitigate=True).save(tmp_path / name)
    data = cli("decode", tmp_path / "a", "--counts", counts_of(tmp_path / "a", 10**7), "--json").json
    assert error(data["real"], qgen.build(alg, matrix, rhs).run().value) < 0.02
    assert any("Twin circuits kept" in note for note in data["notes"])
    twin = next((tmp_path / "a").glob("twin_*.qasm"))
    assert cli("verify", twin).status == 0
    assert [cli("diff", tmp_path / "a", tmp_path / other).status for other in "ab"] == [0, 1]
    twin.unlink()
    assert cli("run", tmp_path / "a", "--shots", 10).refused("lacks")


def test_twins_need_a_read_out_set():
    with pytest.raises(InputError, match=r"adds twins.*qgen\.build_readout"):
        qgen.build("det", MATRIX, mitigate=True)


def test_a_ratio_has_no_shrinkage_to_divide_out():
    with pytest.raises(InputError, match="refine removes its bias; leave out mitigate"):
        qgen.solve(MATRIX, RHS, shots=100, mitigate=True)


def test_a_stored_mitigated_folder_still_opens(cli):
    folder = FIXTURES / "mitigated"
    assert cli("decode", folder, "--counts", folder / "counts.json", "--json").json["real"] == pytest.approx(
        -7, rel=0.05
    )
    assert cli("verify", folder).status == 0


@pytest.mark.parametrize("given", [{}, {"sweeps": 3}, {"q": 0.5}])
def test_a_stored_set_knows_which_values_were_given(tmp_path, given):
    qgen.build_readout("solve", MATRIX, RHS, method="swept", **given).save(tmp_path)
    problem, options = qgen.load(tmp_path)._circuits.header.asked
    assert (options.sweeps, problem.q) == (given.get("sweeps", "auto"), given.get("q"))


@pytest.mark.parametrize("shots", [1000, "auto"])
def test_a_right_hand_side_of_zero_does_not_hold_up_the_others(shots):
    answer = qgen.solve([[2, 1], [1, -3]], [[1, 0], [2, 0]], shots=shots, refine=1e-6)
    assert answer.value == pytest.approx(np.array([[5, 0], [-3, 0]]) / 7, abs=1e-5)
    assert answer.warnings == ()


def test_twins_are_placed_where_a_qubit_of_the_circuit_stands_apart():
    answer = qgen.multiply([[2, 1], [1, -3]], [1, 2], device="fake_kingston", shots=50_000, mitigate=True)
    assert answer.value == pytest.approx([4, -5], rel=0.05)
