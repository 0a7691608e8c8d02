"""What changed below two headers: gates, blocks and other statements, whatever their layout."""

import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice, zip_longest
from typing import NamedTuple

from qgen.diffing.headers import ANGLE_NOISE
from qgen.ir import Gate, Tunable
from qgen.qasm.dialects import DIALECTS
from qgen.qasm.parser import PIECE, input_names, parse, squeezed
from qgen.qasm.source import Source

_GATE_NAMES = {name for dialect in DIALECTS.values() for name in dialect.gate_names.values()}
_GATE_START = re.compile(rf"(?:{'|'.join(sorted(_GATE_NAMES))})\b")


class Place(NamedTuple):
    line: int
    text: str
    block: str | None = None


class Mismatch(NamedTuple):
    """None stands for a file that has ended."""

    old: Place | None
    new: Place | None


class BlockChange(NamedTuple):
    name: str
    old_gates: int | None
    new_gates: int | None


class _Statement(NamedTuple):
    found: re.Match[str]
    gates_before: int


class Body:
    def __init__(self, source: Source) -> None:
        self._text = source.text
        self.circuit = source.circuit
        if source.header.options.parametric:
            # Unbound inputs all read as 0. Numbering them tells one from another.
            names = input_names(self._text)
            self.circuit = parse(self._text, {name: float(number) for number, name in enumerate(names)})

    def _pieces(self) -> Iterator[re.Match[str]]:
        return (found for found in PIECE.finditer(self._text) if not found[0].startswith(("//", "/*", ";")))

    @cached_property
    def statements(self) -> list[_Statement]:
        """All but the gates. A circuit leaves out barriers and pragmas, yet they change what a device does."""
        statements, gates = [], 0
        for found in self._pieces():
            if _GATE_START.match(found[0]):
                gates += 1
            else:
                statements.append(_Statement(found, gates))
        return statements

    @cached_property
    def blocks(self) -> dict[str, list[Gate]]:
        blocks: dict[str, list[Gate]] = {}
        for name, gates in self.circuit.blocks:
            blocks.setdefault(name or "(unnamed)", []).extend(gates)
        return blocks

    def place(self, found: re.Match[str], block: str | None = None) -> Place:
        return Place(self._text.count("\n", 0, found.start()) + 1, " ".join(found[0].split()), block or None)

    def place_of_gate(self, index: int) -> Place | None:
        gates = (found for found in self._pieces() if _GATE_START.match(found[0]))
        names = (name for name, members in self.circuit.blocks for _ in members)
        for found, name in islice(zip(gates, names, strict=False), index, None):
            return self.place(found, name)
        return None


def _same_gate(old: Gate, new: Gate) -> bool:
    return old[:2] == new[:2] and all(
        abs(first - second) <= ANGLE_NOISE and isinstance(first, Tunable) == isinstance(second, Tunable)
        for first, second in zip(old.angles, new.angles, strict=True)
    )


def _first_difference(old: Iterable[Gate], new: Iterable[Gate]) -> int | None:
    pairs = enumerate(zip_longest(old, new))
    return next((index for index, (one, other) in pairs if not (one and other and _same_gate(one, other))), None)


def first_gate(old: Body, new: Body) -> Mismatch | None:
    index = _first_difference(old.circuit.gates(), new.circuit.gates())
    return None if index is None else Mismatch(old.place_of_gate(index), new.place_of_gate(index))


def block_changes(old: Body, new: Body) -> list[BlockChange]:
    found = []
    for name in old.blocks | new.blocks:
        before, after = old.blocks.get(name), new.blocks.get(name)
        if before is None or after is None or _first_difference(before, after) is not None:
            found.append(BlockChange(name, *(None if gates is None else len(gates) for gates in (before, after))))
    return found


def first_statement(old: Body, new: Body) -> Mismatch | None:
    """The first declaration, measurement or the like that differs, or that has moved among the gates."""
    comparable = old.circuit.size == new.circuit.size
    for before, after in zip_longest(old.statements, new.statements):
        if not (
            before
            and after
            and _plain(before) == _plain(after)
            and (before.gates_before == after.gates_before or not comparable)
        ):
            return Mismatch(before and old.place(before.found), after and new.place(after.found))
    return None


def _plain(statement: _Statement) -> str:
    return squeezed(statement.found[0].partition("//")[0])  # a pragma runs on into its comment
