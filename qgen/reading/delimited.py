"""Text with one row to a line: find its separator and split it into cells."""

import csv
import re
from collections.abc import Iterator
from functools import partial

from qgen.reading.cells import Kind, classify, refuse_split_numbers, split_on_spaces
from qgen.reading.entries import counts_from
from qgen.reading.origin import MAX_TABLE_SIDE, Origin, located, quote
from qgen.reading.table import Row, from_table
from qgen.reading.text import Line
from qgen.support import MAX_N, Array

# Earlier ones win ties: a comma beside a semicolon or a tab is a decimal comma.
_SEPARATORS = ";\t,| "
_SAMPLED_LINES, _SAMPLED_CELLS = 8, 16
_LONGEST_TRIPLET = 160
_RULE = re.compile(r"(?=.*[|+])(?=.*[-=])[-=:|+ ]+")
_COMMA_NUMBER = re.compile(r"[+-]?[0-9]+(?:,[0-9]+)?(?:[eE][+-]?[0-9]+)?")


def from_delimited(lines: list[Line], origin: Origin) -> Array:
    lengths = [len(line.text) for line in lines if line.text.strip(',;\t "')]
    origin.limit(max(len(line.text) for line in lines), 256 * MAX_N, "a line of {} characters")
    if max(lengths, default=0) > _LONGEST_TRIPLET:
        origin.limit(len(lengths), MAX_TABLE_SIDE, "a table of {} lines")
    if declared := re.fullmatch(r'"?sep=([,;|\t ])"?[,;]*', lines[0].text):
        separator, lines = declared[1], lines[1:]
    else:
        lines = _without_decoration(lines)
        separator = _find_separator([line.text for line in lines if line.text.strip(',;\t "')][-_SAMPLED_LINES:])
        if separator == "," and origin.vector and _is_comma_column([line.text.strip() for line in lines], origin):
            separator = ";"
    if len(lines) == 1 and separator == " " and re.search(r"[0-9],[0-9]", lines[0].text) and not origin.vector:
        problem = f"the commas in {quote(lines[0].text)} may mark decimals or separate entries"
        raise origin.error(f"{problem}; use decimal points, or brackets", f"line {lines[0].number}")
    if separator != " ":
        origin.limit(sum(line.text.count(separator) for line in lines), 2 * MAX_TABLE_SIDE**2, "a table of {} cells")
    rows = []
    for (number, text), cells in _records(lines, separator, origin):
        origin.limit(len(cells) if any(cells[MAX_TABLE_SIDE:]) else 0, MAX_TABLE_SIDE, "a row of {} cells")
        only_first_quoted = text.lstrip().startswith('"') and text.count('"') == 2 and len(cells) > 1
        rows.append(Row(number, [cell.strip() for cell in cells[:MAX_TABLE_SIDE]], only_first_quoted))
        if separator == ",":
            refuse_split_numbers(text, origin, partial(located, f"line {number}"))
    if separator == "\t" and any("\t\t" in line.text.strip() for line in lines):
        rows = _without_alignment(rows, lines)
    return from_table(rows, origin, lambda line, column: located(f"line {line}", column), separator)


def _without_decoration(lines: list[Line]) -> list[Line]:
    """Drop the rules, outer bars and emphasis of a drawn table, and semicolons that only ever end rows."""
    rows = [line for line in lines if not (_RULE.fullmatch(line.text) and (line in lines[1:2] or "--" in line.text))]
    if 0 < len(rows) < len(lines):
        return [Line(number, re.sub(r"^ *\||\| *$|[$`]|\B\*\*|\*\*\B", "", text)) for number, text in rows]
    if any(";" in line.text.rstrip("; \t") for line in lines):
        return lines
    return [Line(number, text.rstrip("; \t") if ";" in text else text) for number, text in lines]


def _split_line(text: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell[1:-1] if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell for cell in split_on_spaces(text)]
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [text]


def _find_separator(sample: list[str]) -> str:
    """The separator that makes numbers of most of the last lines, where no title or header is."""
    votes = dict.fromkeys(_SEPARATORS, 0)
    for text, sign in ((text, sign) for text in sample for sign in _SEPARATORS):
        kinds = [classify(cell.strip()) for cell in _split_line(text, sign)[:_SAMPLED_CELLS] if cell.strip()]
        labels = 1 if sign == " " else max(kinds.count(Kind.TEXT), 1)  # With spaces, several words are a title.
        votes[sign] += set(kinds[labels:]) == {Kind.NUMBER} and kinds[0] is not Kind.BROKEN
    if any(votes.values()):
        return max(votes, key=votes.__getitem__)
    # One column: any separator will do that keeps a title in one piece.
    return next((sign for sign in _SEPARATORS if sample and len(_split_line(sample[-1], sign)) > 1), "\t")


def _is_comma_column(texts: list[str], origin: Origin) -> bool:
    body = texts[1:] if "," not in texts[0] and classify(texts[0]) is Kind.TEXT else texts
    if len(body) < 2 or not all(map(_COMMA_NUMBER.fullmatch, body)):
        return False
    counts = counts_from([re.sub(",(?!0[0-9]).*", "", text) if "," in text else "" for text in body]) is not None
    if (counts or origin.reading) and origin.is_indexed("an index and a value on each line", "decimal commas", True):
        return False
    origin.warn("read the commas as decimal commas, since one column is expected; for two, put the rows in brackets")
    return True


def _records(lines: list[Line], separator: str, origin: Origin) -> Iterator[tuple[Line, list[str]]]:
    if separator == " " or not any('"' in line.text for line in lines):
        yield from ((line, _split_line(line.text, separator)) for line in lines)
        return
    texts = (re.sub(rf'" +(?={re.escape(separator)}|$)', '"', line.text) + "\n" for line in lines)
    reader, start = csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True), 0
    try:
        for cells in reader:
            yield lines[start], cells
            start = reader.line_num
    except csv.Error:
        problem = "a quoted cell is not closed before its separator; check the quotation marks"
        raise origin.error(problem, f"line {lines[start].number}") from None


def _without_alignment(rows: list[Row], lines: list[Line]) -> list[Row]:
    """Doubled tabs are alignment, and not empty cells, if the rows are equally long without them."""
    packed = [row._replace(cells=[cell for cell in row.cells if cell]) for row in rows]
    body = {row.line: len(row.cells) for row in packed if row.cells and classify(row.cells[-1]) is not Kind.TEXT}
    texts = {re.sub(r"[^\t]", "x", line.text) for line in lines if line.number in body}
    # A spreadsheet writes as many tabs in every row. Then its gaps must coincide, or its cells line up.
    starts = ({re.sub(r"\Bx", " ", text.expandtabs(size)).rstrip() for text in texts} for size in (4, 8))
    gaps = {re.sub("x+", "x", text) for text in texts}
    is_aligned = len({text.count("\t") for text in texts}) > 1 or 1 in map(len, [gaps, *starts])
    return packed if len(rows) > 1 and len(set(body.values())) == 1 and is_aligned else rows
