"""Tables in which some numbers say where the others belong: triplets, numbered axes, and index with value."""

import re
from collections.abc import Sequence

import numpy as np

from qgen.reading.entries import Entries
from qgen.reading.origin import Origin
from qgen.support import Array

_AXES = (r"i|r|ii|rows?|from|source", r"j|c|jj|cols?|columns?|to|target")
_AXIS_NAMES = [re.compile(rf"(?i)i?(?:{words})(?:[ ._]?(?:index|indices|idx|ind|id|no|number))?") for words in _AXES]


def named_axes(names: Sequence[str]) -> list[int]:
    """The columns that a header calls row and column, if it has both beside a value, or its two parts."""
    names = list(map(str, names))
    axes = [index for axis in _AXIS_NAMES for index, name in enumerate(names) if axis.fullmatch(name)]
    is_alphabet = all(len(name) == 1 for name in names) and not {"v", "a", "x", "s", "w"} & set("".join(names).lower())
    has_both = all(any(map(axis.fullmatch, names)) for axis in _AXIS_NAMES)
    has_value = len(names) == 3 or (len(names) == 4 and re.match(r"(?i)(?:.*[ ._])?im", names[3]))
    return axes if has_both and len(axes) == 2 and has_value and not is_alphabet else []


def counts_up(cells: Array) -> bool:
    return any(np.array_equal(cells, np.arange(len(cells)) + first) for first in (0, 1))


def arranged(table: Array, names: Sequence[str], origin: Origin) -> Array:
    """The matrix that a table with this header stands for, which is nearly always the table itself."""
    rows, columns = table.shape
    is_position = ((table == np.floor(table.real)) & (table.real >= 0)).all(axis=0)
    if origin.reading == "plain":
        return table
    if len(names) == columns and (axes := named_axes(names)) and is_position[axes].all():
        return _from_triplets(np.hstack([table[:, axes], np.delete(table, axes, axis=1)]), origin)
    if origin.vector and columns == 2 <= rows and counts_up(np.sort(table[:, 0])):
        origin.note("read each row as an index and a value")
        return table[np.argsort(table[:, 0]), 1:]
    has_places = columns in (3, 4) and is_position[:2].all()
    if has_places and _means_triplets(table, origin):
        has_size_line = table[0, 2] == rows - 1 and (table[0, :2] == table[:, :2].max(axis=0)).all()
        if has_size_line:
            origin.warn("took the first line for the size and the number of entries; if it is an entry, move it down")
        return _from_triplets(table[1:] if has_size_line else table, origin)
    if min(rows, columns) > 2 and counts_up(table[0, 1:]) and counts_up(table[1:, 0]) and table[0, 1] == table[1, 0]:
        # Distances and addition tables begin in this way too, and so do small triangular matrices.
        is_pattern = not table.diagonal().any() or np.array_equal(table[1:, :-1], table[:-1, 1:])
        is_likely = not (table[0, 0] or is_pattern) and bool(table[0, -1] != 1 or table[1:, 1:].all())
        if origin.is_indexed("a matrix under numbered rows and columns", "a matrix as it stands", is_likely):
            return table[1:, 1:]
    if origin.reading and not has_places:
        raise origin.error("no row or column holds positions that count from 0 or 1; leave out ':indexed'")
    return _from_triplets(table, origin) if origin.reading else table


def _means_triplets(table: Array, origin: Origin) -> bool:
    rows, columns = table.shape
    places = {(row, column) for row, column in table[:, :2].real.tolist()}
    sides = [np.unique(table[:, axis].real) for axis in (0, 1)]
    if len(sides[0]) < 2 or not counts_up(sides[0]) or not np.array_equal(sides[0], sides[1]):
        return False
    if rows > columns and origin.expects in ("square", "system"):
        return True
    if len(places) < rows or not table[:, 2:].any(axis=1).all():
        return False
    has_diagonal = all((index, index) in places for index in sides[0])
    is_likely = has_diagonal and (origin.expects, rows) != ("system", columns - 1) and origin.expects != "any"
    return origin.is_indexed("a list of row, column and value", f"a {rows} x {columns} matrix", is_likely)


def _from_triplets(table: Array, origin: Origin) -> Array:
    places = table[:, :2].real
    first = min(places.min(), 1)
    sizes = places.max(axis=0) + 1 - first
    height, width = map(int, [sizes.max()] * 2 if origin.expects == "square" else sizes)
    origin.check_shape((height, width))
    origin.note(f"read each line as row, column and value, counting from {first:.0f}")
    rows, columns = (places - first).astype(np.intp).T
    return Entries(rows, columns, table[:, 2:] @ [1, 1j][: table.shape[1] - 2], []).matrix((height, width), origin)
