"""One reader for every way of giving a matrix: files, standard input, literals and Python objects.

The parsers take a tenth of a second to load, so they are imported only when there is something to read.
"""

from pathlib import Path
from typing import Literal, NamedTuple

from qgen.support import Array


class Operands(NamedTuple):
    matrix: Array
    rhs: Array | None  # A vector is one column. The caller checks the shapes.
    unknowns: tuple[str, ...] | None  # the labels of the matrix's columns, as the user wrote them


def read_matrix(
    source: object,
    *,
    what: str = "--matrix",
    base: Path | None = None,
    vector: bool = False,
    square: bool = False,
    size: int = 1,
) -> Array:
    """Return `source` as a finite, non-empty 2-D array of float64 or complex128, or raise InputError.

    `what` names the input in messages, and relative paths start from `base`. A flat list becomes one row.
    `vector`, `square` and `size` say what is expected. They only settle input that has two readings, such as a
    column of decimal commas, or Z0 on an unstated number of qubits; the caller still checks the shape.
    """
    from qgen.reading.operands import read_alone

    return read_alone(source, what, base, "vector" if vector else "square" if square else "any", size)


def read_operands(
    matrix: object,
    rhs: object = None,
    *,
    base: Path | None = None,
    use: Literal["solve", "lstsq", "multiply"] = "solve",
) -> Operands:
    """A matrix with its right-hand side or right factor, whose rows are put in the order of the matrix's labels.

    Without `rhs`, the right-hand side of a system is the one that the matrix's source holds, if any.
    """
    from qgen.reading.operands import read_together

    return Operands(*read_together(matrix, rhs, base, use))
