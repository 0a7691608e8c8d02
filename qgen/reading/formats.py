"""Recognise a format by its content."""

import re

from qgen.reading.archives import Archive, decompress
from qgen.reading.delimited import from_delimited
from qgen.reading.harwell_boeing import HEADER, from_harwell_boeing
from qgen.reading.json_text import from_json
from qgen.reading.latex import ENVIRONMENT, from_latex
from qgen.reading.literal import Literal, literal_start
from qgen.reading.market import from_market
from qgen.reading.matlab import from_mat
from qgen.reading.numpy_files import from_npy, from_npz
from qgen.reading.octave import from_octave
from qgen.reading.origin import MAX_TABLE_SIDE, Origin
from qgen.reading.pauli import from_pauli_terms, pauli_terms
from qgen.reading.scripts import assignments, from_script
from qgen.reading.text import Line, clean_text, decode, without_comments
from qgen.reading.workbook import from_workbook
from qgen.support import Array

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
        archive = Archive(data, origin)
        if "xl/workbook.xml" not in archive.names and not all(name.endswith(".npy") for name in archive.names):
            raise origin.error("this zip archive is neither .npz nor .xlsx; unpack it, or save the matrix as CSV")
        return (from_workbook if "xl/workbook.xml" in archive.names else from_npz)(archive, origin)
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
    if header := HEADER.match(text):
        return from_harwell_boeing(header, origin)
    has_banner = re.search(r"(?im)^ *%+ *MatrixMarket +(?:matrix|vector) +(?:array|coordinate)\b", head)
    if has_banner or "%%matrixmarket" in head.lower() or re.search(r"(?i)\.mtx(\.\w+z2?)?$", origin.file):
        return from_market(text, origin)
    if ENVIRONMENT.search(text):
        text, typed = from_latex(text, origin), True
    text = without_comments(text, origin)
    if spans := assignments(text):
        return from_script(text, spans, origin, _from_plain_text)
    return _from_plain_text(text, origin, typed=typed)


def _from_plain_text(text: str, origin: Origin, *, typed: bool = False) -> Array:
    if terms := pauli_terms(text, vector=origin.vector):
        return from_pauli_terms(terms, origin)
    lines = [Line(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    start = 0 if typed and len(lines) == 1 else literal_start(lines, origin)
    if start is None:
        return from_delimited(lines, origin)
    skipped = lines[start].number - 1  # Titles stay as blank lines, so that positions are those of the file.
    return Literal("\n" * skipped + text.split("\n", skipped)[-1], origin).matrix(lines[:start])
