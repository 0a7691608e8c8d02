"""From bytes, whatever their encoding and line ends, to the lines that hold something."""

import codecs
import re
from typing import NamedTuple

from qgen.reading.origin import Origin, counted
from qgen.reading.positions import named_axes
from qgen.reading.scalars import plain_signs
from qgen.support import MAX_N

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}
_CONTROLS = [chr(code) for code in range(32) if chr(code) not in "\t\n\r\f"]
# A spreadsheet's error value and a column named # are cells, not comments.
_COMMENT_LINE = re.compile(r"\s*(?:#(?![,;]|[A-Z/0]{3,}[!?]|N/A|NV\b|#{3,}[,;\t])|%|//)")
# The letter after % tells a comment from a percentage, and so does the end of a MATLAB row before it.
_TRAILING_COMMENT = re.compile(
    r'(?:(?<=[\s0-9\]),;])#(?=\s)|(?<=\s)(?:#(?=[a-z])|//|%+ ?[^\W\d])|(?<=[\];]) *%(?![;,]))[^"]*$'
)


class Line(NamedTuple):
    number: int
    text: str


def decode(data: bytes, origin: Origin) -> str:
    encoding = next((name for name, marks in _MARKS.items() if data.startswith(marks)), None)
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
    text = plain_signs(text).removesuffix("\x1a")
    for line_end in ("\r\r\n", "\r\n", "\r", "\f", "\x85", "\u2028", "\u2029"):
        text = text.replace(line_end, "\n")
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
    lines, comments = text.split("\n"), []
    for index, line in enumerate(lines):
        if index == 0 and line.startswith(("#", "%")) and named_axes(re.findall(r"\w+", line[:100])):
            lines[0] = line.lstrip("#% ")  # The header of triplets, as numpy.savetxt writes it.
        elif any(sign in line for sign in ("#", "%", "//")) and not line.startswith("| # |"):
            comment = _COMMENT_LINE.match(line) or _TRAILING_COMMENT.search(line, line.rfind('"') + 1)
            if comment:
                comments.append(index + 1)
                lines[index] = line[: comment.start()].rstrip()
    if not any(map(str.strip, lines)):
        raise origin.error("there are only comments; give at least one number")
    if comments:
        origin.note(f"skipped {counted(len(comments), 'comment')}, from line {comments[0]}")
    return "\n".join(lines)
