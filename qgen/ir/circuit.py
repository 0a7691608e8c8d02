"""A circuit as data: what the compiler hands to the emitter, and the parser to everyone else."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from qgen.ir.gates import Gate, qubits_of
from qgen.ir.header import Header


class Routine(tuple[Gate, ...]):
    """Gates that a circuit repeats, and that a long file defines once. Whoever meets them again may reuse its work.

    With an `angle`, every gate has that one angle, and the definition takes it as its parameter.
    """

    name: str
    blocks: tuple["Block", ...]
    angle: float | None

    def __new__(cls, name: str, blocks: Iterable["Block"], angle: float | None = None) -> "Routine":
        blocks = tuple(blocks)
        routine = super().__new__(cls, gates_of(blocks))
        routine.name, routine.blocks, routine.angle = name, blocks, angle
        return routine


class Block(NamedTuple):
    name: str
    gates: Sequence[Gate]


def gates_of(blocks: Iterable[Block]) -> Iterator[Gate]:
    for block in blocks:
        yield from block.gates


@dataclass(frozen=True)
class Circuit:
    header: Header
    width: int  # the size of the qubit register; on a device, the highest qubit in use plus one
    blocks: tuple[Block, ...]
    statements: tuple[str, ...] = ()  # from the parser: declarations, measurements and control flow

    def gates(self) -> Iterator[Gate]:
        return gates_of(self.blocks)

    @property
    def size(self) -> int:
        return sum(len(block.gates) for block in self.blocks)

    def distinct_gates(self) -> Iterator[Gate]:
        """As `gates`, but a repeated block comes once."""
        return gates_of({id(block.gates): block for block in self.blocks}.values())

    @cached_property
    def qubits_in_use(self) -> list[int]:
        return sorted(qubits_of(self.distinct_gates()) | set(self.header.measured))
