"""The verifier must pass sound files, and must be able to fail."""

import random
import re

import numpy as np
import pytest
from oracles import ALGORITHMS, ONE_CIRCUIT, assert_close, random_inputs, slow

import qgen
from qgen.methods import answer_map, method_of
from qgen.running.simulators import exact_amplitudes
from qgen.support.errors import CheckFailedError


def by_pieces(circuit):
    return [check() for check in method_of(circuit.header.options).simulator.piecewise_checks(circuit).values()]


def statuses(report):
    return {check.name: check.status for check in report.checks}


@pytest.mark.parametrize(("alg", "method"), ONE_CIRCUIT)
@pytest.mark.parametrize("target", ["qasm3", "braket", "qasm2"])
def test_sound_files_pass_every_check(alg, method, target):
    report = qgen.build(alg, *random_inputs(alg, 3), method=method, target=target, no_flag=alg == "solve").verify()
    assert set(statuses(report).values()) == {"passed"}, report
    details = {check.name: check.detail for check in report.checks}
    assert ("respelled" in details["qiskit"], "respelled" in details["braket"]) == (
        target == "braket",
        target != "braket",
    )


@pytest.mark.parametrize(("alg", "method"), ONE_CIRCUIT)
@pytest.mark.parametrize("gates", ["toffoli", "cx"])
def test_the_engines_agree_with_qiskit_and_braket_on_every_accepted_state(alg, method, gates):
    circuit = qgen.build(alg, *random_inputs(alg, 4, seed=1), method=method, gates=gates)._source.circuit
    states = answer_map(circuit.header).all_states
    own, *others = (exact_amplitudes(circuit, states, backend) for backend in (None, "qiskit", "braket"))
    assert "engine" in own.engine
    for other in others:
        # The swept method leaves the global phase open.
        phase = np.exp(1j * np.angle(np.vdot(own.values, other.values))) if method == "swept" else 1
        assert_close(own.values * 2.0**own.log2_scale * phase, other.values, 1e-12)


def mutants(text, count):
    """Drop a gate, change an operand or an angle, or flip a sign."""
    lines, chooser = text.splitlines(), random.Random(0)
    width = int(re.search(r"qubit\[(\d+)\]", text)[1])
    gates = [index for index, line in enumerate(lines) if re.match(r"[a-z]+[ (].*q\[", line)]
    for _ in range(count):
        index = chooser.choice(gates)
        line = lines[index]
        operand = chooser.choice(re.findall(r"q\[\d+\]", line))
        changes = ["", line.replace(operand, f"q[{chooser.randrange(width)}]"), f"{line}\nz {operand};"]
        if angle := re.search(r"\((.*)\)", line):
            changes += [line.replace(angle[1], repr(value)) for value in (-float(angle[1]), float(angle[1]) + 1e-4)]
        yield "\n".join([*lines[:index], chooser.choice(changes), *lines[index + 1 :]])


def changes_the_answer(text, answer):
    try:
        return np.abs(qgen.loads(text).run().value - answer).max() > 1e-7 * np.abs(answer).max()
    except qgen.InputError:
        return True


@pytest.mark.parametrize(
    ("alg", "method", "size", "gates"),
    [
        ("inverse", "paper", 2, "cx"),
        ("solve", "fermionic", 3, "toffoli"),
        ("det", "fermionic", 32, "toffoli"),
        pytest.param("det", "paper", 3, "toffoli", marks=pytest.mark.slow),
        pytest.param("multiply", "paper", 2, "toffoli", marks=pytest.mark.slow),
        pytest.param("solve", "paper", 4, "cx", marks=pytest.mark.slow),
        pytest.param("det", "paper", 7, "toffoli", marks=pytest.mark.slow),
    ],
)
def test_every_mutant_that_changes_the_answer_fails(cli, tmp_path, alg, method, size, gates):
    program = qgen.build(alg, *random_inputs(alg, size), method=method, gates=gates)
    answer, path = program.run().value, tmp_path / "mutant.qasm"
    harmful = [text for text in mutants(program.text, 16) if changes_the_answer(text, answer)]
    assert len(harmful) >= 8
    for text in harmful:
        path.write_text(text)
        outcome = cli("verify", path)
        assert (outcome.status, "failed" in outcome.out) == (1, True)


@pytest.mark.parametrize("alg", ["det", *slow("inverse", "solve")])
@pytest.mark.parametrize("gates", ["toffoli", "cx"])
def test_sampled_paths_catch_what_the_exact_engine_does(alg, gates):
    program = qgen.build(alg, *random_inputs(alg, 6), gates=gates)
    harmful = 0
    for text in mutants(program.text, 20):
        try:
            circuit = qgen.loads(text)._source.circuit
        except qgen.InputError:
            continue
        states = answer_map(circuit.header).states
        sound = exact_amplitudes(program._source.circuit, states).values
        if np.abs(exact_amplitudes(circuit, states).values - sound).max() > 1e-7 * np.abs(sound).max():
            harmful += 1
            with pytest.raises(CheckFailedError):
                by_pieces(circuit)
    assert harmful >= 8


@pytest.mark.parametrize("alg", ALGORITHMS)
@pytest.mark.parametrize("options", [{"gates": "cx"}, {"opt": "depth", "no_flag": True}])
@pytest.mark.parametrize("sizes", [(9, 12), *slow((10, 11, *range(13, 20), 23, 26))], ids=str)
def test_every_shape_of_sorting_network_passes_on_sampled_paths(alg, options, sizes):
    for size in sizes:
        circuit = qgen.build(alg, *random_inputs(alg, size), **options)._source.circuit
        loaders, paths = by_pieces(circuit)
        assert "prepares its row" in loaders
        assert "sampled" in paths


@pytest.mark.parametrize("opt", ["gates", *slow("none")])
def test_a_large_file_says_what_was_sampled_and_what_was_left_out(cli, tmp_path, opt):
    qgen.build("solve", *random_inputs("solve", 32), opt=opt).save(tmp_path / "large.qasm")
    outcome = cli("verify", tmp_path / "large.qasm")
    assert outcome.status == 0, outcome
    assert re.search(r"not run +syntax .*--thorough", outcome.out)
    assert re.search(r"not run +qiskit", outcome.out)
    assert re.search(r"passed +paths +sampled", outcome.out)


def test_a_file_that_nothing_can_simulate_is_not_verified(cli, tmp_path):
    qgen.build("det", N=12, amplify=1).save(tmp_path / "c.qasm")
    outcome = cli("verify", tmp_path / "c.qasm")
    assert (outcome.status, "NOT VERIFIED" in outcome.out) == (1, True)


@pytest.mark.parametrize("size", [3, 7])
def test_a_flag_that_ignores_a_qubit_fails_although_the_amplitudes_hold(size):
    text = qgen.build("det", *random_inputs("det", size)).text
    head, marker, flag = text.partition("// block flag\n")
    weakened = re.sub(r"ccx q\[\d+\], (q\[\d+\], q\[\d+\];)", r"cx \1", flag, count=1)
    mutant = qgen.loads(head + marker + weakened)
    assert_close(mutant.run().value, qgen.loads(text).run().value)
    assert not mutant.verify().passed


@pytest.mark.parametrize(
    ("old", "new", "check"),
    [
        ("c[1] = measure q[1];\nc[2] = measure q[2];", "c[1] = measure q[2];\nc[2] = measure q[1];", "statements"),
        ("c[2] = measure q[2];", "", "statements"),
        ("c[2] = measure q[2];", "c[2] = measure q[2];\nz q[0];", "statements"),
        ("// block unpack", "reset q[0];", "statements"),
        ("// block unpack", "y q[0];", "statements"),
        ("// block unpack", "cx q[0], q[0];", "statements"),
        ("// block unpack", "x q[7];", "statements"),
        ('include "stdgates.inc";', "", "qiskit"),
        ("OPENQASM 3.0;", "OPENQASM three;", "syntax"),
        ("// norm 1: ", "// norm 1: 1", "header"),
        ("// row 0: 2.0", "// row 0: -2.0", "braket"),
    ],
)
def test_other_damage_fails_the_check_that_should_see_it(old, new, check):
    text = qgen.build("solve", [[2, 1], [1, 3]], [1, 2], method="fermionic").text
    assert old in text
    report = qgen.loads(text.replace(old, new)).verify()
    assert (report.passed, statuses(report)[check]) == (False, "failed")


@pytest.mark.parametrize(
    ("spoil", "phrase"),
    [
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: text[:200], "cut short"),
        (lambda text: "", "did not write it"),
        (lambda text: "OPENQASM 3.0;\nqubit q;\n", "did not write it"),
        (lambda text: text.replace("qgen format 1", "qgen format 99"), "upgrade qgen"),
        (lambda text: text.replace("// opt: gates\n", ""), "lacks the line 'opt'"),
        (lambda text: text.replace("// N: 4", "// N: four"), "damaged"),
        (lambda text: text.replace("// register R:", "// register Z:"), "lacks a register"),
    ],
)
@pytest.mark.parametrize("command", ["verify", "run", "info"])
def test_a_truncated_or_foreign_file_gets_a_clear_message(cli, tmp_path, command, spoil, phrase):
    (tmp_path / "c.qasm").write_text(spoil(qgen.build("inverse", N=4).text))
    assert cli(command, tmp_path / "c.qasm").refused(phrase)


def test_layout_and_line_ends_do_not_matter(cli, tmp_path):
    text = qgen.build("det", N=3).text.replace(";\nx", "; /* mine */ x").replace(", ", " ,").replace("\n", "\r\n\r\n")
    (tmp_path / "c.qasm").write_bytes(text.encode())
    assert cli("verify", tmp_path / "c.qasm").status == 0
