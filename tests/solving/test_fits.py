"""Least squares, several right-hand sides, and what is worked out from x."""

import json

import numpy as np
import pytest

import qgen
from qgen.methods import METHODS

LINE = ("--alg", "lstsq", "--matrix", "1 0; 1 1; 1 2", "--rhs", "1 2 2")
SQUARE, SIDES = np.array([[2.0, 1], [1, -3]]), np.array([[1.0, 0, 3e4], [2, -1, 1e4]])


def error(value, exact):
    return np.linalg.norm(value - np.asarray(exact)) / np.linalg.norm(exact)


def random_fit(rows, columns, complex_data=False, seed=1):
    random = np.random.default_rng(seed)
    data = random.uniform(-1, 1, (rows, columns + 1))
    if complex_data:
        data = data + 1j * random.uniform(-1, 1, data.shape)
    return data[:, :-1], data[:, -1]


def best_fit(matrix, rhs, ridge=0.0):
    columns = matrix.shape[1]
    return np.linalg.lstsq(np.vstack([matrix, ridge**0.5 * np.eye(columns)]), np.append(rhs, np.zeros(columns)))[0]


@pytest.mark.parametrize("method", METHODS)
def test_a_line_through_three_points(cli, method):
    data = cli("run", *LINE, "--method", method, "--json").json
    assert data["real"] == pytest.approx([7 / 6, 1 / 2], rel=1e-9)
    assert (data["residual_norm"], data["warnings"]) == (pytest.approx(6**-0.5), [])


@pytest.mark.parametrize("shape", [(6, 2), (2, 5), (3, 3), (4, 1), (1, 3)])
@pytest.mark.parametrize("ridge", [0, 0.3])
@pytest.mark.parametrize("complex_data", [False, True])
def test_any_shape_is_fitted_in_the_users_units(shape, ridge, complex_data):
    matrix, rhs = random_fit(*shape, complex_data)
    matrix = matrix * 10.0 ** np.arange(shape[1])
    exact, answer = best_fit(matrix, rhs, ridge), qgen.lstsq(matrix, rhs, ridge)
    assert error(answer.value, exact) < 1e-10
    assert answer.error_bound.max() < 1e-10 * np.linalg.norm(exact)
    assert answer.residual_norm == pytest.approx(np.linalg.norm(rhs - matrix @ exact), abs=1e-10)


def test_a_fit_from_shots_has_error_bars_that_hold():
    matrix, rhs = random_fit(6, 2)
    answer = qgen.lstsq(matrix, rhs, shots=20_000)
    assert np.all(np.abs(answer.value - best_fit(matrix, rhs)) < 4 * answer.stderr)
    assert np.linalg.norm(answer.stderr) < 0.03 * np.linalg.norm(answer.value)


def test_dependent_columns_need_a_ridge(cli):
    flags = ("run", "--alg", "lstsq", "--method", "fermionic", "--matrix", "1 2; 2 4; 3 6", "--rhs", "1 2 3")
    assert cli(*flags).refused("linearly dependent", "--ridge")
    assert cli(*flags, "--ridge", 1e-6, "--json").json["real"] == pytest.approx([0.2, 0.4], rel=1e-6)


def test_solve_points_to_a_fit(cli):
    assert cli("run", "--alg", "solve", *LINE[2:]).refused("3x2", "lstsq")
    assert cli("run", "--alg", "solve", "--ridge", 1).refused("lstsq")
    assert cli("run", *LINE, "--ridge", -1).refused("at least 0")


@pytest.mark.parametrize("method", ["fermionic", "swept"])
def test_a_fits_files_speak_of_the_users_data(cli, tmp_path, method):
    old, new = tmp_path / "old.qasm", tmp_path / "new.qasm"
    cli(*LINE, "--method", method, "--ridge", 0.5, "-o", old)
    cli(*LINE[:3], "1 0; 1 1; 1 3", *LINE[4:], "--method", method, "--ridge", 0.5, "-o", new)
    for line in ("qgen format 3", "algorithm: lstsq", "shape: 3 2", "row 2: 1.0 2.0", "rhs row 0: 1.0 2.0 2.0"):
        assert f"// {line}\n" in old.read_text()
    exact = best_fit(np.array([[1, 0], [1, 1], [1, 2]]), [1, 2, 2], 0.5)
    assert cli("run", old, "--json").json["real"] == pytest.approx(exact)
    assert cli("verify", old).status == 0
    report = cli("info", old, "--json").json
    assert (report["algorithm"], report["shape"], len(report["entries"])) == ("lstsq", [3, 2], 2)
    assert "lstsq" in cli("info", old).out
    difference = json.loads(cli("diff", old, new, "--json").out)
    assert difference["inputs"] == [{"name": "matrix", "old_shape": [3, 2], "new_shape": [3, 2], "rows": [2]}]
    assert difference["answer"]["same"] is False


def test_a_kept_fit_refines_and_resumes(tmp_path):
    matrix, rhs = random_fit(4, 2)
    first, again = (qgen.lstsq(matrix, rhs, shots=5000, refine=1e-6, keep=tmp_path) for _ in range(2))
    assert error(first.value, best_fit(matrix, rhs)) < 1e-5
    assert again.value == pytest.approx(first.value, rel=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_several_right_hand_sides_are_columns(method):
    answer = qgen.solve(SQUARE, SIDES, method=method)
    assert answer.value == pytest.approx(np.linalg.solve(SQUARE, SIDES), rel=1e-10)
    assert (answer.error_bound.shape, answer.warnings) == ((2, 3), ())


def test_several_right_hand_sides_are_stored_as_one_set(cli, tmp_path):
    sides = SIDES * [1, 1j, 1]
    qgen.build_readout("solve", SQUARE, sides, method="swept").save(tmp_path)
    answer = qgen.load(tmp_path).run(shots=20_000)
    assert np.all(np.abs(answer.value - np.linalg.solve(SQUARE, sides)) < 5 * answer.stderr)
    assert cli("verify", tmp_path / "b1_real_plus.qasm").status == 0
    for path in tmp_path.glob("b2_*"):
        path.unlink()
    assert cli("run", tmp_path, "--shots", 10).refused("lacks the circuits of right-hand side 2")
    with pytest.raises(qgen.InputError, match="several right-hand sides"):
        qgen.build("solve", SQUARE, SIDES)


def test_a_fit_takes_several_right_hand_sides():
    matrix, rhs = random_fit(5, 2)
    sides = np.column_stack([rhs, rhs[::-1]])
    exact, squares, *_ = np.linalg.lstsq(matrix, sides)
    answer = qgen.lstsq(matrix, sides)
    assert (answer.value, answer.residual_norm) == (pytest.approx(exact), pytest.approx(squares**0.5))


def test_states_and_expectation_values_of_an_exact_answer():
    matrix = SQUARE + 1j * np.eye(2)
    state = np.linalg.solve(matrix, [1, 2])
    state /= np.linalg.norm(state)
    answer = qgen.solve(matrix, [1, 2])
    assert answer.normalised.value == pytest.approx(state, abs=1e-13)
    mean = answer.expectation("Y + 0.5 Z")
    assert abs(mean.value - np.vdot(state, np.array([[0.5, -1j], [1j, -0.5]]) @ state)) <= mean.error_bound < 1e-12
    assert "worked out from the decoded x" in str(mean)
    for wrong, message in (
        (lambda: answer.expectation(np.eye(3)), "2 entries"),
        (lambda: qgen.det(SQUARE).normalised, "det A"),
    ):
        with pytest.raises(qgen.InputError, match=message):
            wrong()


def test_errors_carry_over_from_the_counts():
    """The entries of x share the error of its length, which a state must not inherit."""
    readout, state = qgen.build_readout("solve", SQUARE, [1, 2], method="swept"), np.array([5, -3]) / 34**0.5
    misses = []
    for answer in (readout.run(shots=2000, seed=seed) for seed in range(60)):
        unit, mean = answer.normalised, answer.expectation("Z")
        misses.append([*(unit.value - state) / unit.stderr, (mean.value - 16 / 34) / mean.stderr])
    assert np.sqrt(np.mean(np.square(misses), axis=0)) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("matrix", [[[1.0, 0], [1, 1], [1, 2]], [[1.0, 1, 1], [0, 1, 2]]])
def test_a_ridge_that_outweighs_the_matrix_leaves_the_shots_to_x(matrix):
    matrix, rhs = np.array(matrix), np.arange(1.0, len(matrix) + 1)
    exact = np.linalg.solve(matrix.T @ matrix + 1e8 * np.eye(matrix.shape[1]), matrix.T @ rhs)
    assert error(qgen.lstsq(matrix, rhs, 1e8, shots=20_000).value, exact) < 0.03


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_the_ridge_that_a_refusal_names_can_be_sampled(scale):
    matrix, rhs = scale * np.array([[1, 1], [1, 1], [2, 2]]), [1, 2, 3]
    with pytest.raises(qgen.InputError, match="linearly dependent") as refusal:
        qgen.lstsq(matrix, rhs)
    answer = qgen.lstsq(matrix, rhs, float(str(refusal.value).split()[-1]), shots=20_000)
    assert error(answer.value, np.linalg.pinv(matrix) @ rhs) < 0.05


def test_rows_of_unlike_size_are_not_called_dependent():
    with pytest.raises(qgen.InputError, match="differ too much in size"):
        qgen.lstsq([[1e-8, 2e-8, 0], [1e8, 1e8, 1e8]], [1, 2])


def test_doubts_and_residuals_of_a_fit_say_what_they_are_of():
    assert qgen.lstsq([[1, 2, 0], [1e4, 1e4, 1e4]], [1, 2], shots=4000).warnings == ()
    refined = str(qgen.lstsq("1 0; 1 1; 1 2", "1 2 2", shots=2000, refine=1e-3))
    assert "|b - A x| / |b|" not in refined
    assert "those of the fit's square system" in refined


def test_a_parametric_file_takes_one_right_hand_side():
    with pytest.raises(qgen.InputError, match="one right-hand side at a time"):
        qgen.build_readout("solve", SQUARE, SIDES, method="fermionic", parametric=True)
    with pytest.raises(qgen.InputError, match="one right-hand side at a time"):
        qgen.build("solve", N=3, method="fermionic", parametric=True).bind(SQUARE, SIDES)


def test_a_fit_at_the_limit_of_size_is_read_back(monkeypatch):
    for module in ("problem.inputs", "qasm.header"):
        monkeypatch.setattr(f"qgen.{module}.MAX_N", 5)
    matrix, rhs = np.vander([0, 1, 2], 2), [1, 2, 2]
    program = qgen.loads(qgen.build("lstsq", matrix, rhs, method="fermionic").text)
    assert program.run().value == pytest.approx([1 / 2, 7 / 6])
    with pytest.raises(qgen.InputError, match="at most 5"):
        qgen.build("lstsq", np.vander([0, 1, 2, 3], 2), [*rhs, 3])
