"""The spellings of one number, and what to say of text that is not one."""

import cmath
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from qgen.reading.expressions import UNSIGNED, NumberError, decimal, evaluate
from qgen.reading.origin import Origin, counted, quote
from qgen.support import MAX_NESTING, Array

# Names a row, or a cell if a column is given. Both count from 0.
Place = Callable[[int, int | None], str]

_REAL = re.compile(rf"[+-]?{UNSIGNED}")
_COMPLEX = re.compile(rf"(?:([+-]?{UNSIGNED}) *(?=[+-]))?(\+-|[+-])? *(?:({UNSIGNED}) ?\*? ?)?(?:im|[ijIJ])")
_NOT_FINITE = re.compile(r"(?i)(?<![a-z])(?:nan|inf|infinity)[ij]?(?![a-z])|∞")
_MISSING = re.compile(r"(?i)na|n/a|<na>|null|none|missing|#[a-z/0]+[!?]?|[-?.]+")
_EXPRESSION = re.compile(r"(?i)[-+(]*(?:\w+\.)?(?:(?:sqrt|exp|sin|cos|tan|log)\(.*|(?:pi|π)(?:[*/].*)?)|[=√].+")
_FOREIGN = re.compile(r"[^0-9eE+\-.j() ]")
_LONG_EXPONENT = re.compile(r"-[0-9]{3}")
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


def plain_signs(text: str) -> str:
    """Replace typographic minus signs, spaces and full-width characters with ASCII."""
    position = 0
    # One pass for each sign that occurs is many times faster than str.translate.
    while not text.isascii() and (sign := _TYPOGRAPHIC.search(text, position)):
        text, position = text.replace(sign[0], _PLAIN_SIGNS[ord(sign[0])]), sign.start()
    return text


def _value(text: str) -> complex | None:
    if len(text) > _LONGEST_NUMBER:
        return None
    if _REAL.fullmatch(text):
        return decimal(text)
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
    word = text.strip("+-()")
    return bool(
        _NOT_FINITE.fullmatch(word)
        or _MISSING.fullmatch(text)
        or _EXPRESSION.fullmatch(text)
        or word.lower() in ("true", "false")
    )


def _diagnosis(text: str) -> str:
    if _NOT_FINITE.search(text):
        return "is not finite; replace it with a finite number"
    if text in ("...", "…", "⋮", "⋯"):
        return "marks entries left out of a printout; save the whole matrix, as numpy.savetxt does"
    if _MISSING.fullmatch(text):
        return "marks a missing value; replace it with a number"
    if re.fullmatch(r"\([0-9.,]+\)", text):
        return "may be a negative number in accounting style; write it with a sign and no parentheses"
    if re.search(r"/[0-9.]+[ij]\)?$", text):
        return "may have its i above or below the bar; write it like 0.5i or i/2"
    if re.search(r"[0-9.] +[-+.]?[0-9]", text):
        return "is not one number; use one kind of separator throughout, and a point for decimals"
    if text.count("(") > MAX_NESTING:
        return "is too long or nested too deeply; write its value"
    return "is not a number; write it like 2, -1.5e-3, 1/3, 2-3i, pi/4 or 1/sqrt(2)"


def parse_number(text: str) -> complex:
    text = text.strip()
    if not text:
        raise NumberError("the cell is empty; write 0 for a zero")
    try:
        if (value := _value(text)) is None:
            raise NumberError(_diagnosis(text[:_LONGEST_NUMBER]))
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
    may_underflow = ("j" in joined or 0 in values) and (_LONG_EXPONENT.search(joined) or "0" * 200 in joined)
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
            problem = f"{counted(len(row), 'value')}, but {place(0, None)} has {len(values[0])}"
            advice = "make the rows equally long, with a point for decimals and 0 for a zero"
            raise origin.error(f"{problem}; {advice}", place(index, None))
        values.append(row)
    return np.array(values)
