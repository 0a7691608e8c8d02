"""What a cell holds: a number in one of its spellings, a name, or a number gone wrong."""

import cmath
import re
from collections.abc import Callable, Iterable, Sequence
from enum import Enum, auto
from typing import Any

import numpy as np

from qgen.reading.expressions import FUNCTION, GROUP, UNSIGNED, NumberError, decimal, evaluate
from qgen.reading.origin import Origin, quote
from qgen.support import MAX_NESTING, Array

# Names a row, or a cell if a column is given. Columns count from 0.
Place = Callable[[int, int | None], str]

_REAL = re.compile(rf"([+-]?{UNSIGNED})(?:/([1-9][0-9]{{0,15}}))?")
_COMPLEX = re.compile(rf"(?:([+-]?{UNSIGNED}) *(?=[+-]))?(\+-|[+-])? *(?:({UNSIGNED}) ?\*? ?)?(?:im|[ijIJ])")
_NOT_FINITE = r"(?<![a-z])(?:nan|inf|infinity)[ij]?(?![a-z])|∞"
_MISSING = r"na|n/a|<na>|null|none|missing|#[a-z/0]+[!?]?|[-?.]+"
_FORMULA = rf"[-+(]*(?:\w+\.)?(?:{FUNCTION}\(.*|(?:pi|π)(?:[*/].*)?)|[=√].+"
_GROUPED = re.compile(r"[+-]?[0-9]{1,3}(?:[.,'’ ][0-9]{3})+(?:[.,][0-9]+)?")
# R's [1,] and [,1], ordinals, and i1 or j2 are names although they look like numbers.
_NUMBERED_NAME = re.compile(r"\[(?:[0-9]+,|,[0-9]+)\]|[0-9]+(?:st|nd|rd|th)\b.*|\|[01]+[>⟩]|#[0-9]*|[ij][0-9]+")
_OPERAND = rf"[-0-9.(√π]|[ijIJ](?![a-z])|im\b|pi\b|\w+\.[a-z]|{FUNCTION}\("
# A sign with spaces on both sides joins its operands, but not the plain numbers of a title such as 2019 - 2020.
_SPACED_SIGN = rf"(?!(?<=[0-9.]) +[-+] +[0-9.]+(?!\S))(?<=[0-9.)ijπ]) +[-+*/^] +(?={_OPERAND})"
_WORD = re.compile(rf'"(?:[^"]|"")*"(?!\S)|\([^()]{{1,200}}\)(?!\S| [*/])|(?:{GROUP}|\S|{_SPACED_SIGN})++')
_DIAGNOSES = {
    f"(?i){_NOT_FINITE}": "is not finite; replace it with a finite number",
    r"^(?:\.\.\.|[…⋮⋯])$": "marks entries left out of a printout; save the whole matrix, as numpy.savetxt does",
    rf"(?i)^(?:{_MISSING})$": "marks a missing value; replace it with a number",
    r"^\([0-9.,]+\)$": "may be a negative number in accounting style; write it with a sign and no parentheses",
    r"/[0-9.]+[ij]\)?$": "may have its i above or below the bar; write it like 0.5i or i/2",
    r"[*(][IXYZ]*[XYZ]": "may belong to a Pauli sum; write every term in full, as in 0.5*II + XZ or 0.5*I + X0*Z1",
    r"[0-9.] +[-+.]?[0-9]": "is not one number; use one kind of separator throughout, and a point for decimals",
    rf"(?:\([^(]*+){{{MAX_NESTING + 1}}}": "is too long or nested too deeply; write its value",
    "": "is not a number; write it like 2, -1.5e-3, 1/3, 2-3i, pi/4 or 1/sqrt(2)",
}
_FOREIGN = re.compile(r"[^0-9eE+\-.j() ]")
_LONGEST_NUMBER = 1100  # The exact decimal expansion of any float fits.

_PLAIN_SIGNS = {
    **dict.fromkeys(map(ord, "\u2212\u2010\u2011\u2012\u2013\ufe63"), "-"),
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"), ""),
    ord("\u2044"): "/",
    # Full-width forms only: a general Unicode normalisation would turn 2² into 22.
    **{code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)},
}
_TYPOGRAPHIC = re.compile(f"[{''.join(map(chr, _PLAIN_SIGNS))}]")
UNDECIDED = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\1[0-9]{3})*(?:(?!\1)[.,][0-9]+)?")
_SPLIT_NUMBER = re.compile(r"(?:^|,)\s*([+-]?(?:0|[1-9][0-9]*),0[0-9]+(?:\.[0-9]*)?(?:[eE][+-]?[0-9]+)?)\s*(?=,|$)")
_OTHER_MARK = {".": ",", ",": "."}


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    TEXT = auto()
    BROKEN = auto()  # NaN, 1.2.3, 1O and the like, which must never be skipped as if they were names


def plain_signs(text: str) -> str:
    """Replace typographic minus signs, spaces and full-width characters with ASCII."""
    return text if text.isascii() else _TYPOGRAPHIC.sub(lambda sign: _PLAIN_SIGNS[ord(sign[0])], text)


def _value(text: str) -> complex | None:
    if len(text) > _LONGEST_NUMBER:
        return None
    # Most cells are plain numbers or fractions, which need no parser. A fraction that comes to 0 may have underflown.
    if (parts := _REAL.fullmatch(text)) and ((value := decimal(parts[1]) / int(parts[2] or 1)) or not parts[2]):
        return value
    # Only a complex number may stand in parentheses: accountants write -5 as (5).
    if parts := _COMPLEX.fullmatch(text[1:-1].strip() if text[:1] + text[-1:] == "()" else text):
        real, sign, imag = parts.groups("")
        return complex(decimal(real or "0"), decimal(sign[-1:] + (imag or "1")))
    return evaluate(text)


def is_number(text: str) -> bool:
    """Whether the text is spelled as a number, in range or not."""
    try:
        return _value(text) is not None
    except NumberError:
        return True


def stands_for_value(text: str) -> bool:
    """Whether the text takes the place of a number without being one, as NaN, #N/A and sqrt(x) do."""
    return bool(re.fullmatch(rf"(?i)[-+()]*(?:{_NOT_FINITE}|true|false)[-+()]*|{_MISSING}|{_FORMULA}", text))


def classify(cell: str) -> Kind:
    if not cell or _NUMBERED_NAME.fullmatch(cell):
        return Kind.TEXT if cell else Kind.EMPTY
    if is_number(cell.replace(",", ".")) or _GROUPED.fullmatch(cell):
        return Kind.NUMBER
    begins_as_number = re.match(r"\W*\d|[lIoO][.,][0-9]", cell) and not re.search(r"[^\W\d]{5}", cell)
    return Kind.BROKEN if begins_as_number or stands_for_value(cell) else Kind.TEXT


def split_on_spaces(text: str) -> list[str]:
    """Split at white space, keeping "a name", (1 + 2j) and 1 + 2i whole. As in MATLAB, 1 +2i is two."""
    words = _WORD.findall(text) if re.search(r'["(]|[-+*/^] ', text) else text.split()
    is_augmented = "|" in text and len(words) > 3 and words.count("|") == 1 and words[-2] == "|"
    return [*words[:-2], words[-1]] if is_augmented else words


def parse_number(text: str) -> complex:
    text = text.strip()
    if not text:
        raise NumberError("the cell is empty; write 0 for a zero")
    try:
        if (value := _value(text)) is None:
            raise NumberError(next(say for sign, say in _DIAGNOSES.items() if re.search(sign, text[:_LONGEST_NUMBER])))
    except NumberError as error:
        raise NumberError(f"{quote(text)} {error}") from None
    return value


def _parse_ordinary(cells: Sequence[str]) -> list[complex] | None:
    """Python's own conversion, ten times faster, where it is sure to agree with parse_number."""
    joined = " ".join(cells)
    if _FOREIGN.search(joined) or joined.count("(") != joined.count("j)"):
        return None
    try:
        values: list[complex] = list(map(complex, cells)) if "j" in joined else list(map(float, cells))
    except ValueError:
        return None
    may_underflow = ("j" in joined or 0 in values) and (re.search("-[0-9]{3}", joined) or "0" * 200 in joined)
    return values if cmath.isfinite(sum(values)) and not may_underflow else None


def parse_rows(
    rows: Iterable[Sequence[Any]], origin: Origin, place: Place, convert: Callable[[Any], complex] = parse_number
) -> Array:
    """The matrix of equally long rows of cells."""
    values: list[list[complex]] = []
    for index, cells in enumerate(rows):
        row = (_parse_ordinary(cells) if set(map(type, cells)) == {str} else None) or []
        try:
            for cell in cells[len(row) :]:
                row.append(convert(cell))
        except NumberError as error:
            raise origin.error(str(error), place(index, len(row))) from None
        if values and len(row) != len(values[0]):
            problem = f"{len(row)} value{'s' * (len(row) != 1)}, but {place(0, None)} has {len(values[0])}"
            advice = "make the rows equally long, with a point for decimals and 0 for a zero"
            raise origin.error(f"{problem}; {advice}", place(index, None))
        values.append(row)
    return np.array(values)


def refuse_split_numbers(row: str, origin: Origin, place: Callable[[int], str]) -> None:
    """Stop if a comma has split 1,05 or 1,050. No program writes 05 as a cell."""
    if ",0" in row and (split := _SPLIT_NUMBER.search(re.sub(r'"[^"]*"', "", row))):
        problem = f"{quote(split[1])} looks like one number, but commas separate the entries"
        advice = "use decimal points, and no thousands separators or leading zeros"
        raise origin.error(f"{problem}; {advice}", place(split.string.count(",", 0, split.start(1))))


def _decimal_mark(cell: str) -> str | None:
    """The decimal mark that this cell proves, if any."""
    if ("," not in cell and "." not in cell) or UNDECIDED.fullmatch(cell):
        return None
    grouped = _THOUSANDS.fullmatch(cell)
    if grouped and grouped[1] in _OTHER_MARK:
        return _OTHER_MARK[grouped[1]]
    if grouped or is_number(cell.replace(",", ".")):
        return "," if "," in cell else "."
    return None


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
    if not proof and (comma := first(lambda cell: "," in cell and UNDECIDED.fullmatch(cell))):
        problem = f"the comma in {quote(comma[0])} may mark decimals or thousands, and no other cell tells"
        raise origin.error(f"{problem}; write {comma[0].replace(',', '.')} or {comma[0].replace(',', '')}", comma[1])
    if not proof and separator == ";" and (point := first(UNDECIDED.fullmatch)):
        origin.warn(f"read the point in {quote(point[0])} as decimal; if it marks thousands, remove it", point[1])
    mark = (proof and _decimal_mark(proof[0])) or "."
    other = _OTHER_MARK[mark]
    if other not in everything and not has_groups:
        return [[cell.replace(",", ".") for cell in row] for row in rows]

    # 1.234 among decimal commas is a thousand only if some cell, such as 1.234,5, shows that habit.
    # A quoted "1,234" beside decimal points is how a spreadsheet saves a thousand in CSV.
    shows_groups = (separator, mark) == (",", ".") or first(lambda cell: other in cell and _decimal_mark(cell) == mark)
    is_doubtful = (lambda _: False) if shows_groups else UNDECIDED.fullmatch
    if proof and (clash := first(lambda cell: other in cell and (_decimal_mark(cell) == other or is_doubtful(cell)))):
        problem = f"{quote(clash[0])} and {quote(proof[0])} disagree on the decimal mark"
        raise origin.error(f"{problem}; use one mark throughout, and no thousands separators", clash[1])
    spaced = first(lambda cell: " " in cell and _THOUSANDS.fullmatch(cell))
    if spaced and separator != ";" and mark == ".":
        problem = f"{quote(spaced[0])} may be one number or several; remove the space, or use one separator"
        raise origin.error(problem, spaced[1])
    if spaced:
        origin.warn(f"read {quote(spaced[0])} as one number with a thousands separator", spaced[1])
    return [[with_point(cell, mark) for cell in row] for row in rows]


def with_point(cell: str, mark: str = "") -> str:
    """The cell with a point for this decimal mark, or else for a comma that it proves, and no thousands separators."""
    if not mark and (mark := _decimal_mark(cell) or "") != ",":
        return cell
    grouped = _THOUSANDS.fullmatch(cell)
    return (cell.replace(grouped[1], "") if grouped and grouped[1] != mark else cell).replace(mark, ".")
