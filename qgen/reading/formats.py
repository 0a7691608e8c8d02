"""Recognise a format by its content, and load only the parser that it needs."""

import re

from qgen.reading.charsets import clean_text, decode
from qgen.reading.origin import MAX_TABLE_SIDE, Origin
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
_HEAD = 2**16
# Above what any spelling of the largest matrix needs, and quick to count before decoding.
_MOST_SEPARATORS = 3 * MAX_TABLE_SIDE**2
_JSON_OBJECT = re.compile(r"""(?:\s|//.*\n)*(?:\[\s*)*\{\s*["}/]""")


def from_bytes(data: bytes, origin: Origin) -> Array:
    origin.check_bytes(len(data))
    if _COMPRESSED.match(data):
        from qgen.reading.archives import decompress

        data = decompress(data, origin)
    for signature, description in _UNSUPPORTED.items():
        if data.startswith(signature):
            raise origin.error(f"this is {description}")
    if data.startswith(b"\x93NUMPY"):
        from qgen.reading.numpy_files import from_npy

        origin.refuse_part()
        return from_npy(data, origin)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _from_zip(data, origin)
    if data[124:128] in (b"\x00\x01IM", b"\x01\x00MI") or _is_version_4_mat(data):
        from qgen.reading.matlab import from_mat

        return from_mat(data, origin)
    if max(map(data.count, (b",", b";", b"\n"))) > _MOST_SEPARATORS:
        raise origin.too_large("the number of lines or cells")
    return from_text(decode(data, origin), origin)


def _is_version_4_mat(data: bytes) -> bool:
    """This format has no signature: it opens with a small type code, two sizes and a 0 or 1."""
    little = data[1:4] == b"\0\0\0" and data[12:16] in (b"\0\0\0\0", b"\1\0\0\0")
    big = data[:2] == b"\0\0" and data[12:16] in (b"\0\0\0\0", b"\0\0\0\1")
    return len(data) > 20 and (little or big)


def _from_zip(data: bytes, origin: Origin) -> Array:
    from qgen.reading.archives import Archive

    archive = Archive(data, origin)
    if "xl/workbook.xml" in archive.names:
        from qgen.reading.workbook import from_workbook

        return from_workbook(archive, origin)
    if all(name.endswith(".npy") for name in archive.names):
        from qgen.reading.numpy_files import from_npz

        return from_npz(archive, origin)
    raise origin.error("this zip archive is neither .npz nor .xlsx; unpack it, or save the matrix as CSV")


def from_text(text: str, origin: Origin, *, typed: bool = False) -> Array:
    """Read text from a file or, if `typed`, from the command line."""
    text = clean_text(text, origin)
    if "```" in text:
        text = re.sub(r"(?m)^```\w*$", "", text)  # Pasted from Markdown.
    head = text[:_HEAD]
    if _JSON_OBJECT.match(head) or (head.lstrip()[:1] == "[" and '{"' in text):
        from qgen.reading.json_text import from_json

        return from_json(text, origin)
    if re.search(r"(?m)^[#%] name: .*\n[#%] type: ", head):
        from qgen.reading.octave import from_octave

        return from_octave(text, origin)
    origin.refuse_part()
    has_banner = re.search(r"(?im)^ *%+ *MatrixMarket +(?:matrix|vector) +(?:array|coordinate)\b", head)
    if has_banner or "%%matrixmarket" in head.lower() or re.search(r"(?i)\.mtx(\.\w+z2?)?$", origin.file):
        from qgen.reading.market import from_market

        return from_market(text, origin)

    from qgen.reading.lines import content_lines
    from qgen.reading.literal import from_literal, literal_start

    lines = content_lines(text, origin)
    start = literal_start(lines, origin, typed=typed)
    if start is not None:
        return from_literal(lines, start, origin)

    from qgen.reading.delimited import from_delimited

    return from_delimited(lines, origin)
