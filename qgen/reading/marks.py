"""Decimal commas and thousands separators, settled once for a whole table."""

import re
from collections.abc import Callable
from itertools import pairwise

from qgen.reading.origin import Origin, located, quote
from qgen.reading.scalars import Place, is_number

_UNDECIDED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_LEADING_ZERO = re.compile(r"0[0-9]+(?:\.[0-9]*)?(?:[eE][+-]?[0-9]+)?")
_OTHER_MARK = {".": ",", ",": "."}


def refuse_lone_thousands(text: str, origin: Origin) -> None:
    if "," in text and _UNDECIDED.fullmatch(text):
        readings = f"{text.replace(',', '')}, {text.replace(',', '.')} or [{text.replace(',', ', ')}]"
        raise origin.error(f"{quote(text)} has three readings; write {readings}", "line 1, column 1")


def refuse_split_numbers(cells: list[str], origin: Origin, row: str) -> None:
    """Stop if a comma has split 1,05 or 1,050. No program writes 05 as a cell."""
    for column, (left, right) in enumerate(pairwise(cells)):
        if _LEADING_ZERO.fullmatch(right) and re.fullmatch(r"[+-]?(?:0|[1-9][0-9]*)", left):
            problem = f"{quote(f'{left},{right}')} looks like one number, but commas separate the entries"
            advice = "use decimal points, and no thousands separators or leading zeros"
            raise origin.error(f"{problem}; {advice}", located(row, column))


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


def with_decimal_points(rows: list[list[str]], place: Place, origin: Origin, separator: str) -> list[list[str]]:
    """Rewrite the cells with a point for decimals and no thousands separators."""

    def first(test: Callable[[str], object]) -> tuple[str, str] | None:
        found = ((cell, place(i, j)) for i, row in enumerate(rows) for j, cell in enumerate(row) if test(cell))
        return next(found, None)

    everything = "\n".join(map("\n".join, rows))
    has_groups = any(sign in everything for sign in " '’")
    if not ("," in everything or has_groups or (separator == ";" and "." in everything)):
        return rows
    proof = first(_decimal_mark)
    if not proof and (comma := first(lambda cell: "," in cell and _UNDECIDED.fullmatch(cell))):
        problem = f"the comma in {quote(comma[0])} may mark decimals or thousands, and no other cell tells"
        raise origin.error(f"{problem}; write {comma[0].replace(',', '.')} or {comma[0].replace(',', '')}", comma[1])
    if not proof and separator == ";" and (point := first(_UNDECIDED.fullmatch)):
        origin.warn(f"read the point in {quote(point[0])} as decimal; if it marks thousands, remove it", point[1])
    mark = (proof and _decimal_mark(proof[0])) or "."
    other = _OTHER_MARK[mark]
    if other not in everything and not has_groups:
        return [[cell.replace(",", ".") for cell in row] for row in rows]

    # 1.234 among decimal commas is a thousand only if some cell, such as 1.234,5, shows that habit.
    # A quoted "1,234" beside decimal points is how a spreadsheet saves a thousand in CSV.
    shows_groups = (separator, mark) == (",", ".") or first(lambda cell: other in cell and _decimal_mark(cell) == mark)
    is_doubtful = (lambda _: False) if shows_groups else _UNDECIDED.fullmatch
    if proof and (clash := first(lambda cell: other in cell and (_decimal_mark(cell) == other or is_doubtful(cell)))):
        problem = f"{quote(clash[0])} and {quote(proof[0])} disagree on the decimal mark"
        raise origin.error(f"{problem}; use one mark throughout, and no thousands separators", clash[1])
    spaced = first(lambda cell: " " in cell and _GROUPED.fullmatch(cell))
    if spaced and separator != ";" and mark == ".":
        problem = f"{quote(spaced[0])} may be one number or several; remove the space, or use one separator"
        raise origin.error(problem, spaced[1])
    if spaced:
        origin.warn(f"read {quote(spaced[0])} as one number with a thousands separator", spaced[1])
    return [[_plain(cell, mark) for cell in row] for row in rows]


def _plain(cell: str, mark: str) -> str:
    grouped = _GROUPED.fullmatch(cell)
    return (cell.replace(grouped[1], "") if grouped and grouped[1] != mark else cell).replace(mark, ".")
