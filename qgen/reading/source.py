"""Tell a path from a literal, and fetch the bytes of a file or of standard input."""

import os
import re
import sys
from pathlib import Path

from qgen.reading.formats import from_bytes, from_text
from qgen.reading.objects import canonical, from_object
from qgen.reading.origin import Origin, printable
from qgen.reading.scalars import is_number, plain_signs, stands_for_value
from qgen.support import MAX_INPUT_BYTES, Array

_LONGEST_PATH = 4096


def read_source(source: object, what: str, base: Path | None, vector: bool) -> Array:
    origin = Origin(what, vector=vector)
    if isinstance(source, str):
        array = _from_string(source, base, origin)
    elif isinstance(source, os.PathLike):
        array = _from_path(os.fsdecode(source), base, origin)
    else:
        array = from_object(source, origin)
    matrix = canonical(array, origin)
    origin.log_notes()
    return matrix


def _from_string(text: str, base: Path | None, origin: Origin) -> Array:
    if text == "-" or text.startswith("-:"):
        origin.file, origin.part = "-", text[2:] or None
        return from_bytes(_read_standard_input(origin), origin)
    origin.check_bytes(len(text))
    if not _looks_like_literal(text):
        return _from_path(text, base, origin)
    if text.strip() and os.path.isfile(_locate(_split_part(text, base)[0], base)):
        array = _from_path(text, base, origin)
        origin.warn("read the file of this name; to give numbers instead, put them in brackets")
        return array
    return from_text(text, origin, typed=True)


def _looks_like_literal(text: str) -> bool:
    text = plain_signs(text).strip()
    if not text or "\n" in text or len(text) > _LONGEST_PATH:
        return True
    words = re.split(r"[\s,;]+", text)
    if not is_number(words[-1]) and re.search(r"\.[A-Za-z][A-Za-z0-9]*(:[^:\]}]*)?$", text):
        return False
    if is_number(words[0]) or (stands_for_value(words[0]) and words[0].strip(".")):
        return True
    if re.search(r"[/\\][^\W\d]{2}", text) and text[0] not in "[({":
        return False
    return bool(re.search(r"^[\[({]|[\[,;=]|\w\(|^[-+.]*[0-9](?:[^A-Za-z_]|[ij]$)*$|^[-+.]*[0-9].* ", text))


def _locate(name: str, base: Path | None) -> str:
    if name.startswith("~") and "\0" not in name and name.isprintable():
        name = os.path.expanduser(name)
    return os.path.join(base or "", name)


def _split_part(name: str, base: Path | None) -> tuple[str, str | None]:
    """Split file:name, unless a file has the whole as its name."""
    if len(name) <= _LONGEST_PATH and not os.path.exists(_locate(name, base)):
        for colon in reversed([match.start() for match in re.finditer(":", name)]):
            if colon and os.path.exists(_locate(name[:colon], base)):
                return name[:colon], name[colon + 1 :]
    return name, None


def _from_path(name: str, base: Path | None, origin: Origin) -> Array:
    origin.file, origin.part = _split_part(name, base)
    path = _locate(origin.file, base)
    try:
        size = os.stat(path).st_size
    except (FileNotFoundError, NotADirectoryError, ValueError):
        folder = f" in {printable(str(base), 160)}" if base and not os.path.isabs(name) else ""
        advice = "check the name, or give numbers such as [[1,2],[3,4]]"
        raise origin.error(f"no such file{folder}; {advice}") from None
    except OSError as error:
        raise origin.error(f"cannot open the file ({error.strerror}); check the name") from None
    if os.path.isdir(path):
        raise origin.error("this is a folder; name a file in it")
    origin.check_bytes(size, "the file")
    try:
        with open(path, "rb") as stream:
            data = stream.read(MAX_INPUT_BYTES + 1)
    except OSError as error:
        raise origin.error(f"cannot read the file ({error.strerror}); check its permissions") from None
    return from_bytes(data, origin)


def _read_standard_input(origin: Origin) -> bytes:
    try:
        data = getattr(sys.stdin, "buffer", sys.stdin).read(MAX_INPUT_BYTES + 1)
    except (AttributeError, OSError, ValueError):
        raise origin.error("standard input cannot be read; pipe the matrix in, or name a file") from None
    if not data:
        raise origin.error("standard input is empty or was already read; pipe a matrix in, or name a file")
    return data.encode(errors="replace") if isinstance(data, str) else bytes(data)
