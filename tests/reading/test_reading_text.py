"""Delimited text, as people and programs save it."""

import logging

import numpy as np
import pandas as pd
import pytest

from qgen.reading import read_matrix
from qgen.support.errors import InputError

MATRIX = [[1.5, -2], [3, 4.25]]


@pytest.fixture
def read(tmp_path):
    def read_file(content, **options):
        (tmp_path / "a.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_matrix("a.csv", base=tmp_path, **options).tolist()

    return read_file


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-2\n3,4.25",
        "1.5, -2,\r\n3, 4.25,\r\n\x1a",
        "1.5,\t-2\r3,\t4.25\r",
        "1,5;-2\n3;4,25\n",
        "1,5\t-2\n3\t4,25\n",
        "1,5 -2\n3 4,25\n",
        "1.5\t\t-2\n3\t\t4.25\n",
        "  1.5 \t −2\n  3    4.25\n",
        "1.5|-2\n3|4.25\n",
        '"1,5","-2"\n"3" ,"4,25"\n',
        "sep=;\n1,5;-2\n3;4,25\n",
        "1.5, -2;\n3, 4.25;\n",
        "1.5 -2; 3 4.25\n",
        "# made today\n\n1.5,-2 # first\n% more\n3,4.25 % second\n\n",
        "Stiffness\n1.5,-2\n3,4.25\n",
        "2x2 matrix\n1.5 -2\n3 4.25\n",
        "Matrix 1\n1.5,-2\n3,4.25\n",
        "Example 2 of 3\n1.5 -2\n3 4.25\n",
        "A =\n\n    1.5000   -2.0000\n    3.0000    4.2500\n",
        "A =\n[[1.5 -2]\n [3 4.25]]\n",
        "Stiffness,,,\n,,,\n,,a,b\n,,1.5,-2\n,,3,4.25\n,,,\n",
        "a,b\n1.5,-2\n3,4.25\nSource: our lab\n",
        '"a\nb","c,d"\n1.5,-2\n3,4.25\n',
        "a,b,remark\n1.5,-2,checked\n3,4.25,new\n",
        "name,a,b\n1 kg,1.5,-2\nrest,3,4.25\n",
        "```csv\n1.5,-2\n3,4.25\n```\n",
        "h,i\n1.5,-2\n3,4.25\n",
        "h,1.5,-2\ni,3,4.25\n",
        "name,a,b\nrow 1,1.5,-2\nrow 2,3,4.25\n",
        "#,a,b\n1,1.5,-2\n2,3,4.25\n",
        ",1,2\n1,1.5,-2\n2,3,4.25\n",
        ",Unnamed: 0,0,1\n0,0,1.5,-2\n1,1,3,4.25\n",
        '"","V1","V2"\n"1",1.5,-2\n"2",3,4.25\n',
        '"";"V1";"V2"\n"1";1,5;-2\n"2";3;4,25\n',
        '"V1" "V2"\n"1" 1.5 -2\n"2" 3 4.25\n',
        '"1" "2"\n"1" 1.5 -2\n"2" 3 4.25\n',
        ",0,1\n1,1.5,-2\n2,3,4.25\n",
        "[ [1.5, -2], [3, 4.25] ]",
        "V1 V2\n1 1.5 -2\n2 3 4.25\n",
        "     [,1]  [,2]\n[1,]  1.5 -2.00\n[2,]  3.0  4.25\n",
    ],
)
def test_ordinary_files(read, text):
    assert read(text) == MATRIX


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250"]
)
def test_encodings(read, encoding):
    assert read("Größe;Maß\r\n1,5;–2\r\n3;4,25\r\n".encode(encoding)) == MATRIX


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1,234;0,5\n2;3\n", [[1.234, 0.5], [2, 3]]),
        ('"1,234",0.5\n2,3\n', [[1234, 0.5], [2, 3]]),
        ("1.234,5;1.000\n2;3\n", [[1234.5, 1000], [2, 3]]),
        ("1\u202f234,5;1\n2;3\n", [[1234.5, 1], [2, 3]]),
        ("1'234.5;1\n2;3\n", [[1234.5, 1], [2, 3]]),
        ("100,200\n300,400\n", [[100, 200], [300, 400]]),
        ("0,1\n1,0\n", [[0, 1], [1, 0]]),
        ("0\n1\n", [[0], [1]]),
        ("1.0e+03 *\n1 2\n3 4\n", [[1000, 2000], [3000, 4000]]),
        ("i,0\n0,-i\n", [[1j, 0], [0, -1j]]),
        ("1.0 + 2.0i  3 - 1i\n1 -2i\n", [[1 + 2j, 3 - 1j], [1, -2j]]),
        ("Right-hand side 2\n1\n2\n", [[1], [2]]),
        ("My matrix\n1 5 6\n2 7 8\n3 9 0\n", [[1, 5, 6], [2, 7, 8], [3, 9, 0]]),
    ],
)
def test_other_cells_settle_a_doubt(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,234", "three readings"),
        ("1,5 2,5", "may mark decimals or separate"),
        ("1,2;3,4", "may be rows"),
        ("1;2\n3;1,234\n", "line 2, column 2: .*decimals or thousands"),
        ("1,5;2.5\n3;4\n", "line 1, column 2: .*disagree"),
        ("1,5;2.500\n3;4\n", "disagree"),
        ("1,05\n2,5\n", "line 1, column 1: '1,05' looks like one number"),
        ("1,x\n3,4\n5,6\n", "line 1, column 2: 'x' is not a number"),
        ("O,2\n3,4\n5,6\n", "line 1, column 1: 'O'"),
        ("1O,2O\n3,4\n5,6\n", "line 1, column 1"),
        ("1,2\nx,4\n", "line 2, column 1"),
        ("nan,nan\n1,2\n3,4\n", "line 1, column 1: 'nan' is not finite"),
        ("NA,1,2\nNA,3,4\n", "missing value"),
        ("#N/A,1\n1,2\n3,4\n", "line 1, column 1: .*missing value"),
        ("1,2\n3,-Inf\n", "line 2, column 2: .*not finite"),
        ("1,2\n3,1e-400\n", "too small"),
        ("1,2\n3,1e400\n", "too large"),
        ("1,(2)\n3,4\n", "accounting"),
        ("1;50 %\n3;4 %\n", "not a number"),
        (",2\n3,4\n", "line 1, column 1: the cell is empty"),
        ("1,,3\n4,5,6\n", "line 1, column 2: the cell is empty"),
        ("1\t\t3\n\t5\t6\n", "line 1, column 2: the cell is empty"),
        ("1,2,\n3,4,5\n", "line 1, column 3: the cell is empty"),
        ("a,b,c\n1,2,\n3,4,\n", "line 2, column 3: the cell is empty"),
        ("1,2\n\n3,4,5\n", "line 3: 3 values, but line 1 has 2"),
        ("A = h/6 *\n1 2\n3 4\n", "common factor .* is not a number"),
        ("i,j\n1,2\n", "column names or imaginary"),
        (",a,Total\nx,1,1\nTotal,1,1\n", "looks like a total"),
        ('"1"2,3\n4,5\n', "quotation marks"),
        ("(1,2) (3,4)\n(5,6) (7,8)\n", "rows or complex"),
        ("a,b\n", "not a number"),
        ("# nothing\n", "only comments"),
        ("", "empty"),
        ("1,2\n3,\x004\n", "line 2, column 3: the control character"),
    ],
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=f"^--matrix a.csv.*{message}"):
        read(text)


@pytest.mark.parametrize("values", [MATRIX, [[7.5]], [[0, 1], [1, 0]], [[1j, 2], [3, 4 - 1j]], [[0.5], [2]]])
@pytest.mark.parametrize("options", [{}, {"sep": "\t"}, {"sep": " "}, {"sep": ";", "decimal": ","}])
def test_pandas_header_and_index(read, values, options):
    assert read(pd.DataFrame(values).to_csv(**options)) == values


def test_pandas_named_index_and_printout(read):
    frame = pd.DataFrame(MATRIX)
    assert read(frame.to_csv(index_label="step")) == MATRIX
    assert read(frame.to_string()) == MATRIX
    assert read(frame.set_axis(["x", "y"]).to_csv()) == MATRIX
    assert read(frame.set_axis(["x", "y"], axis=1).set_axis([10, 20]).to_csv()) == MATRIX


def test_pandas_header_without_index_is_skipped_with_a_warning(read, caplog):
    assert read(pd.DataFrame(MATRIX).to_csv(index=False)) == MATRIX
    assert [record.levelname for record in caplog.records] == ["WARNING"]
    assert "line 1: skipped the header '0 1'" in caplog.text


def test_square_matrix_keeps_a_counting_first_row(read, caplog):
    assert read("0,1,2\n3.0,4.0,5.0\n6.0,7.0,8.0\n") == np.arange(9).reshape(3, 3).tolist()
    assert "read this row as data" in caplog.text


def test_expecting_a_vector_settles_decimal_commas(read):
    assert read("-2,8653\n0,6344\n", vector=True) == [[-2.8653], [0.6344]]
    assert read("b\n1,05\n2\n", vector=True) == [[1.05], [2]]
    assert read("1,5;2,5\n", vector=True) == [[1.5, 2.5]]
    assert read("0\n1\n", vector=True) == [[0], [1]]


def test_what_is_skipped_is_said(read, caplog):
    caplog.set_level(logging.INFO, "qgen")
    read("Stiffness\n,a,b\nx,1,2\ny,3,4\n")
    assert caplog.messages == [
        "--matrix a.csv, line 1: skipped the title 'Stiffness'",
        "--matrix a.csv, line 2: skipped the header 'a b'",
        "--matrix a.csv: skipped the row labels 'x', 'y'",
    ]


def test_a_failure_logs_nothing(read, caplog):
    caplog.set_level(logging.INFO, "qgen")
    with pytest.raises(InputError):
        read("Stiffness\n1,2\n3,x\n")
    assert not caplog.messages
