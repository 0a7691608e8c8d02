"""Octave's text format, which no common Python library reads."""

import re
from itertools import islice

import numpy as np

from qgen.reading.entries import read_entries
from qgen.reading.lines import Line
from qgen.reading.origin import Origin, quote
from qgen.reading.scalars import NumberError, parse_numbers
from qgen.support import Array

_VARIABLE = re.compile(r"(?m)^[#%] name: (.*)\n[#%] type: (?:global )?(.*)$")
_NUMERIC = re.compile(r"(?:(?:sparse|float|complex|diagonal|bool|u?int[0-9]+) )*(?:matrix|scalar|bool)")
_MOST_VARIABLES = 4096


def from_octave(text: str, origin: Origin) -> Array:
    variables = list(islice(_VARIABLE.finditer(text), _MOST_VARIABLES + 1))
    if len(variables) > _MOST_VARIABLES:
        raise origin.error(f"there are more than {_MOST_VARIABLES} variables; save the matrix alone")
    names = [match[1].strip() for match in variables if not re.search("string|struct|cell|handle", match[2])]
    name = origin.choose(names, "variable")
    index = [match[1].strip() for match in variables].index(name)
    start, kind = variables[index].end(), variables[index][2].strip()
    if not _NUMERIC.fullmatch(kind):
        raise origin.error(f"the type {quote(kind)} is not read; save full(double(x)) instead")
    block = text[start : variables[index + 1].start() if index + 1 < len(variables) else len(text)]
    header = dict(re.findall(r"(?m)^[#%] (rows|columns|nnz|ndims): *(.*)$", block[:1000]))
    shape = (1, 1)
    if kind.endswith("matrix") and "ndims" not in header:
        shape = (_size(header.get("rows", ""), origin), _size(header.get("columns", ""), origin))
        origin.check_shape(shape)
    numbered = enumerate(block.split("\n"), text.count("\n", 0, start) + 1)
    lines = [Line(number, _python_complex(line)) for number, line in numbered if line.strip()[:1] not in "#%"]
    if "ndims" in header:
        return _by_columns(lines, origin)
    if "sparse" in kind:
        return read_entries(lines, _size(header.get("nnz", ""), origin), 1, origin, shape).matrix(shape, origin)
    if "diagonal" in kind:
        diagonal = read_entries(lines, min(shape), 1, origin).values
        matrix = np.zeros(shape, dtype=diagonal.dtype)
        matrix[np.diag_indices(len(diagonal))] = diagonal
        return matrix
    return _by_rows(lines, shape, origin)


def _size(text: str, origin: Origin) -> int:
    if not re.fullmatch(r"[0-9]{1,30}", text.strip()):
        raise origin.error("the size of the variable is missing or damaged; save the file again")
    return int(text)


def _python_complex(line: str) -> str:
    return re.sub(r"\(([^(),\s]+),([^(),\s]+)\)", r"\1+\2j", line).replace("+-", "-") if "(" in line else line


def _by_columns(lines: list[Line], origin: Origin) -> Array:
    """Integer and logical matrices: a line of sizes, then one entry to a line."""
    sizes = lines[0].text.split(maxsplit=32) if lines else []
    shape = [_size(word, origin) for word in sizes or [""]]
    origin.check_shape(shape)
    return read_entries(lines[1:], int(np.prod(shape)), 1, origin).values.reshape(shape, order="F")


def _by_rows(lines: list[Line], shape: tuple[int, int], origin: Origin) -> Array:
    if len(lines) != shape[0]:
        raise origin.error(f"the header declares {shape[0]} rows, not {len(lines)}; save the file again")
    values = []
    for number, text in lines:
        cells = text.split(maxsplit=shape[1])
        if len(cells) != shape[1]:
            problem = f"the row does not have the {shape[1]} columns declared; save the file again"
            raise origin.error(problem, f"line {number}")
        try:
            values.append(parse_numbers(cells))
        except NumberError as error:
            raise origin.error(str(error), f"line {number}, column {error.index + 1}") from None
    return np.array(values)
