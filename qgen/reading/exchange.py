"""Text formats that declare their size and type: Matrix Market, Harwell-Boeing, Octave's, and sparse printouts.

SciPy's readers are not used. Without a word, mmread reads 1,5 and 1D3 as 1, cuts 2.5 to 2 in an integer file, and
fills a truncated symmetric array with zeros. hb_read refuses symmetric, complex and pattern matrices and any file
with a right-hand side, and it cannot part fields that touch, as Fortran may write them.
"""

import re
from collections.abc import Iterable
from itertools import islice
from typing import Any

import numpy as np

from qgen.reading.cells import parse_rows
from qgen.reading.entries import assembled, joined
from qgen.reading.expressions import titles_factor
from qgen.reading.origin import MOST_PARTS, Origin, located, quote
from qgen.reading.text import Line, filled_lines
from qgen.support import MAX_N, Array

_BANNER = re.compile(
    r"(?im)^[ \t]*%+ *MatrixMarket[ \t]+(matrix|vector)[ \t]+(array|coordinate)[ \t]+"
    r"(real|double|integer|unsigned-integer|complex|pattern)"
    r"(?:[ \t]+(general|symmetric|skew-symmetric|hermitian))?[ \t]*$"
)
HARWELL_BOEING = re.compile(
    r"(?i).*\n((?: *[0-9]{1,14}\b){4,5}) *\n"  # a title, and the number of lines in each section
    r"([rcpi])([usrhz])([ae])((?: +[0-9]{1,14}){3}).*\n( *\(.*)\n(?:([fm])[ a-z]{2} .*\n)?"  # type, sizes, formats
)
_SYMMETRIES = {"s": "symmetric", "h": "hermitian", "z": "skew-symmetric"}
_PRINTED_ENTRY = re.compile(r"(?m)^ *\( *(\d{1,9}) *, *(\d{1,9}) *\)(?: *->)?[ \t]+(?!\(.*,)(\S+(?: [-+] \S+)?)[ \t]*$")
_PRINTED_SIZE = re.compile(r"(?:shape \(|rows = |\b(?=[0-9]+[×x]))([0-9]{1,9})(?:, |, cols = |[×x])([0-9]{1,9})")
_VARIABLE = re.compile(r"(?m)^[#%] name: (.*)\n[#%] type: (?:global )?(.*)$")
_SHAPE = re.compile(
    r"\n(?:. nnz: .*\n)?. (?:rows: *([0-9]{1,30}) *\n. columns:|ndims: 2\n *([0-9]{1,30})) *([0-9]{1,30})"
)
_NO_MATRIX = re.compile("string|struct|cell|handle")
_NUMERIC = re.compile(r"(?:(?:sparse|float|complex|diagonal|bool|u?int[0-9]+) )*(?:matrix|scalar|bool)")


def _listed(
    lines: Iterable[Line],
    places: Array | int,
    parts: int,
    shape: tuple[int, int],
    origin: Origin,
    symmetry: str = "general",
) -> Array:
    """A matrix with one value of so many `parts` to a line. If `places` is only a count, each line has its own."""
    count, width = (places, parts + 2) if isinstance(places, int) else (places.shape[1], parts)
    origin.limit(count, 2 * MAX_N**2, "a list of {} entries")
    words: list[str] = []
    numbers: list[int] = []
    for number, text in lines:
        if len(numbers) == count:
            raise origin.error(f"there are more than the {count} entries declared; correct the size", f"line {number}")
        if len(fields := text.split(maxsplit=width)) != width:
            problem = f"an entry of this kind of file has {width} fields; correct the line or the header"
            raise origin.error(problem, f"line {number}")
        words += fields
        numbers.append(number)
    if len(numbers) < count:
        raise origin.error(f"the file ends after {len(numbers)} of its {count} entries; save or download it again")
    table = parse_rows([words], origin, lambda _, at: located(f"line {numbers[(at or 0) // width]}", (at or 0) % width))
    given, values = np.hsplit(table.reshape(count, width), [width - parts])
    if isinstance(places, int):
        if (wrong := ((given != np.floor(given.real)) | (given.real < 1) | (given.real > shape)).any(axis=1)).any():
            problem = f"the position is not within {shape[0]} x {shape[1]}; count rows and columns from 1"
            raise origin.error(problem, f"line {numbers[int(np.argmax(wrong))]}")
        places = given.real.astype(np.intp).T - 1
    return assembled(np.asarray(places), joined(values), shape, origin, symmetry, numbers)


def _by_columns(shape: tuple[int, int], symmetry: str = "general") -> Array:
    """The places that a dense file lists, column by column: of a symmetric matrix, only the lower triangle."""
    stored = np.tri(*shape, {"general": shape[1], "skew-symmetric": -1}.get(symmetry, 0))
    return np.argwhere(stored.T).T[::-1]


def from_market(text: str, origin: Origin) -> Array:
    banner = _BANNER.search(text, 0, 2**16)
    if banner is None or (banner[2].lower(), banner[3].lower()) == ("array", "pattern"):
        example = "%%MatrixMarket matrix coordinate real general"
        raise origin.error(f"the Matrix Market banner is missing or wrong; begin like '{example}'", "line 1")
    kind, storage, field, symmetry = (word.lower() for word in banner.groups("general"))
    lines = filled_lines(re.sub(r"(?m)%.*|^[^\S\n]*#.*", "", text))
    if (first := next(lines, None)) is None:
        raise origin.error("the file ends before its size line; save or download it again")
    count = (2 if kind == "matrix" else 1) + (storage == "coordinate")
    if not re.fullmatch(rf"(?:\s*[0-9]{{1,30}}\b){{{count}}}\s*", first.text):
        problem = f"{quote(first.text)} is not a size line of {count} whole numbers; correct it or the banner"
        raise origin.error(problem, f"line {first.number}")
    sizes = list(map(int, first.text.split()))
    origin.check_shape(shape := (sizes[0], sizes[1] if kind == "matrix" else 1))
    if (kind, storage) == ("vector", "coordinate"):
        lines = (Line(number, re.sub(r"^\s*\S+", r"\g<0> 1", entry)) for number, entry in lines)
    places = sizes[-1] if storage == "coordinate" else _by_columns(shape, symmetry)
    return _listed(lines, places, {"pattern": 0, "complex": 2}.get(field, 1), shape, origin, symmetry)


def from_sparse_printout(text: str, origin: Origin) -> Array | None:
    """Lines such as (0, 1) 2.5, as SciPy, MATLAB and Octave print them. None if the text is something else."""
    first = _PRINTED_ENTRY.search(text, 0, 2**12)
    if not first or re.search(r"(?m)^[-0-9 \t.,]*[0-9]$|^\W*[0-9]+ *,", heading := text[: first.start()]):
        return None
    entries: list[Any] = []
    for number, line in filled_lines(text[first.start() :], heading.count("\n") + 1):
        if not (entry := _PRINTED_ENTRY.match(line)):
            raise origin.error("the printout is shortened or holds more; save the matrix to a file", f"line {number}")
        entries.append((number, int(entry[1]), int(entry[2]), entry[3].replace(" ", "")))
    # SciPy counts from 0, and is known by its heading, or by the space before the column and the tab after it.
    shift = bool(re.search(r", [0-9]+\)\t|Coords", heading + first[0])) or any(0 in entry[1:3] for entry in entries)
    size, count = (
        _PRINTED_SIZE.search(heading),
        re.search(r"[0-9]{1,9}(?= stored| nonzero)|(?<=nnz = )\d{1,9}", heading),
    )
    height, width = (int(size[axis]) if size else max(entry[axis] for entry in entries) + shift for axis in (1, 2))
    if origin.vector and not size and 1 in (height, width):  # The zeros at its end are not printed.
        height, width = (max(height, origin.size), 1) if width == 1 else (1, max(width, origin.size))
    origin.check_shape((height, width))
    origin.note(f"read the printout of a sparse {height} x {width} matrix, counting from {1 - shift}")
    lines = (Line(number, f"{row + shift} {column + shift} {value}") for number, row, column, value in entries)
    matrix = _listed(lines, int(count[0]) if count else len(entries), 1, (height, width), origin)
    return matrix * titles_factor(filled_lines(heading), origin)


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
        return joined(numbers.reshape(length, parts))

    parts = 2 if field == "c" else 1
    with origin.library("Harwell-Boeing file"):
        if origin.choose([("A", (2, 2))] + [("b", (rows,))] * (sides == "f"), "part") == "b":
            return section(3, rows, parts)
        starts, places = (section(*part).astype(np.intp) - 1 for part in ((0, columns + 1), (1, count)))
        if (starts[0], starts[-1]) != (0, count) or (places < 0).any():
            raise ValueError("the positions do not match the header")
        values = np.ones(count) if field == "p" else section(2, count, parts)
        places = np.array([places, np.repeat(np.arange(columns), np.diff(starts))])
        return assembled(places, values, (rows, columns), origin, _SYMMETRIES.get(symmetry, "general"))


def from_octave(text: str, origin: Origin) -> Array:
    variables = list(islice(_VARIABLE.finditer(text), MOST_PARTS + 1))
    parts = [(match[1].strip(), _shape(match)) for match in variables if not _NO_MATRIX.search(match[2])]
    index = [match[1].strip() for match in variables].index(origin.choose(parts, "variable"))
    start, kind = variables[index].end(), variables[index][2].strip()
    if not _NUMERIC.fullmatch(kind):
        raise origin.error(f"the type {quote(kind)} is not read; save full(double(x)) instead")
    block = text[start : variables[index + 1].start() if index + 1 < len(variables) else len(text)]
    shape = _shape(variables[index])
    if kind.endswith("matrix") and not _SHAPE.match(block):
        raise origin.error("the size of the variable is damaged, or has more than two sides; save a 2-D matrix")
    origin.check_shape(shape)
    # Complex numbers are written as (re,im).
    plain = re.sub(r"\(([^(),\s]+),([^(),\s]+)\)", r"\1+\2j", block).replace("+-", "-")
    lines = [line for line in filled_lines(plain, text.count("\n", 0, start) + 1) if line.text.strip()[0] not in "#%"]
    if "ndims:" in block[:20]:  # Integer and logical matrices: a line of sizes, then one entry to a line.
        return _listed(lines[1:], _by_columns(shape), 1, shape, origin)
    if count := re.match(r"\n. nnz: *([0-9]{1,30})", block):
        return _listed(lines, int(count[1]), 1, shape, origin)
    if "diagonal" in kind:
        return _listed(lines, np.array(np.diag_indices(min(shape))), 1, shape, origin)
    rows = [line.text.split(maxsplit=shape[1]) for line in lines[: shape[0] + 1]]
    if [len(row) for row in rows] != [shape[1]] * shape[0]:
        raise origin.error("the header declares {} rows of {} entries; save the file again".format(*shape))
    return parse_rows(rows, origin, lambda row, column: located(f"line {lines[row].number}", column))


def _shape(variable: re.Match[str]) -> tuple[int, int]:
    sides = _SHAPE.match(variable.string, variable.end())
    return (int(sides[1] or sides[2]), int(sides[3])) if sides else (1, 1)
