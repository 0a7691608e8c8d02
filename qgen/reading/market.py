"""Matrix Market files.

scipy.io.mmread is not used: it reads 1,5 and 1D3 as 1, cuts 2.5 to 2 in an integer file, and fills a
truncated symmetric array with zeros, all without a word.
"""

import re
from collections.abc import Iterator

import numpy as np

from qgen.reading.entries import read_entries
from qgen.reading.origin import Origin, quote
from qgen.reading.text import Line
from qgen.support import Array

_BANNER = re.compile(
    r"(?im)^[ \t]*%+ *MatrixMarket[ \t]+(matrix|vector)[ \t]+(array|coordinate)[ \t]+"
    r"(real|double|integer|unsigned-integer|complex|pattern)"
    r"(?:[ \t]+(general|symmetric|skew-symmetric|hermitian))?[ \t]*$"
)


def from_market(text: str, origin: Origin) -> Array:
    banner = _BANNER.search(text, 0, 2**16)
    if banner is None or (banner[2].lower(), banner[3].lower()) == ("array", "pattern"):
        example = "%%MatrixMarket matrix coordinate real general"
        raise origin.error(f"the Matrix Market banner is missing or wrong; begin like '{example}'", "line 1")
    kind, storage, field, symmetry = (word.lower() for word in banner.groups("general"))
    lines = _data_lines(text)
    is_sparse = storage == "coordinate"
    sizes = _sizes(next(lines, None), (2 if kind == "matrix" else 1) + is_sparse, origin)
    rows, columns = shape = (sizes[0], sizes[1] if kind == "matrix" else 1)
    origin.check_shape(shape)
    value_count = {"pattern": 0, "complex": 2}.get(field, 1)
    if is_sparse:
        if kind == "vector":
            lines = (Line(number, re.sub(r"^\S+", r"\g<0> 1", entry)) for number, entry in lines)
        entries = read_entries(lines, sizes[-1], value_count, origin, shape)
    else:
        # Column by column; of a symmetric matrix only the lower triangle.
        stored = np.ones((columns, rows), dtype=bool)
        if symmetry != "general":
            stored = np.triu(stored, symmetry == "skew-symmetric")
        j, i = np.nonzero(stored)
        entries = read_entries(lines, len(i), value_count, origin)._replace(rows=i, columns=j)
    return entries.matrix(shape, origin, symmetry)


def _data_lines(text: str) -> Iterator[Line]:
    number, position = 1, 0
    for match in re.finditer(r"(?m)^[^\S\n]*([^%#\s][^%\n]*)", text):
        number += text.count("\n", position, match.start())
        position = match.start()
        yield Line(number, match[1])


def _sizes(line: Line | None, count: int, origin: Origin) -> list[int]:
    if line is None:
        raise origin.error("the file ends before its size line; save or download it again")
    words = line.text.split(maxsplit=count)
    if len(words) != count or not all(re.fullmatch(r"[0-9]{1,30}", word) for word in words):
        problem = f"{quote(line.text)} is not a size line of {count} whole numbers; correct it or the banner"
        raise origin.error(problem, f"line {line.number}")
    return list(map(int, words))
