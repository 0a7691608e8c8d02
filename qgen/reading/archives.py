"""Compressed files, NumPy's arrays and Excel's workbooks, never unpacked past the size limit."""

import datetime
import importlib
import io
import math
from collections.abc import Iterator
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

import numpy as np
from numpy.lib import format as npy

from qgen.reading.cells import Kind, classify, plain_signs, with_point
from qgen.reading.objects import NUMERIC_KINDS, check_dtype, from_sparse
from qgen.reading.origin import MAX_TABLE_SIDE, MOST_PARTS, Origin
from qgen.reading.table import Row, from_table
from qgen.support import MAX_INPUT_BYTES, MAX_N, Array

_MODULES = {0x1F: "gzip", ord("B"): "bz2", 0xFD: "lzma"}
_UNPACKED = "the unpacked content"
_HEADER_BYTES = 2**14
# In a workbook this small, a large declared range is only formatting, and it is quick to look.
_SMALL_WORKBOOK = 2**20
_RECALCULATE = "open the workbook in a spreadsheet program, recalculate and save it"


def decompress(data: bytes, origin: Origin) -> bytes:
    with origin.library("compressed file"), importlib.import_module(_MODULES[data[0]]).open(io.BytesIO(data)) as stream:
        unpacked: bytes = stream.read(MAX_INPUT_BYTES + 1)
    origin.check_bytes(len(unpacked), _UNPACKED)
    return unpacked


def from_zip(data: bytes, origin: Origin) -> Array:
    if data.count(b"PK\x01\x02") > MOST_PARTS:
        raise origin.error(f"the archive has more than {MOST_PARTS} members; save the matrix alone")
    with origin.library("zip archive"):
        archive = ZipFile(io.BytesIO(data))
    if "xl/workbook.xml" in archive.namelist():
        return _from_workbook(archive, origin)
    if not all(name.endswith(".npy") for name in archive.namelist()):
        raise origin.error("this zip archive is neither .npz nor .xlsx; unpack it, or save the matrix as CSV")
    return _from_npz(archive, origin)


def _member(archive: ZipFile, name: str, origin: Origin, limit: int = MAX_INPUT_BYTES) -> bytes:
    with origin.library("zip archive"), archive.open(member := archive.getinfo(name)) as stream:
        origin.check_bytes(member.file_size, _UNPACKED)
        if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # zipfile bounds its output for no others.
            raise ValueError("unusual compression method")
        return stream.read(min(limit, member.file_size + 1))


def _uncompressed(archive: ZipFile, origin: Origin) -> io.BytesIO:
    """A copy that is safe to hand to a library, since no member can hold more than it declares."""
    origin.check_bytes(sum(member.file_size for member in archive.infolist()), _UNPACKED)
    with origin.library("zip archive"), ZipFile(copy := io.BytesIO(), "w") as target:
        for name in archive.namelist():
            target.writestr(name, _member(archive, name, origin))
    return io.BytesIO(copy.getvalue())


def _header(data: bytes, origin: Origin) -> tuple[tuple[int, ...], np.dtype[Any]]:
    stream = io.BytesIO(data[:_HEADER_BYTES])
    with origin.library(".npy array"):
        is_first_version = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0)(stream)
    return shape, dtype


def from_npy(data: bytes, origin: Origin) -> Array:
    shape, dtype = _header(data, origin)
    if dtype.hasobject:
        raise origin.error("the array holds pickled objects, which could run code; save it with dtype=float")
    check_dtype(dtype, origin)
    origin.check_shape(shape)
    stream = io.BytesIO(data)
    with origin.library(".npy array"):
        array: Array = npy.read_array(stream, allow_pickle=False)
    if stream.read(1):
        raise origin.error("more data follows the array; save one array to a file, or use numpy.savez")
    return array


def _from_npz(archive: ZipFile, origin: Origin) -> Array:
    headers = {name[:-4]: _header(_member(archive, name, origin, _HEADER_BYTES), origin) for name in archive.namelist()}
    if not {"format", "shape", "data"} <= set(headers):
        parts = [(name, shape) for name, (shape, dtype) in headers.items() if dtype.kind in NUMERIC_KINDS + "O"]
        return from_npy(_member(archive, origin.choose(parts, "array") + ".npy", origin), origin)

    from scipy.sparse import load_npz

    for shape, dtype in headers.values():
        origin.limit(math.prod(shape), 4 * MAX_N**2, "a list of {} stored entries")
        origin.check_bytes(math.prod(shape) * dtype.itemsize, _UNPACKED)
    with origin.library("sparse .npz file"):
        origin.check_shape(from_npy(_member(archive, "shape.npy", origin), origin).tolist())
        return from_sparse(load_npz(_uncompressed(archive, origin)), origin)


def _from_workbook(archive: ZipFile, origin: Origin) -> Array:
    from openpyxl import load_workbook
    from openpyxl.utils import get_column_letter

    def place(line: int, column: int | None) -> str:
        return f"row {line}" if column is None else f"cell {get_column_letter(column + 1)}{line}"

    content = _uncompressed(archive, origin)
    # Counting tags is far quicker than parsing them, and a sheet need not declare its size.
    for member in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
        origin.limit(_member(archive, member, origin).count(b"</c>"), MAX_TABLE_SIDE**2, "a sheet of {} cells")
    with origin.library(".xlsx workbook"):
        book = load_workbook(content, read_only=True, keep_links=False)
        declared = {sheet.title: max(sheet.max_row or 1, sheet.max_column or 1) for sheet in book.worksheets}
        # Titles and labels hide the shape of a sheet's numbers, so only its name tells what it holds.
        name = origin.choose([(title, [2]) for title in declared if _holds_numbers(book[title], origin)], "sheet")
        if content.getbuffer().nbytes > _SMALL_WORKBOOK:
            origin.limit(declared[name], MAX_TABLE_SIDE, "a used range of {} rows or columns")
        grid = dict(_rows(book[name], origin))
        origin.limit(len(grid), 64 * MAX_N, "a sheet of {} rows")
        formulas = [(line, index) for line, row in grid.items() for index, cell in enumerate(row) if cell[:1] == "="]
        if formulas:
            grid = dict(_rows(load_workbook(content, read_only=True, keep_links=False, data_only=True)[name], origin))
        results = [grid[line][index] if line in grid else "" for line, index in formulas]
    if "" in results:
        raise origin.error(f"the formula has no saved result; {_RECALCULATE}", place(*formulas[results.index("")]))
    if set(results) in ({"0"}, {"0.0"}):  # Some libraries store 0 for a formula that nothing has calculated.
        origin.warn(f"every formula has the saved result 0; if that is wrong, {_RECALCULATE}")
    return from_table([Row(*row) for row in grid.items()], origin, place)


def _rows(sheet: Any, origin: Origin) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold something, with their numbers."""
    sheet.reset_dimensions()  # Some programs declare too small a range, and openpyxl would stop at it.
    visited = 0
    for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
        visited += len(row) + 1
        origin.limit(visited, 2 * MAX_TABLE_SIDE**2, "the used range of the sheet")
        if filled := [column for column, value in enumerate(row, 1) if value is not None]:
            yield line, list(map(_text, row[: max(filled[-1], MAX_TABLE_SIDE)]))


def _holds_numbers(sheet: Any, origin: Origin) -> bool:
    return any(cell[:1] == "=" or classify(cell) is Kind.NUMBER for _, row in _rows(sheet, origin) for cell in row)


def _text(value: object) -> str:
    if isinstance(value, str):
        # Numeric cells come with a point whatever the locale, so a number stored as text is settled alone.
        return with_point(plain_signs(value).strip())
    if type(value).__name__.endswith("Formula"):
        return "="
    return "" if value is None else str(value.date() if isinstance(value, datetime.datetime) else value)
