"""Tables in which some numbers say where the others belong: triplets, numbered axes, and index with value."""

import re
from collections.abc import Sequence

import numpy as np

from qgen.reading.entries import Entries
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
    if origin.vector and columns == 2 <= rows and _counts_up(np.sort(table[:, 0])):
        origin.note("read each row as an index and a value")
        return table[np.argsort(table[:, 0]), 1:]
    has_places = columns in (3, 4) and is_position[:2].all()
    if has_places and _means_triplets(table, origin, has_labels):
        if table[0, 2] != rows - 1 or (table[0, :2] != table[:, :2].max(axis=0)).any():
            return _from_triplets(table, origin)
        origin.warn("took the first line for the size and the number of entries; if it is an entry, move it down")
        return _from_triplets(table[1:], origin, int(table[0, 0].real))
    if not has_labels and _means_numbered_axes(table, origin):
        return table[1:, 1:]
    if origin.reading and not has_places:
        raise origin.error("no row or column holds positions that count from 0 or 1; leave out ':indexed'")
    return _from_triplets(table, origin) if origin.reading else table


def _counts_up(cells: Array) -> bool:
    return any(np.array_equal(cells, np.arange(len(cells)) + first) for first in (0, 1))


def _means_numbered_axes(table: Array, origin: Origin) -> bool:
    if min(table.shape) < 3 or table[0, 1] != table[1, 0] or not all(map(_counts_up, (table[0, 1:], table[1:, 0]))):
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
    if len(indices) < 2 or not _counts_up(indices) or not np.array_equal(indices, np.unique(table[:, 1].real)):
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
    first = min(table[:, :2].real.min(), 1)
    places = table[:, :2].real - first
    sizes = [max(int(last) + 1, side) for last in places.max(axis=0)]
    height, width = [max(sizes)] * 2 if origin.expects == "square" else sizes
    origin.check_shape((height, width))
    origin.note(f"read each line as row, column and value, counting from {first:.0f}")
    rows, columns = places.astype(np.intp).T
    return Entries(rows, columns, table[:, 2:] @ [1, 1j][: table.shape[1] - 2], []).matrix((height, width), origin)
