"""The part of the file format that says what a block is for. A file holds only the block's label."""

import re
from collections.abc import Sequence

from qgen.ir import Block, Gate, Group, Role

# A label is "NAME", "GROUP: NAME" or a numbered group alone. Any other name or group is plain.
_NAMES = {
    re.compile(r"load row \d+()"): Role.LOADER,
    re.compile(r"load\b(.*)"): Role.LOADER,  # followed by its registers
    re.compile(r"(?:copy )?flag()"): Role.FLAG,
    re.compile(r"basis()"): Role.BASIS,
}
_SERIES = {"round": Role.ROUND, "sweep": Role.REPETITION, "turn": Role.INTERLUDE}
_NUMBERED = re.compile(rf"({'|'.join(_SERIES)}) \d+")


def labelled(label: str, gates: Sequence[Gate]) -> Block:
    first, colon, rest = label.partition(": ")
    group: Group | None
    if found := _NUMBERED.fullmatch(first):
        name, group = rest, Group(first, _SERIES[found[1]], found[1])
    else:
        name, group = (rest, Group(first)) if colon else (label, None)
    for pattern, role in _NAMES.items() if name else ():
        if found := pattern.fullmatch(name):
            return Block(name, gates, role, tuple(found[1].split()), group)
    return Block(name, gates, group=group)
