"""What users stored with a release must open, with the same answer, in every later one."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from oracles import assert_close, numpy_answer

import qgen

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format_1"
COMPLEX, REAL = [[2, 1j], [1, -3]], [[2, 1], [1, -3]]
FOLDERS = {
    "det_readout": COMPLEX,
    "inverse_readout": REAL,
    "multiply_readout": REAL,
    "solve_readout": REAL,
    "solve_fermionic_readout": COMPLEX,
}


def answer_for(name, matrix):
    alg = name.partition("_")[0]
    return numpy_answer(alg, matrix, {"solve": [1, 2], "multiply": [[1], [2]]}.get(alg))


def circuits_in(folder):
    return sorted(path.relative_to(folder) for path in folder.rglob("*.qasm"))


def test_no_stored_file_is_lost():
    assert len(circuits_in(FORMAT_1)) == 21


@pytest.mark.parametrize("name", sorted(path.stem for path in FORMAT_1.glob("*.qasm")))
def test_a_stored_file_verifies_and_gives_its_answer(name):
    program = qgen.load(FORMAT_1 / f"{name}.qasm")
    if name.endswith("parametric"):
        program = program.bind(COMPLEX)
    assert program.info()["format"] == 1
    assert program.verify().passed
    assert_close(program.run().value, answer_for(name, COMPLEX))


@pytest.mark.parametrize(("name", "matrix"), FOLDERS.items())
def test_stored_counts_decode_with_their_stored_folder(name, matrix):
    """The counts are a million shots of each circuit on Qiskit Aer."""
    answer, expected = qgen.load(FORMAT_1 / name).decode(FORMAT_1 / f"{name}.json"), answer_for(name, matrix)
    assert_close(answer.value, expected, 0.1)
    assert np.all(np.abs(answer.value - expected) < 4 * answer.stderr)


def test_a_stored_job_file_builds(cli, tmp_path):
    for name in ("jobs.toml", "matrix.csv"):
        shutil.copy(FORMAT_1 / name, tmp_path)
    assert cli("build", tmp_path / "jobs.toml").status == 0
    assert circuits_in(tmp_path) == circuits_in(FORMAT_1)
