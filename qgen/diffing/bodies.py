"""What changed below two headers: gates, blocks and other statements, whatever their layout."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice, takewhile, zip_longest
from typing import NamedTuple

from qgen.ir import Gate, Routine
from qgen.ir.gates import first_difference
from qgen.methods import harmless_error
from qgen.qasm.definitions import Definition, split_definitions
from qgen.qasm.dialects import DIALECTS
from qgen.qasm.parser import PIECE, input_names, parse, squeezed
from qgen.qasm.source import Source

_GATE_NAMES = {name for dialect in DIALECTS.values() for name in dialect.gate_names.values()}
_WORD = re.compile(r"\w+")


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

    @cached_property
    def harmless(self) -> float:
        return harmless_error(self.circuit.header)

    @cached_property
    def _split(self) -> tuple[str, dict[str, Definition]]:
        return split_definitions(self._text) if self.circuit.header.format > 1 else (self._text, {})

    @cached_property
    def _definitions(self) -> dict[str, list[re.Match[str]]]:
        """The gates of each definition, where they stand in the text."""
        found = {}
        for name, definition in self._split[1].items():
            opening = next(piece for piece in PIECE.finditer(self._text, definition.position))
            found[name] = list(takewhile(lambda piece: piece[0] != "}", _pieces(self._text, opening.end())))
        return found

    def _gates_in(self, piece: re.Match[str]) -> list[re.Match[str]] | None:
        word = _WORD.match(piece[0])
        return word and ([piece] if word[0] in _GATE_NAMES else self._definitions.get(word[0]))

    @cached_property
    def statements(self) -> list[_Statement]:
        """All but the gates. A circuit leaves out barriers and pragmas, yet they change what a device does."""
        statements, count = [], 0
        for found in _pieces(self._split[0]):
            if (gates := self._gates_in(found)) is None:
                statements.append(_Statement(found, count))
            count += len(gates or ())
        return statements

    def _named_blocks(self) -> Iterator[tuple[str, Sequence[Gate], bool]]:
        """Each block's name and gates, and whether it repeats an earlier one. A definition goes by its own name."""
        met = set()
        for block in self.circuit.blocks:
            if isinstance(gates := block.gates, Routine) and gates.angle is None:
                yield from ((f"{gates.name}: {inner.label}", inner.gates, gates.name in met) for inner in gates.blocks)
                met.add(gates.name)
            else:
                yield block.label, gates, False

    @cached_property
    def blocks(self) -> dict[str, list[Gate]]:
        blocks: dict[str, list[Gate]] = {}
        for name, gates, repeated in self._named_blocks():
            blocks.setdefault(name or "(unnamed)", []).extend(() if repeated else gates)
        return blocks

    def place(self, found: re.Match[str], block: str | None = None) -> Place:
        return Place(self._text.count("\n", 0, found.start()) + 1, " ".join(found[0].split()), block or None)

    def place_of_gate(self, index: int) -> Place | None:
        """A defined gate's place is in its definition, unless its angle comes from the call."""
        gates = (
            piece if "(" in piece[0] else gate
            for piece in _pieces(self._split[0])
            for gate in self._gates_in(piece) or ()
        )
        names = (name for name, members, _ in self._named_blocks() for _ in members)
        for found, name in islice(zip(gates, names, strict=False), index, None):
            return self.place(found, name)
        return None


def _pieces(text: str, start: int = 0) -> Iterator[re.Match[str]]:
    return (found for found in PIECE.finditer(text, start) if not found[0].startswith(("//", "/*", ";")))


def first_gate(old: Body, new: Body) -> Mismatch | None:
    index = first_difference(old.circuit.gates(), new.circuit.gates(), min(old.harmless, new.harmless))
    return None if index is None else Mismatch(old.place_of_gate(index), new.place_of_gate(index))


def block_changes(old: Body, new: Body) -> list[BlockChange]:
    found, harmless = [], min(old.harmless, new.harmless)
    for name in old.blocks | new.blocks:
        before, after = old.blocks.get(name), new.blocks.get(name)
        if before is None or after is None or first_difference(before, after, harmless) is not None:
            found.append(BlockChange(name, *(None if gates is None else len(gates) for gates in (before, after))))
    return found


def first_statement(old: Body, new: Body) -> Mismatch | None:
    """The first declaration, measurement or the like that differs, or that has moved among the gates."""
    comparable = old.circuit.size == new.circuit.size
    for before, after in zip_longest(old.statements, new.statements):
        if not (
            before
            and after
            and squeezed(before.found[0]) == squeezed(after.found[0])
            and (before.gates_before == after.gates_before or not comparable)
        ):
            return Mismatch(before and old.place(before.found), after and new.place(after.found))
    return None
