"""Matrix Market, JSON, NumPy, MATLAB, Octave and Excel files, and the limits on their sizes."""

import datetime
import gzip
import io
import json
import pickle
import struct
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

from qgen.reading import read_matrix
from qgen.support.errors import InputError
from qgen.support.limits import MAX_INPUT_BYTES, MAX_N

MATRIX = [[1.5, -2], [3, 4]]
BANNER = "%%MatrixMarket matrix "
OCTAVE = """# Created by Octave 9.2.0
# name: title
# type: string
# elements: 1
# length: 2
ab

# name: A
# type: complex matrix
# rows: 2
# columns: 2
 (1,-2) (0,0)
 (3,0) (4,1e-3)

# name: D
# type: diagonal matrix
# rows: 2
# columns: 2
5
6

# name: S
# type: sparse matrix
# nnz: 1
# rows: 2
# columns: 2
2 1 7

# name: K
# type: int32 matrix
# ndims: 2
 2 2
  1
  2
  3
  4

# name: s
# type: scalar
0.5
"""


@pytest.fixture
def read(tmp_path):
    def read_file(content, part=""):
        (tmp_path / "a").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_matrix("a" + part, base=tmp_path).tolist()

    return read_file


def saved(save, *arguments, **options):
    stream = io.BytesIO()
    save(stream, *arguments, **options)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def with_replaced(archive, old, new):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return stream.getvalue()


def test_public_matrices_read_as_scipy_and_numpy_read_them(shared):
    paths = sorted((shared / "matrices").glob("*.mtx"))
    assert paths
    for path in paths:
        expected = sparse.coo_array(scipy.io.mmread(path)).toarray()
        np.testing.assert_array_equal(read_matrix(path), expected)
    for path in (shared / "matrices").glob("*.comma"):
        np.testing.assert_array_equal(read_matrix(path), np.loadtxt(path, delimiter=","))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (BANNER + "array real general\n1 2\n1D3\n−1\n", [[1000, -1]]),
        (BANNER + "array real skew-symmetric\n1 1\n", [[0]]),
        (BANNER + "coordinate real general\n1 2 0\n", [[0, 0]]),
        (BANNER + "coordinate pattern symmetric\n2 2 1\n2 1\n", [[0, 1], [1, 0]]),
        (BANNER + "coordinate complex hermitian\n2 2 1\n1 2 1 2\n", [[0, 1 + 2j], [1 - 2j, 0]]),
        (BANNER + "coordinate integer general\n1 1 2\n1 1 2\n1 1 3\n", [[5]]),
        ("%%MatrixMarket vector coordinate real general\n2 1\n2 7\n", [[0], [7]]),
        ('{"n": 2, "labels": ["a", "b"], "job": {"A": [[1.5, -2], [3, 4]]}}', MATRIX),
        ('{"real": [[1, 2]], "imag": [[0, -1]]}', [[1, 2 - 1j]]),
        ('[[1, {"re": 2, "im": -1}]]', [[1, 2 - 1j]]),
        (pd.DataFrame(MATRIX).to_json(orient="split"), MATRIX),
        (pd.DataFrame(MATRIX).to_json(), MATRIX),
        (gzip.compress(b"1.5,-2\n3,4\n", mtime=0), MATRIX),
    ],
)
def test_text_formats(read, text, expected):
    assert read(text) == expected


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("A", [[1 - 2j, 0], [3, 4 + 0.001j]]),
        ("D", [[5, 0], [0, 6]]),
        ("S", [[0, 0], [7, 0]]),
        ("K", [[1, 3], [2, 4]]),
        ("s", [[0.5]]),
    ],
)
def test_octave_variables(read, name, expected):
    assert read(OCTAVE, f":{name}") == expected


@pytest.mark.parametrize(
    "content",
    [
        saved(np.savez, A=MATRIX, b=[1, 2]),
        saved(scipy.io.savemat, {"A": MATRIX, "b": [1, 2]}),
        saved(scipy.io.savemat, {"A": MATRIX, "b": [1, 2]}, format="4"),
        workbook(A=MATRIX, b=[[1, 2]]),
        '{"A": [[1.5, -2], [3, 4]], "b": [1, 2]}',
    ],
    ids=["npz", "mat", "mat4", "xlsx", "json"],
)
def test_one_of_several_matrices_is_picked_by_name(read, content):
    assert read(content, ":A") == MATRIX
    assert read(content, ":b") == [[1, 2]]
    with pytest.raises(InputError, match=r"\('A', 'b'\); pick one, as in a:A"):
        read(content)
    with pytest.raises(InputError, match="pick from 'A', 'b'"):
        read(content, ":c")


def test_text_beside_one_matrix_needs_no_name(read):
    assert read(workbook(Notes=[["Read me"]], A=MATRIX)) == MATRIX
    assert read(saved(np.savez, title="ab", A=MATRIX)) == MATRIX
    assert read(saved(scipy.io.savemat, {"title": "ab", "A": MATRIX, "options": {"n": 1}})) == MATRIX


def test_sheet_layouts(read):
    assert read(saved(pd.DataFrame(MATRIX).to_excel)) == MATRIX
    assert read(workbook(A=[["Title"], [], [None, "a", "b"], [None, 1.5, "−2"], [None, "3", 4]])) == MATRIX
    assert read(workbook(A=[["1,5", -2], [3, 4.125]])) == [[1.5, -2], [3, 4.125]]
    assert read(with_replaced(workbook(A=MATRIX), b'ref="A1:B2"', b'ref="A1:A1"')) == MATRIX


def test_formulas_give_their_saved_results(read):
    content = workbook(A=[[1.5, -2], [3, "=2*2"]])
    with pytest.raises(InputError, match="cell B2: the formula has no saved result"):
        read(content)
    assert read(with_replaced(content, b"</f><v", b"</f><v>4</v><ignored")) == MATRIX


def mat_with(old, new):
    content = saved(scipy.io.savemat, {"A": MATRIX})
    return content.replace(struct.pack("<2i", *old), struct.pack("<2i", *new))


def huge_npy():
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    return saved(np.lib.format.write_array_header_1_0, header)


def zipped(name, content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(name, content)
    return stream.getvalue()


REFUSALS = [
    (BANNER + "array real symmetric\n2 2\n1\n2\n", "ends after 2 of its 3 entries"),
    (BANNER + "array real general\n1 1\n1\n2\n", "line 4: there are more"),
    (BANNER + "array real general\n1 1\n1,5\n", "line 3, column 1: '1,5' is not a number"),
    (BANNER + "coordinate real general\n2 2 1\n0 1 5\n", "line 3: the position is not within"),
    (BANNER + "coordinate real general\n2 2 1\n1 1 5 6\n", "line 3: .*3 fields"),
    (BANNER + "coordinate real symmetric\n2 2 2\n1 2 5\n2 1 5\n", "both triangles"),
    (BANNER + "coordinate real skew-symmetric\n2 2 1\n1 1 5\n", "diagonal"),
    (BANNER + "coordinate real symetric\n1 1 0\n", "banner"),
    (BANNER + "coordinate real general\n1000000 1000000 1\n1 1 1\n", "past the limit"),
    ('{"A": [[1, 2],\n [3 4]]}', "line 2, column 5: this is not valid JSON"),
    ('{"A": [1], "A": [2]}', "appears twice"),
    ('{"A": [1e-999]}', "too small"),
    ('{"A": [NaN]}', "not finite"),
    ('{"0": {"0": 1, "1": 2}, "1": {"0": 3}}', "differ in their keys"),
    ('{"A":' * 100_000, "nested"),
    ("[" * 100_000, "nested"),
    ("1\n" * (MAX_N + 1), "past the limit"),
    ("1," * (MAX_N + 1), "past the limit"),
    ("[" + "1;" * (MAX_N + 1) + "]", "past the limit"),
    (OCTAVE, "5 variables"),
    ("# name: A\n# type: matrix\n# rows: 2\n# columns: 1\n 1\n", "declares 2 rows"),
    ("# name: A\n# type: matrix\n# rows: 99999\n# columns: 1\n 1\n", "past the limit"),
    (saved(np.save, np.array([{}])), "pickled"),
    (saved(np.savez, A=np.array([{}])), "pickled"),
    (pickle.dumps(MATRIX), "pickle"),
    (saved(np.save, MATRIX)[:-1], "cut short"),
    (saved(np.save, MATRIX) * 2, "more data follows"),
    (huge_npy(), "past the limit"),
    (zipped("A.npy", huge_npy()), "past the limit"),
    (saved(sparse.save_npz, sparse.coo_array((10**6, 10**6))), "past the limit"),
    (mat_with((2, 2), (10**6, 10**6)), "past the limit"),
    (mat_with((9, 32), (99, 32)), "no numeric type"),
    (mat_with((9, 32), (9, 2**31 - 1)), "incomplete"),
    (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "save -v7"),
    (workbook(A=[[1, datetime.date(2024, 1, 3)], [3, 4]]), "cell B1: '2024-01-03' is not a number"),
    (workbook(A=[[1, None, 2], [3, 4, 5]]), "cell B1: the cell is empty"),
    (workbook(A=[[1] * 2000]), "past the limit"),
    (workbook(), "no sheet"),
    (zipped("a.csv", "1"), "neither .npz nor .xlsx"),
]


@pytest.mark.parametrize(("content", "message"), REFUSALS, ids=[message for _, message in REFUSALS])
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_matrix_market_file_without_banner_is_not_a_table(tmp_path):
    (tmp_path / "a.mtx").write_text("2 2 2\n1 1 5\n2 2 6\n")
    with pytest.raises(InputError, match="banner"):
        read_matrix(tmp_path / "a.mtx")


def test_a_plain_file_has_no_parts(read):
    with pytest.raises(InputError, match="no named parts"):
        read("1", ":A")


def test_too_many_bytes_are_refused(read, tmp_path):
    with (tmp_path / "big").open("wb") as stream:
        stream.truncate(MAX_INPUT_BYTES + 1)
    with pytest.raises(InputError, match="MiB"):
        read_matrix(tmp_path / "big")
    with pytest.raises(InputError, match="unpacked content"):
        read(zipped("xl/workbook.xml", bytes(MAX_INPUT_BYTES + 1)))
    with pytest.raises(InputError, match="unpacked content"):
        read(gzip.compress(bytes(2**20)) * (MAX_INPUT_BYTES // 2**20 + 1))


def test_the_largest_size_reads_and_the_next_does_not(read):
    assert np.shape(read("a,1\n" * MAX_N)) == (MAX_N, 1)
    assert read_matrix(sparse.eye_array(MAX_N)).shape == (MAX_N, MAX_N)
    for source in (sparse.coo_array((10**6, 10**6)), np.broadcast_to(1, (10**6, 10**6)), range(10**30)):
        with pytest.raises(InputError, match="past the limit"):
            read_matrix(source)


def test_indented_json_may_have_more_lines_than_a_table(read):
    matrix = np.eye(260).tolist()
    assert read(json.dumps(matrix, indent=1)) == matrix


def test_sparse_indices_out_of_range_are_refused():
    matrix = sparse.csr_array(MATRIX)
    matrix.indices[0] = 10**9
    with pytest.raises(InputError, match="damaged"):
        read_matrix(matrix)
