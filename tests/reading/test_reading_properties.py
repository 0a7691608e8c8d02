"""Every form gives back the matrix written in it, and no damage to it ends in a traceback."""

import io
import json
import random
import sys

import numpy as np
import pandas as pd
import pytest
import scipy.io
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import sparse

from qgen.reading import read_matrix
from qgen.support.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")


def saved(save, *arguments, **options):
    stream = io.BytesIO()
    save(stream, *arguments, **options)
    return stream.getvalue()


def printed(show, matrix):
    with np.printoptions(floatmode="unique"):
        return show(matrix)


def matlab(matrix):
    rows = (" ".join(str(entry).strip("()").replace("j", "i") for entry in row) for row in matrix.tolist())
    return f"A = [{'; '.join(rows)}];"


def octave(matrix):
    header = "# name: A\n# type: complex matrix\n# rows: {}\n# columns: {}\n".format(*matrix.shape)
    return header + "\n".join("".join(f" ({z.real},{z.imag})" for z in row) for row in matrix.tolist())


WRITERS = {
    "savetxt": lambda a: saved(np.savetxt, a, header="a comment"),
    "csv": lambda a: saved(np.savetxt, a, delimiter=",", newline="\r\n"),
    "decimal commas": lambda a: saved(np.savetxt, a, delimiter=";").replace(b".", b","),
    "utf-16": lambda a: saved(np.savetxt, a, delimiter="\t").decode().encode("utf-16"),
    "pandas": lambda a: pd.DataFrame(a).to_csv(),
    "labelled": lambda a: pd.DataFrame(a).add_prefix("c").add_prefix("r", axis=0).to_csv(quoting=1),
    "python": lambda a: repr(a.tolist()),
    "printed": lambda a: printed(str, a),
    "repr": lambda a: printed(repr, a),
    "matlab": matlab,
    "json": lambda a: json.dumps({"A": {"re": a.real.tolist(), "im": a.imag.tolist()}}, indent=1),
    "octave": octave,
    "mtx array": lambda a: saved(scipy.io.mmwrite, a),
    "mtx coordinate": lambda a: saved(scipy.io.mmwrite, sparse.coo_array(a)),
    "npy": lambda a: saved(np.save, np.asfortranarray(a)),
    "npz": lambda a: saved(np.savez_compressed, a),
    "sparse npz": lambda a: saved(sparse.save_npz, sparse.csr_array(a)),
    "mat": lambda a: saved(scipy.io.savemat, {"A": a}),
    "mat 4": lambda a: saved(scipy.io.savemat, {"A": a}, format="4"),
    "compressed mat": lambda a: saved(scipy.io.savemat, {"A": a}, do_compression=True),
    "sparse mat": lambda a: saved(scipy.io.savemat, {"A": sparse.csc_array(a)}),
    "xlsx": lambda a: saved(pd.DataFrame(a).to_excel),
}
PIECES = [*"0123456789.,;:-+eEdij/()[]{}\"'#%=*| \t\n\r\0−²x", "nan", "...", "1e999", "array(", "sep=", "\ud800"]


@st.composite
def matrices(draw):
    shape = draw(st.integers(1, 5)), draw(st.integers(1, 5))
    generator = np.random.default_rng(draw(st.integers(0, 2**32)))
    parts = generator.normal(size=(2, *shape)) * 10
    parts = parts.round(generator.choice([0, 2, 12])) * (generator.random(parts.shape) < 0.8)
    if draw(st.booleans()):
        parts *= 10.0 ** generator.integers(-150, 151, (shape[0], 1))
    return parts[0] + 1j * parts[1] if draw(st.booleans()) else parts[0]


def content_of(form, matrix):
    content = WRITERS[form](matrix)
    return content.encode() if isinstance(content, str) else content


def read_bytes(content, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
        return read_matrix("-", **options)


def assert_read_or_refused(read, source, **options):
    try:
        matrix = read(source, **options)
    except InputError as error:
        message = str(error)
    else:
        assert matrix.ndim == 2
        assert matrix.size
        assert np.isfinite(matrix).all()
        return
    assert message.isprintable()
    assert len(message) < 500


@pytest.mark.parametrize("form", WRITERS)
@settings(max_examples=10)
@given(matrix=matrices())
def test_round_trip(form, matrix):
    # A lone row or column of decimal commas has a second reading.
    assume(form != "decimal commas" or min(matrix.shape) > 1)
    result = read_bytes(content_of(form, matrix))
    assert result.shape == matrix.shape
    # openpyxl writes 16 digits.
    np.testing.assert_allclose(result, matrix, rtol=1e-15 if form == "xlsx" else 0, atol=0)


def test_padding_of_printed_complex_arrays():
    generator = np.random.default_rng(2)
    for digits in [0, 1, 3] * 50:
        matrix = (generator.normal(size=(2, 6)) * 10.0 ** generator.integers(0, 4)).round(digits).view(complex)
        np.testing.assert_array_equal(read_matrix(printed(str, matrix)), matrix)


@pytest.mark.parametrize("symmetry", ["symmetric", "skew-symmetric", "hermitian"])
@pytest.mark.parametrize("store", [np.asarray, sparse.coo_array])
def test_matrix_market_symmetries(symmetry, store):
    half = np.random.default_rng(1).normal(size=(4, 8)).view(complex)
    matrix = half + {"symmetric": half.T, "skew-symmetric": -half.T, "hermitian": half.conj().T}[symmetry]
    content = saved(scipy.io.mmwrite, store(matrix), symmetry=symmetry)
    np.testing.assert_array_equal(read_bytes(content), matrix)


@pytest.mark.parametrize("form", WRITERS)
def test_damaged_files(form):
    generator = random.Random(form)
    whole = content_of(form, np.array([[1.5, 0, -2j], [3, 4e-9, 5]]))
    for _ in range(60 if form == "xlsx" else 150):
        content = bytearray(whole)
        for _ in range(generator.randint(1, 3)):
            start = generator.randrange(len(content) + 1)
            piece = generator.choice(PIECES).encode(errors="replace")
            new = generator.choice([b"", piece, generator.randbytes(1)])
            content[start : start + generator.choice([0, 1, 1, 1, 1, 8, len(content)])] = new
        assert_read_or_refused(read_bytes, bytes(content))


def test_random_text(tmp_path):
    generator = random.Random(0)
    for _ in range(3000):
        text = "".join(generator.choices(PIECES, k=generator.randint(1, 12)))
        assert_read_or_refused(read_matrix, f" {text}", base=tmp_path)
        assert_read_or_refused(read_bytes, text.encode(errors="replace"), vector=generator.random() < 0.5)


def test_random_tables():
    generator = random.Random(0)
    cells = ["", "", "0", "1", "2", "1,5", "1.234", "a", "i", "my title", '"b"', "nan", "Unnamed: 0"]
    for _ in range(3000):
        separator = generator.choice(",;\t ")
        rows = [generator.choices(cells, k=generator.randint(1, 4)) for _ in range(generator.randint(1, 4))]
        assert_read_or_refused(read_bytes, "\n".join(map(separator.join, rows)).encode())


@given(st.recursive(st.none() | st.floats() | st.integers() | st.fractions() | st.text(), st.lists))
def test_random_objects(value):
    assert_read_or_refused(read_matrix, [value])


def test_random_arithmetic_and_markup():
    generator = random.Random(0)
    pieces = [*"0129.-+*/^()[]&;= \nijeπ√XZ", "pi", "1e308", "sqrt(", "exp(", "log(", "tan(", "A = ", "\\frac", "{2}"]
    for _ in range(2000):
        text = "".join(generator.choices(pieces, k=generator.randint(1, 9)))
        assert_read_or_refused(read_matrix, [text])
        frame = generator.choice(
            ["{}\n1 2\n3 4", "A = [{} 1]\nb = [2]", "\\begin{{matrix}}{}\\end{{matrix}}", "{}*X\n"]
        )
        assert_read_or_refused(read_matrix, frame.format(text), square=True)
