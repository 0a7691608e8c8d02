"""What came with format 3 must open, with the same answer, in every later release."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from oracles import assert_close

import qgen

FORMAT_3 = Path(__file__).parents[1] / "fixtures" / "format_3"
MATRIX, RHS = [[2, 1], [1, -3]], [1, 2]


def assert_gives(program, expected):
    assert program.verify().passed
    assert_close(program.run().value, expected)


def test_a_stored_fit_keeps_its_ridge():
    matrix, rhs = np.array([[1, 0], [1, 1], [1, 2]]), [1, 2, 2]
    assert_gives(qgen.load(FORMAT_3 / "fit.qasm"), np.linalg.solve(matrix.T @ matrix + np.eye(2) / 2, matrix.T @ rhs))


def test_a_stored_set_solves_for_each_right_hand_side():
    assert_close(qgen.load(FORMAT_3 / "sides").run().value, np.linalg.solve(MATRIX, [[1, 0], [2, 1]]))


def test_a_stored_untuned_file_gives_its_answer():
    assert_gives(qgen.load(FORMAT_3 / "untuned.qasm"), np.linalg.solve(MATRIX, RHS))


def test_a_stored_parametric_swept_file_takes_other_data():
    matrix, rhs = [[1, 2], [-3, 1]], [2, -1]
    assert_gives(qgen.load(FORMAT_3 / "untuned_parametric.qasm").bind(matrix, rhs), np.linalg.solve(matrix, rhs))


def test_a_stored_determinant_with_rows_apart_gives_its_answer(tmp_path):
    shutil.unpack_archive(FORMAT_3 / "rows_apart.zip", tmp_path)
    assert "// plan rows apart: yes" in (tmp_path / "real.qasm").read_text()
    assert qgen.load(tmp_path).run().value == pytest.approx(0.03**2 * 3.03, rel=1e-6)


def test_a_stored_placed_file_keeps_its_duration():
    program = qgen.load(FORMAT_3 / "placed.qasm", device=FORMAT_3 / "device.json")
    assert program.info()["duration"] == 1.13e-05
    assert_gives(program, np.linalg.solve(MATRIX, RHS))


def test_a_stored_device_prices_shots_with_its_delay():
    """IBM bills the durations, a few microseconds here, and the 250 microseconds between shots."""
    few, many = (
        qgen.estimate("solve", MATRIX, RHS, method="swept", device=FORMAT_3 / "device.json", shots=shots)
        for shots in (1000, 2000)
    )
    assert 250e-6 < (many.cost - few.cost) / (many.shots - few.shots) < 300e-6
