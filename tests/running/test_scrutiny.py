"""Counts that cannot give a right answer get a warning, which never changes the answer or the exit status."""

import json
from dataclasses import replace

import numpy as np
import pytest
from oracles import numpy_answer

import qgen
from qgen.decoding.scaled import Scaled
from qgen.running.answers import decoded, given_counts
from qgen.running.scrutiny import checked
from qgen.running.simulators import sampled

MATRIX, RHS = np.array([[2.0, 1, 0], [-1, 3, 1], [0.5, 0, -2]]), np.array([3.0, -1, 0.5])
METHODS = ["paper", "fermionic", "swept"]


def ideal_counts(readout, shots=10**6):
    tables = {}
    for seed, (name, program) in enumerate(readout.items()):
        measured = program._source.header.measured
        drawn = sampled(program._source.circuit, shots, seed)[0]
        tables[name] = {"".join(str(state >> q & 1) for q in measured[::-1]): hits for state, hits in drawn.items()}
    return tables


def from_the_counts(answer):
    return [warning for warning in answer.warnings if "classical check" not in warning]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("alg", ["det", "inverse", "solve"])
def test_sound_counts_get_the_check_and_no_warning(alg, method):
    rhs = RHS if alg == "solve" else None
    answer, truth = qgen.build_readout(alg, MATRIX, rhs, method=method).run(shots=10**6), numpy_answer(alg, MATRIX, rhs)
    data = json.loads(answer.to_json())
    assert data["classical_error"] == pytest.approx(np.linalg.norm(answer.value - truth) / np.linalg.norm(truth))
    assert (data["warnings"], "only a check" in data["notes"][0]) == ([], True)


@pytest.mark.parametrize(
    "options", [{}, {"no_flag": True}, {"measure": "repeat", "method": "fermionic"}, {"method": "fermionic"}]
)
def test_magnitudes_are_checked_as_what_they_are(options):
    answer = qgen.build("solve", "2 1; 1 -3", "1 2", **options).run(shots=1000 if "measure" in options else 10**6)
    assert (answer.classical_error < 0.1, answer.warnings) == (True, ())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("fault", ["bit order", "exchanged", "noise"])
def test_spoilt_counts_are_doubted_and_decode_as_they_are(cli, tmp_path, method, fault):
    readout = qgen.build_readout("solve", MATRIX * (1 + 1j * np.eye(3)), RHS, method=method)
    readout.save(tmp_path)
    counts, (*_, one, other) = ideal_counts(readout), readout
    if fault == "bit order":
        counts = {name: {bits[::-1]: hits for bits, hits in table.items()} for name, table in counts.items()}
    elif fault == "exchanged":
        counts[one], counts[other] = counts[other], counts[one]
    else:
        width = len(next(iter(counts[one])))
        counts = {name: {f"{index:0{width}b}": 1000 + 9 * index for index in range(2**width)} for name in counts}
    outcome = cli("decode", tmp_path, "--counts", json.dumps(counts), "--json")
    assert ("warning" if fault == "noise" else "far outside the error bars") in outcome.err
    circuits = readout._circuits
    assert outcome.json["real"] == decoded(circuits, given_counts(circuits, counts, None)).value.real.tolist()
    if fault == "noise" or method == "fermionic":
        assert from_the_counts(readout.decode(counts))


def test_counts_of_another_matrix_fail_only_the_classical_check():
    counts = ideal_counts(qgen.build_readout("det", "4 3; 0 2"))
    answer = qgen.build_readout("det", "3 4; 0 2").decode(counts)
    assert (len(answer.warnings), from_the_counts(answer)) == (1, [])
    assert answer.classical_error == pytest.approx(1 / 3, abs=0.02)


def test_noise_that_drowns_det_a_is_seen_in_the_counts(cli, tmp_path):
    flags = ["--alg", "inverse", "--matrix", "1 1; 1 1.01", "--method", "fermionic", "--device", "fake_kingston"]
    cli(*flags, "--readout", "-o", tmp_path)
    outcome = cli("run", tmp_path, "--shots", 20000, "--json")
    assert outcome.json["classical_error"] > 0.5
    for phrase in ("the signal is under the noise", "far outside the error bars"):
        assert phrase in outcome.err


def test_the_warning_that_noise_will_drown_the_signal_comes_for_a_file_too(cli, tmp_path):
    built = cli("--alg", "det", "--N", 3, "--device", "fake_kingston", "-o", tmp_path / "c.qasm")
    (warning,) = [line for line in built.err.splitlines() if "will drown" in line]
    assert warning.partition(": the estimated")[0] in cli("run", tmp_path / "c.qasm", "--shots", 300).err


def test_pure_noise_does_not_pass_for_an_amplified_answer():
    program = qgen.build("det", "4 1; 1 3", method="fermionic", amplify=300)
    answer = program.decode(dict.fromkeys(["00", "01", "10", "11"], 250))
    assert answer.stderr > 10
    assert "do not settle" in answer.warnings[0]
    assert "break parity" in answer.warnings[1]


@pytest.mark.parametrize("rounds", [1, 2, 5])
def test_interference_settles_the_branch_and_exposes_a_wrong_prediction(rounds):
    readout = qgen.build_readout("det", "4 1; 5 3", method="fermionic", amplify=rounds)
    counts = ideal_counts(readout, 10**8)
    answer = readout.decode(counts)
    assert (answer.value, answer.warnings) == (pytest.approx(7, rel=0.01), ())
    assert "The counts settle its branch" in answer.notes[0]
    header = readout["real"]._source.header
    wrong = readout._circuits.of(
        [replace(readout["real"]._source, header=replace(header, quarter_turn=header.quarter_turn - 1))]
    )
    assert decoded(wrong, given_counts(wrong, counts, None)).warnings


@pytest.mark.parametrize("method", METHODS)
def test_a_folder_from_two_builds_is_refused_though_the_norms_agree(cli, tmp_path, method):
    qgen.build_readout("solve", "3 4i; 0 2", "1 2", method=method).save(tmp_path)
    name, program = list(qgen.build_readout("solve", "-3 4i; 0 2", "1 2", method=method).items())[-1]
    program.save(tmp_path / f"{name}.qasm")
    assert cli("run", tmp_path, "--shots", 100).refused("not of one read-out set")


def test_one_stage_of_a_set_has_no_answer(cli, tmp_path):
    readout = qgen.build_readout("det", "1 1 1; 1 1.1 1; 1 1 1.1", method="swept")
    readout.save(tmp_path)
    for command in (["run"], ["run", "--shots", 9], ["decode", "--counts", '{"000": 1}']):
        assert cli(*command, tmp_path / f"{list(readout)[-1]}.qasm").refused("one circuit of a read-out set")


def test_only_decode_advises_a_bit_order(cli, tmp_path):
    qgen.build("det", N=4).save(tmp_path / "c.qasm")
    outcome = cli("run", tmp_path / "c.qasm", "--shots", 1)
    assert (outcome.refused("none of the 1 shots"), "--bit-order" in outcome.err) == (True, False)
    assert cli("decode", tmp_path / "c.qasm", "--counts", '{"0": 5}').refused("--bit-order")


def test_a_notebook_shows_the_same_cells_as_text():
    answer = replace(qgen.build("inverse", 2 * np.eye(21), method="fermionic").run(), warnings=("<b>",))
    html = answer._repr_html_()
    assert (html.count("<tr>"), html.count("<td>0.5</td>"), "<b>" in html) == (20, 20, False)
    assert "<td>-2</td>" in qgen.build("det", "1 2; 3 4").run()._repr_html_()


def test_without_tuning_counts_get_no_classical_check(monkeypatch):
    readout = qgen.build_readout("solve", MATRIX, RHS, method="swept", tuning="none", sweeps=9)
    counts = ideal_counts(readout)
    for name in ("certified", "predict", "amplified_log10_success"):
        monkeypatch.setattr(f"qgen.running.scrutiny.{name}", None)
    answer = readout.decode(counts)
    assert (answer.value, answer.classical_error) == (pytest.approx(np.linalg.solve(MATRIX, RHS), abs=0.02), None)


@pytest.mark.parametrize(("off", "errors", "warned"), [(0.1, 3.2, True), (0.1, 2.8, False), (0.02, 3.2, False)])
def test_an_error_that_spoils_the_answer_is_told_at_three_standard_errors(off, errors, warned):
    readout = qgen.build_readout("inverse", np.eye(2), method="fermionic")
    answer = replace(readout.run(shots=1000), scaled=Scaled(np.eye(2) * (1 + off), np.eye(2) * off / errors, 0))
    assert bool(checked(answer, readout._circuits.header).warnings) == warned


@pytest.mark.parametrize(("off", "warned"), [(0.1, False), (0.3, True)])
def test_one_number_must_be_further_off_to_be_told_so_soon(off, warned):
    readout = qgen.build_readout("det", np.eye(2), method="fermionic")
    answer = replace(readout.run(shots=1000), scaled=Scaled(np.array(1 + off), np.array(off / 3.2), 0))
    assert bool(checked(answer, readout._circuits.header).warnings) == warned
