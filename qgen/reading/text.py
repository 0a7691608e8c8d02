"""From bytes to plain text, whatever its encoding, line ends, comments and LaTeX markup."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

from qgen.reading.cells import plain_signs
from qgen.reading.entries import named_axes
from qgen.reading.expressions import check_name
from qgen.reading.origin import Origin
from qgen.support import MAX_N, MAX_NESTING

_CONTROLS = [chr(code) for code in range(32) if chr(code) not in "\t\n\r\f"]
# A spreadsheet's error value and a column named # are cells, not comments.
_COMMENT_LINE = re.compile(r"\s*(?:#(?![,;]|[A-Z/0]{3,}[!?]|N/A|NV\b|#{3,}[,;\t])|%|//)")
# The letter after % tells a comment from a percentage, and so does the end of a MATLAB row before it.
_TRAILING_COMMENT = re.compile(
    r'(?:(?<=[\s0-9\]),;])#(?=\s)|(?<=\s)(?:#(?=[a-z])|//|%+ ?[^\W\d])|(?<=[\];]) *%(?![;,]))[^"]*$'
)
ENVIRONMENT = re.compile(
    r"\\begin\{(?:[pbBvV]?(?:small)?matrix\*?\}(?:\[\w\])?|(?:array|tabular)\}(?:\[\w\])?\{(?:[^{}]|\{[^{}]*\})*\})"
)
# After a matrix, // Transpose is Mathematica's call, and // 2 and % n are Python's arithmetic.
_OPERATION = re.compile(
    r"(?:\}|\][\])]|=[\w.]+\)|\.T) +(?://|%)(?! *(?:N|\w+Form|Grid)$)(?!.*\w +\w) *[\w(#-].*$| //="
    r"|// *(?:\w*Transpose|\w*Inverse|Conjugate|Reverse) *(?:$|[;/(])"
)
_PROMPT = re.compile(r"(?m)^(?:>>>?|julia>|In \[[0-9]+\]:) ")
# The printout that answers a matrix typed at a prompt repeats it, with fewer digits.
_ECHO = re.compile(
    r"(?m)^((?:>>|julia>) +(\w+) *= *\[[^\[\]]*\]'? *\n)"
    r"(\s*(?:\2 =.*|[0-9]+(?:×[0-9]+|-element) .*:) *(?:\n(?:[-+*/0-9.eim ]| Columns? |through|and)*+$)*+)"
)
_SERIES = re.compile(r"\n(?:(?:Freq|Name|Length): .*, )?dtype: \w+\s*\Z")
_SERIES_LABEL = re.compile(r"(?m)^(.{0,200}?\S)[ \t]+(?=\S+(?:[-+] +\S+j)? *$)")
IMPORT = re.compile(r"(?m)^(?:import|from \S+ import) [\w*(]")
# What stands before the = of a matrix. A script's statements differ by an index, a list or a keyword.
_STATEMENT = r"(?:if|elseif|while) |[^=\n]{0,99}\( *'|(?!inv\()[\w.]+[({][^=\n]{0,99}= *\S"
NAMED = re.compile(
    rf"(?m)(?:^|;)(?! *(?:{_STATEMENT}))([^=;,:\"\[\n]{{1,100}})(?<![-+*/<>!~.%@&|^])"
    r"=(?: *$|[^=;\n]{0,99}[\[{]|[^=\n]*\* *$)"
)
_JULIA = re.compile(r"(?m)^ *([0-9]{1,9})(?:[×x][0-9]+|-element) [\w.]+[{(].*:[ \t]*\n")
_MATH_EDGE = r"\$+|\\[\[\]()]|\\(?:begin|end)\{(?:equation|align|gather|displaymath|document|center|table)\*?\}"
_LATEX_NAME = re.compile(r"(?m)^[^\[=\n]+(?==)")
_ARGUMENT = r"\s*(?:\{([^{}]*)\}|([0-9]))"
_STYLE = (
    r"\\(?:math[a-z]+|text[a-z]*|boldsymbol|bm|pmb|bf|mbox|vec|(?:wide)?(?:hat|tilde)|check|underline|ket"
    r"|item|[lL]arge)"
)
_SPELLINGS = (
    (r"\\\\(?:\[[^\[\]]{0,20}\])?|\\cr\b", "\0"),
    (r"(?<!\\)%.*|\\(?:left|right|[bB]igg?[lr]?)(?![a-z])\s*(?:\\?[{}|]|[.()\[\]])?|\\(?:label|phantom)\{[^{}]*\}", ""),
    (r"\\(?:hline|(?:top|mid|bottom)rule|displaystyle|centering|q?quad|[,;:! ])|~|\\(?=pi|sin|cos|tan|exp|log)", ""),
    (r"\\cdot\b|\\times", "*"),
    (r"\\[cvdl]?dots", "..."),
    (r"\{,\}", "."),
    (rf"{_STYLE}(?![a-z]|\s*\{{)|\\(?=[{{}}])", ""),
    (r"\\rangle", ">"),
    (r"\\operatorname\{(\w+)\}(?=\s*=)", r"\1"),
    (r"(?<=[0-9])\s*(?=\\[dt]?frac\{?[0-9]+\}?\{?[0-9])", "?"),  # 2 before 1/2 may be added or multiplied.
)
_INNERMOST = (
    (rf"{_STYLE}\s*\{{([^{{}}]*)\}}", r"\1"),
    (rf"\\sqrt{_ARGUMENT}", r"sqrt(\1\2)"),
    (rf"\\[dt]?frac{_ARGUMENT}{_ARGUMENT}", r"((\1\2)/(\3\4))"),
    (r"\^\{([^{}]*)\}", r"^(\1)"),
)


class Line(NamedTuple):
    number: int
    text: str


def filled_lines(text: str, first: int = 1) -> Iterator[Line]:
    return (Line(number, line) for number, line in enumerate(text.split("\n"), first) if line.strip())


def decode(data: bytes, origin: Origin) -> str:
    marked = json.detect_encoding(data)
    encoding: str | None = marked if marked in ("utf-32", "utf-16", "utf-8-sig") else None  # These have a mark.
    # UTF-16 without a mark shows by the zero in every other byte of its digits.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if encoding is None and max(even, odd) > max(len(data[:4096]) / 8, 4 * min(even, odd)):
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            problem = f"this is neither valid {encoding} text nor a known format; save it as UTF-8 CSV"
            raise origin.error(problem, f"byte {error.start + 1}") from None
    # The Windows code pages agree on every character of a number, so a wrong guess only garbles labels.
    origin.note("the text is not UTF-8; read it as Windows-1252")
    return data.decode("cp1252", errors="replace")


def clean_text(text: str, origin: Origin) -> str:
    """Text with plain signs, one kind of line end and no control characters."""
    text = re.sub(r"\r\r?\n|[\r\f\x85\u2028\u2029]", "\n", plain_signs(text).removesuffix("\x1a"))
    if sum(map(text[:200].count, _CONTROLS)) > 2:
        problem = "this is raw binary data, which does not say what type and shape its numbers have"
        raise origin.error(f"{problem}; load it with numpy.fromfile, leave out any size prefix, and use numpy.save")
    if found := [position for position in map(text.find, _CONTROLS) if position >= 0]:
        problem = f"the control character {text[min(found)]!a} is not text; save the matrix as CSV or .npy"
        raise origin.error(problem, text_place(text, min(found)))
    if not text.strip():
        raise origin.error("the input is empty; give at least one number")
    return text


def text_place(text: str, position: int) -> str:
    return "line {}, column {}".format(text.count("\n", 0, position) + 1, position - text.rfind("\n", 0, position))


def without_comments(text: str, origin: Origin) -> str:
    """Their lines stay as blank ones, so that positions in messages are those of the file."""
    if text.count("\n") > 64 * MAX_N and re.match(r"\s*\[", text):
        return text.replace("\n", " ")  # Indented JSON has one entry to a line, and no comments.
    origin.limit(text.count("\n"), 64 * MAX_N, "a text of {} lines")
    if _PROMPT.search(text):
        text = _ECHO.sub(lambda echo: echo[1] + "\n" * echo[3].count("\n"), text)
        text = re.sub(r"(?m)^(?:\.\.\.| +\.\.\.:) ", "", _PROMPT.sub("", text))
    if IMPORT.search(text):  # In Python, % and // are arithmetic. A notebook's commands begin with % or !.
        return re.sub(r"""(?m)("[^"\n]*"|'[^'\n]*')|#.*|^[%!].*""", r"\1", text)
    text = re.sub(r"(?ms)^ *%\{ *$.*?(?:^ *%\} *$|\Z)", lambda block: re.sub("(?m)^", "%", block[0]), text)
    lines, comments = re.sub(r"(?m)^( *\w+) *<- ", r"\1 = ", text).split("\n"), []
    for index, line in enumerate(lines):
        if index == 0 and line.startswith(("#", "%")) and named_axes(re.findall(r"\w+", line[:100])):
            lines[0] = line.lstrip("#% ")  # The header of triplets, as numpy.savetxt writes it.
        elif any(sign in line for sign in ("#", "%", "//")) and not line.startswith("| # |"):
            comment = _COMMENT_LINE.match(line) or _TRAILING_COMMENT.search(line, line.rfind('"') + 1)
            if comment and not _OPERATION.search(line[: comment.start() + 200][-240:]):
                comments.append(index + 1)
                lines[index] = line[: comment.start()].rstrip()
    if not any(map(str.strip, lines)):
        raise origin.error("there are only comments; give at least one number")
    if comments:
        origin.note(f"skipped {len(comments)} comment{'s' * (len(comments) > 1)}, from line {comments[0]}")
    return "\n".join(lines)


def from_printout(text: str, origin: Origin) -> str:
    """The numbers in brackets. pandas prints a series' type below it, and Julia the size and type above the rows."""
    if footer := _SERIES.search(text, max(len(text) - 300, 0)):
        rows = re.sub(r"\A\n*(?!.*(?:   |[0-9])).*", "", text[: footer.start()])  # The name of the index.
        origin.rows = _SERIES_LABEL.findall(rows)
        values = re.sub(r"(?<=[-+]) +", "", _SERIES_LABEL.sub("", rows))  # A complex value is padded inside.
        return "[" + values.strip().replace("\n", "; ") + "]"
    if not (heading := _JULIA.search(text, 0, 1000)):
        return text
    rows = text[heading.end() :].replace("⋅", "0").replace("//", "/").rstrip()  # A dot is a zero that is not stored.
    if rows.count("\n") + 1 != int(heading[1]):
        raise origin.error(f"the printout does not have the {heading[1]} rows that it declares; save it with writedlm")
    return f"{text[: heading.start()]}[\n{rows}]"


def from_latex(text: str, origin: Origin) -> str:
    """One line for each matrix. The prose around the formulas is left out."""
    for spelling, plain in _SPELLINGS + _INNERMOST * MAX_NESTING:
        text = re.sub(spelling, plain, text)
    parts = re.split(_MATH_EDGE, text.replace("$", "") if "{tabular}" in text else text)
    text = "\n".join("".join(part.split()).strip(",.;\0") for part in parts if ENVIRONMENT.search(part))
    text = re.sub(r"\0?\\end\{[a-zA-Z*]+\}", "]", ENVIRONMENT.sub("[", text))
    text = re.sub(r"\][,;\0]*(?=\w+&?=)", "]\n", text).replace("&=", "=")
    for name in _LATEX_NAME.findall(text):
        check_name(re.sub(r"^\(\w\)|\\nabla\^\(?2\)?", "", name), origin)  # An item's mark, or a Hessian.
    text = _LATEX_NAME.sub(lambda name: re.sub(r"\W", "", name[0]), text)
    if text.count("[") > 1 and not re.fullmatch(r"(?:\w+=[^\[\n]*\[[^\[\n]*(?:\n|$))+", text):
        raise origin.error("there are several matrices; keep one, or name each, as in A = ..., b = ...")
    if "," in text:
        raise origin.error("a comma in LaTeX may mark decimals or thousands; use a point, and & between entries")
    text = re.sub(r"\]\^\(?(?:(T|\\top)|H|\\dagger)\)?", lambda mark: "].'" if mark[1] else "]'", text)
    return text.replace("&", ", ").replace("\0", "; ")
