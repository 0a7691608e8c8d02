"""Excel .xlsx workbooks."""

import datetime
from collections.abc import Iterator
from typing import Any

from qgen.reading.archives import Archive
from qgen.reading.layout import Row
from qgen.reading.marks import with_own_decimal_point
from qgen.reading.origin import MAX_TABLE_SIDE, Origin
from qgen.reading.scalars import Kind, classify, plain_signs
from qgen.reading.table import from_table
from qgen.support import MAX_N, Array

# In a workbook this small, a large declared range is only formatting, and it is quick to look.
_SMALL_WORKBOOK = 2**20
_RECALCULATE = "open the workbook in a spreadsheet program, recalculate and save it"


def from_workbook(archive: Archive, origin: Origin) -> Array:
    from openpyxl import load_workbook
    from openpyxl.utils import get_column_letter

    def place(line: int, column: int | None) -> str:
        return f"row {line}" if column is None else f"cell {get_column_letter(column + 1)}{line}"

    content = archive.uncompressed_copy()
    # Counting tags is far quicker than parsing them, and a sheet need not declare its size.
    for member in (name for name in archive.names if name.startswith("xl/worksheets/")):
        origin.limit(archive.read(member).count(b"</c>"), MAX_TABLE_SIDE**2, "a sheet of {} cells")
    with origin.library(".xlsx workbook"):
        book = load_workbook(content, read_only=True, keep_links=False)
        declared = {sheet.title: max(sheet.max_row or 1, sheet.max_column or 1) for sheet in book.worksheets}
        # Titles and labels hide the shape of a sheet's numbers, so only its name tells what it holds.
        name = origin.choose([(title, [2]) for title in declared if _holds_numbers(book[title], origin)], "sheet")
        if archive.unpacked_size > _SMALL_WORKBOOK:
            origin.limit(declared[name], MAX_TABLE_SIDE, "a used range of {} rows or columns")
        grid = dict(_rows(book[name], origin))
        origin.limit(len(grid), 64 * MAX_N, "a sheet of {} rows")
        formulas = [(line, index) for line, row in grid.items() for index, cell in enumerate(row) if _is_formula(cell)]
        if formulas:
            grid = dict(_rows(load_workbook(content, read_only=True, keep_links=False, data_only=True)[name], origin))
        results = [grid[line][index] if line in grid else None for line, index in formulas]
    if None in results:
        raise origin.error(f"the formula has no saved result; {_RECALCULATE}", place(*formulas[results.index(None)]))
    if set(results) == {0}:  # Some libraries store 0 for a formula that nothing has calculated.
        origin.warn(f"every formula has the saved result 0; if that is wrong, {_RECALCULATE}")
    return from_table([Row(line, [_text(value) for value in row]) for line, row in grid.items()], origin, place)


def _rows(sheet: Any, origin: Origin) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """The rows that hold something, with their numbers."""
    sheet.reset_dimensions()  # Some programs declare too small a range, and openpyxl would stop at it.
    visited = 0
    for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
        visited += len(row) + 1
        origin.limit(visited, 2 * MAX_TABLE_SIDE**2, "the used range of the sheet")
        if filled := [column for column, value in enumerate(row, 1) if value is not None]:
            yield line, row[: max(filled[-1], MAX_TABLE_SIDE)]


def _holds_numbers(sheet: Any, origin: Origin) -> bool:
    values = (value for _, row in _rows(sheet, origin) for value in row)
    return any(_is_formula(value) or classify(_text(value)) is Kind.NUMBER for value in values)


def _is_formula(value: object) -> bool:
    return value.startswith("=") if isinstance(value, str) else type(value).__name__.endswith("Formula")


def _text(value: object) -> str:
    if isinstance(value, str):
        # Numeric cells come with a point whatever the locale, so a number stored as text is settled alone.
        return with_own_decimal_point(plain_signs(value).strip())
    return "" if value is None else str(value.date() if isinstance(value, datetime.datetime) else value)
