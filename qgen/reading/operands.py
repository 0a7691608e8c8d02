"""A matrix and what stands on its right: find the right-hand side, and match the rows by their labels."""

import re
from collections.abc import Sequence
from itertools import product
from pathlib import Path

from qgen.reading.cells import plain_signs
from qgen.reading.entries import counts_from
from qgen.reading.objects import canonical
from qgen.reading.origin import Origin, listing, quote
from qgen.reading.source import fetch, parse
from qgen.support import Array, log

# Punctuation around a label, and the midnight that pandas adds to a date in some forms only.
_DECORATION = re.compile(r"""^'(.*)'$|^[\s"(\[]+|(?<![\s")\]:=.])[\s")\]:=.]+$|(?<=[0-9])[ T]00:00:00(?:\.0+)?$""")


def read_alone(source: object, what: str, base: Path | None, expects: str, size: int) -> Array:
    origin = Origin(what, expects, size=size)
    matrix = parse(fetch(source, base, origin), origin)
    _report(origin.notes)
    return matrix


def read_together(
    source: object, rhs: object, base: Path | None, use: str
) -> tuple[Array, Array | None, tuple[str, ...] | None]:
    origin = Origin("--matrix", {"multiply": "any", "lstsq": "tall"}.get(use, "system" if rhs is None else "square"))
    matrix = parse(content := fetch(source, base, origin), origin)
    beside = Origin("--rhs") if use == "multiply" else Origin("--rhs", "vector", size=len(matrix))
    right = origin.constants
    if rhs is not None:
        right = parse(fetch(rhs, base, beside), beside)
    elif use == "multiply":
        right = None
    elif part := origin.right_hand_side():
        origin.note(f"took {quote(part)} as the right-hand side")
        right = parse(content, beside := Origin(origin.what, "vector", origin.file, part, len(matrix)))
    elif right is None and use == "solve" and matrix.shape[1] == len(matrix) + 1:
        origin.note("took the last column as the right-hand side")
        matrix, right, origin.columns = matrix[:, :-1], matrix[:, -1:], origin.columns[:-1]
    if right is not None:
        right = canonical(_matched(right, beside, matrix, origin, is_product=use == "multiply"), beside)
    _report(origin.notes + [note for note in beside.notes if note not in origin.notes])
    are_names = len(set(origin.columns) - {""}) == matrix.shape[1] and counts_from(origin.columns) is None
    return canonical(matrix, origin), right, tuple(origin.columns) if are_names else None


def _report(notes: list[tuple[int, str]]) -> None:
    for level, message in notes:
        log.log(level, "%s", message)


def _namings(labels: Sequence[str]) -> list[list[str]]:
    """The ways to tell rows apart: by their first few labels together, or by any one. Punctuation does not count."""
    cells = [[_DECORATION.sub(r"\1", cell) for cell in plain_signs(label).split("\t")] for label in labels]
    width = min(max(map(len, cells), default=1), 8)
    spans = [*(slice(last + 1) for last in range(width)), *(slice(at, at + 1) for at in range(1, width))]
    namings = [[" ".join(row[span]) for row in cells] for span in spans]
    return [naming for naming in namings if len(set(naming)) == len(naming)] or namings[:1]


def _shared(pair: tuple[list[str], list[str]]) -> int:
    """How many labels both sides have. That both count their rows says nothing."""
    ours, theirs = (set(map(str.casefold, side)) for side in pair)
    return len(ours & theirs) * (None in map(counts_from, pair))


def _matched(right: Array, beside: Origin, matrix: Array, origin: Origin, *, is_product: bool) -> Array:
    """`right` with a row for each row of the matrix or, in a product, for each column."""
    count, wanted = (matrix.shape[1], origin.columns) if is_product else (len(matrix), origin.rows)
    given = beside.rows
    if right.shape == (1, count) and count > 1:
        right, given = right.T, beside.columns or beside.rows
    if beside.gap and right.size == count - 1:
        problem = f"this cell holds no number, which leaves {right.size} of the {count} that the matrix needs"
        raise beside.error(f"{problem}; fill it in, with 0 for a zero", beside.gap)
    if not len(given) == len(right) == count:
        return right
    wanted, given = ours, theirs = max(product(_namings(wanted), _namings(given)), key=_shared)
    columns = _namings(origin.columns)[0]
    if sorted(ours) != sorted(theirs):
        ours, theirs, columns = ([label.casefold() for label in side] for side in (ours, theirs, columns))
    if ours == theirs or (counts_from(theirs) is not None and (not ours or counts_from(ours) is not None)):
        return right
    if sorted(ours) == sorted(set(theirs)):
        beside.note(f"put the rows in the order of the matrix's labels, {listing(wanted)}")
        return right[list(map(theirs.index, ours))]
    clash = f"the labels {listing(given)} do not match the matrix's"
    if any(label in ours and label != mine for mine, label in zip(ours, theirs, strict=False)):
        raise beside.error(f"{clash}, {listing(wanted)}; give each row a label of its own, the same in both")
    if theirs != columns and sorted(theirs) == sorted(columns) and counts_from(columns) is None:
        raise beside.error(f"{clash} rows, or its columns in their order; give the rows of both the same labels")
    if ours and counts_from(ours) is None and counts_from(theirs) is None:
        beside.warn(f"{clash}, {listing(wanted)}; took the rows in the order given")
    return right
