"""Two lists of gates, compared but for the last digits of their angles."""

from collections.abc import Iterable
from itertools import zip_longest

from qgen.ir import Gate, Tunable

LAST_DIGITS = 2e-15  # relative: what machines differ by


def same_angle(first: float, second: float, harmless: float) -> bool:
    return abs(first - second) <= max(harmless, LAST_DIGITS * abs(first))


def _same_gate(old: Gate, new: Gate, harmless: float) -> bool:
    return old[:2] == new[:2] and all(
        same_angle(first, second, harmless) and isinstance(first, Tunable) == isinstance(second, Tunable)
        for first, second in zip(old.angles, new.angles, strict=True)
    )


def first_difference(old: Iterable[Gate], new: Iterable[Gate], harmless: float) -> int | None:
    pairs = enumerate(zip_longest(old, new))
    return next((index for index, (a, b) in pairs if not (a and b and _same_gate(a, b, harmless))), None)
