"""Triplets, numbered axes and indexed vectors, and the matrices that look like them."""

import logging

import numpy as np
import pandas as pd
import pytest

from qgen.reading import read_matrix
from qgen.support.errors import InputError

MATRIX = [[2, -1], [0, 4]]
TRIPLETS = pd.DataFrame({"row": [0, 0, 1], "col": [0, 1, 1], "value": [2, -1, 4]})


@pytest.fixture
def read(tmp_path):
    def read_file(text, choice="", **options):
        (tmp_path / "a").write_text(text)
        return read_matrix("a" + choice, base=tmp_path, **(options or {"square": True})).tolist()

    return read_file


@pytest.mark.parametrize(
    "text",
    [
        "row,col,value\n1,1,2\n1,2,-1\n2,2,4",
        "Row;Column;Entry\n0;0;2,0\n0;1;-1\n1;1;4",
        "i j a_ij\n2 2 4\n1 1 2\n1 2 -1",
        "i,j,v\n1,1,2\n1,2,-1\n2,2,4",
        "I,J,V\n1,1,2\n1,2,-1\n2,2,4",
        "col_index,row_index,data\n1,1,2\n2,1,-1\n2,2,4",
        "data,rows,cols\n2,0,0\n-1,0,1\n4,1,1",
        "source,target,weight\n1,1,2\n1,2,-1\n2,2,4",
        "row,col,re,im\n1,1,2,0\n1,2,-1,0\n2,2,4,0",
        "# row col value\n0 0 2\n0 1 -1\n1 1 4",
        "1 1 2\n1 2 -1\n2 1 0\n2 2 4",
        "0.0e+00 0.0e+00 2\n0 1 -1\n1 1 3\n1 1 1",
        "2 2 3\n1 1 2\n1 2 -1\n2 2 4",
        '{"shape": [2, 2], "row": [0, 0, 1], "col": [0, 1, 1], "data": [2, -1, 4]}',
        TRIPLETS.to_csv(),
        TRIPLETS.to_json(),
        TRIPLETS.to_json(orient="records"),
        TRIPLETS.to_json(orient="split"),
    ],
)
def test_triplets(read, text):
    assert read(text) == MATRIX


def test_triplets_of_other_shapes_and_sources(read, tmp_path):
    assert read_matrix(TRIPLETS).tolist() == MATRIX
    TRIPLETS.to_excel(tmp_path / "a.xlsx")
    assert read_matrix(tmp_path / "a.xlsx").tolist() == MATRIX
    assert read("row,col,value\n1,1,5\n2,2,6\n3,3,7") == np.diag([5, 6, 7]).tolist()
    assert read("3 3 3\n1 1 2\n1 2 1\n2 2 4") == [[2, 1, 0], [0, 4, 0], [0, 0, 0]]
    assert read('{"rows": [1, 2], "columns": [1, 2], "data": [[2, -1], [0, 4]]}') == MATRIX
    with pytest.raises(InputError, match="stated shape"):
        read('{"shape": [3, 3], "row": [0, 1], "col": [0, 1], "data": [2, 4]}')
    assert read("row,col,real,imag\n1,2,5,1") == [[0, 5 + 1j], [0, 0]]
    assert read("row,col,value\n1,1,5\n3,1,6", vector=True) == [[5], [0], [6]]


def test_a_list_may_be_longer_than_a_table(read):
    matrix = np.arange(1, 1601).reshape(40, 40)
    assert read("\n".join(f"{i} {j} {value}" for (i, j), value in np.ndenumerate(matrix))) == matrix.tolist()


@pytest.mark.parametrize("position", ["1025", "1e18", "1e300"])
def test_positions_are_within_the_limit(read, position):
    with pytest.raises(InputError, match="past the limit"):
        read(f"row,col,value\n1,{position},2")


@pytest.mark.parametrize(
    ("text", "indexed"),
    [
        ("1 1 2\n1 2 -1\n2 2 4", MATRIX),
        ("0,0,2\n1,1,4\n0,1,-1", MATRIX),
        ("1 1 5\n2 2 6\n3 3 7", np.diag([5, 6, 7]).tolist()),
        ("1 1 2 1\n1 2 1 0\n2 1 1 0\n2 2 3 0", [[2 + 1j, 1], [1, 3]]),
        ("0,1,2\n1,4,-1\n2,-1,3", [[4, -1], [-1, 3]]),
        ("0,0,1\n0,4,-1\n1,-1,3", [[4, -1], [-1, 3]]),
        ("0 1 2 3\n1 2 0 0\n2 0 2 0\n3 0 0 2", (2 * np.eye(3)).tolist()),
    ],
)
def test_two_readings_are_named_and_either_can_be_chosen(read, text, indexed):
    with pytest.raises(InputError, match=r"may be .*, or .*a:indexed .* a:plain"):
        read(text)
    assert read(text, ":indexed") == indexed
    assert read(text, ":plain") == np.loadtxt(text.replace(",", " ").split("\n")).tolist()
    assert read(f"[{text}]") == read(text, ":plain")


@pytest.mark.parametrize(
    "matrix",
    [
        [[2, 1, 1], [1, 2, 1], [1, 1, 2]],
        [[1, 1, 1], [1, 2, 3], [1, 3, 6]],
        [[1, 2, 3], [2, 3, 1], [3, 1, 2]],
        [[1, 1, 2], [1, 2, 1], [2, 1, 1]],
        [[2, 2, 2], [1, 1, 1], [2, 1, 1]],
        [[1, 1, 0], [1, 2, 1], [2, 2, 1]],
        [[1, 1, 1], [2, 2, 2], [1, 1, 3]],
        [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
        [[0, 0, 1], [0, 1, 0], [1, 0, 0]],
        [[0, 0, 1], [0, 2, 0], [1, 0, 0]],
        [[0, 1, 2], [1, 0, 3], [2, 3, 0]],
        [[0, 1, 2], [1, 2, 3], [2, 3, 4]],
        [[0, 1, 2], [1, 2, 0], [2, 0, 1]],
        [[4, 1, 2], [1, 5, 3], [2, 3, 6]],
        [[0, 1], [1, 5]],
        [[1, 5], [2, 7]],
    ],
)
@pytest.mark.parametrize("header", ["", "ijk", "xyz", "abc"])
def test_matrices_that_only_resemble_positions(read, caplog, matrix, header):
    rows = [header[-len(matrix) :], *matrix] if header else matrix
    assert read("\n".join(",".join(map(str, row)) for row in rows)) == matrix
    assert not [record for record in caplog.records if record.levelno > logging.INFO]


def test_a_factor_of_a_product_may_have_three_columns(read, caplog):
    caplog.set_level(logging.INFO, "qgen")
    assert np.shape(read("1 1 2\n1 2 -1\n2 1 5\n2 2 4", square=False)) == (4, 3)
    assert "if it is a list of row, column and value, give a:indexed" in caplog.text


def test_a_reading_is_chosen_for_a_sheet(tmp_path):
    TRIPLETS.to_excel(tmp_path / "a.xlsx", sheet_name="K", header=False, index=False)
    assert read_matrix("a.xlsx:K:indexed", base=tmp_path, square=True).tolist() == MATRIX


@pytest.mark.parametrize(
    "text", ["1 5\n2 7", "0\t5\n1\t7", "1,5.0\n2,7.0", "1, 5\n2, 7", "2;7\n1;5", "node,load\n1,5\n2,7", "i,b\n0,5\n1,7"]
)
def test_index_and_value(read, text):
    assert read(text, vector=True) == [[5], [7]]


def test_index_and_value_or_decimal_commas(read):
    with pytest.raises(InputError, match=r"an index and a value on each line, or decimal commas; give a:indexed"):
        read("1,5\n2,7", vector=True)
    assert read("1,5\n2,7", ":indexed", vector=True) == [[5], [7]]
    assert read("1,5\n2,7", ":plain", vector=True) == [[1.5], [2.7]]
    assert read("1,5\n3,7", vector=True) == [[1.5], [3.7]]
    assert read("1,05\n2,70", vector=True) == [[1.05], [2.7]]
    assert read("re,im\n1,5\n2,7", vector=True) == [[1 + 5j], [2 + 7j]]
    assert read("1,5\n2,-7", vector=True) == [[5], [-7]]


def test_a_table_without_positions_cannot_be_read_as_indexed(read):
    with pytest.raises(InputError, match="leave out ':indexed'"):
        read("1.5 2\n3 4", ":indexed")


def test_typed_text_with_two_readings_is_told_how_to_get_either():
    with pytest.raises(InputError, match="; save it as a file, and give FILE:indexed for the first, or FILE:plain"):
        read_matrix("1 1 2\n1 2 -1\n2 2 4", square=True)
