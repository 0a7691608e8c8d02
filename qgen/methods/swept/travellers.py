"""Layouts for the rows of [A | b], from their zeros alone: which modes travel, and where they start.

Every row may meet b, which makes a sweep serial. So the rows are cut into stretches that all load at once, and each
stretch that meets b has its own copy of b's mode. The rows r_j - r_(j+1) = 0, which hold no data, tie the copies
together. The copies are the modes from n on, and the ties the rows from n on.
"""

from itertools import pairwise

import numpy as np

from qgen.methods.swept.sweep import Layout, laid_out, spans, sweep_cost
from qgen.support import Array

STRETCHES = (2, 3, 4, 6, 8, 12, 16)
BLOCKS_TO_TRY = 3


def with_b(pattern: Array, rows: list[int], line: list[int]) -> Layout:
    """b alone travels, from the far end of the first row that it meets."""
    size = len(pattern)
    meeting = [row for row in rows if pattern[row, size]] or rows
    start = int(spans(pattern[meeting[:1]][:, line])[1, 0]) + 1
    return Layout(rows, [*line[:start], size, *line[start:]], (size,))


def with_one_copy(pattern: Array) -> Layout:
    """The fullest columns travel with b, if that takes fewer CX. They end where the number of entries drops most."""
    size, counts = len(pattern), pattern[:, :-1].sum(axis=0)
    fullest = np.argsort(-counts, kind="stable")
    drops = counts[fullest[:-1]] / np.maximum(counts[fullest[1:]], 1)
    widths = [last + 1 for last in np.argsort(-drops, kind="stable")[:BLOCKS_TO_TRY] if drops[last] > 1]
    # Each traveller costs every row a CX or more, which most of a line would not repay.
    blocks = [_with_block(pattern, sorted(fullest[:width].tolist())) for width in widths if 2 * width <= size]
    layouts = [with_b(pattern, *laid_out(pattern[:, :size])[:2]), *blocks]
    return min(layouts, key=lambda layout: sweep_cost(layout, pattern, packed=False)) if blocks else layouts[0]


def _with_block(pattern: Array, block: list[int]) -> Layout:
    """Long rows go last, when the block has left the modes that they span."""
    size = len(pattern)
    standing = np.delete(np.arange(size), block)
    line = standing[laid_out(pattern[:, standing]).line].tolist()
    firsts, lasts = spans(pattern[:, line])
    return Layout(np.lexsort((-firsts, lasts)).tolist(), [*block, size, *line], (*block, size))


def copy_counts(pattern: Array) -> list[int]:
    """Of stretches. Those that are shorter than a row's span would wait for each other."""
    body = pattern[:, :-1]
    reach = np.diff(spans(body[:, laid_out(body).line]), axis=0).mean()
    return [1, *(count for count in STRETCHES if count <= min(len(body) / 2, 1.5 * len(body) / max(reach, 1)))]


def in_stretches(pattern: Array, count: int) -> Layout:
    """Neighbours are loaded in opposite directions, so that their copies are together at the start or at the end."""
    size = len(pattern)
    rows, line = laid_out(pattern[:, :size])[:2]
    middles = spans(pattern[:, line]).mean(axis=0)
    stretches = [part[:: -1 if number % 2 else 1] for number, part in enumerate(np.array_split(rows, count))]
    meeting = [stretch[pattern[stretch, size]] for stretch in stretches]
    served = [number for number in range(count) if len(meeting[number])]
    starts = [middles[meeting[number][0]] for number in served] or [size]

    shares, turns = np.zeros(size, dtype=int), np.full(size + len(starts) - 1, size)
    for stretch in stretches:
        turns[stretch] = np.arange(len(stretch))
    for copy, (before, number) in enumerate(pairwise(served), start=1):
        shares[stretches[number]] = copy
        if before % 2 and number == before + 1:
            starts[copy - 1] = starts[copy] = (starts[copy - 1] + starts[copy]) / 2
            turns[size + copy - 1] = -1
    copies = range(size, size + len(starts))
    modes = np.append(line, copies)[np.argsort(np.append(np.arange(size), starts), kind="stable")]
    order = np.argsort(turns, kind="stable")
    return Layout(order.tolist(), modes.tolist(), tuple(copies), tuple(shares.tolist()) if shares.any() else ())


def tied(rows: Array, layout: Layout) -> Array:
    """The unit rows of [A | b], with each entry of b moved to its row's copy, and then the ties."""
    size, count = len(rows), layout.copies
    if count == 1:
        return rows
    ties = (np.eye(count - 1, size + count, size) - np.eye(count - 1, size + count, size + 1)) / np.sqrt(2)
    return np.vstack([np.hstack([rows[:, :size], rows[:, size:] * np.eye(count)[list(layout.shares)]]), ties])
