"""MATLAB .mat files of versions 4 to 7.

SciPy reads the values. Its compiled reader trusts the tags of a file, and a wrong one can crash the
interpreter or claim gigabytes, so it is handed only the chosen variable, with its tags checked.
"""

import io
import struct
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from qgen.reading.objects import from_sparse
from qgen.reading.origin import Origin
from qgen.support import MAX_INPUT_BYTES, Array

_FILE_HEADER = 128
_VARIABLE_HEADER = 1024
_MOST_VARIABLES = 4096
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_SPARSE_CLASS = 5
_NUMERIC_CLASSES = range(_SPARSE_CLASS, 16)
_COMPLEX_FLAG = 0x800


class _Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    element_count: int
    stored: memoryview
    is_compressed: bool


def from_mat(data: bytes, origin: Origin) -> Array:
    with origin.library(".mat file"):
        name, data = _choose_version_4(data, origin) if 0 in data[:4] else _choose_version_5(data, origin)

        from scipy.io import loadmat

        value: Any = loadmat(io.BytesIO(data), variable_names=[name])[name]
    return from_sparse(value, origin) if hasattr(value, "toarray") else np.asarray(value)


def _choose_version_4(data: bytes, origin: Origin) -> tuple[str, bytes]:
    from scipy.io import whosmat

    variables = [entry for entry in whosmat(io.BytesIO(data)) if entry[2] != "char"]
    name = origin.choose([entry[0] for entry in variables], "variable")
    origin.check_shape(next(entry[1] for entry in variables if entry[0] == name))
    return name, data


def _choose_version_5(data: bytes, origin: Origin) -> tuple[str, bytes]:
    order = "<" if data[126:128] == b"IM" else ">"
    variables = list(_numeric_variables(memoryview(data), order))
    name = origin.choose([variable.name for variable in variables], "variable")
    chosen = next(variable for variable in variables if variable.name == name)
    origin.check_shape(chosen.shape)
    content = chosen.stored
    if chosen.is_compressed:
        inflater = zlib.decompressobj()
        content = memoryview(inflater.decompress(content, MAX_INPUT_BYTES + 1))
        origin.check_bytes(len(content), "the unpacked content")
        if not inflater.eof:
            raise ValueError("the compressed data ends early")
    elements = _elements(content[8:], order)
    types = [next(elements)[0] for _ in range(chosen.element_count)]
    if not _NUMBER_TYPES.issuperset(types[3:]):
        raise ValueError("the values are missing or of no numeric type")
    return name, data[:_FILE_HEADER] + content


def _numeric_variables(data: memoryview, order: str) -> Iterator[_Variable]:
    position = _FILE_HEADER
    for _ in range(_MOST_VARIABLES):
        if position == len(data):
            return
        kind, size = struct.unpack_from(order + "II", data, position)
        if kind not in (_MATRIX, _COMPRESSED) or position + 8 + size > len(data):
            raise ValueError("a variable is incomplete")
        is_compressed = kind == _COMPRESSED
        stored = data[position + 8 * is_compressed : position + 8 + size]
        position += 8 + size
        head = stored
        if is_compressed:
            head = memoryview(zlib.decompressobj().decompress(stored[: 2**16], _VARIABLE_HEADER))
        elements = _elements(head[8:], order)
        flags, _ = struct.unpack(order + "II", next(elements)[1])
        if flags & 0xFF not in _NUMERIC_CLASSES:
            continue
        sides, name = next(elements)[1], bytes(next(elements)[1]).decode("latin-1")
        # Flags, shape, name and real part; two index lists if sparse; an imaginary part if complex.
        count = 4 + 2 * (flags & 0xFF == _SPARSE_CLASS) + bool(flags & _COMPLEX_FLAG)
        if name:
            shape = struct.unpack(f"{order}{len(sides) // 4}i", sides)
            yield _Variable(name, shape, count, stored, is_compressed)
    raise ValueError(f"more than {_MOST_VARIABLES} variables")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and content of each tagged element."""
    position = 0
    while True:
        kind, size = struct.unpack_from(order + "II", data, position)
        if kind >> 16:  # Up to four bytes share their eight with the tag.
            kind, size, start, following = kind & 0xFFFF, kind >> 16, position + 4, position + 8
        else:
            start, following = position + 8, position + 8 + size + -size % 8
        if start + size > min(following, len(data)):
            raise ValueError("an element is incomplete")
        yield kind, data[start : start + size]
        position = following
