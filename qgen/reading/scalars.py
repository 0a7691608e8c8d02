"""The spellings of one number, and what to say of text that is not one."""

import cmath
import math
import re
from collections.abc import Sequence

from qgen.reading.origin import quote

UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
UNIT = r"(?:im|[ijIJ])"
_REAL = re.compile(rf"([+-]?{UNSIGNED})(?: ?/ ?([+-]?{UNSIGNED}))?")
_COMPLEX = re.compile(
    rf"(?:(?P<real>[+-]?{UNSIGNED}(?:/{UNSIGNED})?) *(?=[+-]))?(?P<sign>\+-|[+-])? *"
    rf"(?:(?P<imag>{UNSIGNED}) ?\*? ?)?{UNIT}(?:/(?P<divisor>{UNSIGNED}))?"
)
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


class NumberError(ValueError):
    """A cell is not a usable number. The caller adds where the cell is."""

    index = 0


def plain_signs(text: str) -> str:
    """Replace typographic minus signs, spaces and full-width characters with ASCII."""
    position = 0
    # One pass for each sign that occurs is many times faster than str.translate.
    while not text.isascii() and (sign := _TYPOGRAPHIC.search(text, position)):
        text, position = text.replace(sign[0], _PLAIN_SIGNS[ord(sign[0])]), sign.start()
    return text


def _match(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST_NUMBER:
        return None
    if text.startswith("(") and text.endswith(")"):
        # Only complex numbers: accountants write -5 as (5).
        return _COMPLEX.fullmatch(text[1:-1].strip())
    return _REAL.fullmatch(text) or _COMPLEX.fullmatch(text)


def is_number(text: str) -> bool:
    """Whether the text is spelled as a number, in range or not."""
    return _match(text) is not None


def stands_for_value(text: str) -> bool:
    """Whether the text takes the place of a number without being one, as NaN, #N/A and sqrt(2) do."""
    word = text.strip("+-()")
    return bool(
        _NOT_FINITE.fullmatch(word)
        or _MISSING.fullmatch(text)
        or _EXPRESSION.fullmatch(text)
        or word.lower() in ("true", "false")
    )


def _decimal(text: str) -> float:
    mantissa, _, exponent = text.lower().replace("d", "e").partition("e")
    value = float(f"{mantissa}e{exponent or 0}")
    return _in_range(value, is_zero=not mantissa.strip("+-.0"))


def _in_range(value: float, *, is_zero: bool) -> float:
    if math.isinf(value):
        raise NumberError("is too large for a float (above 1.8e308); rescale the matrix")
    if value == 0 and not is_zero:
        raise NumberError("is too small for a float and would become 0; rescale the matrix or write 0")
    return value


def _ratio(numerator: str, denominator: str | None = None) -> float:
    top = _decimal(numerator)
    if denominator is None:
        return top
    bottom = _decimal(denominator)
    if bottom == 0:
        raise NumberError("divides by zero; give a finite number")
    return _in_range(top / bottom, is_zero=top == 0)


def _diagnosis(text: str) -> str:
    if _NOT_FINITE.search(text):
        return "is not finite; replace it with a finite number"
    if text in ("...", "…", "⋮", "⋯"):
        return "marks entries left out of a printout; save the whole matrix, as numpy.savetxt does"
    if _MISSING.fullmatch(text):
        return "marks a missing value; replace it with a number"
    if text == "*":
        return "marks a common scale factor of a printout; save the matrix with its full values"
    if _EXPRESSION.fullmatch(text):
        return "is an expression, and none is evaluated; write its value"
    if re.fullmatch(r"\([0-9.,]+\)", text):
        return "may be a negative number in accounting style; write it with a sign and no parentheses"
    if re.search(r"/[0-9.]+[ij]\)?$", text):
        return "may have its i above or below the bar; write it like 0.5i or i/2"
    if re.search(r"[0-9.] +[-+.]?[0-9]", text):
        return "is not one number; use one kind of separator throughout, and a point for decimals"
    return "is not a number; write it like 2, -1.5e-3, 1/3 or 2-3i"


def parse_number(text: str) -> complex:
    text = text.strip()
    if not text:
        raise NumberError("the cell is empty; write 0 for a zero")
    match = _match(text)
    if match is None:
        raise NumberError(f"{quote(text)} {_diagnosis(text[:_LONGEST_NUMBER])}")
    try:
        if match.re is _REAL:
            return _ratio(match[1], match[2])
        real = _ratio(*match["real"].split("/")) if match["real"] else 0.0
        imag = _ratio(match["imag"] or "1", match["divisor"])
    except NumberError as error:
        raise NumberError(f"{quote(text)} {error}") from None
    return complex(real, -imag if "-" in (match["sign"] or "") else imag)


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


def parse_numbers(cells: Sequence[str]) -> list[complex]:
    """Convert many cells. A NumberError carries the index of the first bad one."""
    values = _parse_ordinary(cells)
    if values is not None:
        return values
    values = []
    for index, cell in enumerate(cells):
        try:
            values.append(parse_number(cell))
        except NumberError as error:
            error.index = index
            raise
    return values
