"""Bytes to text, whatever the encoding and the line ends."""

import codecs
import re

from qgen.reading.origin import Origin
from qgen.reading.scalars import plain_signs

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CONTROLS = [chr(code) for code in range(32) if chr(code) not in "\t\n\r\f"]


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark shows by the zero in every other byte of its digits."""
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) * 8 <= len(head) or min(even, odd) * 4 > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def decode(data: bytes, origin: Origin) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide_encoding(data)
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
    found = [position for position in map(text.find, _CONTROLS) if position >= 0]
    if sum(map(text[:200].count, _CONTROLS)) > 2:
        problem = "this is raw binary data, which does not say what type and shape its numbers have"
        raise origin.error(f"{problem}; load it with numpy.fromfile, leave out any size prefix, and use numpy.save")
    if found:
        problem = f"the control character {text[min(found)]!a} is not text; save the matrix as CSV or .npy"
        raise origin.error(problem, text_place(text, min(found)))
    if not re.search(r"\S", text):
        raise origin.error("the input is empty; give at least one number")
    return text


def text_place(text: str, position: int) -> str:
    line = text.count("\n", 0, position) + 1
    column = position - text.rfind("\n", 0, position)
    return f"line {line}, column {column}"
