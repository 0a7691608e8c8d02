"""Turn the cells of a text table or a sheet into a matrix."""

import re

from qgen.reading.expressions import scaled
from qgen.reading.layout import Layout, Row
from qgen.reading.marks import with_decimal_points
from qgen.reading.origin import Origin
from qgen.reading.positions import arranged
from qgen.reading.scalars import Kind, Place, classify, parse_rows
from qgen.support import Array


def from_table(rows: list[Row], origin: Origin, place: Place, separator: str = "") -> Array:
    untrimmed = {row.line: len(row.cells) for row in rows}
    rows, margin = _without_margins(rows, origin, place)
    layout = Layout(_with_units_first(rows), origin, place)
    rows, skipped = layout.rows, layout.label_columns
    names = layout.header.cells[skipped:] if layout.header else []
    cells = [row.cells[skipped:] for row in rows]
    width = max(map(len, cells))
    if width > 4:  # A list of entries may be longer than its matrix, whose size is checked later.
        origin.check_shape((len(cells), width))

    def cell_place(row: int, column: int | None) -> str:
        return place(rows[row].line, None if column is None else margin + skipped + column)

    # A heading over a column that every row leaves empty is a column of missing values.
    expected = max(width, len(names))
    for row, filled in zip(rows, cells, strict=True):
        if untrimmed[row.line] >= margin + skipped + expected:
            filled += [""] * (expected - len(filled))
    table = parse_rows(with_decimal_points(cells, cell_place, origin, separator), origin, cell_place)
    return scaled(arranged(table, names, origin, has_labels=bool(skipped)), layout.factor)


def _with_units_first(rows: list[Row]) -> list[Row]:
    """j5 is a name, unless the last rows write their numbers in that way. Then a sign makes a number of it."""
    unit = re.search(r"[-+] ?([ij])[0-9.]|\b([ij])[0-9]+(?:\.|$)", " ".join(" ".join(row.cells) for row in rows[-2:]))
    if unit is None:
        return rows
    bare = re.compile(rf"^(?={unit[1] or unit[2]}[0-9]+$)")
    return [row._replace(cells=[bare.sub("+", cell) for cell in row.cells]) for row in rows]


def _without_margins(rows: list[Row], origin: Origin, place: Place) -> tuple[list[Row], int]:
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
    indents = [(row, next(index for index, cell in enumerate(row.cells) if cell)) for row in filled]
    # A title may stand further left than the table under it.
    body = [at for row, at in indents if len(row.cells) > at + 1 or classify(row.cells[at]) is not Kind.TEXT]
    margin = min(body, default=0)
    for row, indent in indents:
        del row.cells[: min(margin, indent)]
    return filled, margin
