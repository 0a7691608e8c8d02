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
from qgen.support import MAX_INPUT_BYTES, Array, log

_LONGEST_PATH = 4096
_FORMULA = re.compile(r"^$|\n|\\begin\{|[*=][^*=\[]*\[[^ ,\[]*[ ,]|\]\)?(?:\.T$| ?/ ?(?:np\.|sqrt|pi\b))")


def read_source(source: object, what: str, base: Path | None, expects: str) -> tuple[Array, Array | None]:
    """The matrix and, if a system is expected, the right-hand side that the source holds beside it."""
    origin = Origin(what, expects)
    data = _file_content(source, base, origin) if isinstance(source, str | os.PathLike) else None

    def parse(origin: Origin) -> Array:
        if data is not None:
            return canonical(from_bytes(data, origin), origin)
        array = from_text(source, origin, typed=True) if isinstance(source, str) else from_object(source, origin)
        return canonical(array, origin)

    matrix, right = parse(origin), None
    if origin.part is not None and not origin.ranks:
        raise origin.error(f"this file has no named parts; leave out {quote(':' + origin.part)}")
    if expects == "system" and (part := origin.right_hand_side()):
        origin.note(f"took {quote(part)} as the right-hand side")
        right = parse(beside := Origin(what, "vector", origin.file, part))
        origin.notes += [note for note in beside.notes if note not in origin.notes]
    elif expects == "system" and matrix.shape[1] == len(matrix) + 1:
        origin.note("took the last column as the right-hand side")
        matrix, right = canonical(matrix[:, :-1], origin), canonical(matrix[:, -1], origin)
    for level, message in origin.notes:
        log.log(level, "%s", message)
    return matrix, right


def _file_content(source: str | os.PathLike[str], base: Path | None, origin: Origin) -> bytes | None:
    """None if the source is itself the text of a matrix."""
    name = os.fsdecode(source)
    origin.check_bytes(len(name))
    is_piped = isinstance(source, str) and name.partition(":")[0] == "-"
    file, part = ("-", name[2:] or None) if is_piped else _split_part(name, base)
    is_literal = isinstance(source, str) and not is_piped and _looks_like_literal(plain_signs(name).strip())
    if is_literal and not (name.strip() and os.path.isfile(_locate(file, base))):
        return None
    origin.file, origin.part = file, part
    if choice := re.fullmatch(r"(?:(.+):)?(plain|indexed)", part or ""):
        origin.part, origin.reading = choice.groups()
    if is_literal:
        origin.warn("read the file of this name; to give numbers instead, put them in brackets")
    return _read_standard_input(origin) if is_piped else _read_file(base, origin)


def _looks_like_literal(text: str) -> bool:
    if len(text) > _LONGEST_PATH or _FORMULA.search(text) or pauli_terms(text):
        return True
    words = re.split(r"[\s,;]+", text)
    if not is_number(words[-1]) and re.search(r"\.[A-Za-z][A-Za-z0-9]*(:[^\]}]*)?$", text):
        return False
    if is_number(words[0]) or (stands_for_value(words[0]) and words[0].strip(".")):
        return True
    if re.search(r"[/\\][^\W\d]{2}", text) and text[0] not in "[({":
        return False
    return bool(re.search(r"^[\[({]|[\[,;=]|\w\(|^[-+.]*[0-9](?:[^A-Za-z_]|[ij]$)*$|^[-+.]*[0-9].* ", text))


def _locate(name: str, base: Path | None) -> str:
    return os.path.join(base or "", os.path.expanduser(name) if name.isprintable() else name)


def _split_part(name: str, base: Path | None) -> tuple[str, str | None]:
    """Split file:name, unless a file has the whole as its name."""
    ends = [len(name), *reversed([colon.start() for colon in re.finditer("(?<=.):", name[:_LONGEST_PATH])])]
    end = next((end for end in ends if os.path.exists(_locate(name[:end], base))), len(name))
    return name[:end], name[end + 1 :] if end < len(name) else None


def _read_file(base: Path | None, origin: Origin) -> bytes:
    if os.path.isdir(path := _locate(origin.file, base)):
        raise origin.error("this is a folder; name a file in it")
    try:
        with open(path, "rb") as stream:
            return stream.read(MAX_INPUT_BYTES + 1)
    except (FileNotFoundError, NotADirectoryError, ValueError):
        folder = f" in {printable(str(base), 160)}" if base and not os.path.isabs(origin.file) else ""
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
