"""Amplitude amplification, controlled measurement, and repeat until success."""

import numpy as np
import pytest
from oracles import AMPLIFIABLE, assert_close, entry_amplitudes, numpy_answer, random_inputs, slow

import qgen


def test_auto_takes_the_papers_determinant_to_near_certainty():
    plain, amplified = qgen.build("det", N=4), qgen.build("det", N=4, amplify="auto")
    (before,), (after,) = entry_amplitudes(plain), entry_amplitudes(amplified)
    assert abs(after) ** 2 > 0.99
    assert np.angle(after) == pytest.approx(np.angle(before), abs=1e-10)
    assert_close(amplified.run().value, 0.032 + 0.0672j)
    info = amplified.info()
    assert info["amplification"]["rounds"] == 59
    assert info["success_probability"] == pytest.approx(abs(after) ** 2)


@pytest.mark.parametrize(("alg", "method"), AMPLIFIABLE)
@pytest.mark.parametrize(
    "options", [{"amplify": 1, "opt": "none"}, {"amplify": 4, "gates": "cx", "no_flag": True}, {"amplify": "auto"}]
)
def test_amplification_scales_the_accepted_state_and_run_undoes_it(alg, method, options):
    size = 2 if (alg, method, options.get("opt")) == ("solve", "paper", "none") else 3 if method == "paper" else 5
    inputs = random_inputs(alg, size)
    plain, amplified = qgen.build(alg, *inputs, method=method), qgen.build(alg, *inputs, method=method, **options)
    rounds = amplified.info().get("amplification", {"rounds": 0})["rounds"]
    angle = np.arcsin(plain.run().success_probability ** 0.5)
    assert_close(
        entry_amplitudes(amplified), entry_amplitudes(plain) * np.sin((2 * rounds + 1) * angle) / np.sin(angle)
    )
    assert_close(amplified.run().value, numpy_answer(alg, *inputs))


@pytest.mark.parametrize(("alg", "method"), AMPLIFIABLE)
@pytest.mark.parametrize("rounds", [1, *slow(2)])
def test_amplified_files_verify(alg, method, rounds):
    size = 2 if method == "paper" else 1 + rounds + (alg != "det")
    report = qgen.build(alg, *random_inputs(alg, size), method=method, amplify=rounds).verify()
    assert report.passed, report


def test_run_says_when_amplification_has_emptied_the_accepted_branch():
    matrix = [[1, 0], [0.5, 0.75**0.5]]  # success 3/4, which one round takes to 0
    with pytest.raises(qgen.InputError, match="one round fewer"):
        qgen.build("det", matrix, method="fermionic", amplify=1).run()


@pytest.mark.parametrize(
    "flags", [("--N", 4, "--amplify", 10**9), ("--N", 16, "--amplify", "auto"), ("--N", 256, "--amplify", "auto")]
)
def test_too_many_rounds_are_refused(cli, flags):
    assert cli("--alg", "det", *flags).refused("past the limit", "fewer rounds")


SMALL = [[2.0, 1.0], [-1.0, 3.0]]


@pytest.mark.parametrize("backend", ["qiskit", "braket"])
@pytest.mark.parametrize("method", ["paper", "fermionic"])
def test_controlled_measurement_accepts_no_more_often(backend, method):
    matrix, shots = [[2.0, 1.0], [1.0, 2.0]], 400
    plain = qgen.build("det", matrix, method=method).run().success_probability
    program = qgen.build("det", matrix, method=method, measure="controlled")
    assert "if (c[0]) {" in program.text
    assert program.run().success_probability == pytest.approx(plain)
    sampled = program.run(shots=shots, backend=backend).success_probability
    assert sampled == pytest.approx(plain, abs=4 * np.sqrt(plain * (1 - plain) / shots))


@pytest.mark.parametrize("backend", ["qiskit", "braket"])
def test_repeat_ends_with_every_shot_accepted(backend):
    program = qgen.build("solve", SMALL, [1, 2], method="fermionic", measure="repeat")
    answer = program.run(shots=150, backend=backend)
    assert answer.success_probability == 1
    assert np.all(np.abs(answer.value - np.abs(np.linalg.solve(SMALL, [1, 2]))) < 4 * answer.stderr)


@pytest.mark.parametrize("backend", ["qiskit", "braket"])
def test_repeat_under_the_papers_method_gives_ratios_only(backend):
    answer = qgen.build("multiply", [[3.0], [4.0]], [[1.0]], measure="repeat").run(shots=150, backend=backend)
    assert (answer.success_probability, answer.signed) == (1, False)
    assert np.all(np.abs(answer.value - [[0.6], [0.8]]) < 4 * answer.stderr)


@pytest.mark.parametrize("backend", ["qiskit", "braket"])
def test_the_seed_decides_the_shots_of_a_dynamic_circuit(backend):
    program = qgen.build("multiply", [[3.0], [4.0]], [[1.0]], measure="controlled")
    first, again, other = (program.run(shots=100, backend=backend, seed=seed).value.tolist() for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("measure", ["none", "controlled", "repeat"])
@pytest.mark.parametrize("target", ["qasm3", "braket"])
@pytest.mark.parametrize("method", ["paper", "fermionic"])
def test_every_way_to_measure_verifies(measure, target, method):
    report = qgen.build("det", SMALL, method=method, measure=measure, target=target).verify()
    assert [check.status for check in report.checks[:5]] == ["passed"] * 5, report


def test_openqasm_2_takes_the_condition_but_not_the_loop(cli):
    assert qgen.build("det", SMALL, measure="controlled", target="qasm2").verify().passed
    assert cli("--alg", "det", "--measure", "repeat", "--target", "qasm2").refused("no loops")
    assert cli("--alg", "det", "--measure", "controlled", "--device", "fake_kingston").refused("cannot take")


def test_a_loop_that_could_never_end_is_refused(cli):
    assert cli("--alg", "det", "--matrix", "1 2; 2 4", "--measure", "repeat").refused("never end")


def test_rounds_that_overshoot_are_named_as_the_cause(cli):
    """One round takes a chance of 3/4 to 0."""
    matrix = "1 0; 1 1.7320508075688772"
    assert "overshoot" in cli("--alg", "det", "--method", "fermionic", "--matrix", matrix, "--amplify", 1).err
