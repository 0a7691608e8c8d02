"""Literals, Python objects, and telling them from paths."""

import io
import os
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from qgen.reading import read_matrix
from qgen.support.errors import InputError

MATRIX = [[1, 2], [3, 4]]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-3", 0.001),
        ("1D-3", 0.001),
        ("+.5", 0.5),
        ("1.e2", 100),
        ("-1/3", -1 / 3),
        ("−2", -2),
        ("１２", 12),
        ("0e-999", 0),
        ("5e-324", 5e-324),
        ("0.4i", 0.4j),
        ("2.j", 2j),
        ("2-3j", 2 - 3j),
        ("2 - 3*I", 2 - 3j),
        ("1+2im", 1 + 2j),
        ("i", 1j),
        ("-i/2", -0.5j),
        ("1/2+i/4", 0.5 + 0.25j),
        ("(1+2j)", 1 + 2j),
        ("(1e0+-2e0j)", 1 - 2j),
    ],
)
def test_numbers(text, value):
    assert read_matrix(text).tolist() == [[value]]
    assert read_matrix([[text, 1]]).tolist() == [[value, 1]]


@pytest.mark.parametrize(
    "source",
    [
        "[[1,2],[3,4]]",
        "[[1, 2,], [3, 4],]",
        "1 2; 3 4",
        "1,2;3,4",
        "1 2\n3 4",
        "[1 2; 3 4]",
        "A = [1, 2\n     3, 4];",
        "[1 ...\n 2; 3 4]",
        "[1 3; 2 4]'",
        "[[1. 2.]\n [3. 4.]]",
        "array([[1, 2],\n       [3, 4]], dtype=int8)",
        "np.array([[1, 2], [3, 4]])",
        "[[np.float64(1.0), 2], [3, np.int64(4)]]",
        "((1, 2), (3, 4))",
        "{{1, 2}, {3, 4}}",
        "[1, 2]\n[3, 4]",
        """[["1", '2'], ["6/2", 4]]""",
        '{"matrix": [[1, 2], [3, 4]]}',
        MATRIX,
        ((1, "2"), (Fraction(3), Decimal(4))),
        [np.array([1, 2]), range(3, 5)],
        np.array(MATRIX, dtype=">i2"),
        np.array(MATRIX, dtype=np.complex64, order="F"),
        np.array(MATRIX, dtype=np.longdouble),
        np.array(MATRIX, dtype=object),
        np.ma.array(MATRIX),
        pd.DataFrame(MATRIX),
        sparse.csr_matrix(MATRIX),
        sparse.coo_array(MATRIX),
        sparse.lil_array(MATRIX),
    ],
)
def test_every_spelling_gives_the_same_bytes(source):
    matrix = read_matrix(source)
    assert (type(matrix), matrix.shape, matrix.dtype) == (np.ndarray, (2, 2), np.float64)
    assert matrix.flags.c_contiguous
    assert matrix.tobytes() == np.array(MATRIX, dtype=float).tobytes()


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (5, [[5]]),
        (Fraction(1, 4), [[0.25]]),
        (np.float32(2), [[2]]),
        ("1,2,3", [[1, 2, 3]]),
        ("1;2", [[1], [2]]),
        ("[1,234]", [[1, 234]]),
        ("[1, 2,\n 3]", [[1, 2, 3]]),
        ("[1 -2i]", [[1, -2j]]),
        ("[1 - 2i]", [[1 - 2j]]),
        ("[1. -2.j 3.5+1.j]", [[1 - 2j, 3.5 + 1j]]),
        ("[[-11.5 +0.j   -0. -13.j ]]", [[-11.5, -13j]]),
        ("[1.0 -2.0j; 3.0 -4.0j]", [[1, -2j], [3, -4j]]),
        ("2*[1,2]", [[2, 4]]),
        ("[1, sqrt(4)]", [[1, 2]]),
        ("[1i 2]'", [[-1j], [2]]),
        (str(np.arange(40) / 8), [list(np.arange(40) / 8)]),
    ],
)
def test_scalars_and_vectors(source, expected):
    assert read_matrix(source).tolist() == expected


def test_negative_zero_is_normalised_in_a_copy():
    given = np.array([[complex(-0.0, 1), complex(1, -0.0)]])
    assert read_matrix(given).tobytes() == np.array([complex(0, 1), 1]).tobytes()
    assert np.signbit(given[0, 0].real)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("", "empty"),
        ("[]", "empty"),
        ("[[]]", "empty"),
        ("1,234", "three readings"),
        ("1,000,000", "looks like one number"),
        ("[1.5 -2.5j 3.5 -4.5j]", "an entry or part of one"),
        ("1;;3", "between two semicolons"),
        ("1,5 2,5", "one kind of separator"),
        ("[[1,2],[3]]", "row 2: 1 value, but row 1 has 2"),
        ("[[1,2],[3,4]", "column 1: '\\[' is never closed"),
        ("[1,2)", "closes nothing"),
        ("[[1,2],3]", "outside the rows"),
        ("1+2*[1,2]", "outside the rows"),
        ("[[[1]]]", "not one list of rows"),
        ("[[1;2] [3;4]]", "splits a row"),
        ("[1,,2]", "row 1, column 2: the cell is empty"),
        ("[1, sqrt(x)]", "column 2: 'sqrt.x.' is not a number"),
        ("[1, 1/0]", "divides by zero"),
        ("1/2i", "above or below"),
        ("[1_000, 2²]", "not a number"),
        ("nan", "not finite"),
        (str(np.eye(40)), "whole matrix"),
        (str(np.arange(1001)), "whole matrix"),
        ("missing.csv", "no such file"),
        ("2024/matrix", "no such file"),
        ("3x3 matrix, final.csv", "no such file"),
        ("data[1].npz:A", "no such file"),
        ("matrix", "no such file"),
        (".", "folder"),
        (None, "NoneType"),
        ({"a": 1}, "dict"),
        ([], "empty"),
        ([[1, 2], [3]], "row 2: 1 value"),
        ([[1, 2], 3], "row 2"),
        ([[1, None]], "row 1, column 2: the entry is empty"),
        ([[1, True]], "True is not a number"),
        ([[1, [2]]], "nested"),
        ([10**400], "beyond the range"),
        ([Fraction(1, 10**400)], "beyond the range"),
        ([Decimal("1e400")], "beyond the range"),
        ([[1, 2], [3, float("inf")]], "row 2, column 2: .*not finite"),
        (np.ones((2, 2, 2)), "3 dimensions"),
        (np.ma.array([1, 2], mask=[0, 1]), "column 2: .*masked"),
        (np.array(["2020-01-01"], dtype="datetime64[D]"), "not numbers"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals_name_the_cause(source, message):
    with pytest.raises(InputError, match=f"^--rhs.*{message}"):
        read_matrix(source, what="--rhs")


def test_user_text_in_a_message_is_short_and_escaped():
    with pytest.raises(InputError) as caught:
        read_matrix([["a\n\x1b[2J" + "b" * 1000]])
    assert str(caught.value).isprintable()
    assert len(str(caught.value)) < 200


def test_paths(tmp_path):
    for name in ("[old] 1,2.csv", "a:b", "5"):
        (tmp_path / name).write_text("1,2\n3,4\n")
        assert read_matrix(name, base=tmp_path).tolist() == MATRIX
        assert read_matrix(tmp_path / name).tolist() == MATRIX


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("1;2\n3;4\n".encode("utf-16"))))
    assert read_matrix("-").tolist() == MATRIX
    with pytest.raises(InputError, match="already read"):
        read_matrix("-")


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="no named descriptors")
def test_pipe():
    reader, writer = os.pipe()
    os.write(writer, b"1 2\n3 4\n")
    os.close(writer)
    assert read_matrix(f"/dev/fd/{reader}").tolist() == MATRIX
    os.close(reader)


def test_plain_input_imports_nothing_heavy(tmp_path):
    (tmp_path / "a.csv").write_text("a,b\n1,2\n3,4\n")
    script = (
        "import sys; from qgen.reading import read_matrix\n"
        "for source in ('[1 2]', [1], sys.argv[1]): read_matrix(source)\n"
        "assert not {'scipy', 'openpyxl', 'pandas', 'qiskit'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path / "a.csv"], check=True)
