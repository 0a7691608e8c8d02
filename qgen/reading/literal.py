"""Matrices written out in the style of Python, JSON, MATLAB or printed NumPy."""

import re
from itertools import pairwise

from qgen.reading.charsets import text_place
from qgen.reading.expressions import GROUP
from qgen.reading.factors import factor_above, multiplier, scaled
from qgen.reading.lines import Line, joined
from qgen.reading.marks import refuse_lone_thousands, split_number
from qgen.reading.origin import Origin, located, quote
from qgen.reading.scalars import is_number, parse_rows
from qgen.reading.words import Kind, classify, split_on_spaces
from qgen.support import MAX_N, MAX_NESTING, Array, InputError

_CLOSERS = {"[": "]", "(": ")", "{": "}"}
_CALL = r"(?:\w+\.){0,2}(?:(?:as|cs[rc]_|coo_|Density)?(?:[aA]rray|[mM]atrix)|tensor|sparse|Operator|Statevector)\("
_FACTOR = r"[^\[\]{}(),;=\n]{1,100}?(?:[*×·] *|(?=\[))"
_PREFIX = re.compile(rf"\s*(?:[A-Za-z_][\w.]*\s*=\s*)?(?:({_FACTOR})??(?:({_CALL})\s*(?=[\[(]|$)|(?=[\[({{])))?")
_CALL_END = re.compile(r"(?:,\s*(?:\w+\s*=\s*\([0-9, ]*\)|[A-Za-z'\"][\w.'\":<>= ]*)\s*)*,?\s*\)$")
_SUFFIX = re.compile(r"(?<=[\])}])(\.?'|\.T)?(?: *\.?((?:/|\*(?!\*))[^\[\]{}(),;\n]+))?$")
_OPENING = re.compile(r"""[\[({]\s*(?:$|[-+.0-9"'\[\]({ijn√π]|pi\b|e\^|[a-z.]{3,12}0)""")
_DECIMAL_COMMA_CELL = r"\(-?[0-9]+,[0-9]+(?:e[+-][0-9]+)?[+-][0-9]+,[0-9]+(?:e[+-][0-9]+)?j\)"
_CELL_GROUP = re.compile(
    rf"((?<=[\w*/^√]){GROUP}|{GROUP}(?= ?[*/^]|\w)|\([^\[\](){{}},;\n]{{0,200}}[ijIJ] *\))|{GROUP}"
)
_SCALAR_CALL = re.compile(r"\b(?:np|numpy)\.(?:float|u?int|complex)[0-9]+\(([^()]{1,100})\)")
_NUMPY_PART = r"[0-9]+\.[0-9]*(?:e[+-][0-9]+)?"
_NUMPY_COMPLEX = rf"-?{_NUMPY_PART} *[+-]{_NUMPY_PART}j"
_ZERO_AFTER_COMMA = re.compile(r",0[0-9]")
_MOST_TITLES = 4
# NumPy wraps at 75 columns, so a wrapped line is at most one entry shorter than that.
_WRAPPED_WIDTHS = range(40, 77)


def _outline(text: str) -> str:
    """The text with zeros in place of the parentheses that belong to an entry, as in sqrt(2) and (1+2j)."""
    return _CELL_GROUP.sub(lambda group: "0" * len(group[0]) if group[1] or is_number(group[0]) else group[0], text)


def _opens_literal(head: str) -> bool:
    outline = _outline(re.sub(_DECIMAL_COMMA_CELL, "0", head, count=1))
    prefix = _PREFIX.match(outline)
    assert prefix is not None
    return (
        bool(prefix[2] or _OPENING.match(outline, prefix.end()))
        and multiplier(head[slice(*prefix.span(1))]) is not None
    )


def literal_start(lines: list[Line], origin: Origin, *, typed: bool) -> int | None:
    """The index of the line where a literal begins, or None if the text is a table."""
    if len(lines) == 1 and typed:
        return 0
    for index, line in enumerate(lines[: _MOST_TITLES + 1]):
        head = line.text[:300]
        if "[,1]" in head:
            return None  # A matrix printed by R.
        if _opens_literal(head):
            return index
        if not _is_title(head):
            break
    if len(lines) > 1 or not re.search(r";\s*[^\s;]", lines[0].text):
        return None
    fields = [field.strip() for field in lines[0].text.split(";", MAX_N) if field.strip()]
    if '"' in lines[0].text or all(map(is_number, fields)):
        return None
    if all(is_number(field.replace(",", ".")) for field in fields):
        if origin.vector or fields[0].startswith("("):
            return None
        problem = f"{quote(lines[0].text)} may be rows of a matrix or one row with decimal commas"
        raise origin.error(f"{problem}; put it in brackets, or use decimal points", f"line {lines[0].number}")
    return 0


def _is_title(text: str) -> bool:
    is_words = classify(text.strip()) is Kind.TEXT or text.rstrip().endswith(("*", "×"))
    return is_words and not re.search(r"[,;\t] *[-+.0-9]", text)


def from_literal(lines: list[Line], start: int, origin: Origin) -> Array:
    matrix = _Literal(joined(lines[start:]), origin).matrix()
    for number, title in lines[:start]:
        if (factor := factor_above(title.strip(), origin, f"line {number}")) is None:
            origin.note(f"skipped the title {quote(title.strip())}", f"line {number}")
        else:
            matrix = scaled(matrix, factor)
    return matrix


class _Literal:
    """Finds the span of text that each row takes, then converts the rows."""

    def __init__(self, text: str, origin: Origin) -> None:
        self.origin = origin
        if "np." in text or "numpy." in text:
            text = _SCALAR_CALL.sub(lambda call: call[1].rjust(len(call[0])), text)
        self.text = text
        self.outline = _outline(text.rstrip().removesuffix(";").rstrip())
        self.is_printed_complex = False

    def _error(self, problem: str, position: int) -> InputError:
        return self.origin.error(problem, text_place(self.text, position))

    def matrix(self) -> Array:
        prefix = _PREFIX.match(self.outline)
        assert prefix is not None
        suffix = _SUFFIX.search(self.outline, max(prefix.end(), len(self.outline) - 200))
        start, end = prefix.end(), suffix.start() if suffix else len(self.outline)
        if prefix[2] and (call_end := _CALL_END.search(self.outline, max(start, end - 200), end)):
            end = call_end.start()
        elif prefix[2]:
            raise self._error("the call does not end after its matrix; give the brackets alone", end - 1)
        refuse_lone_thousands(self.outline.strip(), self.origin)
        before, after = self.text[slice(*prefix.span(1))], self.text[slice(*suffix.span(2))] if suffix else ""
        if (factor := multiplier(before, after)) is None:
            problem = f"{quote(before + after)} stands outside the rows, and is no common factor such as 1/4 *"
            raise self._error(f"{problem}; give the matrix alone", max(prefix.start(1), 0))
        spans = self._row_spans(start, end)
        self.is_printed_complex = self._is_printed_complex(spans)
        matrix = scaled(self._convert(spans), factor)
        return matrix if not suffix or not suffix[1] else matrix.conj().T if suffix[1] == "'" else matrix.T

    def _row_spans(self, start: int, end: int) -> list[tuple[int, int]]:
        """Each innermost pair of brackets is a row. A single pair, or none, is split as MATLAB does."""
        opened: list[tuple[str, int]] = []
        innermost: list[tuple[int, int]] = []
        brackets: list[int] = []
        depths = set()
        outermost = 0
        for count, match in enumerate(re.compile(r"[\[\]{}();]").finditer(self.outline, start, end)):
            mark, position = match[0], match.start()
            if count > 4 * MAX_N:
                raise self.origin.too_large("the number of rows")
            if mark in _CLOSERS:
                outermost += not opened
                opened.append((mark, position))
                if len(opened) > MAX_NESTING:
                    raise self._error("brackets are nested too deeply; give a list of rows", position)
            elif mark == ";":
                continue
            elif not opened or _CLOSERS[opened[-1][0]] != mark:
                raise self._error(f"'{mark}' closes nothing; check the brackets", position)
            else:
                opening = opened.pop()[1]
                if opening == brackets[-1]:
                    innermost.append((opening + 1, position))
                    depths.add(len(opened) + 1)
            brackets.append(position)
        if opened:
            raise self._error(f"'{opened[-1][0]}' is never closed; check the brackets", opened[-1][1])
        if not brackets:
            return self._split_rows(start, end)
        self._check_between_rows([start - 1, *brackets, end], innermost)
        if depths == {1} and len(innermost) == 1:
            return self._split_rows(*innermost[0])
        if depths != {1} and (depths != {2} or outermost > 1):
            raise self._error("this is not one list of rows; give a single 2-D matrix", brackets[0])
        return innermost

    def _check_between_rows(self, bounds: list[int], rows: list[tuple[int, int]]) -> None:
        inside = set(rows)
        for left, right in pairwise(bounds):
            gap = self.text[left + 1 : right]
            if (left + 1, right) in inside:
                if len(bounds) > 4 and ";" in gap:
                    problem = "';' splits a row in brackets; write [1 2; 3 4] or [[1, 2], [3, 4]]"
                    raise self._error(problem, left + 1 + gap.index(";"))
            elif stray := re.search(r"[^\s,;][^\n]{0,40}|,\s*,", gap):
                advice = "save the whole matrix" if "..." in stray[0] else "put each number inside a row"
                problem = f"{quote(stray[0].strip())} stands outside the rows; {advice}"
                raise self._error(problem, left + 1 + stray.start())
            elif left >= 0 and re.fullmatch(r"\)[\s;]*\(", self.text[left : right + 1]):
                raise self._error("these pairs may be rows or complex numbers; write [1, 2] or 1+2i", right)

    def _split_rows(self, start: int, end: int) -> list[tuple[int, int]]:
        body = self.text[start:end]
        if gap := re.search(r";\s*;", body):
            raise self._error("there is nothing between two semicolons; write 0 for a zero", start + gap.end() - 1)
        if ";" in body:
            # MATLAB continues a line with three dots. Without a semicolon they are NumPy's omission.
            body = re.sub(r"(?<!\.)\.\.\. *\n", lambda dots: " " * len(dots[0]), body)
            self.text = self.text[:start] + body + self.text[end:]
        elif self._is_wrapped_vector(body):
            return [(start, end)]
        if body.count(",") > MAX_N**2:
            raise self.origin.too_large("the number of entries")
        spans = []
        for row in re.finditer(r"[^;\s](?:[^;\n]*,[ \t]*\n\s*)*+[^;\n]*", body):
            spans.append((start + row.start(), start + row.end()))
            if len(spans) > MAX_N:
                raise self.origin.too_large("the number of rows")
        if not spans:
            raise self.origin.error("the matrix is empty; give at least one number")
        return spans

    def _is_wrapped_vector(self, body: str) -> bool:
        if "," in body or len(body) > 100 * MAX_N:
            return False
        *full, last = body.strip("\n").split("\n")
        if not full or any(len(line) not in _WRAPPED_WIDTHS for line in full):
            return False
        lengths = {len(re.findall(r"j" if "j" in body else r"\S+", line)) for line in (*full, last)}
        return self.origin.vector or len(lengths) > 1

    def _is_printed_complex(self, spans: list[tuple[int, int]]) -> bool:
        """NumPy pads between the parts, as in [1. +2.j 3.5+4.j], where MATLAB would see three entries."""
        text = self.text
        if text.count("j") < 2 or ";" in text or "," in text:
            return False
        row = re.compile(rf"(?:\s*{_NUMPY_COMPLEX})+\s*")
        if not all(end - start < 100 * MAX_N and row.fullmatch(text, start, end) for start, end in spans):
            return False
        # Nested brackets, a plus sign, an unpadded entry and a bare point are all NumPy's habits.
        if not re.search(r"\[\s*\[|[0-9 ]\+|[0-9]-|\.(?![0-9])", text):
            problem = "each imaginary number may be an entry or part of one; separate the entries with commas"
            raise self._error(problem, spans[0][0])
        return True

    def _cells(self, row: str) -> list[str]:
        if len(row) > 256 * MAX_N:
            raise self.origin.too_large(f"a row of {len(row)} characters")
        if self.is_printed_complex:
            return re.findall(_NUMPY_COMPLEX, row)
        cells = row.strip().removesuffix(",").split(",") if "," in row else split_on_spaces(row)
        if '"' in row or "'" in row:
            return [re.sub(r"""^(["'])(.*)\1$""", r"\2", cell.strip()) for cell in cells]
        return [cell.strip() for cell in cells]

    def _convert(self, spans: list[tuple[int, int]]) -> Array:
        def place(row: int, column: int | None) -> str:
            line = self.text.count("\n", 0, spans[row][0]) + 1
            return located(f"row {row + 1}" + f" (line {line})" * ("\n" in self.text.strip()), column)

        self.origin.check_shape((len(spans), len(self._cells(self.text[slice(*spans[0])]))))
        for index, span in enumerate(spans):
            if _ZERO_AFTER_COMMA.search(self.text, *span) and (
                split := split_number(self._cells(self.text[slice(*span)]))
            ):
                raise self.origin.error(split[1], place(index, split[0]))
        return parse_rows((self._cells(self.text[start:end]) for start, end in spans), self.origin, place)
