"""Decimal commas and thousands separators, settled once for a whole table."""

import re
from collections.abc import Callable
from itertools import pairwise

from qgen.reading.origin import Origin, quote
from qgen.reading.scalars import Place, is_number

_UNDECIDED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_LEADING_ZERO = re.compile(r"0[0-9]+(?:\.[0-9]*)?(?:[eE][+-]?[0-9]+)?")
_OTHER_MARK = {".": ",", ",": "."}


def refuse_lone_thousands(text: str, origin: Origin) -> None:
    if "," in text and _UNDECIDED.fullmatch(text):
        readings = f"{text.replace(',', '')}, {text.replace(',', '.')} or [{text.replace(',', ', ')}]"
        raise origin.error(f"{quote(text)} has three readings; write {readings}", "line 1, column 1")


def split_number(cells: list[str]) -> tuple[int, str] | None:
    """The column and the fault if a comma has split 1,05 or 1,050. No program writes 05 as a cell."""
    for column, (left, right) in enumerate(pairwise(cells)):
        if _LEADING_ZERO.fullmatch(right) and re.fullmatch(r"[+-]?(?:0|[1-9][0-9]*)", left):
            problem = f"{quote(f'{left},{right}')} looks like one number, but commas separate the entries"
            return column, f"{problem}; use decimal points, and no thousands separators or leading zeros"
    return None


def _decimal_mark(cell: str) -> str | None:
    """The decimal mark that this cell proves, if any."""
    if ("," not in cell and "." not in cell) or _UNDECIDED.fullmatch(cell):
        return None
    grouped = _GROUPED.fullmatch(cell)
    if grouped and grouped[1] in _OTHER_MARK:
        return _OTHER_MARK[grouped[1]]
    if grouped or is_number(cell.replace(",", ".")):
        return "," if "," in cell else "."
    return None


def with_own_decimal_point(cell: str) -> str:
    return _plain(cell, ",") if _decimal_mark(cell) == "," else cell


def _first(rows: list[list[str]], test: Callable[[str], object]) -> tuple[int, int, str] | None:
    found = ((i, j, cell) for i, row in enumerate(rows) for j, cell in enumerate(row) if test(cell))
    return next(found, None)


def with_decimal_points(rows: list[list[str]], place: Place, origin: Origin, separator: str) -> list[list[str]]:
    """Rewrite the cells with a point for decimals and no thousands separators."""
    semicolons = separator == ";"
    everything = "\n".join(map("\n".join, rows))
    has_comma = "," in everything
    has_groups = any(sign in everything for sign in " '’")
    if not (has_comma or has_groups or (semicolons and "." in everything)):
        return rows
    proof = _first(rows, _decimal_mark)
    if proof is None:
        _report_undecided(rows, place, origin, semicolons)
    mark = (_decimal_mark(proof[2]) if proof else None) or "."
    other = _OTHER_MARK[mark]
    if other not in everything and not has_groups:
        return [[cell.replace(",", ".") for cell in row] for row in rows] if has_comma else rows

    # 1.234 among decimal commas is a thousand only if some cell, such as 1.234,5, shows that habit.
    # A quoted "1,234" beside decimal points is how a spreadsheet saves a thousand in CSV.
    shows_groups = (separator, mark) == (",", ".") or _first(
        rows, lambda cell: other in cell and _decimal_mark(cell) == mark
    )
    clash = _first(
        rows,
        lambda cell: (
            other in cell and (_decimal_mark(cell) == other or (not shows_groups and _UNDECIDED.fullmatch(cell)))
        ),
    )
    if clash and proof:
        problem = f"{quote(clash[2])} and {quote(proof[2])} disagree on the decimal mark"
        advice = "use one mark throughout, and no thousands separators"
        raise origin.error(f"{problem}; {advice}", place(*clash[:2]))
    spaced = _first(rows, lambda cell: " " in cell and _GROUPED.fullmatch(cell))
    if spaced and not semicolons and mark == ".":
        problem = f"{quote(spaced[2])} may be one number or several; remove the space, or use one separator"
        raise origin.error(problem, place(*spaced[:2]))
    if spaced:
        origin.warn(f"read {quote(spaced[2])} as one number with a thousands separator", place(*spaced[:2]))
    return [[_plain(cell, mark) for cell in row] for row in rows]


def _report_undecided(rows: list[list[str]], place: Place, origin: Origin, semicolons: bool) -> None:
    if comma := _first(rows, lambda cell: "," in cell and _UNDECIDED.fullmatch(cell)):
        cell = comma[2]
        problem = f"the comma in {quote(cell)} may mark decimals or thousands, and no other cell tells"
        advice = f"write {cell.replace(',', '.')} or {cell.replace(',', '')}"
        raise origin.error(f"{problem}; {advice}", place(*comma[:2]))
    if semicolons and (point := _first(rows, _UNDECIDED.fullmatch)):
        doubt = f"read the point in {quote(point[2])} as a decimal point; if it marks thousands, remove it"
        origin.warn(doubt, place(*point[:2]))


def _plain(cell: str, mark: str) -> str:
    grouped = _GROUPED.fullmatch(cell)
    if grouped and grouped[1] != mark:
        cell = cell.replace(grouped[1], "")
    return cell.replace(mark, ".")
