"""Stored files with --gates clifford+t or --no-damping must open, with the same answer, in every later release."""

from pathlib import Path

import pytest
from oracles import assert_close, numpy_answer

import qgen

FORMAT_2 = Path(__file__).parents[1] / "fixtures" / "format_2"
MATRIX, RHS = [[2, 1, 0], [1, -3, 1], [0, 2, 1]], [1, 2, 3]


@pytest.mark.parametrize(("name", "tolerance"), [("det_clifford_t", 3e-3), ("solve_no_damping", 1e-9)])
def test_a_stored_file_verifies_and_gives_its_answer(name, tolerance):
    program = qgen.load(FORMAT_2 / f"{name}.qasm")
    assert program.info()["format"] == 2
    assert program.verify().passed
    assert_close(program.run().value, numpy_answer(name.partition("_")[0], MATRIX, RHS), tolerance)
