"""Excel .xlsx workbooks."""

import datetime
from collections.abc import Iterator
from typing import Any

from qgen.reading.archives import Archive
from qgen.reading.layout import Row
from qgen.reading.marks import with_own_decimal_point
from qgen.reading.origin import MAX_TABLE_SIDE, Origin
from qgen.reading.scalars import plain_signs
from qgen.reading.table import from_table
from qgen.reading.words import Kind, classify
from qgen.support import Array

# In a workbook this small, a large declared range is only formatting, and it is quick to look.
_SMALL_WORKBOOK = 2**20
_MOST_VISITED = 2 * MAX_TABLE_SIDE**2


def from_workbook(archive: Archive, origin: Origin) -> Array:
    content = archive.uncompressed_copy()

    # Counting tags is far quicker than parsing them, and a sheet need not declare its size.
    for member in archive.names:
        if member.startswith("xl/worksheets/") and archive.read(member).count(b"</c>") > MAX_TABLE_SIDE**2:
            raise origin.too_large("the number of cells in a sheet")

    from openpyxl import load_workbook

    with origin.library(".xlsx workbook"):
        book = load_workbook(content, read_only=True, keep_links=False)
        declared = {sheet.title: (sheet.max_row or 1, sheet.max_column or 1) for sheet in book.worksheets}
        # Titles and labels hide the shape of a sheet's numbers, so only its name tells what it holds.
        name = origin.choose(
            [(sheet.title, [2]) for sheet in book.worksheets if _holds_numbers(sheet, origin)], "sheet"
        )
        if max(declared[name]) > MAX_TABLE_SIDE and archive.unpacked_size > _SMALL_WORKBOOK:
            raise origin.too_large("a used range of {} x {}".format(*declared[name]))
        grid = _grid(book[name], origin)
        formulas = [(line, index) for line, row in grid.items() for index, cell in enumerate(row) if _is_formula(cell)]
        if formulas:
            results = load_workbook(content, read_only=True, keep_links=False, data_only=True)
            grid = _grid(results[name], origin)
            _check_results(grid, formulas, origin)
    rows = [Row(line, [_text(value) for value in row]) for line, row in grid.items()]
    return from_table(rows, origin, _place)


def _place(line: int, column: int | None) -> str:
    from openpyxl.utils import get_column_letter

    return f"row {line}" if column is None else f"cell {get_column_letter(column + 1)}{line}"


def _rows(sheet: Any, origin: Origin) -> Iterator[tuple[Any, ...]]:
    # Some programs declare too small a range, and openpyxl would stop at it.
    sheet.reset_dimensions()
    visited = 0
    for row in sheet.iter_rows(values_only=True):
        visited += len(row) + 1
        if visited > _MOST_VISITED:
            raise origin.too_large("the used range of the sheet")
        yield row


def _holds_numbers(sheet: Any, origin: Origin) -> bool:
    values = (value for row in _rows(sheet, origin) for value in row if value is not None)
    return any(_is_formula(value) or classify(_text(value)) is Kind.NUMBER for value in values)


def _grid(sheet: Any, origin: Origin) -> dict[int, tuple[Any, ...]]:
    """The rows that hold something, by row number."""
    grid = {}
    for line, row in enumerate(_rows(sheet, origin), 1):
        if set(row) - {None}:
            grid[line] = row[:MAX_TABLE_SIDE]
            if len(grid) > MAX_TABLE_SIDE or set(row[MAX_TABLE_SIDE:]) - {None}:
                raise origin.too_large("the used range of the sheet", _place(line, None))
    return grid


def _is_formula(value: object) -> bool:
    return value.startswith("=") if isinstance(value, str) else type(value).__name__.endswith("Formula")


def _check_results(grid: dict[int, tuple[Any, ...]], formulas: list[tuple[int, int]], origin: Origin) -> None:
    advice = "open the workbook in a spreadsheet program, recalculate and save it"
    for line, index in formulas:
        if line not in grid or grid[line][index] is None:
            raise origin.error(f"the formula has no saved result; {advice}", _place(line, index))
    if all(grid[line][index] == 0 for line, index in formulas):
        # Some libraries store 0 for a formula that nothing has calculated.
        origin.warn(f"every formula has the saved result 0; if that is wrong, {advice}")


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    text = plain_signs(str(value)).strip()
    # Numeric cells come with a point whatever the locale, so a number stored as text is settled alone.
    return with_own_decimal_point(text) if isinstance(value, str) else text
