"""A factor common to all entries, written above or beside the matrix."""

import re

import numpy as np

from qgen.reading.expressions import NumberError, evaluate
from qgen.reading.origin import Origin, quote
from qgen.support import Array

_ABOVE = re.compile(r"(?:.*[=:])? *(?:([^*].*?) *(?:[*×·]| times)|(.*/.*) x|[*×](.+))")
_HINT = re.compile(r"(?i:\b(?:factor|scaled?|multipl\w+|divided?|times)\b.*[0-9])|^[A-Z] *=.*[./]|^\(?x ?1[0eE]")


def multiplier(before: str, after: str = "") -> complex | None:
    """What the text on both sides of something multiplies it by. None if it does more, as 1 + 2* does."""
    before = re.sub(r"^([-+]) +", r"\1", before.strip()).rstrip("*×· ")
    before += "*" if before.strip("+-") else "1*"
    try:
        return evaluate(f"{before}1{after}") if evaluate(f"{before}0{after}") == 0 else None
    except NumberError:
        return None


def scaled(matrix: Array, factor: complex) -> Array:
    with np.errstate(all="ignore"):  # An entry that overflows is refused later, with its place.
        return matrix * factor


def factor_above(title: str, origin: Origin, place: str) -> complex | None:
    """The factor that a line above the matrix states, as 'A = 1/4 *' does."""
    above = _ABOVE.fullmatch(title[:300])
    if above and (factor := multiplier("".join(above.groups("")))) is not None:
        origin.note(f"multiplied every entry by the common factor in {quote(title)}", place)
        return factor
    if above and re.match(r"[^*]*=|[-+(.]*[0-9]", title) and title[-1] in "*×·":
        raise origin.error(f"the common factor in {quote(title)} is not a number; write it like 1/4 *", place)
    if _HINT.search(title[:300]):
        origin.warn(f"took {quote(title)} for a title; if it is a common factor, write it like 1/4 *", place)
    return None
