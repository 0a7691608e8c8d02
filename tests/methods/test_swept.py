"""The swept method: exact whatever is predicted, and cheap when the prediction is followed."""

import logging
import re

import numpy as np
import pytest
import scipy.io
from oracles import assert_close, final_state, numpy_answer, slow
from qiskit import qasm2, qasm3

import qgen
from qgen.classical.pairs import filled
from qgen.methods.swept import phases, signs, weighting
from qgen.methods.swept.plan import UNIT


def uniform(size, seed=1):
    generator = np.random.default_rng(seed)
    return generator.uniform(-1, 1, (size, size)), generator.uniform(-1, 1, size)


def poisson(size):
    return 2 * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1), np.ones(size)


def inputs(alg, size, kind):
    """Dense, complex, or tridiagonal with its rows and columns shuffled and its columns badly scaled."""
    matrix, rhs = uniform(size, seed=size)
    generator = np.random.default_rng(size)
    if kind == "complex":
        matrix = matrix + 1j * uniform(size, seed=99)[0]
    if kind == "sparse":
        matrix = np.triu(np.tril(matrix, 1), -1)[generator.permutation(size)][:, generator.permutation(size)]
        matrix = matrix * 8.0 ** generator.integers(3, size=size)
    return matrix, rhs if alg == "solve" else None


def error_of(answer, truth):
    return np.linalg.norm(np.ravel(answer.value - truth)) / np.linalg.norm(np.ravel(truth))


def ratios_in_qiskit(program):
    """The answer as an outside tool reads it through `info`, and the share of shots on the entries."""
    info, loaded = program.info(), (qasm2 if "OPENQASM 2" in program.text else qasm3).loads(program.text)
    amplitude = final_state(loaded.decompose(["sweep", "unsweep", "turn"]))
    *entries, reference = (
        amplitude(at["ones"]) * complex(*at["factor"]) for at in [*info["entries"], info["reference"]]
    )
    return np.array(entries) / reference, sum(abs(amplitude(entry["ones"])) ** 2 for entry in info["entries"])


def cx_for_each_shot_on_x(matrix, rhs):
    program = qgen.build("solve", matrix, rhs, method="swept")
    info, answer = program.info(), program.run()
    ratios = answer.value / [entry["factor"][0] for entry in info["entries"]]
    assert_close(answer.value, np.linalg.solve(matrix, rhs))
    return info["two_qubit_gates"] / (answer.success_probability * (1 - 1 / (1 + ratios @ ratios)))


KINDS = ["real", "complex", "sparse"]


@pytest.mark.parametrize("alg", ["solve", "inverse"])
@pytest.mark.parametrize("kind", KINDS)
def test_entries_over_the_reference_are_the_answer_in_qiskit(alg, kind):
    data = inputs(alg, 3, kind)
    program = qgen.build(alg, *data, method="swept", sweeps=3, target="qasm2")
    assert_close(ratios_in_qiskit(program)[0], numpy_answer(alg, *data))


@pytest.mark.parametrize("alg", ["solve", "inverse", "det"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [1, 2, 5, *slow(12)])
def test_the_set_is_exact_verifies_and_decodes_from_shots(alg, kind, size):
    data = inputs(alg, size, kind)
    readout, truth = qgen.build_readout(alg, *data, method="swept"), numpy_answer(alg, *data)
    exact = readout.run() if alg == "det" else readout["magnitudes"].run()
    assert_close(exact.value, truth)
    assert np.all(np.abs(exact.value - truth) <= exact.error_bound + 1e-14 * np.abs(truth).max())
    # The badly scaled inverse has a standard error of 8% at 100,000 shots.
    sampled = readout.run(shots=1_000_000 if (alg, kind, size) == ("inverse", "sparse", 12) else 100_000)
    assert error_of(sampled, truth) < 0.06
    assert np.all(np.abs(sampled.value - truth) <= 5 * sampled.stderr + 1e-12)
    assert not sampled.warnings
    if size == 2:
        assert all(program.verify().passed for program in readout.values())


@pytest.mark.parametrize("alg", ["solve", "inverse", "det"])
@pytest.mark.parametrize("sweeps", [1, 3, 9, 21])
def test_wrong_sweeps_phases_and_weight_leave_the_answer(monkeypatch, alg, sweeps):
    generator = np.random.default_rng(sweeps)
    monkeypatch.setattr(phases, "sweep_phases", lambda pairs, count: generator.integers(-4000, 4000, count - 1))
    monkeypatch.setattr(phases, "row_phases", lambda pairing: generator.integers(8000, size=len(pairing.values)))
    monkeypatch.setattr(weighting, "scalings", lambda problem: [generator.integers(-2, 3, len(problem.matrix))])
    data = inputs(alg, 5, "complex")
    weight = {} if alg == "det" else {"q": generator.uniform(0.1, 0.9)}
    readout = qgen.build_readout(alg, *data, method="swept", sweeps=sweeps, **weight)
    exact = readout.run() if alg == "det" else readout["magnitudes"].run(backend="qiskit")
    assert_close(exact.value, numpy_answer(alg, *data))
    assert error_of(readout.run(shots=10**15), numpy_answer(alg, *data)) < 2e-3


def test_the_decoder_reads_no_prediction_but_the_layout(tmp_path):
    readout = qgen.build_readout("solve", *uniform(4), method="swept", sweeps=5)
    for name, program in readout.items():
        (tmp_path / f"{name}.qasm").write_text(re.sub(r"plan phases: .*", "plan phases: 1 2 3 4", program.text))
    assert np.array_equal(qgen.load(tmp_path).run(shots=1000).value, readout.run(shots=1000).value)


@pytest.mark.parametrize("sweeps", [1, 5, 13, 61, 201, *slow(701, 1025)])
def test_the_phases_for_a_sign_keep_every_pair_positive(sweeps):
    pairs = np.geomspace(1e-6, 1, 3000)
    assert len(signs.positive_phases(sweeps)) == sweeps - 1
    amplitudes = filled(pairs, UNIT * signs.positive_phases(sweeps))
    assert np.abs(amplitudes.imag).max() < 1e-9
    assert (amplitudes.real > 0.99 * pairs).all()
    assert (amplitudes.real[pairs > 6 / sweeps] > 0.85).all()


def test_arbitrary_phases_do_not_keep_the_sign():
    assert not signs.keeps_sign(np.full(4, 4096))
    assert not signs.keeps_sign(np.array([100, 200, 300, 400]))


@pytest.mark.parametrize(("size", "most"), [(7, 1000), (15, 40_000)])
def test_a_shot_on_x_costs_few_cx(size, most):
    assert cx_for_each_shot_on_x(*uniform(size)) <= most


def test_a_quarter_of_the_shots_land_on_the_inverse():
    program = qgen.build("inverse", uniform(7)[0], method="swept", target="qasm2")
    found, share = ratios_in_qiskit(program)
    assert_close(found, np.linalg.inv(uniform(7)[0]))
    assert share >= 0.25


@pytest.mark.parametrize("size", [15, 63, *slow(255)])
def test_a_tridiagonal_sweep_is_cheap_in_any_order(size):
    (matrix, rhs), generator = poisson(size), np.random.default_rng(0)
    shuffled = matrix[generator.permutation(size)][:, generator.permutation(size)]
    for each in (matrix, shuffled):
        counts = qgen.build("solve", each, rhs, method="swept", sweeps=1).info()["gate_counts"]
        assert counts["cx"] <= 8 * size
        assert sum(counts.values()) <= 40 * size


@pytest.mark.parametrize(("kind", "circuits"), [("real", 3), ("complex", 5)])
def test_a_solve_takes_a_fixed_number_of_circuits(kind, circuits):
    assert {len(qgen.build_readout("solve", *inputs("solve", n, kind), method="swept")) for n in (2, 9)} == {circuits}


def test_a_wide_file_defines_its_sweep_once_and_runs_from_its_text():
    matrix, rhs = poisson(70)
    matrix += np.eye(70) / 20
    text = qgen.build("solve", matrix, rhs, method="swept").text
    assert (text.count("// block load row 3\n"), text.count("gate "), "// qgen format 2" in text) == (2, 3, True)
    program = qgen.loads(text)
    assert program.verify().passed
    assert_close(program.run().value, np.linalg.solve(matrix, rhs))
    assert error_of(program.run(shots=5000), np.linalg.solve(matrix, rhs)) < 0.15
    angle = re.search(r"ry\(-?(\d\.\d+)\) a40", text)[1]
    assert not qgen.loads(text.replace(angle, repr(float(angle) + 1e-5))).verify().passed


@pytest.mark.parametrize(("target", "defined"), [("qasm3", True), ("qasm2", True), ("braket", False)])
def test_definitions_stand_only_where_the_target_takes_them(target, defined):
    data = uniform(3)
    assert "gate " not in qgen.build("solve", *data, method="swept", target=target).text
    program = qgen.build("solve", *data, method="swept", sweeps=81, target=target)
    assert ("gate sweep" in program.text) == defined
    assert_close(qgen.loads(program.text).run().value, np.linalg.solve(*data))
    if defined:
        assert_close(ratios_in_qiskit(program)[0], np.linalg.solve(*data))


@pytest.mark.parametrize(
    "options", [{"opt": "none"}, {"opt": "depth"}, {"measure": "controlled"}, {"measure": "repeat"}]
)
def test_other_options_keep_the_answer(options):
    data = uniform(4)
    program = qgen.build("solve", *data, method="swept", sweeps=3, **options)
    assert_close(program.run().value, np.linalg.solve(*data))
    assert program.verify().passed


def test_a_nearly_singular_determinant_keeps_its_size_and_sign():
    matrix = uniform(6)[0]
    matrix[-1] = matrix[0] - matrix[1] + 0.01 * matrix[-1]
    for sign in (1, -1):
        matrix[2] *= sign
        assert (
            error_of(qgen.build_readout("det", matrix, method="swept").run(shots=20_000), np.linalg.det(matrix)) < 0.05
        )


def test_a_singular_determinant_is_zero_within_its_error_bar():
    answer = qgen.build_readout("det", [[1, 2, 3], [4, 5, 6], [7, 8, 9]], method="swept").run(shots=10_000)
    assert abs(answer.value) < 4 * answer.stderr


def test_error_bars_cover_the_truth():
    data = uniform(5)
    readout, truth = qgen.build_readout("solve", *data, method="swept"), np.linalg.solve(*data)
    answers = [readout.run(shots=2000, seed=seed) for seed in range(40)]
    assert 0.9 <= np.mean([np.abs(answer.value - truth) < 2 * answer.stderr for answer in answers]) <= 0.99


@pytest.mark.parametrize("seeds", [1, *slow(9)])
def test_seven_unknowns_under_kingstons_noise(seeds):
    readout = qgen.build_readout("solve", *uniform(7), method="swept", device="fake_kingston")
    errors = [error_of(readout.run(shots=20_000, seed=seed), np.linalg.solve(*uniform(7))) for seed in range(seeds)]
    assert np.median(errors) <= 0.06


@pytest.mark.parametrize("size", [7, *slow(31)])
@pytest.mark.parametrize("seed", [1, 2])
def test_a_large_determinant_from_shots(size, seed):
    matrix = uniform(size, seed)[0]
    assert error_of(qgen.build_readout("det", matrix, method="swept").run(shots=100_000), np.linalg.det(matrix)) < 0.1


@pytest.mark.parametrize(
    "name",
    ["portfolio_6", *slow(*["grid_4", "water_8", "nozzle_8", "nozzle_16", "laplace_16", "cavity_16", "cavity_64"])],
)
def test_public_systems_from_shots(cli, shared, name):
    files = [shared / "systems" / f"{name}_{part}.mtx" for part in "Ab"]
    matrix, rhs = (scipy.sparse.coo_array(scipy.io.mmread(file)).toarray() for file in files)
    found = cli(
        "run",
        "--alg",
        "solve",
        "--method",
        "swept",
        "--matrix",
        files[0],
        "--rhs",
        files[1],
        "--shots",
        50_000,
        "--json",
    )
    truth = np.linalg.solve(matrix, rhs.ravel())
    assert np.linalg.norm(found.json["real"] - truth) < 0.1 * np.linalg.norm(truth)


@pytest.mark.parametrize("alg", ["solve", "inverse", "det"])
@pytest.mark.parametrize("method", ["paper", "fermionic"])
def test_a_hopeless_circuit_says_what_sweeps_would_cost(caplog, alg, method):
    data = inputs(alg, 20, "real")
    with caplog.at_level(logging.WARNING, "qgen"):
        qgen.build(alg, *data, method=method)
    offered = int(re.search(r"--method swept .*about ([\d,]+) CX", caplog.text)[1].replace(",", ""))
    real = next(iter(qgen.build_readout(alg, *data, method="swept").values())).info()["two_qubit_gates"]
    assert real / 3 < offered < real * 5


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        (["--alg", "det"], "--readout"),
        (["--alg", "multiply"], "no matrix product"),
        (["--alg", "solve", "--sweeps", 4], "must be odd"),
        (["--alg", "solve", "--sweeps", 0], "at least 1"),
        (["--alg", "solve", "--sweeps", 10**9 + 1], "fewer --sweeps"),
        (["--alg", "solve", "--amplify", 1], "sweeps amplify already"),
        (["--alg", "solve", "--parametric"], "depend on the matrix"),
        (["--alg", "inverse", "--matrix", "1 2; 2 4"], "singular"),
        (["--alg", "inverse", "--matrix", "1 1; 1 1.000000000000001"], "too ill-conditioned"),
        (["--alg", "solve", "--method", "paper", "--sweeps", 3], "no role"),
    ],
)
def test_a_mix_that_cannot_work_gets_one_sentence(cli, arguments, phrase):
    assert cli("--method", "swept", *arguments).refused(phrase)


@pytest.mark.parametrize("line", ["rows: 0 0 1", "line: 1", "column scales: 9999 0 0", "phases: x", "row phases: 1"])
def test_a_damaged_plan_is_named(cli, tmp_path, line):
    key = line.partition(":")[0]
    text = qgen.build("solve", *uniform(3), method="swept").text
    (tmp_path / "c.qasm").write_text(re.sub(rf"plan {key}:.*", f"plan {line}", text))
    assert cli("info", tmp_path / "c.qasm").refused(f"plan {key}")


@pytest.mark.parametrize("command", ["run", "info", "draw"])
def test_commands_take_a_determinant_without_being_told_of_its_stages(cli, command):
    outcome = cli(command, "--alg", "det", "--method", "swept", "--matrix", "1 2 3; 4 5 6; 7 8 10")
    assert outcome.status == 0, outcome
    assert {"run": "det A = -3", "info": "stage_1", "draw": "sweep x"}[command] in outcome.out
