"""Text with one row to a line: find its separator and split it into cells."""

import csv
import re
from collections.abc import Iterator

from qgen.reading.layout import Row
from qgen.reading.lines import Line
from qgen.reading.marks import refuse_lone_thousands, split_number
from qgen.reading.origin import MAX_TABLE_SIDE, Origin, quote
from qgen.reading.table import from_table
from qgen.reading.words import Kind, classify, split_on_spaces
from qgen.support import MAX_N, Array

_SPACES = " "
# Earlier ones win ties: a comma beside a semicolon or a tab is a decimal comma.
_SEPARATORS = (";", "\t", ",", "|", _SPACES)
_SAMPLED_LINES = 8
_SAMPLED_CELLS = 16
_COMMA_NUMBER = re.compile(r"\s*[+-]?[0-9]+(?:,[0-9]+)?(?:[eE][+-]?[0-9]+)?\s*")


def from_delimited(lines: list[Line], origin: Origin) -> Array:
    if longest := next((line for line in lines if len(line.text) > 256 * MAX_N), None):
        raise origin.too_large(f"a line of {len(longest.text)} characters", f"line {longest.number}")
    if sum(bool(line.text.strip(',;\t "')) for line in lines) > MAX_TABLE_SIDE:
        raise origin.too_large(f"a table of {len(lines)} lines")
    if declared := re.fullmatch(r'"?sep=([,;|\t ])"?[,;]*', lines[0].text):
        separator, lines = declared[1], lines[1:]
    else:
        lines = _without_row_ends(lines)
        separator = _find_separator(lines)
        if separator == "," and origin.vector and _is_comma_column(lines):
            origin.warn("read the commas as decimal commas, since one column is expected")
            separator = ";"
    if len(lines) == 1:
        _refuse_ambiguous_line(lines[0], separator, origin)
    rows = _split(lines, separator, origin)
    if separator == ",":
        _refuse_split_numbers(rows, lines, origin)
    if separator == "\t":
        rows = _without_alignment(rows)
    return from_table(rows, origin, _place, separator)


def _place(line: int, column: int | None) -> str:
    return f"line {line}" if column is None else f"line {line}, column {column}"


def _without_row_ends(lines: list[Line]) -> list[Line]:
    """Semicolons that only ever end lines close rows, as in MATLAB, and separate nothing."""
    if any(";" in line.text.rstrip("; \t") for line in lines):
        return lines
    return [Line(number, text.rstrip("; \t") if ";" in text else text) for number, text in lines]


def _split_line(text: str, separator: str) -> list[str]:
    if separator == _SPACES:
        cells = split_on_spaces(text)
        return [_unquoted(cell) for cell in cells] if '"' in text else cells
    if '"' not in text:
        return text.split(separator)
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [text]


def _unquoted(cell: str) -> str:
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def _splits_into_numbers(text: str, separator: str) -> bool:
    cells = [cell.strip() for cell in _split_line(text, separator)[:_SAMPLED_CELLS]]
    kinds = [classify(cell) for cell in cells if cell]
    return len(kinds) > 1 and kinds[0] is not Kind.BROKEN and set(kinds[1:]) == {Kind.NUMBER}


def _find_separator(lines: list[Line]) -> str:
    """The separator that makes numbers of most of the last lines, where no title or header is."""
    sample = [line.text for line in lines if line.text.strip(',;\t "')][-_SAMPLED_LINES:]
    votes = {sign: sum(_splits_into_numbers(text, sign) for text in sample) for sign in _SEPARATORS}
    best = max(_SEPARATORS, key=votes.__getitem__)
    if votes[best]:
        return best
    present = (sign for sign in _SEPARATORS if sample and len(_split_line(sample[-1], sign)) > 1)
    # One column: any separator will do that keeps a title in one piece.
    return next(present, "\t")


def _is_comma_column(lines: list[Line]) -> bool:
    has_title = "," not in lines[0].text and classify(lines[0].text.strip()) is Kind.TEXT
    body = lines[1:] if has_title else lines
    return len(body) > 1 and all(_COMMA_NUMBER.fullmatch(line.text) for line in body)


def _refuse_ambiguous_line(line: Line, separator: str, origin: Origin) -> None:
    if separator == ",":
        refuse_lone_thousands(line.text.strip(), origin)
    if separator == _SPACES and re.search(r"[0-9],[0-9]", line.text) and not origin.vector:
        problem = f"the commas in {quote(line.text)} may mark decimals or separate entries"
        raise origin.error(f"{problem}; use decimal points, or brackets", _place(line.number, None))


def _split(lines: list[Line], separator: str, origin: Origin) -> list[Row]:
    if separator != _SPACES and sum(line.text.count(separator) for line in lines) > 2 * MAX_TABLE_SIDE**2:
        raise origin.too_large("the number of cells")
    rows = []
    for line, cells in _records(lines, separator, origin):
        if any(cells[MAX_TABLE_SIDE:]):
            raise origin.too_large(f"a row of {len(cells)} cells", _place(line.number, None))
        text = line.text.strip()
        only_first_quoted = text.startswith('"') and text.count('"') == 2 and len(cells) > 1
        rows.append(Row(line.number, [cell.strip() for cell in cells[:MAX_TABLE_SIDE]], only_first_quoted))
    return rows


def _records(lines: list[Line], separator: str, origin: Origin) -> Iterator[tuple[Line, list[str]]]:
    if separator == _SPACES or not any('"' in line.text for line in lines):
        yield from ((line, _split_line(line.text, separator)) for line in lines)
        return
    padding = re.compile(rf'" +(?={re.escape(separator)}|$)')
    texts = (padding.sub('"', line.text) + "\n" for line in lines)
    reader = csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True)
    start = 0
    try:
        for cells in reader:
            yield lines[start], cells
            start = reader.line_num
    except csv.Error:
        problem = "a quoted cell is not closed before its separator; check the quotation marks"
        raise origin.error(problem, _place(lines[start].number, None)) from None


def _refuse_split_numbers(rows: list[Row], lines: list[Line], origin: Origin) -> None:
    suspects = {line.number for line in lines if re.search(r",0[0-9]", line.text)}
    for row in rows:
        if row.line in suspects and (split := split_number(row.cells)):
            raise origin.error(split[1], _place(row.line, split[0]))


def _without_alignment(rows: list[Row]) -> list[Row]:
    """Doubled tabs are alignment if every row has them in the same places."""
    gaps = {tuple(index for index, cell in enumerate(row.cells) if not cell) for row in rows[:MAX_TABLE_SIDE]}
    if len(gaps) > 1 or len(rows) < 2 or gaps == {()}:
        return rows
    return [Row(row.line, [cell for cell in row.cells if cell], row.only_first_quoted) for row in rows]
