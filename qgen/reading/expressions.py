"""Arithmetic in an entry or a common factor, such as exp(i*pi/4). The text is parsed, and never run."""

import ast
import cmath
import re
from collections.abc import Iterable
from functools import lru_cache, reduce
from operator import add, mul, sub, truediv
from typing import Any

from qgen.reading.origin import Origin, quote
from qgen.support import MAX_NESTING

UNSIGNED = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
FUNCTION = r"(?:sqrt|exp|sin|cos|tan|log)"
# Balanced parentheses within one cell, nested no deeper than the limit.
GROUP = reduce(lambda inner, _: rf"\((?:[^()\[\]{{}},;\n]|{inner}){{0,200}}+\)", range(MAX_NESTING), "(?!)")
_LONGEST = 200
_DOUBTFUL = re.compile(
    r"^(?!.*[\d.)](?: ?\+| - ))[-+\d.eEdD() ]*$|^\d+/\d+/\d+$"  # ranges, dates, and an accountant's (5)
    r"|\d\(\d+\)|\.\d+\+\d{3}$"  # an uncertainty, as in 1.5(3), and Fortran's exponent without an E
    r"|[/^] ?[\d.]+[ijIJps(√π]"  # 1/2i, whose i may be above or below the bar
    r"|[\w)] +[-+]\S"  # 1 -pi, which is two entries
)
_SPELLINGS = (
    (r"\b(?:np|numpy|c?math|sympy)\.", ""),
    (r"\^", "**"),
    (r"[×·]|\.\*", "*"),
    (r"π", "pi"),
    (rf"√({UNSIGNED}|pi)|√(?=\()", lambda root: f"sqrt({root[1]})" if root[1] else "sqrt"),
    (rf"(?:\b[ij]|(?<=[-+ ])J)({UNSIGNED})", r"(i*\1)"),
    (rf"(?:(?<=[0-9.)])|(?<=pi)|(?<=\b[ij]))(?=[ijIJ]\b|(?<!i)im\b|[ij]?(?:pi|{FUNCTION})|e\*\*|\()", "*"),
    (rf"(?<=\*[ij])(?=pi|{FUNCTION})", "*"),
)
_ALLOWED = re.compile(rf"(?:{UNSIGNED}(?![\w.])|{FUNCTION}(?=\()|(?:pi|im|[ijIJ])\b|e(?=\*\*)|[-+*/() ])++")
_OPERATIONS: dict[type, Any] = {ast.Add: add, ast.Sub: sub, ast.Mult: mul, ast.Div: truediv, ast.Pow: pow}
_TOO_LARGE = "is not finite, or too large for a float (above 1.8e308); rescale the matrix"
_ABOVE = re.compile(r"(?:.*[=:])? *(?:([^*].*?) *(?:[*×·]| times)(?: ?\.\.\.)?|((?<==).*|.*/.*) x|[*×](.+))")
_FACTOR_WORD = r"(?i:\b(?:factor|scaled?|multipl\w+|divided?|times)\b.*[0-9]|\b(?:thousands|[mb]illions)\b)"
_HINT = re.compile(rf"{_FACTOR_WORD}|^A *= *[-0-9.(]|^[A-Z] *[*/] *[0-9][^=]*=|(?:^|\(|[a-z] )x [0-9]")
_SCALE = re.compile(r"(?:^|[(\[]|[^\W\d]{2},? )(?:[×*] ?[0-9]|x ?1(?:00|[eE]|0\^))[^ ]*(?: [^\W\d].*)?$")
# What a name may hold: letters, digits, subscripts, arguments as in H(t), and numbering as in A^{(1)}.
_OPERATOR = rf"(?i:p?inv(?:erse)?|c?transpose|conj(?:ugate)?|adj(?:oint)?|{FUNCTION}m?)\("
_LETTER = r"[^\W\d¹²³⁰-⁹ᴬ-ᵪ]"
_WORD = (
    rf"(?!{_OPERATOR})(?:(?:\\[dD]elta)?(?:\\[A-Z]?[a-z]++(?![A-Z])|{_LETTER}))"
    rf"(?:{_LETTER}|[0-9]|-(?=[A-Za-z][a-z]{{2,}}+(?!\())|'s\b|(?<=[a-z]{{2}})[-/]|(?<=_)(?:\{{[^{{}}]*\}}|\\[a-z]+)"
    r"|\.[0-9]|\^[({]\(\w+\)[)}]|\^(?:[exyz]|[({][exyz][)}])|\((?:[^A-Z()]+|\w+(?:, ?\w+)?)\)|\[[0-9, ]*\])*+"
)
# Names and words, with remarks, numbers and punctuation between them, but no sign that could operate on one.
_NAMES = re.compile(
    rf"""(?:\(?\w+[.):] |[0-9]+ ?[x×] ?[0-9]+ )?(?:(?:{_WORD}|[\[{{(|"]{_WORD}[\]}})>⟩"])"""
    r"(?: \([^()]*\)| \[[^\[\]]*\]| in \S+|\.? #?[0-9][0-9.x×]*(?:\([a-z]\))?)*+"
    r"(?:[,.:]++(?!(?<=[A-Z]\.)[THI]$) *| *[|&] *(?=\w)| +|$))++"
)
_SYMBOL = re.compile(r"(?<![A-Za-z])[A-Z](?![A-Za-z0-9])|[A-Z]\w*\^|^[\w.]+\(\w+\)$|@$")
_PROSE = re.compile(r"(?<![\w\\.^])(?:[^\W\d][a-z]++(?![\w(^]|\.\w| @)|(?!Inv|Transpose)[A-Z][A-Za-z]{3})")
_AROUND = re.compile(r"^([-*=~+'])\1* ?(.*?) ?\1+$|^[\[(<]([^\[\]()]*)[\])>]$|^[&$ ]+|\$$")


class NumberError(ValueError):
    """A cell is not a usable number. The caller adds where the cell is."""


def decimal(text: str) -> float:
    mantissa, _, exponent = text.lower().replace("d", "e").partition("e")
    return _in_range(float(f"{mantissa}e{exponent or 0}"), may_be_zero=not mantissa.strip("+-.0")).real


def _in_range(value: complex, *, may_be_zero: bool) -> complex:
    if not cmath.isfinite(value):
        raise NumberError(_TOO_LARGE)
    if value == 0 and not may_be_zero:
        raise NumberError("is too small for a float and would become 0; rescale the matrix or write 0")
    return value if value.imag else value.real


@lru_cache(maxsize=4096)
def evaluate(text: str) -> complex | None:
    """The value of an expression, or None if the text is not one."""
    if len(text) > _LONGEST or _DOUBTFUL.search(text) or not re.search(r"[0-9π]|pi", text):
        return None
    for spelling, plain in _SPELLINGS:
        text = re.sub(spelling, plain, text)
    if not _ALLOWED.fullmatch(text) or "(" in re.sub(GROUP, "", text):
        return None
    text = re.sub(UNSIGNED, lambda number: repr(decimal(number[0])), text)
    try:
        return _value(ast.parse(text.strip(), mode="eval").body)
    except SyntaxError:
        return None
    except ZeroDivisionError:
        raise NumberError("divides by zero; give a finite number") from None
    except OverflowError:
        raise NumberError(_TOO_LARGE) from None


def _value(node: ast.expr) -> complex:
    match node:
        case ast.Constant(value=float(number)):
            return number
        case ast.Name(id=name):
            return getattr(cmath, name, 1j)  # pi, e, or a spelling of the imaginary unit
        case ast.UnaryOp(op=sign, operand=operand):
            return -_value(operand) if isinstance(sign, ast.USub) else _value(operand)
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATIONS:
            operation, values = _OPERATIONS[type(sign)], [_value(left), _value(right)]
        case ast.Call(func=ast.Name(id=name), args=[argument], keywords=[]) if re.fullmatch(FUNCTION, name):
            operation, values = getattr(cmath, name), [_value(argument)]
        case _:
            raise SyntaxError
    value = -cmath.inf if (operation, values) == (cmath.log, [0]) else operation(*values)
    return _in_range(value, may_be_zero=operation in (add, sub, cmath.log) or not all(values))


def multiplier(before: str, after: str = "") -> complex | None:
    """What the text on both sides of something multiplies it by. None if it does more, as 1 + 2* does."""
    before = re.sub(r"^([-+]) +", r"\1", before.strip()).rstrip("*×· ")
    before += "*" if before.strip("+-") else "1*"
    try:
        return evaluate(f"{before}1{after}") if evaluate(f"{before}0{after}") == 0 else None
    except NumberError:
        return None


def factor_above(title: str, origin: Origin, place: str) -> complex | None:
    """The factor that a line above the matrix states, as 'A = 1/4 *' does."""
    above = _ABOVE.fullmatch(title[:300])
    if above and (factor := multiplier("".join(above.groups("")))) is not None:
        origin.note(f"multiplied every entry by the common factor in {quote(title)}", place)
        return factor
    if above and re.match(r"[^*]*=|[-+(.]*[0-9]", title) and title[-1] in "*×·":
        raise origin.error(f"the common factor in {quote(title)} is not a number; write it like 1/4 *", place)
    if (bare := re.fullmatch(r"[A-Z] *=(.*/.*)", title[:300])) and multiplier(bare[1]) is not None:
        raise origin.error(f"{quote(title)} may be a common factor or a title; end it in *, or start it with #", place)
    return None


def titles_factor(titles: Iterable[tuple[int, str]], origin: Origin) -> complex:
    """What the numbered lines above a matrix multiply it by. The others are skipped if that is harmless."""
    factor: complex = 1
    for title, place in ((title.strip(), f"line {number}") for number, title in titles):
        if (above := factor_above(title, origin, place)) is None:
            check_skipped(title, origin, place)
            origin.note(f"skipped the title {quote(title)}", place)
        factor *= 1 if above is None else above
    return factor


def check_name(name: str, origin: Origin, place: str = "") -> None:
    """Stop if what stands before the = of a matrix is more than a name, as A^{-1} and I - A are."""
    if not _NAMES.fullmatch(_AROUND.sub(r"\2\3", name := name.strip())):
        raise origin.error(f"the numbers are those of {quote(name)}; if that is the matrix you mean, name it M", place)


def check_skipped(title: str, origin: Origin, place: str, *, is_header: bool = False) -> None:
    """Refuse a line of words that scales the numbers or is a formula for them, and warn of one that may be."""
    name = _AROUND.sub(r"\2\3", re.sub(r"(?<!=)[: ]*=?$", "", title[:300]))
    if _SCALE.search(title[:300]):
        raise origin.error(f"{quote(title)} may scale the numbers; apply it to them, and remove the line", place)
    if _HINT.search(title[:300]):
        origin.warn(f"took {quote(title)} for a title; if it is a common factor, write it like 1/4 * above", place)
    elif not (is_header or "=" in name or _NAMES.fullmatch(name)) and _SYMBOL.search(name):
        if not _PROSE.search(name) and re.search(rf"[-+*/^'@†⁻ᵀ²³]|\.[THI]$|^[0-9.]+ ?[A-Z]|{_OPERATOR}", name):
            check_name(name, origin, place)
        origin.warn(f"took {quote(title)} for a title; if it operates on the matrix, give the result", place)
