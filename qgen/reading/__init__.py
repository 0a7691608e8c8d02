"""One reader for every way of giving a matrix: files, standard input, literals and Python objects."""

from pathlib import Path

from qgen.support import Array


def read_matrix(
    source: object, *, what: str = "--matrix", base: Path | None = None, vector: bool = False, square: bool = False
) -> Array:
    """Return `source` as a finite, non-empty 2-D array of float64 or complex128, or raise InputError.

    `what` names the input in messages, and relative paths start from `base`. A flat list becomes one row.
    `vector` and `square` say what is expected. They only settle input that has two readings, such as a column
    of decimal commas or a file of several variables; the caller still checks the shape.
    """
    # Imported here so that a command that reads no matrix pays for no parser.
    from qgen.reading.source import read_source

    return read_source(source, what, base, "vector" if vector else "square" if square else "any")[0]


def read_system(source: object, base: Path | None = None) -> tuple[Array, Array | None]:
    """The matrix of a linear system, and its right-hand side if the same source holds one."""
    from qgen.reading.source import read_source

    return read_source(source, "--matrix", base, "system")
