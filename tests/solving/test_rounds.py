"""Automatic shots, what a refined answer claims, and kept rounds."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from devices.test_devices_support import MATRIX, RHS, device_file
from qiskit.providers.fake_provider import GenericBackendV2
from solving.test_refining import counts_of, error

import qgen
from qgen import InputError
from qgen.backends import ledger
from qgen.backends.service import Simulation
from qgen.decoding.answer import Answer
from qgen.decoding.scaled import Scaled
from qgen.solving import order
from qgen.solving.refinement import Iterate, Refinement
from qgen.support.files import WriteError

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format_3"
EXACT = np.linalg.solve(MATRIX, RHS)


def solve(**options):
    return qgen.solve(MATRIX, RHS, **{"method": "fermionic", "shots": 2000, "refine": 1e-6} | options)


def bought(folder):
    jobs = [job for path in folder.rglob("jobs.json") for job in json.loads(path.read_text())["jobs"]]
    return sum(job["shots"] * len(job["circuits"]) for job in jobs)


def is_covered(answer, exact):
    return (np.abs(answer.value - exact) <= answer.error_bound).all()


def test_automatic_shots_follow_the_accepted_share():
    often, seldom = (qgen.solve([[1, 0], [1, end]], [1, 1], method="fermionic", shots="auto") for end in (5, 0.4))
    assert seldom.shots > 5 * often.shots
    for answer in (often, seldom):
        assert answer.success_probability * answer.shots == pytest.approx(6600, rel=0.2)


def test_automatic_shots_have_a_cap(monkeypatch):
    monkeypatch.setattr(order, "AUTO_CAP", 3000)
    for cap, answer in {3000: solve(shots="auto", refine=None), 90: solve(shots="auto", max_shots=90)}.items():
        assert 0.9 * cap < answer.shots <= cap
        assert any("cap" in warning for warning in answer.warnings)


def test_a_cap_stops_refinement_and_a_higher_one_goes_on(tmp_path):
    capped = solve(max_shots=20_000, keep=tmp_path)
    assert (capped.rounds, capped.shots, bought(tmp_path)) == (2, 16_000, 16_000)
    assert "cap of 20,000 shots" in capped.warnings[-1]
    assert is_covered(capped, EXACT)
    assert solve(max_shots=10**6, keep=tmp_path).value.tolist() == solve().value.tolist()


def rounds_of(correct, matrix, rhs, tolerance):
    """The loop of refinement, around a stand-in for the circuits that gives a correction and its standard error."""
    start = Iterate(np.zeros(len(rhs)))
    state = Refinement(matrix, rhs, "x", start, start)
    while True:
        values, spread = correct(np.linalg.solve(matrix, state.remainder[0]))
        last = Answer("x", True, 1.0, "", Scaled(values, np.full(len(rhs), spread)))
        state = state.plus(last)
        if state.has_reached(tolerance):
            return state.as_answer(last, None)
        if obstacle := state.obstacle(last):
            return state.as_answer(last, obstacle)


def test_the_bound_covers_a_bias_that_standard_errors_do_not():
    covered, within_errors, slack = [], [], []
    for seed in range(400):
        random = np.random.default_rng(seed)
        size, bias, noise = random.integers(2, 12), random.uniform(0, 0.6), random.uniform(0.002, 0.05)
        matrix, rhs, turn = random.normal(size=(size, size)), random.normal(size=size), random.normal(size=(size, size))
        turn *= bias / np.linalg.norm(turn, 2)

        def correct(wanted, random=random, turn=turn, noise=noise):
            spread = noise * np.sqrt(np.mean(wanted**2))
            return wanted + turn @ wanted + spread * random.normal(size=len(wanted)), spread

        answer, exact = rounds_of(correct, matrix, rhs, 10.0 ** -random.integers(3, 9)), np.linalg.solve(matrix, rhs)
        covered.append(is_covered(answer, exact))
        within_errors.append((np.abs(answer.value - exact) <= 3 * answer.stderr).all())
        slack.append(answer.error_bound[0] / np.linalg.norm(answer.value - exact))
    assert np.mean(covered) >= 0.99 > 0.7 > np.mean(within_errors)
    assert np.median(slack) < 20


@pytest.mark.parametrize("seeds", [1, pytest.param(30, marks=pytest.mark.slow)])
def test_the_bound_covers_a_devices_bias(tmp_path, seeds):
    device = device_file(tmp_path, "iqm", coupler_fidelity=0.98)
    for seed in range(seeds):
        options = {"method": "fermionic", "device": device, "shots": "auto", "refine": 1e-4, "seed": seed}
        answer = qgen.solve([[2, 1], [1, -3]], [1, 2], **options)
        assert is_covered(answer, [5 / 7, -3 / 7])
        assert answer.error_bound.max() < 1e-2
        assert answer.warnings == ()


def test_a_residual_that_rises_while_the_error_falls_ends_nothing():
    """The misses turn from the matrix's weak direction to its strong one."""
    misses = iter([[0.1, 0], [0.01, 1e-4], [0, 1e-3], [0, 1e-4], [0, 1e-7], [0, 1e-13]])
    answer = rounds_of(lambda wanted: (wanted + next(misses), 0), np.diag([1e-6, 1]), np.array([1e-6, 0]), 1e-6)
    assert (answer.rounds, answer.warnings) == (6, ())


def test_the_best_answer_is_the_one_that_needed_the_least_correction():
    misses = iter([[0.1, 0], [0, 1e-3], [0, 0.01], [0, -0.02], [0, 0.03], [0, -0.05]])
    answer = rounds_of(lambda wanted: (wanted + next(misses), 0), np.diag([1e-6, 1]), np.array([1e-6, 0]), 1e-6)
    assert answer.value == pytest.approx([1, 1e-3])
    assert answer.residual == pytest.approx(1e3)
    assert is_covered(answer, [1, 0])


def test_an_x_that_only_grows_is_not_taken_to_converge():
    answer = rounds_of(lambda _: (np.array([0.0, 1]), 0), np.eye(2), np.array([1.0, 0]), 1e-6)
    assert (answer.rounds, answer.error_bound) == (4, None)


def test_pure_noise_ends_refinement_at_once(tmp_path):
    device = device_file(tmp_path, "iqm", coupler_fidelity=0.8)
    answer = solve(method="swept", sweeps=11, device=device)
    assert (answer.rounds, answer.error_bound) == (1, None)
    assert "no signal" in answer.warnings[-1]


SIDES = np.array([[1, 2e-9j], [0, 1e-9], [-1, 0]])
KINDS = {
    "inverse": (MATRIX[:2, :2], None, np.linalg.inv(MATRIX[:2, :2])),
    "solve": (MATRIX, SIDES, np.linalg.solve(MATRIX, SIDES)),
    "lstsq": (MATRIX[:, :1], RHS, np.linalg.lstsq(MATRIX[:, :1], RHS)[0]),
}


@pytest.mark.parametrize("alg", KINDS)
def test_inverses_sides_and_fits_are_refined_in_one_call_and_by_hand(alg, cli, tmp_path):
    matrix, rhs, exact = KINDS[alg]
    readout = qgen.build_readout(alg, matrix, rhs, method="fermionic")
    answer = readout.run(shots=10**5, refine=1e-6)
    assert answer.value == pytest.approx(exact, rel=1e-4, abs=0)
    assert is_covered(answer, exact)
    readout.save(tmp_path / "1")
    for number in (1, 2):
        folder, output = tmp_path / str(number), tmp_path / str(number + 1)
        data = cli("refine", folder, "--counts", counts_of(folder, 10**7), "-o", output, "--json").json
    assert (np.abs(data["real"] - exact.real) <= data["error_bound"]).all()
    assert np.max(data["error_bound"]) < 1e-3
    assert (data["quantity"], data["warnings"]) == (answer.quantity, [])
    if alg == "lstsq":
        assert [data["residual_norm"], answer.residual_norm] == pytest.approx(
            [np.linalg.norm(rhs - matrix @ exact)] * 2
        )


def test_a_stored_round_of_an_inverse_opens(cli):
    folder = FIXTURES / "inverse_round_2"
    data = cli("refine", folder, "--counts", folder / "counts.json", "--json").json
    assert (data["rounds"], data["quantity"]) == (2, "inverse of A")
    assert error(data["real"], np.linalg.inv([[2, 1], [1, -3]])) < 5e-3


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kept")
    return folder, solve(keep=folder)


@pytest.mark.parametrize("has_states", [True, False])
def test_more_shots_go_to_the_last_round_alone(kept, tmp_path, has_states):
    folder, before = shutil.copytree(kept[0], tmp_path / "run"), kept[1]
    if has_states:
        solve(keep=folder, shots=3000, refine=None)  # which changes the first round
    else:
        (folder / "round_2" / "refine.json").unlink()
    spent = bought(folder)
    after = solve(keep=folder, shots=200_000)
    assert (after.rounds, after.warnings, bought(folder) - spent) == (before.rounds, (), 4 * 198_000)
    assert error(after.value, EXACT) < error(before.value, EXACT) / 2


def test_a_round_for_another_residual_is_not_added(kept, tmp_path):
    folder = shutil.copytree(kept[0], tmp_path / "run")
    (folder / "round_2" / "refine.json").unlink()
    solve(keep=folder, shots=3000, refine=None)
    with pytest.raises(InputError, match="residual of other counts"):
        solve(keep=folder)


@pytest.mark.parametrize("jobs", [3, 6, 14])
def test_automatic_shots_resume_with_the_same_choices(tmp_path, monkeypatch, jobs):
    options, prepare, count = {"shots": "auto", "refine": 1e-3, "q": 0.15}, Simulation.prepare, iter(range(jobs))
    whole = solve(**options)
    with monkeypatch.context() as patch:
        patch.setattr(Simulation, "prepare", lambda *given: [next(count), prepare(*given)][1])
        with pytest.raises((StopIteration, RuntimeError)):
            solve(keep=tmp_path, **options)
    assert solve(keep=tmp_path, **options).value.tolist() == whole.value.tolist()
    assert bought(tmp_path) == whole.shots > 4 * 500 * whole.rounds


def test_a_full_disk_is_an_error_that_carries_the_answer(tmp_path, monkeypatch):
    def write_files(contents, write=ledger.write_files, **options):
        if any("round_3" in path.parts for path in contents):
            raise WriteError("no space left on device")
        write(contents, **options)

    monkeypatch.setattr(ledger, "write_files", write_files)
    with pytest.raises(WriteError) as failure:
        solve(keep=tmp_path)
    assert failure.value.answer.rounds == 2
    assert error(failure.value.answer.value, EXACT) < 0.01


def test_each_round_is_placed_with_the_calibration_of_its_day(tmp_path):
    class Drifting(GenericBackendV2):
        def run(self, circuits, **options):
            job = super().run(circuits, **options)
            for pair, calibration in self.target["cx"].items():
                calibration.error = 1.0 if busy in pair else calibration.error
            return job

    backend, matrix = Drifting(8, coupling_map=[[q, q + 1] for q in range(7)], seed=1), [[2, 1], [1, -3]]
    first = next(iter(qgen.build_readout("solve", matrix, [1, 2], method="swept", device=backend).values()))
    busy = sorted(first.info()["measured"])[1]
    answer = qgen.solve(matrix, [1, 2], method="swept", backend=backend, refine=1e-3, twirl=0, keep=tmp_path)
    assert answer.warnings == ()
    assert all(busy not in each.info()["measured"] for each in qgen.load(tmp_path / "round_2").values())
