"""Swept files of format 2 must open, with the same answer, in every later release."""

import re
from pathlib import Path

import numpy as np
import pytest
from oracles import assert_close, numpy_answer

import qgen

FORMAT_2 = Path(__file__).parents[1] / "fixtures" / "format_2"
SPARSE, COMPLEX = [[2, 1, 0], [1, -3, 1], [0, 1, 0.5]], [[2, 1j], [1, -3]]
FILES = {
    "swept_solve": ("solve", SPARSE, [1, 2, -1]),
    "swept_solve_defined": ("solve", SPARSE, [1, 2, -1]),
    "swept_inverse": ("inverse", COMPLEX),
}
FOLDERS = {
    "swept_solve_readout": ("solve", COMPLEX, [1, 2]),
    "swept_inverse_readout": ("inverse", [[2, 1], [1, -3]]),
    "swept_det_readout": ("det", [[1, 2, 3, 0], [2, 3, 3, 1], [1, 1, 1, 3], [3, 5, 6.5, 1]]),
}


@pytest.mark.parametrize("name", FILES)
def test_a_stored_file_verifies_and_gives_its_answer(name):
    program = qgen.load(FORMAT_2 / f"{name}.qasm")
    assert program.info()["format"] == 2
    assert program.verify().passed
    assert_close(program.run().value, numpy_answer(*FILES[name]))


@pytest.mark.parametrize("name", FOLDERS)
def test_stored_counts_decode_with_their_stored_folder(name):
    """The counts are 200,000 shots of each circuit on Qiskit Aer."""
    answer, expected = qgen.load(FORMAT_2 / name).decode(FORMAT_2 / f"{name}.json"), numpy_answer(*FOLDERS[name])
    assert_close(answer.value, expected, 0.05)
    assert np.all(np.abs(answer.value - expected) < 4 * answer.stderr)


def test_the_names_and_layout_of_a_definition_do_not_matter():
    text = (FORMAT_2 / "swept_solve_defined.qasm").read_text()
    head, marker, body = text.partition("// end of header")
    body = re.sub(r"\ba(\d)", r"mode_\1", body).replace("phi", "t").replace(" {", " /* mine */\n{")
    assert_close(qgen.loads(head + marker + body).run().value, numpy_answer(*FILES["swept_solve_defined"]))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("gate unsweep", "gate other"),
        ("gate unsweep", "gate sweep"),
        ("sweep q[0], q[1], ", "sweep q[0], "),
        ("sweep q[0], q[1], ", "sweep q[1], q[1], "),
        ("rz(phi) a1;", "rz(phi) q[1];"),
        ("rz(phi) a1;", "turn(phi) a0, a1, a2, a3;"),
        ("rz(phi) a1;", "reset a1;"),
    ],
)
def test_a_damaged_definition_gets_a_message(old, new):
    text = (FORMAT_2 / "swept_solve_defined.qasm").read_text()
    assert old in text
    with pytest.raises(qgen.InputError, match=r"line \d+"):
        qgen.loads(text.replace(old, new)).run()
