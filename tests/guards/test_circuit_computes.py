"""The answer comes from the gates. A file also records its matrix, for checks, and no value may come from there."""

import numpy as np
import pytest
from oracles import EVERY_METHOD, assert_close, built, numpy_answer, programs_in, recording

import qgen

MATRIX = np.array([[2.0, -1.0], [0.5, 3.0]])
# One sweep of these rows is rarely accepted, so a swept determinant takes stages.
STAGED = np.array([[1.0, 1.0, 1.0], [1.0, 1.25, 1.0], [1.0, 1.0, 1.25]])
# Factors for the first row. They keep every norm, and change the answer's sign or also its size.
FLIPS = {"row": -1, "entry": np.array([-1, 1])}
WAYS = {"own engine": {}, "state vector": {"backend": "qiskit"}, "shots": {"shots": 10**10}}


def rhs_for(alg):
    return {"solve": np.array([1.0, 2.0]), "multiply": np.array([[1.0, 2.0], [-3.0, 1.0]])}.get(alg)


def assert_follows_the_gates(answer, expected, way):
    assert_close(answer.value, expected, 1e-2 if way == "shots" else 1e-9)
    assert answer.classical_error > 0.1, "the check must have seen the other matrix"


@pytest.mark.parametrize(("alg", "method"), EVERY_METHOD)
@pytest.mark.parametrize("flip", FLIPS)
@pytest.mark.parametrize("way", WAYS)
def test_the_value_follows_the_gates_and_not_the_recorded_matrix(tmp_path, alg, method, flip, way):
    make = qgen.build_readout if way == "shots" else built
    made = recording(MATRIX[0] * FLIPS[flip], make(alg, MATRIX, rhs_for(alg), method=method), tmp_path)
    assert_follows_the_gates(made.run(**WAYS[way]), numpy_answer(alg, MATRIX, rhs_for(alg)), way)


@pytest.mark.parametrize("factor", [1, -1, 0.6 + 0.8j])
@pytest.mark.parametrize("way", WAYS)
def test_a_staged_determinant_takes_its_sign_and_phase_from_the_gates(tmp_path, factor, way):
    matrix = STAGED * [[factor], [1], [1]]
    readout = qgen.build_readout("det", matrix, method="swept")
    assert any(name.startswith("stage") for name in readout)
    assert_follows_the_gates(recording(-matrix[0], readout, tmp_path).run(**WAYS[way]), factor / 16, way)


@pytest.mark.parametrize(("alg", "method"), EVERY_METHOD)
def test_the_command_prints_what_the_gates_give(cli, tmp_path, alg, method):
    made = recording(-MATRIX[0], built(alg, MATRIX, rhs_for(alg), method=method), tmp_path)
    outcome = cli("run", tmp_path if isinstance(made, qgen.Readout) else tmp_path / "circuit.qasm", "--json")
    assert_close(outcome.json["real"], numpy_answer(alg, MATRIX, rhs_for(alg)))
    assert "classical check" in outcome.err


@pytest.mark.parametrize(("alg", "method"), [(alg, method) for alg, method in EVERY_METHOD if alg != "multiply"])
def test_the_one_call_keeps_the_error_of_its_gates(alg, method):
    """It has no header to edit. But coarse gates miss the true answer, by just as much as in a file."""
    inputs, options = [MATRIX, *([rhs_for(alg)] if alg == "solve" else [])], {"gates": "clifford+t", "epsilon": 1e-3}
    value, truth = getattr(qgen, alg)(*inputs, method=method, **options).value, numpy_answer(alg, *inputs)
    assert_close(value, built(alg, *inputs, method=method, **options).run().value)
    assert 1e-7 < np.linalg.norm(value - truth) / np.linalg.norm(truth) < 0.1


@pytest.mark.parametrize("method", [method for alg, method in EVERY_METHOD if alg == "det"])
@pytest.mark.parametrize("matrix", [MATRIX, STAGED, STAGED * [[-1], [1], [1]]])
def test_no_sign_from_numpy_reaches_a_determinants_files_or_value(monkeypatch, method, matrix):
    """A sign put into the gates by the compiler would pass the tests above, which compile with a true NumPy."""
    honest, truth = built("det", matrix, method=method), np.linalg.det(matrix)
    det, slogdet = np.linalg.det, np.linalg.slogdet
    monkeypatch.setattr(np.linalg, "det", lambda rows: -det(rows))
    monkeypatch.setattr(np.linalg, "slogdet", lambda rows: slogdet(rows)._replace(sign=-slogdet(rows).sign))
    misled = built("det", matrix, method=method)
    assert [program.text for program in programs_in(misled)] == [program.text for program in programs_in(honest)]
    assert_close(misled.run().value, truth)
    assert_close(qgen.det(matrix, method=method).value, truth)
