"""Octave's text format, which no common Python library reads."""

import re
from itertools import islice

import numpy as np

from qgen.reading.entries import read_entries
from qgen.reading.origin import MOST_PARTS, Origin, located, quote
from qgen.reading.scalars import parse_rows
from qgen.reading.text import Line
from qgen.support import Array

_VARIABLE = re.compile(r"(?m)^[#%] name: (.*)\n[#%] type: (?:global )?(.*)$")
_SHAPE = re.compile(
    r"\n(?:. nnz: .*\n)?. (?:rows: *([0-9]{1,30}) *\n. columns:|ndims: 2\n *([0-9]{1,30})) *([0-9]{1,30})"
)
_NO_MATRIX = re.compile("string|struct|cell|handle")
_NUMERIC = re.compile(r"(?:(?:sparse|float|complex|diagonal|bool|u?int[0-9]+) )*(?:matrix|scalar|bool)")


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
    numbered = enumerate(block.split("\n"), text.count("\n", 0, start) + 1)
    lines = [Line(number, _python_complex(line)) for number, line in numbered if line.strip()[:1] not in "#%"]
    if "ndims:" in block[:20]:  # Integer and logical matrices: a line of sizes, then one entry to a line.
        return read_entries(lines[1:], shape[0] * shape[1], 1, origin).values.reshape(shape, order="F")
    if count := re.match(r"\n. nnz: *([0-9]{1,30})", block):
        return read_entries(lines, int(count[1]), 1, origin, shape).matrix(shape, origin)
    if "diagonal" in kind:
        diagonal = np.arange(min(shape))
        return (
            read_entries(lines, min(shape), 1, origin)._replace(rows=diagonal, columns=diagonal).matrix(shape, origin)
        )
    rows = [line.text.split(maxsplit=shape[1]) for line in lines[: shape[0] + 1]]
    if [len(row) for row in rows] != [shape[1]] * shape[0]:
        raise origin.error("the header declares {} rows of {} entries; save the file again".format(*shape))
    return parse_rows(rows, origin, lambda row, column: located(f"line {lines[row].number}", column))


def _shape(variable: re.Match[str]) -> tuple[int, int]:
    sides = _SHAPE.match(variable.string, variable.end())
    return (int(sides[1] or sides[2]), int(sides[3])) if sides else (1, 1)


def _python_complex(line: str) -> str:
    return re.sub(r"\(([^(),\s]+),([^(),\s]+)\)", r"\1+\2j", line).replace("+-", "-") if "(" in line else line
