"""From the cells of a text table or a sheet to a matrix: tell the numbers from their titles, header and labels."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from qgen.reading.cells import Kind, Place, classify, parse_rows, stands_for_value, with_decimal_points
from qgen.reading.entries import arranged, counts_from, named_axes
from qgen.reading.expressions import check_skipped, factor_above
from qgen.reading.origin import MAX_TABLE_SIDE, Origin, listing, quote
from qgen.support import Array

_INDEX_NAME = re.compile(r"(?i)unnamed: 0|index|idx|id|rows?|row[ ._]?(?:names?|labels?|id)|no\.?|nr\.?|#")
_TOTAL = re.compile(r"(?i)(?:grand |sub)?totals?:?|sum:?|summe|gesamt")
_SYMBOL = re.compile(r"\w{1,3}|\w+[0-9]")
_UNITS = ("i", "j", "I", "J", "im", "pi")


class Row(NamedTuple):
    line: int
    cells: list[str]
    only_first_quoted: bool = False


def from_table(rows: list[Row], origin: Origin, place: Place, separator: str = "") -> Array:
    untrimmed = {row.line: len(row.cells) for row in rows}
    rows, margin = _without_margins(rows, origin, place)
    layout = Layout(_with_units_first(rows), origin, place)
    rows, skipped = layout.rows, layout.label_columns
    cells = [row.cells[skipped:] for row in rows]
    width = max(map(len, cells))
    names = layout.header.cells if layout.header else []
    names = names if len(names) == width else names[skipped:]  # R and pandas print no heading over the labels.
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
    origin.rows, origin.columns = layout.labels(), names if len(names) == width else ()
    if names and (names[0] == "[,1]" or (separator == " " and not skipped and not all(map(_SYMBOL.fullmatch, names)))):
        origin.columns = ()  # R's numbering, or a title that happens to have a word for each column.
    lines = [row.line for row in rows]
    if width == 1 and (gaps := set(range(max(lines[0] - 1, 1), lines[-1])) - set(lines)):
        origin.gap = place(max(gaps), margin + skipped)
    elif len(rows) == 1 and margin + skipped:
        origin.gap = cell_place(0, -1)
    return arranged(table, names, origin, has_labels=bool(skipped)) * layout.factor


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


def _kinds(cells: Sequence[str]) -> list[Kind]:
    """Among names and no numbers, i and j are names too."""
    kinds = [classify(cell) for cell in cells]
    others = {kind for cell, kind in zip(cells, kinds, strict=True) if cell not in _UNITS}
    if Kind.TEXT in others and Kind.NUMBER not in others:
        return [Kind.TEXT if kind is Kind.NUMBER else kind for kind in kinds]
    return kinds


class Layout:
    """Strips what surrounds the numbers. Afterwards they are `row.cells[label_columns:]` of `rows`.

    Whatever cannot be told for a name stays in place, where it is refused as a number.
    """

    def __init__(self, rows: list[Row], origin: Origin, place: Place) -> None:
        self.rows, self.origin, self.place = rows, origin, place
        self.header: Row | None = None
        self.label_columns = 0
        self.factor: complex = 1
        self.remarks: list[list[str]] = []
        self._skip_footer()
        self._skip_headings()
        self._skip_numbered_frame()
        self._skip_remarks()
        self._skip_labels()
        if self.header is None:
            self._skip_bare_column_numbers()
        self._refuse_doubtful_names()

    @property
    def _width(self) -> int:
        return len(self.rows[-1].cells)

    def labels(self) -> list[str]:
        """Of each row, every cell that may name it, with tabs between. Names come before numbering."""
        columns = list(zip(*(row.cells[: self.label_columns] for row in self.rows), strict=False))
        named = [column for column in columns if counts_from(column) is None and column[0] != "[1,]"]
        remarks = [column for column in self.remarks if self.origin.vector or len(set(column)) == len(column)]
        return list(map("\t".join, zip(*named, *remarks, *([] if named else columns[-1:]), strict=True)))

    def _first_column(self, start: int = 0) -> list[str]:
        return [row.cells[0] for row in self.rows[start:]]

    def _skip(self, index: int, name: str, doubt: str = "") -> Row:
        self.origin.limit(len(self.origin.notes), MAX_TABLE_SIDE, "the number of lines of words")
        row = self.rows.pop(index)
        report = self.origin.warn if doubt else self.origin.note
        text, place = " ".join(row.cells).strip(), self.place(row.line, None)
        # A column may be headed by a formula, such as X^2.
        fits = self._width - len(row.cells) in (0, 1) and not {*row.cells} & {*"+-*/@="}
        check_skipped(text, self.origin, place, is_header=fits and (name == "header" or self.origin.vector))
        report(f"skipped the {name} {quote(text)}{doubt}", place)
        return row

    def _skip_footer(self) -> None:
        while len(self.rows) > 1:
            cells, above = self.rows[-1].cells, self.rows[-2].cells
            is_prose = " " in " ".join(cells) and re.search(r"[^\W\d]{4}", cells[0])
            if not is_prose or set(_kinds(cells)) != {Kind.TEXT} or len(cells) == len(above) > 1:
                return
            self._skip(-1, "closing line")

    def _skip_headings(self) -> None:
        while len(self.rows) > 1:
            cells = self.rows[0].cells
            kinds = _kinds(cells)
            factor = factor_above(" ".join(cells).strip(), self.origin, self.place(self.rows[0].line, None))
            if factor is not None:
                self.factor *= factor
                del self.rows[0]
            elif Kind.TEXT not in kinds:
                return
            elif Kind.NUMBER in kinds:
                if not self._is_title_with_numbers(cells, kinds):
                    return
                is_doubtful = len(cells) == self._width or kinds.count(Kind.NUMBER) >= self._width
                self._skip(0, "title", "; if it is a row, correct it" if is_doubtful else "")
            elif Kind.BROKEN in kinds and len(cells) == self._width and not self._is_prose(cells):
                return
            elif len(cells) == 1 and self._width > 1 and not self.rows[1].only_first_quoted:
                self._skip(0, "title")
            else:
                header = self._skip(0, "header")
                are_units = self.header and all(cell[:1] in "([" for cell in cells) and "[,1]" not in cells
                self.header = self.header if are_units else header

    @staticmethod
    def _is_prose(cells: list[str]) -> bool:
        return any(re.search(r"[^\W\d]{5}", cell) and classify(cell) is Kind.TEXT for cell in cells)

    def _is_title_with_numbers(self, cells: list[str], kinds: list[Kind]) -> bool:
        """Whether a row such as "Example 2" is a title, and not a row with a label or a typing error."""
        has_labels = classify(self.rows[-1].cells[0]) is Kind.TEXT
        if has_labels:
            return len(cells) != self._width and kinds.count(Kind.TEXT) > 1
        if not cells[0] or (len(cells) > 2 and counts_from(cells[1:]) is not None):
            return False
        if len(cells) != self._width:
            return kinds[0] is Kind.TEXT or self._is_prose(cells)
        leaves_square = len(self.rows) - 1 == self._width
        return leaves_square and self._is_prose(cells[:1]) and counts_from(self._first_column(1)) != 0

    def _skip_numbered_frame(self) -> None:
        """A header of column numbers above row labels, as pandas writes and prints by default."""
        cells, labels = self.rows[0].cells, self._first_column(1)
        if not labels or self._width < 2 or self._width - len(cells) not in (0, 1):
            return
        has_names = set(_kinds(labels)) == {Kind.TEXT}
        numbers = [cell for cell in cells[len(cells) == self._width :] if not cell.startswith("Unnamed: 0")]
        is_series = self.origin.vector and cells[1:] == ["0"]  # Its index may be any numbers or dates.
        starts = first, _ = counts_from(numbers), counts_from(labels if cells[0] else sorted(sorted(labels), key=len))
        if len(cells) < self._width:
            are_quoted = first is not None and all(row.only_first_quoted for row in self.rows[1:])
            is_counted = starts == (0, 0) or (starts == (1, 1) and len(cells) > 1)
            is_frame = are_quoted or is_counted or (first == 0 and has_names)
        else:
            is_counted = None not in starts and (starts == (0, 0) or len(cells) > 2)
            has_corner = not cells[0] or (classify(cells[0]) is Kind.TEXT and len(cells[0]) > 1)
            is_frame = (has_names and not cells[0]) or (has_corner and (is_counted or (is_series and not has_names)))
        if is_frame:
            is_sure = has_names or starts == (0, 0) or (is_series and not cells[0])
            self.header = self._skip(0, "header", "" if is_sure else "; if it is data, complete that row")
            self.label_columns = 1

    def _skip_remarks(self) -> None:
        """Columns of words on the right, under a heading of their own."""
        while self.header and self._width > 1 and {len(row.cells) for row in self.rows} == {len(self.header.cells)}:
            if set(_kinds([row.cells[-1] for row in self.rows])) != {Kind.TEXT} or len(self.rows) < 2:
                return
            self.origin.warn(f"skipped the column {quote(self.header.cells.pop())}, which holds no numbers")
            self.remarks.insert(0, [row.cells.pop() for row in self.rows])

    def _skip_labels(self) -> None:
        if self._width < 2:
            return
        labels = self._first_column()
        is_settled = self.origin.reading or (self.header and named_axes(self.header.cells))
        if self.label_columns or set(_kinds(labels)) == {Kind.TEXT} or self._header_implies_labels(labels):
            self.label_columns = 1
            self._skip_further_label_columns()
            self.origin.note(f"skipped the row labels {listing(labels)}")
        elif counts_from(labels) is not None and len(labels) + 1 == self._width > 2 and not is_settled:
            self.origin.warn("the first column counts up, but was read as data; if it is an index, remove it")

    def _skip_further_label_columns(self) -> None:
        """An index that pandas has saved twice, or an index beside a column of names."""
        while self.header and len(self.header.cells) == self._width > self.label_columns + 1:
            column = ["".join(row.cells[self.label_columns : self.label_columns + 1]) for row in self.rows]
            name = self.header.cells[self.label_columns]
            if not name.startswith("Unnamed: 0") and set(_kinds(column)) != {Kind.TEXT}:
                return
            self.origin.note(f"skipped the labels in the column {quote(name)}")
            self.label_columns += 1

    def _header_implies_labels(self, labels: list[str]) -> bool:
        """Whether a first column that looks like numbers is an index."""
        if self.header is None:
            return False
        names = self.header.cells
        is_counted = counts_from(labels) is not None
        kinds = set(_kinds(labels))
        if kinds == {Kind.TEXT, Kind.BROKEN} and not any(map(stands_for_value, labels)):
            return True
        if len(names) == self._width:
            is_index_name = bool(_INDEX_NAME.fullmatch(names[0])) and not named_axes(names)
            return names[0] == "Unnamed: 0" or (is_counted and is_index_name) if names[0] else all(names[1:])
        if len(names) != self._width - 1:
            return False
        # R and pandas leave the index without a name, but a title may happen to have as many words.
        are_default_names = all(re.fullmatch(r"[VX][0-9]+", name) for name in names)
        if all(row.only_first_quoted for row in self.rows) or (is_counted and are_default_names):
            return True
        if is_counted and len(labels) == len(names):
            self.origin.warn("took the first column for an index, as it counts up and has no heading")
            return True
        return False

    def _skip_bare_column_numbers(self) -> None:
        """A first row 0, 1, 2 is pandas' header or a row of the matrix. The shape and the spelling tell."""
        cells = self.rows[0].cells[self.label_columns :]
        below = len(self.rows) - 1
        if not below or counts_from(cells) != 0:
            return
        sample = [cell for row in self.rows[1:9] for cell in row.cells[self.label_columns :]]
        # Who writes 3.0 in every other row would have written 1.0 in this one.
        are_floats = not any(cell.lstrip("+-").isdigit() for cell in sample)
        spelled_apart = are_floats and any(cell.endswith((".0", ",0")) for cell in sample)
        if self.origin.vector:
            is_header = below == 1 and len(cells) > 1
        else:
            is_header = below == len(cells) or (spelled_apart and below + 1 != len(cells) > 1)
        if is_header and len(cells) > 1:
            self.header = self._skip(0, "header", "; if it is data, write its 0 as 0.0")
        elif spelled_apart or (are_floats and len(cells) > 2):
            doubt = "read this row as data; if it is pandas' header, save with header=False"
            self.origin.warn(doubt, self.place(self.rows[0].line, None))

    def _refuse_doubtful_names(self) -> None:
        first, last = self.rows[0], self.rows[-1]
        if first.cells in (["i", "j"], ["I", "J"]):
            problem = "i and j may be column names or imaginary units; remove the row, or write 1i"
            raise self.origin.error(problem, self.place(first.line, None))
        if self.label_columns and _TOTAL.fullmatch(last.cells[0]):
            problem = f"the row {quote(last.cells[0])} looks like a total; remove it, or rename it"
            raise self.origin.error(problem, self.place(last.line, None))
