"""Matrices written out in the style of Python, JSON, MATLAB or printed NumPy."""

import re
from functools import partial
from itertools import islice, pairwise

import numpy as np

from qgen.reading.cells import Kind, classify, is_number, parse_rows, refuse_split_numbers, split_on_spaces
from qgen.reading.expressions import GROUP, multiplier, titles_factor
from qgen.reading.origin import Origin, located, quote
from qgen.reading.text import Line, text_place
from qgen.support import MAX_N, MAX_NESTING, Array, InputError

_CLOSERS = {"[": "]", "(": ")", "{": "}"}
_CALL = r"(?:\w+\.){0,2}(?:(?:as|Density)?(?:[aA]rray|[mM]atrix)|tensor|Operator|Statevector)\("
_FACTOR = r"[^\[\]{}(),;=\n]{1,100}?(?:[*×·] *|(?=\[))"
_PREFIX = re.compile(rf"\s*(?:[A-Za-z_][\w.]*\s*=\s*)?(?:({_FACTOR})??(?:({_CALL})\s*(?=[\[(]|$)|(?=[\[({{])))?")
_CALL_END = re.compile(r"(?:,\s*+(?:\w+\s*=\s*\([0-9, ]*\)|[A-Za-z'\"][\w.'\":<>= ]*+)\s*+)*,?\s*\)$")
_TYPE = r"bool|u?int(?:8|16|32|64)?|float(?:16|32|64)?|complex(?:64|128)?|(?:long)?double"
_HARMLESS = r"order|copy|ndmin|device|requires_grad|grad_fn|shape|(?:\w+_)?dims"
_OPTION = re.compile(rf"(?:dtype *= *)?(?:\w+\.)?['\"]?(?:({_TYPE})_?|object)['\"]?|(?:{_HARMLESS}) *=.*")
_SUFFIX = re.compile(r"(?<=[\])}])(\.?'|\.T)?(?: *\.?((?:/|\*(?!\*))[^\[\]{}(),;\n]+))?$")
_OPENING = re.compile(r"""[\[({]\s*(?:$|[-+.0-9"'\[\]({ijn√π]|pi\b|e\^|[a-z.]{3,12}0)""")
_DECIMAL_COMMA_CELL = r"\(-?[0-9]+,[0-9]+(?:e[+-][0-9]+)?[+-][0-9]+,[0-9]+(?:e[+-][0-9]+)?j\)"
_COMPLEX_CELL = r"\([^\[\](){},;\n]{0,200}[ijIJ] *\)"
_CELL_GROUP = re.compile(rf"(?=\()(?:({_COMPLEX_CELL}|(?<=[\w*/^√]){GROUP}|{GROUP}(?= ?[*/^]|\w))|{GROUP})")
_SCALAR_CALL = re.compile(r"n(?:p|umpy)\.(?:float|u?int|complex)[0-9]+\(([^()]{1,100})\)")
_NUMPY_COMPLEX = r"-?{0} *[+-]{0}j".format(r"[0-9]+\.[0-9]*(?:e[+-][0-9]+)?")
_MOST_TITLES = 4
# NumPy wraps at 75 columns, so a wrapped line is at most one entry shorter than that.
_WRAPPED_WIDTHS = range(40, 77)


def literal_start(lines: list[Line], origin: Origin) -> int | None:
    """The index of the line where a literal begins, or None if the text is a table."""
    for index, line in enumerate(lines[: _MOST_TITLES + 1]):
        head = line.text[:300].strip()
        if "[,1]" in head:
            return None  # A matrix printed by R.
        trial = Literal(re.sub(_DECIMAL_COMMA_CELL, "0", head), origin)
        if (trial.call or _OPENING.match(trial.outline, trial.start)) and multiplier(trial.before) is not None:
            return index
        if re.search(r"[,;\t] *[-+.0-9]", head) or not (classify(head) is Kind.TEXT or head.endswith(("*", "×"))):
            break
    if len(lines) > 1 or not re.search(r";\s*[^\s;]", lines[0].text):
        return None
    fields = [field.strip() for field in lines[0].text.split(";", MAX_N) if field.strip()]
    if '"' in lines[0].text or all(map(is_number, fields)):
        return None
    if not all(is_number(field.replace(",", ".")) for field in fields):
        return 0
    if origin.vector or fields[0].startswith("("):
        return None
    problem = f"{quote(lines[0].text)} may be rows of a matrix or one row with decimal commas"
    raise origin.error(f"{problem}; put it in brackets, or use decimal points", f"line {lines[0].number}")


class Literal:
    """Finds the span of text that each row takes, then converts the rows."""

    def __init__(self, text: str, origin: Origin) -> None:
        self.origin = origin
        self.text = _SCALAR_CALL.sub(lambda call: call[1].rjust(len(call[0])), text)
        body = self.text.rstrip().removesuffix(";").rstrip()
        # The outline has zeros in place of the parentheses that belong to an entry, as in sqrt(2) and (1+2j).
        self.outline = _CELL_GROUP.sub(lambda at: "0" * len(at[0]) if at[1] or is_number(at[0]) else at[0], body)
        prefix = next(_PREFIX.finditer(self.outline))
        self.before, self.call, self.start = self.text[slice(*prefix.span(1))], prefix[2], prefix.end()

    def _error(self, problem: str, position: int) -> InputError:
        return self.origin.error(problem, text_place(self.text, position))

    def matrix(self, titles: list[Line]) -> Array:
        suffix = _SUFFIX.search(self.outline, max(self.start, len(self.outline) - 200))
        end, options = suffix.start() if suffix else len(self.outline), ""
        if self.call and (call_end := _CALL_END.search(self.outline, max(self.start, end - 200), end)):
            end, options = call_end.start(), call_end[0]
        elif self.call:
            raise self._error("the call does not end after its matrix; give the brackets alone", end - 1)
        after = self.text[slice(*suffix.span(2))] if suffix else ""
        if (factor := multiplier(self.before, after)) is None:
            problem = f"{quote(self.before + after)} stands outside the rows, and is no common factor such as 1/4 *"
            raise self._error(f"{problem}; give the matrix alone", self.start)
        factor *= titles_factor(titles, self.origin)
        matrix = self._typed(self._convert(self._row_spans(self.start, end)), options, end) * factor
        if re.search(r"(?:,[^\[\],]*\][ \t]+|;;\s*)\[", self.text) and not (suffix and suffix[1]):
            self.origin.warn(
                "read the inner brackets as rows; Julia reads them as columns, for which add .T at the end"
            )
        return matrix if not suffix or not suffix[1] else matrix.conj().T if suffix[1] == "'" else matrix.T

    def _typed(self, matrix: Array, options: str, position: int) -> Array:
        """Apply the type that follows the rows in a call. Other options must be known to leave the numbers alone."""
        for option in re.findall(r"[A-Za-z'\"][^,()]*", options):
            if not (kind := _OPTION.fullmatch(option.strip())):
                raise self._error(f"{quote(option)} may change the numbers; give the brackets alone", position)
            if kind[1]:
                typed = (matrix if "complex" in kind[1] else matrix.real).astype(kind[1])
                # Floats of any width round; every other change is a loss that the user should see.
                if not np.allclose(typed, matrix, rtol=1e-3 * (typed.dtype.kind in "fc"), atol=0):
                    raise self._error(
                        f"{quote(option)} changes the numbers; write the ones you mean, without it", position
                    )
                matrix = typed.astype(complex)
        return matrix

    def _row_spans(self, start: int, end: int) -> list[tuple[int, int]]:
        """Each innermost pair of brackets is a row. A single pair, or none, is split as MATLAB does."""
        marks = re.compile(r"[\[\]{}()]").finditer(self.outline, start, end)
        brackets = [mark.start() for mark in islice(marks, 4 * MAX_N + 1)]
        opened: list[int] = []
        depths: dict[tuple[int, int], int] = {}  # of each innermost span
        for previous, position in pairwise([-1, *brackets]):
            if self.text[position] in _CLOSERS:
                opened.append(position)
                if len(opened) > MAX_NESTING:
                    raise self._error("brackets are nested too deeply; give a list of rows", position)
            elif not opened or _CLOSERS[self.text[opened[-1]]] != self.text[position]:
                raise self._error(f"'{self.text[position]}' closes nothing; check the brackets", position)
            elif opened.pop() == previous:
                depths[previous + 1, position] = len(opened) + 1
        self.origin.limit(len(brackets), 4 * MAX_N, "the number of rows")
        if opened:
            raise self._error(f"'{self.text[opened[-1]]}' is never closed; check the brackets", opened[-1])
        for left, right in pairwise([start - 1, *brackets, end] if brackets else []):
            self._check_gap(left, right, is_row=(left + 1, right) in depths, is_alone=len(brackets) == 2)
        if len(brackets) <= 2:
            return self._split_rows(*next(iter(depths), (start, end)))
        if (set(depths.values()), len(brackets) - 2 * len(depths)) not in (({1}, 0), ({2}, 2)):
            raise self._error("this is not one list of rows; give a single 2-D matrix", brackets[0])
        return list(depths)

    def _check_gap(self, left: int, right: int, *, is_row: bool, is_alone: bool) -> None:
        gap = self.text[left + 1 : right]
        if is_row and not is_alone and ";" in gap:
            problem = "';' splits a row in brackets; write [1 2; 3 4] or [[1, 2], [3, 4]]"
            raise self._error(problem, left + 1 + gap.index(";"))
        if not is_row and (stray := re.search(r"[^\s,;][^\n]{0,40}|,\s*,", gap)):
            advice = "save the whole matrix" if "..." in stray[0] else "put each number inside a row"
            raise self._error(f"{quote(stray[0].strip())} stands outside the rows; {advice}", left + 1 + stray.start())
        if left >= 0 and re.fullmatch(r"\)[\s;]*\(", self.text[left : right + 1]):
            raise self._error("these pairs may be rows or complex numbers; write [1, 2] or 1+2i", right)

    def _split_rows(self, start: int, end: int) -> list[tuple[int, int]]:
        body = self.text[start:end]
        if gap := re.search(r";\s*;", body):
            raise self._error("there is nothing between two semicolons; write 0 for a zero", start + gap.end() - 1)
        if ";" in body:
            # MATLAB continues a line with three dots. Without a semicolon they are NumPy's omission.
            body = re.sub(r"(?<!\.)\.\.\. *\n", lambda dots: " " * len(dots[0]), body)
            self.text = self.text[:start] + body + self.text[end:]
        elif "," not in body and len(body) <= 100 * MAX_N:
            *full, last = body.strip("\n").split("\n")
            lengths = {len(re.findall(r"j" if "j" in body else r"\S+", line)) for line in (*full, last)}
            if full and all(len(line) in _WRAPPED_WIDTHS for line in full) and (self.origin.vector or len(lengths) > 1):
                return [(start, end)]  # One vector, which NumPy has wrapped.
        self.origin.limit(body.count(","), MAX_N**2, "the number of entries")
        rows = islice(re.finditer(r"[^;\s](?:[^;\n]*,[ \t]*\n\s*)*+[^;\n]*", body), MAX_N + 1)
        return [(start + row.start(), start + row.end()) for row in rows]

    def _is_printed_complex(self, rows: list[str]) -> bool:
        """NumPy pads between the parts, as in [1. +2.j 3.5+4.j], where MATLAB would see three entries."""
        if self.text.count("j") < 2 or ";" in self.text or "," in self.text:
            return False
        if not all(len(row) < 100 * MAX_N and re.fullmatch(rf"(?:\s*{_NUMPY_COMPLEX})+\s*", row) for row in rows):
            return False
        # Nested brackets, a plus sign, an unpadded entry and a bare point are all NumPy's habits.
        if not re.search(r"\[\s*\[|[0-9 ]\+|[0-9]-|\.(?![0-9])", self.text):
            problem = "each imaginary number may be an entry or part of one; separate the entries with commas"
            raise self._error(problem, self.start)
        return True

    def _convert(self, spans: list[tuple[int, int]]) -> Array:
        def place(row: int, column: int | None) -> str:
            line = self.text.count("\n", 0, spans[row][0]) + 1
            return located(f"row {row + 1}" + (f" (line {line})" if "\n" in self.text.strip() else ""), column)

        def cells(index: int, row: str) -> list[str]:
            self.origin.limit(len(row), 256 * MAX_N, "a row of {} characters")
            words = row.strip().removesuffix(",").split(",") if "," in row else split_on_spaces(row)
            words = re.findall(_NUMPY_COMPLEX, row) if is_printed_complex else [word.strip() for word in words]
            self.origin.check_shape((len(rows), len(words) or index))
            refuse_split_numbers(row, self.origin, partial(place, index))
            return [re.sub(r"""^(["'])(.*)\1$""", r"\2", word) for word in words] if re.search("[\"']", row) else words

        rows = [self.text[start:end] for start, end in spans]
        is_printed_complex = self._is_printed_complex(rows)
        return parse_rows((cells(*row) for row in enumerate(rows)), self.origin, place)
