"""The lines of a text that hold something, without comments."""

import re
from typing import NamedTuple

from qgen.reading.origin import Origin, counted
from qgen.reading.positions import named_axes
from qgen.support import MAX_N

_MOST_LINES = 64 * MAX_N
# A spreadsheet's error value and a column named # are cells, not comments.
_COMMENT_LINE = re.compile(r"\s*(?:#(?![,;]|[A-Z/0]{3,}[!?]|N/A|NV\b|#{3,}[,;\t])|%|//)")
# The letter after % tells a comment from a percentage.
_TRAILING_COMMENT = re.compile(
    r"""(?<=[\s0-9\]),;])(?:#(?=\s)|(?:(?<=[\];])|(?<=[\];] ))%(?![;,])|(?<=\s)(?:#(?=[a-z])|//|%+ ?[^\W\d]))[^"]*$"""
)


class Line(NamedTuple):
    number: int
    text: str


def joined(lines: list[Line]) -> str:
    """Skipped lines come back as blank ones, so that positions in messages are those of the file."""
    previous = [1, *(line.number for line in lines)]
    return "".join("\n" * (number - before) + text for (number, text), before in zip(lines, previous, strict=False))


def content_lines(text: str, origin: Origin) -> list[Line]:
    count = text.count("\n")
    if count > _MOST_LINES:
        if re.match(r"\s*\[", text):
            return [Line(1, text)]  # Indented JSON has one entry to a line, and no comments.
        raise origin.too_large(f"a text of {count} lines")
    lines: list[Line] = []
    comments = []
    for number, line in enumerate(text.split("\n"), 1):
        if "#" in line or "%" in line or "//" in line:
            if not lines and named_axes(re.findall(r"\w+", line[:100])):
                line = line.lstrip("#%/ ")  # The header of triplets, as numpy.savetxt writes it.
            elif _COMMENT_LINE.match(line):
                comments.append(number)
                continue
            if comment := _TRAILING_COMMENT.search(line, line.rfind('"') + 1):
                comments.append(number)
                line = line[: comment.start()].rstrip()
        if line and not line.isspace():
            lines.append(Line(number, line))
    if not lines:
        raise origin.error("there are only comments; give at least one number")
    if comments:
        origin.note(f"skipped {counted(len(comments), 'comment')}, from line {comments[0]}")
    return lines
