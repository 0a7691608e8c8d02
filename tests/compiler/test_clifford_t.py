"""--gates clifford+t, as Qiskit's own reader and simulator see it."""

import logging
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from oracles import (
    ONE_CIRCUIT,
    assert_close,
    entry_amplitudes,
    gate_names,
    numpy_answer,
    qiskit_reads,
    random_inputs,
    slow,
)

import qgen
from qgen.compiler.clifford_t import approximated
from qgen.ir import Block, Routine, cx, inverted, ry, rz, z
from qgen.methods import amplitude_allowance, answer_allowance
from qgen.methods.draft import Request
from qgen.qasm.parser import parse_header

GATE_SET = {"h", "s", "sdg", "t", "tdg", "x", "y", "z", "cx", "cz", "qubit[", "qreg"}


def build(*arguments, **options):
    return qgen.build(*arguments, gates="clifford+t", **options)


def relative_error(found, expected):
    return np.linalg.norm(np.ravel(found) - np.ravel(expected)) / np.linalg.norm(np.ravel(expected))


@pytest.mark.parametrize("complex_data", [False, True])
@pytest.mark.parametrize(("alg", "method"), ONE_CIRCUIT)
def test_the_amplitudes_are_those_of_the_exact_circuit_within_the_allowance(alg, method, complex_data):
    inputs = random_inputs(alg, 3, complex_data=complex_data)
    program, exact = build(alg, *inputs, method=method), qgen.build(alg, *inputs, method=method)
    assert gate_names(program.text) <= GATE_SET
    assert "// epsilon: 1e-06\n" in program.text
    found, wanted = entry_amplitudes(program), entry_amplitudes(exact)
    if method == "swept":  # which leaves the global phase open
        found = found * np.exp(1j * np.angle(np.vdot(found, wanted)))
    error = np.linalg.norm(found - wanted)
    assert 0 < error <= amplitude_allowance(parse_header(program.text), 0) < (1e-4 if method == "swept" else 1e-5)
    assert relative_error(program.run().value, numpy_answer(alg, *inputs)) <= program.info()["epsilon_error"] < 0.01


@pytest.mark.parametrize("size", [2, 4, 5, *slow(6, 7, 8)])
@pytest.mark.parametrize("alg", ["det", "inverse", "solve"])
def test_all_but_the_loaders_is_exact(alg, size):
    inputs = random_inputs(alg, size, complex_data=False)
    assert_close(build(alg, *inputs, epsilon=1e-10).run().value, numpy_answer(alg, *inputs), 1e-7)


@pytest.mark.parametrize(("size", "most"), [(4, 360), (8, 2000), (16, 9000)])
def test_t_gates_of_the_built_in_determinant(size, most):
    program = build("det", N=size, epsilon=1e-3)
    info, circuit = program.info(), qiskit_reads(program.text)
    assert info["t_count"] == circuit.count_ops()["t"] + circuit.count_ops()["tdg"] <= most
    assert info["t_depth"] == circuit.depth(lambda gate: gate.name in ("t", "tdg"))
    assert info["t_per_accepted_shot"] == pytest.approx(info["t_count"] / info["success_probability"])
    if size <= 8:
        assert relative_error(program.run().value, qgen.build("det", N=size).run().value) < 0.01


def test_a_process_with_another_history_writes_the_same_bytes():
    """Qiskit's synthesiser remembers its earlier calls, and a coarse first one spoils its value of pi."""
    script = (
        "import qgen, qiskit.synthesis; qiskit.synthesis.gridsynth_rz(1.0, 0.2); "
        "qgen.build('det', N=5, gates='clifford+t', epsilon=1e-2); "
        "print(qgen.build('solve', N=6, gates='clifford+t').text, end='')"
    )
    written = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert written.stdout == build("solve", N=6).text


def test_a_routine_is_synthesised_once_and_undone_exactly():
    blocks = [Block("load row 1", [ry(0.3, 0), cx(0, 1), rz(1.1, 1)]), Block("load row 0", [ry(0.7, 1), z(1)])]
    sweep = Routine("sweep", blocks)
    unsweep = Routine("unsweep", [block.with_gates(inverted(block.gates)) for block in reversed(blocks)])
    header = parse_header(build("det", N=2, method="fermionic").text)
    request = Request(replace(header, registers={}), None, False)
    first, back, again = (
        block.gates for block in approximated([Block("", each) for each in (sweep, unsweep, sweep)], request)
    )
    assert again is first
    assert (first.name, back.name) == ("sweep", "unsweep")
    assert list(back) == inverted(first)
    assert not any(gate.angles for gate in first)


@pytest.mark.parametrize("method", ["paper", "fermionic"])
def test_a_coarse_epsilon_is_named_with_one_that_serves(caplog, method):
    matrix = [[1, 2], [1, 2.001]]
    with caplog.at_level(logging.WARNING, "qgen"):
        build("det", matrix, method=method, epsilon=1e-3)
        (message,) = (line for line in caplog.messages if "too coarse" in line)
        caplog.clear()
        finer = build("det", matrix, method=method, epsilon=float(message.rpartition("--epsilon ")[2].split()[0]))
    assert not any("too coarse" in line for line in caplog.messages)
    assert relative_error(finer.run().value, 0.001) < 0.01


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        ("--epsilon 1e-3", "use --gates clifford+t"),
        *((f"--gates clifford+t --epsilon={value}", "from 1e-10 to 0.1") for value in (0, -1e-3, 1, 1e-12, "nan")),
        ("--gates clifford+t --parametric", "no angles to bind"),
        ("--gates clifford+t --device fake_manila", "the device's own gates"),
        ("--gates clifford+t --N 256 --method fermionic", "a larger --epsilon"),
    ],
)
def test_what_cannot_work_gets_one_sentence(cli, flags, phrase):
    assert cli("--alg", "det", "--N", 2, *flags.split()).refused(phrase)


@pytest.mark.parametrize("epsilon", ["1e-3", True, 1j, [1e-3]])
def test_epsilon_must_be_a_number(epsilon):
    with pytest.raises(qgen.InputError, match="epsilon must be a number"):
        build("det", N=2, epsilon=epsilon)


@pytest.mark.parametrize(("alg", "complex_data"), [("solve", False), ("inverse", True)])
def test_a_swept_file_defines_its_sweep_once_and_gives_the_answer(alg, complex_data):
    inputs = random_inputs(alg, 3, complex_data=complex_data)
    program = build(alg, *inputs, method="swept", sweeps=5, epsilon=1e-4)
    assert program.text.count("gate sweep ") == program.text.count("gate unsweep ") == 1
    assert set(program.info()["gate_counts"]) <= GATE_SET
    assert relative_error(program.run().value, numpy_answer(alg, *inputs)) <= program.info()["epsilon_error"] < 0.1


@pytest.mark.parametrize("closeness", [1, 1e-2, 1e-4])
@pytest.mark.parametrize("size", [2, 3, 5])
def test_the_bound_holds_for_the_worst_error_in_the_rows_and_is_near_it(size, closeness):
    """Each unit row moves by epsilon towards its own cofactors, which adds every error to the determinant."""
    matrix = np.random.default_rng(size).normal(size=(size, size))
    matrix[0] = matrix[1] + closeness * matrix[0]
    rows = matrix / np.linalg.norm(matrix, axis=1, keepdims=True)
    cofactors = np.linalg.inv(rows).T
    worst = np.linalg.det(rows + 1e-7 * cofactors / np.linalg.norm(cofactors, axis=1, keepdims=True))
    error = abs(worst / np.linalg.det(rows) - 1)
    header = parse_header(qgen.build("det", matrix).text)
    bound = answer_allowance(replace(header, options=replace(header.options, gates="clifford+t", epsilon=1e-7)))
    assert error * 0.999 <= bound <= 2 * error
