"""What a cell of a table looks like: a number, a name, or a number gone wrong."""

import re
from enum import Enum, auto

from qgen.reading.expressions import FUNCTION, GROUP
from qgen.reading.scalars import is_number, stands_for_value

_SPACED_SIGN = rf"(?<=[0-9.)ijπ]) +[-+*/^] +(?=[-0-9.(√π]|[ijIJ](?![a-z])|im\b|pi\b|\w+\.[a-z]|{FUNCTION}\()"
_WORD = re.compile(rf'"(?:[^"]|"")*"(?!\S)|\([^()]{{1,200}}\)(?!\S| [*/])|(?:{GROUP}|\S|{_SPACED_SIGN})++')
_GROUPED = re.compile(r"[+-]?[0-9]{1,3}(?:[.,'’ ][0-9]{3})+(?:[.,][0-9]+)?")
# R's [1,] and [,1], ordinals, and i1 or j2 are names although they look like numbers.
_NUMBERED_NAME = re.compile(r"\[(?:[0-9]+,|,[0-9]+)\]|[0-9]+(?:st|nd|rd|th)\b.*|\|[01]+[>⟩]|#[0-9]*|[ij][0-9]+")


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    TEXT = auto()
    # NaN, 1.2.3, 1O and the like, which must never be skipped as if they were names.
    BROKEN = auto()


def classify(cell: str) -> Kind:
    if not cell:
        return Kind.EMPTY
    if _NUMBERED_NAME.fullmatch(cell):
        return Kind.TEXT
    if is_number(cell.replace(",", ".")) or _GROUPED.fullmatch(cell):
        return Kind.NUMBER
    begins_as_number = re.match(r"\W*\d|[lIoO][.,][0-9]", cell) and not re.search(r"[^\W\d]{5}", cell)
    return Kind.BROKEN if begins_as_number or stands_for_value(cell) else Kind.TEXT


def split_on_spaces(text: str) -> list[str]:
    """Split at white space, keeping "a name", (1 + 2j) and 1 + 2i whole. As in MATLAB, 1 +2i is two."""
    words = _WORD.findall(text) if re.search(r'["(]|[-+*/^] ', text) else text.split()
    return [word for word in words if word != "|"] if "|" in text else words  # The bar of an augmented matrix.
