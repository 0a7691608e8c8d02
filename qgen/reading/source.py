"""Tell a path from a literal, and fetch the bytes of a file or of standard input."""

import os
import re
import sys
from pathlib import Path

from qgen.reading.formats import from_bytes, from_text
from qgen.reading.objects import canonical, from_object
from qgen.reading.origin import Origin, printable, quote
from qgen.reading.pauli import pauli_terms
from qgen.reading.scalars import is_number, plain_signs, stands_for_value
from qgen.support import MAX_INPUT_BYTES, Array, InputError

_LONGEST_PATH = 4096


def read_source(source: object, what: str, base: Path | None, expects: str) -> tuple[Array, Array | None]:
    """The matrix and, if a system is expected, the right-hand side that the source holds beside it."""
    origin = Origin(what, expects)
    content = _content(source, base, origin)
    matrix, right = _parse(content, origin), None
    if expects == "system" and (part := origin.right_hand_side()):
        origin.note(f"took {quote(part)} as the right-hand side")
        right = _parse(content, Origin(what, "vector", origin.file, part))
    elif expects == "system" and matrix.shape[1] == len(matrix) + 1:
        origin.note("took the last column as the right-hand side")
        matrix, right = canonical(matrix[:, :-1], origin), canonical(matrix[:, -1], origin)
    origin.log_notes()
    return matrix, right


def _parse(content: object, origin: Origin) -> Array:
    if isinstance(content, bytes) and origin.file:
        return canonical(from_bytes(content, origin), origin)
    is_text = isinstance(content, str)
    return canonical(from_text(str(content), origin, typed=True) if is_text else from_object(content, origin), origin)


def _content(source: object, base: Path | None, origin: Origin) -> object:
    """The bytes of the file that the source names, or else the source itself."""
    if isinstance(source, os.PathLike):
        return _read_file(os.fsdecode(source), base, origin)
    if not isinstance(source, str):
        return source
    if source == "-" or source.startswith("-:"):
        _name(origin, "-", source[2:] or None)
        return _read_standard_input(origin)
    origin.check_bytes(len(source))
    if not _looks_like_literal(source):
        return _read_file(source, base, origin)
    if source.strip() and os.path.isfile(_locate(_split_part(source, base)[0], base)):
        data = _read_file(source, base, origin)
        origin.warn("read the file of this name; to give numbers instead, put them in brackets")
        return data
    return source


def _name(origin: Origin, file: str, part: str | None) -> None:
    origin.file, origin.part = file, part
    if choice := re.fullmatch(r"(?:(.+):)?(plain|indexed)", part or ""):
        origin.part, origin.reading = choice.groups()


def _looks_like_literal(text: str) -> bool:
    text = plain_signs(text).strip()
    if not text or "\n" in text or len(text) > _LONGEST_PATH or pauli_terms(text):
        return True
    if re.search(r"\\begin\{|[*=].*\[.*[ ,].*\]|\]\)?(?:\.T$| ?/ ?(?:np\.|sqrt|pi\b))", text):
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


def _read_file(name: str, base: Path | None, origin: Origin) -> bytes:
    _name(origin, *_split_part(name, base))
    path = _locate(origin.file, base)
    try:
        if os.path.isdir(path):
            raise origin.error("this is a folder; name a file in it")
        origin.check_bytes(os.stat(path).st_size, "the file")
        with open(path, "rb") as stream:
            return stream.read(MAX_INPUT_BYTES + 1)
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError, ValueError):
        folder = f" in {printable(str(base), 160)}" if base and not os.path.isabs(name) else ""
        raise origin.error(f"no such file{folder}; check the name, or give numbers such as [[1,2],[3,4]]") from None
    except OSError as error:
        raise origin.error(f"cannot read the file ({error.strerror}); check its name and permissions") from None


def _read_standard_input(origin: Origin) -> bytes:
    try:
        data = getattr(sys.stdin, "buffer", sys.stdin).read(MAX_INPUT_BYTES + 1)
    except (AttributeError, OSError, ValueError):
        raise origin.error("standard input cannot be read; pipe the matrix in, or name a file") from None
    if not data:
        raise origin.error("standard input is empty or was already read; pipe a matrix in, or name a file")
    return data.encode(errors="replace") if isinstance(data, str) else bytes(data)
