"""Tables in which some numbers say where the others belong: triplets, numbered axes, and index with value."""

import re
from collections.abc import Sequence

import numpy as np

from qgen.reading.origin import Origin
from qgen.support import Array

_AXIS_NAMES = [
    re.compile(rf"(?i)i?(?:{words})(?:[ ._]?(?:index|indices|idx|ind|id|no|number))?")
    for words in ("i|r|rows?|from|source", "j|c|jj|cols?|columns?|to|target")
]


def named_axes(header: Sequence[object]) -> list[int]:
    """The columns that a header calls row and column, if it has both beside a value or its two parts."""
    names = [str(name).lower() for name in header[:5]]
    axes = [[index for index, name in enumerate(names) if axis.fullmatch(name)] for axis in _AXIS_NAMES]
    has_value = len(names) == 3 or (len(names) == 4 and re.match(r"(?:.*[ ._])?im", names[3]))
    are_components = set(names) in ({"i", "j", "k"}, {"h", "i", "j"})
    return axes[0] + axes[1] if len(axes[0]) == len(axes[1]) == 1 and has_value and not are_components else []


def arranged(table: Array, names: Sequence[str], origin: Origin, *, has_labels: bool = False) -> Array:
    """The matrix that a table with this header stands for, which is nearly always the table itself."""
    rows, columns = table.shape
    is_position = ((table == np.floor(table.real)) & (table.real >= 0)).all(axis=0)
    if origin.reading == "plain":
        return table
    if len(names) == columns and (axes := named_axes(names)) and is_position[axes].all():
        return _from_triplets(np.hstack([table[:, axes], np.delete(table, axes, axis=1)]), origin)
    if origin.vector and [str(name).lower() for name in names] in (["re", "im"], ["real", "imag"]) and columns == 2:
        return table[:, :1] + 1j * table[:, 1:]
    if origin.vector and columns == 2 <= rows and counts_from(np.sort(table[:, 0])) is not None:
        origin.warn("read each row as an index and a value; for two columns, put the rows in brackets")
        order, are_named = np.argsort(table[:, 0]), origin.rows and counts_from(origin.rows) is None
        origin.rows = [origin.rows[row] if are_named else f"{table[row, 0].real:.0f}" for row in order]
        return table[order, 1:]
    has_places = columns in (3, 4) and is_position[:2].all()
    if has_places and _means_triplets(table, origin, has_labels):
        if table[0, 2] != rows - 1 or (table[0, :2] != table[:, :2].max(axis=0)).any():
            return _from_triplets(table, origin)
        origin.warn("took the first line for the size and the number of entries; if it is an entry, move it down")
        return _from_triplets(table[1:], origin, int(table[0, 0].real))
    if not has_labels and _means_numbered_axes(table, origin):
        origin.columns = ()
        return table[1:, 1:]
    if origin.reading and not has_places:
        raise origin.error("no row or column holds positions that count from 0 or 1; leave out ':indexed'")
    return _from_triplets(table, origin) if origin.reading else table


def counts_from(cells: Sequence[object] | Array) -> int | None:
    """0 or 1 if the numbers, or their texts, count up from there."""
    starts = (first for first in (0, 1) if all(cell in (at, str(at)) for at, cell in enumerate(cells, first)))
    return next(starts, None) if len(cells) else None


def _means_numbered_axes(table: Array, origin: Origin) -> bool:
    if min(table.shape) < 3 or table[0, 1] != table[1, 0] or None in map(counts_from, (table[0, 1:], table[1:, 0])):
        return False
    # Distances and addition tables begin in this way too, and so do small triangular matrices.
    is_pattern = not table.diagonal().any() or np.array_equal(table[1:, :-1], table[:-1, 1:])
    is_triangular = table[0, -1] == 1 and not table[1:, 1:].all()
    is_likely = not (table[0, 0] or is_pattern or is_triangular)
    return origin.is_indexed("a matrix under numbered rows and columns", "a matrix as it stands", is_likely)


def _means_triplets(table: Array, origin: Origin, has_labels: bool) -> bool:
    rows, columns = table.shape
    places = [(row, column) for row, column in table[:, :2].real.tolist()]
    indices = np.unique(table[:, 0].real)
    if len(indices) < 2 or counts_from(indices) is None or not np.array_equal(indices, np.unique(table[:, 1].real)):
        return False
    if rows > columns and origin.expects in ("square", "system"):
        return True
    if len(set(places)) < rows or not table[:, 2:].any(axis=1).all():
        return False
    # Small whole numbers fall into place by chance, so they must be in order too.
    is_ordered = places in (sorted(places), sorted(places, key=lambda place: place[::-1]))
    is_marked = is_ordered or (columns == 3 and not np.isin(table[:, 2], (1, 2, 3)).all())
    is_likely = is_marked and not has_labels and {(index, index) for index in indices} <= set(places)
    fits_its_use = origin.expects == "any" or (origin.expects == "system" and columns == rows + 1)
    plain = f"a {rows} x {columns} matrix"
    return origin.is_indexed("a list of row, column and value", plain, is_likely and not fits_its_use)


def _from_triplets(table: Array, origin: Origin, side: int = 0) -> Array:
    origin.rows = origin.columns = ()
    first = min(table[:, :2].real.min(), 1)
    places = table[:, :2].real - first
    sizes = [max(int(last) + 1, side) for last in places.max(axis=0)]
    height, width = [max(sizes)] * 2 if origin.expects == "square" else sizes
    origin.check_shape((height, width))
    origin.note(f"read each line as row, column and value, counting from {first:.0f}")
    return assembled(places.astype(np.intp).T, joined(table[:, 2:]), (height, width), origin)


def assembled(
    places: Array,
    values: Array,
    shape: tuple[int, int],
    origin: Origin,
    symmetry: str = "general",
    lines: Sequence[int] = (),
) -> Array:
    """The matrix with these values at the rows places[0] and columns places[1], and with their mirror images."""
    if symmetry != "general" and shape[0] != shape[1]:
        raise origin.error(f"a {symmetry} matrix cannot be {shape[0]} x {shape[1]}; correct the header")
    matrix, listed = np.zeros(shape, dtype=values.dtype), np.zeros(shape, dtype=int)
    rows, columns = places
    np.add.at(matrix, (rows, columns), values)
    np.add.at(listed, (rows, columns), 1)
    if listed.max() > 1:
        origin.warn("some positions are listed more than once; their values were added")
    if symmetry == "general":
        return matrix
    image = {"symmetric": matrix.T, "skew-symmetric": -matrix.T, "hermitian": matrix.conj().T}[symmetry]
    for faults, problem in (
        ((rows == columns) & (matrix != image)[rows, columns], f"a {symmetry} matrix cannot have this diagonal entry"),
        ((rows != columns) & (listed[columns, rows] > 0), f"a {symmetry} file lists both triangles"),
    ):
        if faults.any():
            place = f"line {lines[int(np.argmax(faults))]}" if lines else ""
            raise origin.error(f"{problem}; correct it, or declare no symmetry in the header", place)
    return np.where(listed, matrix, image)


def joined(parts: Array) -> Array:
    """The values whose real and imaginary parts are these columns. With no column, as in a pattern, they are 1."""
    return parts @ [1, 1j][: parts.shape[1]] if parts.shape[1] else np.ones(len(parts))
