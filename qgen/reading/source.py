"""Tell a path from a literal, fetch its bytes, and recognise their format by the content."""

import os
import re
import sys
from pathlib import Path

import numpy as np

from qgen.reading.archives import decompress, from_npy, from_zip
from qgen.reading.cells import UNDECIDED, is_number, plain_signs, stands_for_value
from qgen.reading.delimited import from_delimited
from qgen.reading.exchange import HARWELL_BOEING, from_harwell_boeing, from_market, from_octave, from_sparse_printout
from qgen.reading.expressions import check_name
from qgen.reading.json_text import from_json
from qgen.reading.literal import Literal, literal_start
from qgen.reading.matlab import from_mat
from qgen.reading.objects import canonical, from_object
from qgen.reading.origin import MAX_TABLE_SIDE, Origin, printable, quote
from qgen.reading.scripts import from_script
from qgen.reading.sums import from_equations, from_pauli_terms, pauli_terms
from qgen.reading.text import (
    ENVIRONMENT,
    IMPORT,
    NAMED,
    clean_text,
    decode,
    filled_lines,
    from_latex,
    from_printout,
    without_comments,
)
from qgen.support import MAX_INPUT_BYTES, Array

_LONGEST_PATH = 4096
_FORMULA = re.compile(r"^$|\n|\\begin\{|[*=][^*=\[]*\[[^ ,\[]*[ ,]|\]\)?(?:\.T$| ?/ ?(?:np\.|sqrt|pi\b))")
_COMPRESSED = re.compile(rb"\x1f\x8b|BZh[1-9]1AY|\xfd7zXZ\x00")
_UNSUPPORTED = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as plain .xlsx or CSV",
    b"\x89HDF": "an HDF5 file; save the matrix as .npy, or with save -v7 in MATLAB or Octave",
    b"MATLAB 7.3 MAT-file": "a MATLAB 7.3 (HDF5) file; save it with save -v7",
    b"Octave-1-": "an Octave binary file; save it with save -text or save -v7",
    b"PAR1\x15": "a Parquet file; save the matrix as CSV or .npy",
    b"%PDF": "a PDF document; save the matrix as CSV",
    **{bytes([0x80, version]): "a pickle, which could run code; use numpy.save" for version in range(2, 6)},
}
# This format has no signature: a small type code, two sizes, a 0 or 1, and the length and the name of a variable.
_VERSION_4_MAT = re.compile(rb"(?s)(?:.\0{3}.{8}[\0\1]\0{3}.\0{3}|\0\0.{10}\0{3}[\0\1]\0{3}.)[!-~]+\0")
_HEAD = 2**16
# Above what any spelling of the largest matrix needs, and quick to count before decoding.
_MOST_SEPARATORS = 3 * MAX_TABLE_SIDE**2
_JSON_OBJECT = re.compile(r"""(?:\s|//.*\n)*(?:\[\s*)*\{\s*["}/]""")


def fetch(source: object, base: Path | None, origin: Origin) -> object:
    """The bytes of the file that the source names, or else the source itself."""
    if not isinstance(source, str | os.PathLike):
        return source
    name = os.fsdecode(source)
    origin.check_bytes(len(name))
    is_piped = isinstance(source, str) and name.partition(":")[0] == "-"
    file, part = ("-", name[2:] or None) if is_piped else _split_part(name, base)
    is_literal = isinstance(source, str) and not is_piped and _looks_like_literal(plain_signs(name).strip())
    if is_literal and not (name.strip() and os.path.isfile(_locate(file, base))):
        return source
    origin.file, origin.part = file, part
    if choice := re.fullmatch(r"(?:(.+):)?(plain|indexed)", part or ""):
        origin.part, origin.reading = choice.groups()
    if is_literal:
        origin.warn("read the file of this name; to give numbers instead, put them in brackets")
    return _read_standard_input(origin) if is_piped else _read_file(base, origin)


@np.errstate(all="ignore")  # An entry that overflows is refused at the end, with its place.
def parse(content: object, origin: Origin) -> Array:
    if origin.file and isinstance(content, bytes):
        array = from_bytes(content, origin)
    else:
        array = from_text(content, origin, typed=True) if isinstance(content, str) else from_object(content, origin)
    if origin.part is not None and not origin.ranks:
        raise origin.error(f"this file has no named parts; leave out {quote(':' + origin.part)}")
    return canonical(array, origin)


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


def from_bytes(data: bytes, origin: Origin) -> Array:
    origin.check_bytes(len(data))
    if _COMPRESSED.match(data):
        data = decompress(data, origin)
    for signature, description in _UNSUPPORTED.items():
        if data.startswith(signature):
            raise origin.error(f"this is {description}")
    if data.startswith(b"\x93NUMPY"):
        return from_npy(data, origin)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return from_zip(data, origin)
    if data[124:128] in (b"\x00\x01IM", b"\x01\x00MI") or _VERSION_4_MAT.match(data):
        return from_mat(data, origin)
    origin.limit(max(map(data.count, (b",", b";", b"\n"))), _MOST_SEPARATORS, "the number of lines or cells")
    return from_text(decode(data, origin), origin)


def from_text(text: str, origin: Origin, *, typed: bool = False) -> Array:
    """Read text from a file or, if `typed`, from the command line."""
    text = clean_text(text, origin)
    text = re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text  # Pasted from Markdown.
    head = text[:_HEAD]
    if _JSON_OBJECT.match(head) or (head.lstrip()[:1] == "[" and '{"' in text):
        return from_json(text, origin)
    if re.search(r"(?m)^[#%] name: .*\n[#%] type: ", head):
        return from_octave(text, origin)
    if header := HARWELL_BOEING.match(text):
        return from_harwell_boeing(header, origin)
    has_banner = re.search(r"(?im)^ *%+ *MatrixMarket +(?:matrix|vector) +(?:array|coordinate)\b", head)
    if has_banner or "%%matrixmarket" in head.lower() or re.search(r"(?i)\.mtx(\.\w+z2?)?$", origin.file):
        return from_market(text, origin)
    if ENVIRONMENT.search(text):
        text, typed = from_latex(text, origin), True
    text = without_comments(text, origin)
    if (matrix := from_equations(text, origin)) is not None:
        return matrix
    for name in NAMED.findall(text) if "=" in text and not IMPORT.search(text) else ():
        check_name(name, origin)
    matrix = from_script(text, origin, _from_plain_text)
    return _from_plain_text(text, origin, typed=typed) if matrix is None else matrix


def _from_plain_text(text: str, origin: Origin, *, typed: bool = False) -> Array:
    if not origin.vector and (terms := pauli_terms(text)):
        return from_pauli_terms(terms, origin)
    if (printed := from_sparse_printout(text, origin)) is not None:
        return printed
    text = from_printout(text, origin)
    lines = list(filled_lines(text))
    if "," in text and UNDECIDED.fullmatch(lone := text.strip().removesuffix(";")):
        readings = f"{lone.replace(',', '')}, {lone.replace(',', '.')} or [{lone.replace(',', ', ')}]"
        raise origin.error(f"{quote(lone)} has three readings; write {readings}", "line 1, column 1")
    start = 0 if typed and len(lines) == 1 else literal_start(lines, origin)
    if start is None:
        return from_delimited(lines, origin)
    skipped = lines[start].number - 1  # Titles stay as blank lines, so that positions are those of the file.
    return Literal("\n" * skipped + text.split("\n", skipped)[-1], origin).matrix(lines[:start])
