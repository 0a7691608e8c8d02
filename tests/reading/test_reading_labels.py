"""Rows are matched by their labels, and the labels of the columns name the unknowns."""

import numpy as np
import pandas as pd
import pytest

import qgen
from qgen.reading import read_operands
from qgen.support.errors import InputError

A = pd.DataFrame([[2, 1], [5, 4]], ["u", "v"], ["left", "right"])
B = pd.Series([4, 3], ["v", "u"], name="load")
WRITERS = {
    "csv": lambda frame, path: frame.to_csv(path),
    "numbered csv": lambda frame, path: frame.reset_index().to_csv(path, sep=";"),
    "printout": lambda frame, path: path.write_text(pd.DataFrame(frame).to_string()),
    "xlsx": lambda frame, path: frame.to_excel(path),
    "json split": lambda frame, path: frame.to_json(path, orient="split"),
    "json table": lambda frame, path: frame.to_json(path, orient="table"),
    "json columns": lambda frame, path: pd.DataFrame(frame).to_json(path),
}


def plain(operands):
    return operands.matrix.tolist(), operands.rhs.tolist(), operands.unknowns


@pytest.mark.parametrize("form", WRITERS)
def test_rows_are_matched_in_files(tmp_path, form):
    WRITERS[form](A, left := tmp_path / "A.xlsx")
    WRITERS[form](B, right := tmp_path / "b.xlsx")
    for sources in ((left, right), (A, right), (left, B)):
        assert plain(read_operands(*sources)) == ([[2, 1], [5, 4]], [[3], [4]], ("left", "right"))


def test_rows_are_matched_between_sheets(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as writer:
        A.to_excel(writer, sheet_name="A")
        B.to_excel(writer, sheet_name="b")
    assert read_operands(tmp_path / "a.xlsx").rhs.tolist() == [[3], [4]]


@pytest.mark.parametrize(
    "rhs", [B, B.to_frame().T, "v,u\n4,3", "V 4\nU 3", "load,node\n4,v\n3,u", [3, 4], pd.Series([3, 4])]
)
def test_a_vector_may_have_its_labels_on_any_side_or_none(rhs):
    assert read_operands(A, rhs).rhs.tolist() == [[3], [4]]


def test_numbers_are_labels_too():
    shuffled = pd.DataFrame([[5, 4], [2, 1]], [1, 0])
    for matrix in (shuffled, shuffled.to_csv()):
        for rhs in (pd.Series([3, 4]), "node,load\n0,3\n1,4"):
            assert plain(read_operands(matrix, rhs)) == ([[5, 4], [2, 1]], [[4], [3]], None)


def test_least_squares_several_columns_and_products():
    tall = pd.DataFrame([[1, 0], [1, 1], [1, 2]], list("pqr"), ["offset", "slope"])
    right = pd.DataFrame([[5, 6], [1, 2], [3, 4]], list("rpq"))
    assert plain(read_operands(tall, right, use="lstsq"))[1:] == ([[1, 2], [3, 4], [5, 6]], ("offset", "slope"))
    assert read_operands("A = [1 0; 1 1; 1 2]; b = [1 2 3]", use="lstsq").rhs.tolist() == [[1], [2], [3]]
    assert read_operands("1 2 3; 4 5 6", use="lstsq").rhs is None
    assert (
        read_operands(tall.T, right, use="multiply").rhs.tolist()
        == (np.eye(3) @ right.loc[list("pqr")].values).tolist()
    )


@pytest.mark.parametrize(
    ("matrix", "labels"), [(A, "vw"), (A, "vv"), (pd.DataFrame(A.values, columns=["u", "v"]), "vu")]
)
def test_labels_that_cannot_be_matched_are_refused(matrix, labels):
    with pytest.raises(InputError, match=r"^--rhs: the labels .* do not match"):
        read_operands(matrix, B.set_axis(list(labels)))


def test_unrelated_labels_keep_their_order_with_a_warning(caplog):
    assert read_operands(A, B.set_axis(["f1", "f2"])).rhs.tolist() == [[4], [3]]
    assert "took the rows in the order given" in caplog.text


@pytest.mark.parametrize(
    ("text", "unknowns"),
    [
        ("x,y,b\n2,1,3\n5,4,4", ("x", "y")),
        (',007,"1e3, <b>"\nu,2,1\nv,5,4', ("007", "1e3, <b>")),
        ("x,y\n[m],[s]\n2,1\n5,4", ("x", "y")),
        ("x1 x2\n2 1\n5 4", ("x1", "x2")),
        ("Stiffness matrix\n2 1\n5 4", None),
        ("A =\n2 1\n5 4", None),
        ("kg,kg\n2,1\n5,4", None),
        (",0,1\n0,2,1\n1,5,4", None),
        ("     [,1] [,2]\n[1,]  2  1\n[2,]  5  4", None),
        ("row,col,value\n1,1,2\n3,3,4", None),
    ],
)
def test_unknowns(text, unknowns):
    assert read_operands(text).unknowns == unknowns


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("\n3\n4", "line 1, column 1"),
        ("two\n3\n4", "line 1, column 1"),
        ("b\n3\n\n4", "line 3, column 1"),
        (",3,4", "line 1, column 1"),
        ("two,3,4", "line 1, column 1"),
    ],
)
def test_a_missing_entry_of_b_is_named(tmp_path, text, place):
    (tmp_path / "b").write_text(text)
    with pytest.raises(InputError, match=f"^--rhs b, {place}: this cell holds no number"):
        read_operands(np.eye(3), "b", base=tmp_path)


def test_a_missing_entry_in_a_sheet_is_named(tmp_path):
    pd.Series([None, 3, 4]).to_excel(tmp_path / "b.xlsx", header=False, index=False)
    with pytest.raises(InputError, match="cell A1: this cell holds no number"):
        read_operands(np.eye(3), tmp_path / "b.xlsx")


@pytest.mark.parametrize(
    "matrix", [",u,v\np,2,1\nq,5,4", "u,v,name\n2,1,p\n5,4,q", ",kind,u,v,name,note\n0,a,2,1,p,ok\n1,b,5,4,q,ok"]
)
@pytest.mark.parametrize(
    "rhs",
    [
        "name,load\nq,4\np,3",
        "load,name\n4,q\n3,p",
        "q: 4\np: 3",
        "name;unit;load\nq;kN;4,0\np;kN;3,0",
        "'q',4\n'p',3",
        "q    4.0+ 0.0j\np    3.0+ 0.0j\nName: load, dtype: complex128",
        "name,unit,load\nq,kN,4\np,kN,3",
        "load,unit,name\n4,kN,q\n3,N,p",
        '[{"unit": "kN", "name": "q", "load": 4}, {"unit": "kN", "name": "p", "load": 3}]',
    ],
)
def test_any_column_of_words_may_hold_the_labels(matrix, rhs):
    assert plain(read_operands(matrix, rhs)) == ([[2, 1], [5, 4]], [[3], [4]], ("u", "v"))


def test_several_columns_may_make_one_label():
    index = pd.MultiIndex.from_tuples([("a", "x"), ("a", "y"), ("b", "x")], names=["part", "axis"])
    matrix, right = pd.DataFrame(np.eye(3), index, list("uvw")), pd.Series([1, 2, 3], index, name="load")[::-1]
    assert read_operands(matrix.assign(note=list("fgh")).to_csv(), right).rhs.tolist() == [[1], [2], [3]]


@pytest.mark.parametrize("index", [["p", "q"], [1, 2], [2020, 2021], pd.to_datetime(["2024-01-01", "2024-01-02"])])
@pytest.mark.parametrize("name", [None, "when"])
@pytest.mark.parametrize("write", [pd.Series.to_csv, str, lambda series: series.to_json(date_format="iso")])
def test_a_series_as_pandas_writes_it(index, name, write):
    series = pd.Series([3.0, 4.0], index).rename_axis(name)[::-1]
    if (name, write, index[0]) == ("when", pd.Series.to_csv, "p"):
        series.name = "load"  # Otherwise its header is a row like the others.
    assert read_operands(A.set_axis(index), write(series)).rhs.tolist() == [[3], [4]]


def test_series_as_rows_are_aligned(caplog):
    assert plain(read_operands([A.iloc[0], A.iloc[1][::-1]], B)) == ([[2, 1], [5, 4]], [[3], [4]], ("left", "right"))
    assert not caplog.records
    assert read_operands([A.iloc[0], B]).matrix.tolist() == [[2, 1], [4, 3]]
    assert "took the entries in the order given" in caplog.text


def test_an_answer_is_labelled_by_its_unknowns():
    answer = qgen.solve(A, B)
    np.testing.assert_allclose(read_operands(A[["right", "left"]], answer, use="multiply").rhs, [[-7 / 3], [8 / 3]])
