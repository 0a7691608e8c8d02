"""Matrices given as Python objects, and the one form in which every matrix is returned."""

import cmath
import sys
from typing import Any

import numpy as np

from qgen.reading.cells import parse_number, parse_rows, plain_signs
from qgen.reading.entries import arranged, named_axes
from qgen.reading.expressions import NumberError
from qgen.reading.origin import Origin, listing, located, printable
from qgen.reading.sums import from_pauli_operator
from qgen.support import MAX_N, Array

NUMERIC_KINDS = "biufc"
_OUT_OF_RANGE = "the entry is beyond the range of a float; rescale the matrix"
_NOT_FINITE = "the entry is not finite (NaN or infinity); replace it with a finite number"


def from_object(source: Any, origin: Origin) -> Array:
    kind, sparse = type(source).__name__, sys.modules.get("scipy.sparse")
    if sparse is not None and sparse.issparse(source):
        return from_sparse(source, origin)
    if kind in ("SparsePauliOp", "Pauli"):
        return from_pauli_operator(source, origin)
    if kind in ("DataFrame", "Series"):
        origin.rows, origin.columns = labels_of(source.index), labels_of(getattr(source, "columns", ()), " ")
    elif hasattr(source, "__array__") and getattr(source, "unknowns", None) is not None:
        origin.rows = labels_of(source.unknowns)
    if kind == "DataFrame" and named_axes(list(source.columns)):
        return from_columns(np.asarray(source).tolist(), list(source.columns), origin)
    if isinstance(source, list | tuple | range):
        return _from_sequence(source, origin)
    if hasattr(source, "__array__"):
        return _from_array_like(source, origin)
    if isinstance(source, str | complex) or hasattr(source, "__float__"):
        return _from_sequence([source], origin)
    raise origin.error(f"a value of type {printable(kind)} is not a matrix; give a file name, rows or an array")


def labels_of(keys: Any, joint: str = "\t") -> list[str]:
    return [joint.join(map(str, key)) if isinstance(key, tuple | list) else str(key) for key in keys]


def from_columns(rows: Any, names: Any, origin: Origin) -> Array:
    """The rows of a data frame. They may be triplets, and then there may be more than a matrix has."""
    origin.columns = labels_of(names, " ") if isinstance(names, list) else ()
    if named_axes(origin.columns) and isinstance(rows, list) and set(map(type, rows)) == {list}:
        return arranged(parse_rows(rows, origin, _place, _entry_value), names, origin)
    return from_object(rows, origin)


def _place(row: int, column: int | None) -> str:
    return located(f"row {row + 1}", column)


def from_sparse(matrix: Any, origin: Origin) -> Array:
    origin.check_shape(matrix.shape)
    with origin.library("sparse matrix"):
        # SciPy's compiled code trusts the indices, and writes out of bounds if they are wrong.
        if hasattr(matrix, "check_format"):
            matrix = matrix.copy()
            if (np.diff(matrix.indptr) < 0).any():
                raise ValueError("index pointers decrease")
            matrix.check_format(full_check=True)
        if matrix.dtype.kind in "iu":
            # Repeated entries are summed, which would wrap around in a narrow integer.
            matrix = matrix.tocoo(copy=True)
            matrix.data = matrix.data.astype(np.float64)
        return np.asarray(matrix.toarray())


def _from_array_like(source: Any, origin: Origin) -> Array:
    with origin.library("array"):
        origin.check_shape(np.shape(source))
        array = np.asarray(source)
    if hasattr(source, "filled") and array.dtype.kind in NUMERIC_KINDS:
        _refuse_any(np.ma.getmaskarray(source), "the entry is masked; fill it with a number", origin)
    return _from_sequence(np.atleast_1d(array).tolist(), origin) if array.dtype.kind in "OUT" else array


def _is_row(value: object) -> bool:
    return isinstance(value, list | tuple | range) or (getattr(value, "ndim", 0) > 0 and not hasattr(value, "toarray"))


def _from_sequence(items: Any, origin: Origin) -> Array:
    rows = items if items and _is_row(items[0]) else [items]
    for number, row in enumerate(rows, 1):
        if not _is_row(row):
            raise origin.error("a single value stands among rows; put it in a list", f"row {number}")
        # A range may be too long for len.
        origin.limit(len(row[: MAX_N + 1]) if isinstance(row, range) else 0, MAX_N, "the length of the range")
        origin.check_shape((len(rows), len(row) or number - 1))
    if series := [row for row in rows if type(row).__name__ == "Series"]:
        origin.columns = labels_of(series[0].index, " ")
        if len(series) == len(rows) and all(row.name is not None for row in rows):
            origin.rows = labels_of(row.name for row in rows)
        rows = [_aligned(row, origin) if type(row).__name__ == "Series" else row for row in rows]
    return parse_rows(map(list, rows), origin, _place, _entry_value)


def _aligned(series: Any, origin: Origin) -> Any:
    """The entries in the order of the columns' labels."""
    entries = dict(zip(labels := labels_of(series.index, " "), series, strict=True))
    if labels != origin.columns and sorted(origin.columns) == sorted(labels) == sorted(entries):
        return [entries[label] for label in origin.columns]
    if labels != origin.columns:
        origin.warn(f"the labels {listing(labels)} do not match the first row's; took the entries in the order given")
    return series


def _entry_value(entry: Any) -> complex:
    if isinstance(entry, float | complex):
        return entry
    if isinstance(entry, str):
        return parse_number(plain_signs(entry))
    if entry is None or (hasattr(entry, "filled") and np.ma.is_masked(entry)):
        raise NumberError("the entry is empty; write 0 for a zero")
    if isinstance(entry, bool):
        raise NumberError(f"{entry} is not a number; write {int(entry)}")
    if _is_row(entry):
        raise NumberError("lists are nested where a number belongs; give a list of rows of numbers")
    try:
        if isinstance(entry, bytes | np.timedelta64 | np.datetime64):
            raise TypeError
        value = complex(entry)
    except OverflowError:
        raise NumberError(_OUT_OF_RANGE) from None
    except (TypeError, ValueError):
        raise NumberError(f"a value of type {printable(type(entry).__name__)} is not a number; write one") from None
    if (value == 0 and entry != 0 and bool(entry)) or (cmath.isinf(value) and entry != value):
        raise NumberError(_OUT_OF_RANGE)
    return value


def _refuse_any(faults: Array, problem: str, origin: Origin) -> None:
    if faults.any():
        raise origin.error(problem, _place(*np.argwhere(np.atleast_2d(faults))[0]))


def check_dtype(dtype: np.dtype[Any], origin: Origin) -> None:
    if dtype.kind not in NUMERIC_KINDS:
        raise origin.error(f"the array holds {printable(str(dtype))}, not numbers; convert it to float")


def canonical(array: Array, origin: Origin) -> Array:
    """A fresh 2-D array in which equal matrices have equal bytes."""
    origin.check_shape(array.shape)
    check_dtype(array.dtype, origin)
    array = np.atleast_2d(array)
    _refuse_any(~np.isfinite(array), _NOT_FINITE, origin)
    is_complex = array.dtype.kind == "c" and bool(array.imag.any())
    exact = array if is_complex else array.real
    matrix: Array = np.array(exact, dtype=np.complex128 if is_complex else np.float64, order="C")
    if exact.dtype.itemsize > matrix.dtype.itemsize:
        lost = ((matrix.real == 0) & (exact.real != 0)) | ((matrix.imag == 0) & (exact.imag != 0))
        _refuse_any(lost | ~np.isfinite(matrix), _OUT_OF_RANGE, origin)
    matrix += 0.0  # Turns -0.0 into 0.0.
    return matrix
