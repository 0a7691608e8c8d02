"""Harwell-Boeing and Rutherford-Boeing files.

scipy.io.hb_read is not used: it refuses symmetric, complex and pattern matrices and any file with a right-hand
side, and it cannot part fields that touch, as Fortran may write them.
"""

import re

import numpy as np

from qgen.reading.entries import Entries
from qgen.reading.origin import Origin
from qgen.reading.scalars import parse_rows
from qgen.support import MAX_N, Array

HEADER = re.compile(
    r"(?i).*\n((?: *[0-9]{1,14}\b){4,5}) *\n"  # a title, and the number of lines in each section
    r"([rcpi])([usrhz])([ae])((?: +[0-9]{1,14}){3}).*\n( *\(.*)\n(?:([fm])[ a-z]{2} .*\n)?"  # type, sizes, formats
)
_SYMMETRIES = {"s": "symmetric", "h": "hermitian", "z": "skew-symmetric"}


def from_harwell_boeing(header: re.Match[str], origin: Origin) -> Array:
    field, symmetry, storage, sides = (letter.lower() for letter in (*header.group(2, 3, 4), header[7] or ""))
    if storage == "e":
        raise origin.error("the matrix is stored as finite elements; assemble it, and save it as Matrix Market")
    rows, columns, count = map(int, header[5].split())
    origin.check_shape((rows, columns))
    origin.limit(count, MAX_N**2, "a list of {} entries")
    lines = header.string[header.end() :].split("\n")
    ends = np.cumsum([0, *map(int, header[1].split()[1:]), 0]).tolist()
    widths = [int(width) for width in re.findall(r"(?i)[IEDFG]([1-9][0-9]?)", header[6])]

    def section(index: int, length: int, parts: int = 1) -> Array:
        block, width = lines[ends[index] : ends[index + 1]], widths[min(index, len(widths) - 1)]
        words = " ".join(block).split(maxsplit=length * parts)
        if len(words) < length * parts:  # Fortran leaves no space between fields that are full.
            words = [
                line[at : at + width].replace(" ", "") for line in block for at in range(0, len(line.rstrip()), width)
            ]
        numbers = parse_rows([words[: length * parts]], origin, lambda *_: f"after line {ends[index] + 4}")
        values: Array = numbers.reshape(length, parts) @ [1, 1j][:parts]
        return values

    parts = 2 if field == "c" else 1
    with origin.library("Harwell-Boeing file"):
        if origin.choose([("A", (2, 2))] + [("b", (rows,))] * (sides == "f"), "part") == "b":
            return section(3, rows, parts)
        starts, places = (section(*part).astype(np.intp) - 1 for part in ((0, columns + 1), (1, count)))
        if (starts[0], starts[-1]) != (0, count) or (places < 0).any():
            raise ValueError("the positions do not match the header")
        values = np.ones(count) if field == "p" else section(2, count, parts)
        entries = Entries(places, np.repeat(np.arange(columns), np.diff(starts)), values, [])
        return entries.matrix((rows, columns), origin, _SYMMETRIES.get(symmetry, "general"))
