"""A swept determinant with several small singular values, whose rows are loaded on copies of their own."""

import numpy as np
import pytest

import qgen
from qgen.methods.swept.determinant import on_own_copies


@pytest.mark.parametrize("size", range(2, 8))
def test_the_copies_keep_the_determinant_and_its_phase(size):
    random = np.random.default_rng(size)
    rows = random.normal(size=(size, size)) + 1j * random.normal(size=(size, size))
    assert np.linalg.det(on_own_copies(rows)) * size ** (size / 2) == pytest.approx(np.linalg.det(rows))


@pytest.mark.parametrize(("size", "shift"), [(3, 0.02), pytest.param(5, 0.01, marks=pytest.mark.slow)])
def test_nearly_parallel_rows_give_their_determinant_from_shots(tmp_path, size, shift):
    matrix = (np.ones((size, size)) + shift * np.eye(size))[[1, 0, *range(2, size)]]
    qgen.build_readout("det", matrix, method="swept").save(tmp_path)
    readout = qgen.load(tmp_path)
    assert "plan rows apart: yes" in readout["real"].text
    answer = readout.run(shots=20_000)
    assert (answer.value, answer.warnings) == (pytest.approx(np.linalg.det(matrix), rel=0.1), ())
    assert readout["stage_2"].verify().passed
