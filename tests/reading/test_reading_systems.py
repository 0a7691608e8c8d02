"""Files that hold a whole system or more: structs, scripts, data frames and Harwell-Boeing."""

import io
import json
import random
import struct
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

import qgen
from qgen.reading import read_matrix, read_operands
from qgen.support.errors import InputError

A, B = [[2, -1], [0.5, 3]], [5, 6]


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "a").write_bytes(content.encode() if isinstance(content, str) else content)
        return str(tmp_path / "a")

    return write


def mat(compressed=False, **variables):
    stream = io.BytesIO()
    scipy.io.savemat(stream, variables, do_compression=compressed)
    return stream.getvalue()


def npz(*arrays, **named):
    stream = io.BytesIO()
    np.savez(stream, *arrays, **named)
    return stream.getvalue()


def sheets(**tables):
    stream = io.BytesIO()
    with pd.ExcelWriter(stream, engine="openpyxl") as writer:
        for name, table in tables.items():
            pd.DataFrame(table).to_excel(writer, sheet_name=name)
    return stream.getvalue()


def cells(*values):
    array = np.empty(len(values), dtype=object)
    array[:] = [np.array(value) for value in values]
    return array


def harwell_boeing(kind, starts, rows, values, side=""):
    counts = "".join(f"{count:14}" for count in (3 + bool(side), 1, 1, bool(values), bool(side)))
    sizes = "".join(f"{size:14}" for size in (2, 2, len(rows), 0))
    lines = ["A title".ljust(72) + "KEY", counts, kind.ljust(14) + sizes, "(9I1)  (9I1)  (1P,8D8.1)  (8F4.1)"]
    lines += ["F" + " " * 26 + "1"] * bool(side) + [starts, rows, values, side]
    return "\n".join(filter(None, lines)) + "\n"


SYSTEMS = {
    "struct and scalar": mat(sys={"A": A, "b": B}, n=2),
    "nested struct": mat(True, case={"title": "x", "none": [], "data": {"K": A, "f": B, "u": [1, 1], "n": 2}}),
    "collection": mat(True, Problem={"A": sparse.csc_array(A), "Zeros": np.eye(2), "b": B, "id": 7, "aux": {"c": A}}),
    "outermost": mat(M=A, load=B, options={"weights": np.eye(2), "history": np.ones((2, 2, 2))}),
    "cell array": mat(parts=cells(A, B), n=2),
    "npz": npz(A=A, b=B, x=[1, 1], n=2),
    "unnamed npz": npz(A, B),
    "sheets": sheets(A=A, b=B),
    "json": json.dumps({"n": 2, "shape": [2, 2], "system": {"matrix": A, "rhs": B}}),
    "json frames": json.dumps({"A": pd.DataFrame(A).to_dict(), "b": pd.Series(B).to_dict()}),
    "matlab": "A = [2 -1; 0.5 3];\nb = [5; 6];\n",
    "one line": "n = 2; b = [5 6]'; A = [2, -1; 0.5, 3], x = A\\b",
    "script": "% Test\nclear; clc\nA = [2 -1;% 1st row\n  1/2 3]; % 2x2\nb = [5\n6];\nx = A\\b;\ndisp(x)\n",
    "python": "import numpy as np\nA = np.array(\n  [[2, -1], [0.5, 3]],\ndtype=float)\nb = np.array([5, 6])\nprint(A)",
    "session": "A =\n\n   2.0  -1.0\n   0.5   3.0\n\nb =\n\n   5\n   6\n",
    "latex": r"\[A = \begin{pmatrix}2&-1\\0.5&3\end{pmatrix},\quad \mathbf{b} = \begin{pmatrix}5\\6\end{pmatrix}\]",
    "octave": "# name: A\n# type: matrix\n# rows: 2\n# columns: 2\n 2 -1\n 0.5 3\n\n# name: n\n# type: scalar\n2\n\n"
    "# name: v\n# type: matrix\n# rows: 2\n# columns: 1\n 5\n 6\n",
    "harwell-boeing": harwell_boeing("RUA", "135", "1212", " 2.0D+00 5.0D-01-1.0D+00 3.0D+00", " 5.0 6.0"),
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_one_file_gives_the_matrix_and_the_right_hand_side(file, name):
    path = file(SYSTEMS[name])
    matrix, right, _ = read_operands(path)
    assert (matrix.tolist(), right.ravel().tolist()) == (A, B)
    assert read_matrix(path, square=True).tolist() == A
    assert read_matrix(path, vector=True).ravel().tolist() == B


@pytest.mark.parametrize("name", [name for name in SYSTEMS if name != "sheets"])
def test_damage_never_ends_in_a_traceback(file, name):
    generator = random.Random(name)
    whole = SYSTEMS[name] if isinstance(SYSTEMS[name], bytes) else SYSTEMS[name].encode()
    for _ in range(80):
        content = bytearray(whole)
        for _ in range(generator.randint(1, 3)):
            content[generator.randrange(len(content))] = generator.choice(
                [*b'\0\1\2\5\16\377019[]{}(),;="\n *', *whole]
            )
        with suppress(InputError):
            assert np.isfinite(read_operands(file(bytes(content)))[0]).all()


@pytest.mark.parametrize(
    "text",
    [
        "2,-1,5\n0.5,3,6",
        "x,y,b\n2,-1,5\n0.5,3,6",
        "2 -1 | 5\n0.5 3 | 6",
        "[2 -1 | 5; 0.5 3 | 6]",
        r"\left(\begin{array}{cc|c}2&-1&5\\0.5&3&6\end{array}\right)",
    ],
)
def test_augmented_matrices(file, text):
    matrix, right, _ = read_operands(file(text))
    assert (matrix.tolist(), right.tolist()) == (A, [[5], [6]])


def test_solve_needs_no_rhs_only_if_the_matrix_brings_one(file):
    expected = qgen.build("solve", matrix=A, rhs=B).text
    for source in (np.column_stack([A, B]), "A = [2 -1; 0.5 3]; b = [5; 6]", file(SYSTEMS["npz"])):
        assert qgen.build("solve", matrix=source).text == expected
    assert qgen.build("solve", matrix=file(npz(A=A, b=[7, 8])), rhs=B).text == expected
    for content in (npz(A=A, x=B), npz(A=A, v=B, w=B), mat(one={"A": A}, two={"b": B})):
        with pytest.raises(InputError, match="needs a second input"):
            qgen.build("solve", matrix=file(content))
    with pytest.raises(InputError, match="square"):
        qgen.build("solve", matrix="2 1 5; 1 3 6", rhs=B)


def test_one_of_several_systems_is_picked_by_name(file):
    path = file(mat(one={"A": np.eye(2), "b": [1, 2]}, two={"A": A, "b": B}))
    with pytest.raises(InputError, match=r"pick one, as in .*a:one\.A"):
        read_operands(path)
    for part in (":two", ":two.A"):
        assert [array.tolist() for array in read_operands(path + part)[:2]] == [A, [[5], [6]]]
    records = np.array([(np.eye(2),), (np.array(A),)], dtype=[("A", object)])
    assert read_matrix(file(mat(runs=records)) + ":runs.2.A").tolist() == A


def nested(depth):
    return {"s": nested(depth - 1)} if depth else A


def test_limits_hold_inside_structs(file):
    assert read_matrix(file(mat(**nested(8)))).tolist() == A
    for content, message in [
        (mat(**nested(12)), "nested"),
        (mat(s={"A": sparse.csc_array((2000, 2000))}), "past the limit"),
        (mat(True, s={"A": A, "log": np.zeros(2**23 + 1)}), "too large"),
    ]:
        with pytest.raises(InputError, match=message):
            read_matrix(file(content))


def test_a_struct_that_cannot_be_opened_does_not_hide_the_matrix_beside_it(file):
    assert read_matrix(file(mat(A=A, **nested(12))), square=True).tolist() == A
    assert read_matrix(file(mat(A=A, log=cells(*range(5000))))).tolist() == A


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A = [1 2; 3 4];\nA(1,2) = 5;", "may change 'A'"),
        ("A = np.array([[1, 2], [3, 4]])\nA *= 2", "may change 'A'"),
        ("A = [1 2; 3 4];\nA = A';", "may change 'A'"),
        ("A = [1 2; 3 4];\nB = [5 6; 7 8];", "pick one"),
        ("B = [1 2; 3 4];\nA = B*B;", "pick one"),
        ("b = [1; 2];\n\nA = [1 2\n3 x];", r"row 2 \(line 4\), column 2"),
        ("".join(f"a{index} = [1]\n" for index in range(4100)), "more than 4096"),
        (struct.pack("<q8d", 8, *np.linspace(0, 1, 8)), "raw binary"),
        (struct.pack("<q64d", 64, *np.sin(np.arange(64))), "raw binary"),
        (struct.pack("<i2di", 16, 5, 6, 16), "raw binary"),
        (struct.pack("<2i4f", 2, 2, 2, 1, 1, 3), "raw binary"),
        (struct.pack(">2i2d", 1211214, 2, 0.1, 0.7), "raw binary"),
        (harwell_boeing("RUE", "123", "12", " 1.0 2.0"), "finite elements"),
        (harwell_boeing("RUA", "123", "13", " 1.0 2.0"), "damaged"),
        (harwell_boeing("RUA", "123", "12", " 1.0"), "cut short"),
        (
            harwell_boeing("RUA", "123", "12", " 1.0 2.0").replace(" " * 10 + "   2", " " * 10 + "2000"),
            "past the limit",
        ),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_refusals_name_the_cause(file, text, message):
    with pytest.raises(InputError, match=message):
        read_matrix(file(text), square=True)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (harwell_boeing("RSA", "134", "122", " 2.0 1.0 3.0"), [[2, 1], [1, 3]]),
        (harwell_boeing("rza", "122", "2", " 2.0"), [[0, -2], [2, 0]]),
        (harwell_boeing("PSA", "133", "12", ""), [[1, 1], [1, 0]]),
        (harwell_boeing("CUA", "123", "21", " 1.0D+00-2.0D+00 3.0D+00 4.0D+00"), [[0, 3 + 4j], [1 - 2j, 0]]),
        (harwell_boeing("CHA", "133", "12", " 1.0 0.0 3.0 4.0"), [[1, 3 - 4j], [3 + 4j, 0]]),
    ],
)
def test_harwell_boeing_types(file, content, expected):
    assert read_matrix(file(content)).tolist() == expected


def test_harwell_boeing_as_scipy_writes_it(tmp_path):
    matrix = sparse.random_array((30, 30), density=0.2, rng=1) - sparse.eye_array(30)
    scipy.io.hb_write(tmp_path / "a.rua", matrix.tocsc())
    np.testing.assert_array_equal(read_matrix(tmp_path / "a.rua"), matrix.toarray())


@pytest.mark.parametrize("orient", ["columns", "records", "split", "table", "values"])
@pytest.mark.parametrize(("index", "columns"), [(None, None), (None, ["y", "x"]), (["q", "p"], ["y", "x"])])
def test_pandas_json(file, orient, columns, index):
    assert read_matrix(file(pd.DataFrame(A, index, columns).to_json(orient=orient))).tolist() == A


def test_pandas_json_by_rows_series_and_sorted_keys(file, caplog):
    frame = pd.DataFrame(A, columns=["x", "y"])
    assert read_matrix(file(frame.assign(name=["p", "q"]).to_json(orient="records", lines=True))).tolist() == A
    assert read_matrix(file(pd.Series(B).to_json())).tolist() == [B]
    for orient in ("list", "tight"):
        assert read_matrix(file(json.dumps(frame.to_dict(orient))), square=True).tolist() == A
    assert not caplog.records
    assert read_matrix(file(frame.to_json(orient="index"))).tolist() == A
    assert "took the outer keys for rows; if they are columns" in caplog.text
    assert read_matrix(file('{"1": {"1": 3, "0": 1}, "0": {"1": 1, "0": 2}}')).tolist() == [[2, 1], [1, 3]]
    large = np.arange(144).reshape(12, 12)
    text = json.dumps(json.loads(pd.DataFrame(large).to_json()), sort_keys=True)
    assert read_matrix(file(text)).tolist() == large.tolist()
    assert "took the outer keys for columns" in caplog.text
