"""Text with one row to a line: find its separator and split it into cells."""

import csv
import re
from collections.abc import Iterator

from qgen.reading.layout import Row, counts_from
from qgen.reading.lines import Line
from qgen.reading.marks import refuse_lone_thousands, split_number
from qgen.reading.origin import MAX_TABLE_SIDE, Origin, located, quote
from qgen.reading.table import from_table
from qgen.reading.words import Kind, classify, split_on_spaces
from qgen.support import MAX_N, Array

_SPACES = " "
# Earlier ones win ties: a comma beside a semicolon or a tab is a decimal comma.
_SEPARATORS = (";", "\t", ",", "|", _SPACES)
_SAMPLED_LINES = 8
_SAMPLED_CELLS = 16
_LONGEST_TRIPLET = 160
_RULE = re.compile(r"(?=.*[|+])(?=.*[-=])[-=:|+ ]+")
_COMMA_NUMBER = re.compile(r"\s*[+-]?[0-9]+(?:,[0-9]+)?(?:[eE][+-]?[0-9]+)?\s*")


def from_delimited(lines: list[Line], origin: Origin) -> Array:
    if longest := next((line for line in lines if len(line.text) > 256 * MAX_N), None):
        raise origin.too_large(f"a line of {len(longest.text)} characters", f"line {longest.number}")
    filled = [line.text for line in lines if line.text.strip(',;\t "')]
    if len(filled) > MAX_TABLE_SIDE and max(map(len, filled)) > _LONGEST_TRIPLET:
        raise origin.too_large(f"a table of {len(lines)} lines")
    if declared := re.fullmatch(r'"?sep=([,;|\t ])"?[,;]*', lines[0].text):
        separator, lines = declared[1], lines[1:]
    else:
        lines = _without_row_ends(_without_rules(lines))
        separator = _find_separator(lines)
        if separator == "," and origin.vector and _is_comma_column(lines, origin):
            separator = ";"
    if len(lines) == 1:
        _refuse_ambiguous_line(lines[0], separator, origin)
    rows = _split(lines, separator, origin)
    if separator == ",":
        _refuse_split_numbers(rows, lines, origin)
    if separator == "\t":
        rows = _without_alignment(rows, lines)
    return from_table(rows, origin, _place, separator)


def _place(line: int, column: int | None) -> str:
    return located(f"line {line}", column)


def _without_rules(lines: list[Line]) -> list[Line]:
    """A table drawn in Markdown or plain text loses its rules, its outer bars and its emphasis."""
    rows = [line for line in lines if not (_RULE.fullmatch(line.text) and (line in lines[1:2] or "--" in line.text))]
    if len(rows) in (0, len(lines)):
        return lines
    return [Line(number, re.sub(r"^ *\||\| *$|[$`]|\B\*\*|\*\*\B", "", text)) for number, text in rows]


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


def _is_comma_column(lines: list[Line], origin: Origin) -> bool:
    has_title = "," not in lines[0].text and classify(lines[0].text.strip()) is Kind.TEXT
    body = [line.text.strip() for line in lines[has_title:]]
    if len(body) < 2 or not all(map(_COMMA_NUMBER.fullmatch, body)):
        return False
    are_pairs = all(re.search(",(?!0[0-9])", text) for text in body)
    counts = are_pairs and counts_from([text.partition(",")[0] for text in body]) is not None
    if (counts or origin.reading) and origin.is_indexed("an index and a value on each line", "decimal commas", True):
        return False
    origin.warn("read the commas as decimal commas, since one column is expected")
    return True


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


def _without_alignment(rows: list[Row], lines: list[Line]) -> list[Row]:
    """Doubled tabs are alignment, and not empty cells, if the rows are equally long without them."""
    if not any("\t\t" in line.text.strip() for line in lines):
        return rows
    packed = [row._replace(cells=[cell for cell in row.cells if cell]) for row in rows]
    body = {row.line: len(row.cells) for row in packed if row.cells and classify(row.cells[-1]) is not Kind.TEXT}
    texts = {re.sub(r"[^\t]", "x", line.text) for line in lines if line.number in body}
    # A spreadsheet writes as many tabs in every row. Then its gaps must coincide, or its cells line up.
    starts = ({re.sub(r"\Bx", " ", text.expandtabs(size)).rstrip() for text in texts} for size in (4, 8))
    gaps = {re.sub("x+", "x", text) for text in texts}
    is_aligned = len({text.count("\t") for text in texts}) > 1 or 1 in map(len, [gaps, *starts])
    return packed if len(body) > 1 and len(set(body.values())) == 1 and is_aligned else rows
