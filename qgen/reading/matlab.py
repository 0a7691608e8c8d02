"""MATLAB .mat files of versions 4 to 7.

SciPy reads the values. Its compiled reader trusts the tags of a file, and a wrong one can crash the
interpreter or claim gigabytes, so it is handed only the chosen variable, with its tags checked.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from qgen.reading.objects import from_sparse
from qgen.reading.origin import MOST_PARTS, Origin
from qgen.support import MAX_INPUT_BYTES, MAX_NESTING, Array

_FILE_HEADER = 128
_VARIABLE_HEADER = 1024
_MOST_CELLS = 64
_MATRIX, _COMPRESSED = 14, 15
_NUMBER_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13}
_CELL_CLASS, _STRUCT_CLASS, _SPARSE_CLASS = 1, 2, 5
_NUMERIC_CLASSES = range(_SPARSE_CLASS, 16)
_COMPLEX_FLAG = 0x800

Element = tuple[int, memoryview]  # its type and its content


def from_mat(data: bytes, origin: Origin) -> Array:
    from scipy.io import loadmat, whosmat

    with origin.library(".mat file"):
        if 0 in data[:4]:  # Version 4.
            parts = [(name, shape) for name, shape, kind in whosmat(io.BytesIO(data)) if kind != "char"]
            name = origin.choose(parts, "variable")
            origin.check_shape(dict(parts)[name])
        else:
            name, data = "A", _Version5(data).chosen_alone(origin)
        value: Any = loadmat(io.BytesIO(data), variable_names=[name])[name]
    return from_sparse(value, origin) if hasattr(value, "toarray") else np.asarray(value)


class _Version5:
    def __init__(self, data: bytes) -> None:
        self.data, self.order = data, "<" if data[126:128] == b"IM" else ">"
        self.bytes_left, self.members_left = MAX_INPUT_BYTES, 4 * MOST_PARTS

    def chosen_alone(self, origin: Origin) -> bytes:
        """A file that holds nothing but the chosen variable, under the name A."""
        stored = islice(self._elements(memoryview(self.data)[_FILE_HEADER:]), MOST_PARTS + 1)
        variables = [variable for element in stored for variable in self._variables(element, "", 0)]
        name = origin.choose([variable[:2] for variable in variables], "variable")
        _, shape, element = next(variable for variable in variables if variable[0] == name)
        origin.check_shape(shape)
        if element is None:
            raise origin.error("the variable is too large or nested too deeply to open; save the matrix alone")
        content = self._content(element, MAX_INPUT_BYTES + 9)
        origin.check_bytes(len(content), "the unpacked content")
        flags, sides, _, *values = islice(self._elements(content), 7)
        (bits,) = struct.unpack_from(self.order + "I", flags[1])
        # A real part; two index lists if sparse; an imaginary part if complex.
        count = 1 + 2 * (bits & 0xFF == _SPARSE_CLASS) + bool(bits & _COMPLEX_FLAG)
        if len(values) != count or not _NUMBER_TYPES.issuperset(kind for kind, _ in values):
            raise ValueError("the values are missing or of no numeric type")
        renamed = b"".join(self._tagged(*element) for element in (flags, sides, (1, memoryview(b"A")), *values))
        return self.data[:_FILE_HEADER] + self._tagged(_MATRIX, renamed)

    def _variables(self, element: Element, path: str, depth: int) -> Iterator[tuple[str, list[int], Element | None]]:
        """The name, shape and element of each numeric array in a variable, which may be a struct or a cell array."""
        head = self._elements(self._content(element, _VARIABLE_HEADER))
        kind = struct.unpack(self.order + "II", next(head)[1])[0] & 0xFF if element[1] else 0
        if kind not in (_CELL_CLASS, _STRUCT_CLASS, *_NUMERIC_CLASSES):
            return
        shape = np.frombuffer(next(head)[1], self.order + "i4").tolist()
        path += bytes(next(head)[1]).decode("latin-1")
        if kind in _NUMERIC_CLASSES:
            yield from [(path, shape, element)] if path else []
            return
        content = self._content(element, max(self.bytes_left, 0) + 9)
        self.bytes_left -= len(content) * (element[0] == _COMPRESSED)
        if min(self.bytes_left, self.members_left) < 0 or depth >= MAX_NESTING or math.prod(shape) > _MOST_CELLS:
            yield f"{path}.*", [2, 2], None  # It may hold the matrix, so a stray number must not win over it.
            return
        members = islice(self._elements(content), 3, None)
        names = [f"{path}.{index + 1}" for index in range(math.prod(shape))]
        if kind == _STRUCT_CLASS:
            (width,) = struct.unpack(self.order + "i", next(members)[1])
            fields = np.frombuffer(next(members)[1], f"S{width or 1}")[:MOST_PARTS].astype(str)
            names = [f"{name if len(names) > 1 else path}.{field}" for name in names for field in fields]
        self.members_left -= len(names)
        for name, member in zip(names, members, strict=False):
            yield from self._variables(member, name, depth + 1)

    def _content(self, element: Element, limit: int) -> memoryview:
        """What is inside a variable's tag, unpacked no further than the limit."""
        if element[0] == _MATRIX:
            return element[1]
        inflater = zlib.decompressobj()
        content = inflater.decompress(element[1][: 2 * limit + 2**16], limit)
        if len(content) < limit and not inflater.eof:
            raise ValueError("the compressed data ends early")
        return memoryview(content)[8:]

    def _tagged(self, kind: int, content: bytes | memoryview) -> bytes:
        return struct.pack(self.order + "II", kind, len(content)) + content + bytes(-len(content) % 8)

    def _elements(self, data: memoryview) -> Iterator[Element]:
        position = 0
        while position < len(data):
            kind, size = struct.unpack_from(self.order + "II", data, position)
            if kind >> 16:  # Up to four bytes share their eight with the tag.
                kind, size, start, following = kind & 0xFFFF, kind >> 16, position + 4, position + 8
            else:
                start, following = position + 8, position + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
            if start + size > min(following, len(data)):
                raise ValueError("an element is incomplete")
            yield kind, data[start : start + size]
            position = following
