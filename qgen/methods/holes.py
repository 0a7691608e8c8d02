"""The test for success of methods whose accepted states leave at most one column empty."""

from collections.abc import Sequence

from qgen.ir.gates import Gate, Pattern, cx


def at_most_one_hole(columns: Sequence[int]) -> tuple[list[Gate], list[Pattern]]:
    """Disjoint patterns for: no hole, or one hole in a given pair of columns, seen in the pair's parity."""
    pairs = list(zip(columns[::2], columns[1::2], strict=False))
    full = dict.fromkeys(columns, 1) | {second: 0 for _, second in pairs}
    patterns: list[Pattern] = [
        {qubit: value for qubit, value in full.items() if qubit != first} | {second: 1} for first, second in pairs
    ]
    unpaired = columns[2 * len(pairs) :]
    patterns.append({qubit: value for qubit, value in full.items() if qubit not in unpaired})
    return [cx(*pair) for pair in pairs], patterns
