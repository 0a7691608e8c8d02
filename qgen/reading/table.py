"""Turn the cells of a text table or a sheet into a matrix."""

import numpy as np

from qgen.reading.layout import CellPlace, Layout, Row
from qgen.reading.marks import with_decimal_points
from qgen.reading.origin import Origin, counted
from qgen.reading.scalars import NumberError, parse_numbers
from qgen.reading.words import Kind, classify
from qgen.support import Array

_EMPTY_CELL = "the cell is empty; write 0 for a zero"


def from_table(rows: list[Row], origin: Origin, place: CellPlace, separator: str = "") -> Array:
    untrimmed = {row.line: len(row.cells) for row in rows}
    rows, margin = _without_margins(rows, origin, place)
    layout = Layout(rows, origin, place)
    rows, skipped = layout.rows, layout.label_columns
    cells = [row.cells[skipped:] for row in rows]
    width = max(map(len, cells))
    origin.check_shape((len(cells), width))

    def cell_place(row: int, column: int) -> str:
        return place(rows[row].line, margin + skipped + column + 1)

    values = []
    for index, row in enumerate(with_decimal_points(cells, cell_place, origin, separator)):
        try:
            values.append(parse_numbers(row))
        except NumberError as error:
            raise origin.error(str(error), cell_place(index, error.index)) from None

    # A heading over a column that every row leaves empty is a column of missing values.
    expected = max(width, len(layout.header.cells) - skipped if layout.header else 0)
    for index, row in enumerate(cells):
        if len(row) < expected and untrimmed[rows[index].line] >= margin + skipped + expected:
            raise origin.error(_EMPTY_CELL, cell_place(index, len(row)))
        if len(row) != len(cells[0]):
            problem = f"{counted(len(row), 'value')}, but {place(rows[0].line, None)} has {len(cells[0])}"
            advice = "make the rows equally long, with a point for decimals and 0 for a zero"
            raise origin.error(f"{problem}; {advice}", place(rows[index].line, None))
    return np.array(values)


def _without_margins(rows: list[Row], origin: Origin, place: CellPlace) -> tuple[list[Row], int]:
    """Drop empty rows, trailing separators and empty columns on the left. Also count those columns."""
    filled = [row for row in rows if any(row.cells)]
    if not filled:
        raise origin.error("every cell is empty; give at least one number")
    gaps = (row for row in rows if filled[0].line < row.line < filled[-1].line and not any(row.cells))
    if (gap := next(gaps, None)) and gap.cells:
        origin.note("skipped a row of empty cells", place(gap.line, None))
    if not any(row.cells[-1] for row in filled):
        origin.note("skipped the empty cells at the end of every row")
    for row in filled:
        while not row.cells[-1]:
            row.cells.pop()
    indents = [next(index for index, cell in enumerate(row.cells) if cell) for row in filled]
    # A title may stand further left than the table under it.
    body = [
        indent
        for row, indent in zip(filled, indents, strict=True)
        if len(row.cells) > indent + 1 or classify(row.cells[indent]) is not Kind.TEXT
    ]
    margin = min(body, default=0)
    for row, indent in zip(filled, indents, strict=True):
        del row.cells[: min(margin, indent)]
    return filled, margin
