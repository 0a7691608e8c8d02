"""A circuit as data: what the compiler hands to the emitter, and the parser to everyone else."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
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


class Role(Enum):
    PLAIN = auto()
    LOADER = auto()  # brings in a row or an operand, and is in the lowest gates from the start
    FLAG = auto()
    BASIS = auto()  # the change of basis of a read-out circuit
    ROUND = auto()  # of amplification
    REPETITION = auto()  # one use of a repeated routine
    INTERLUDE = auto()  # what stands between two repetitions


class Group(NamedTuple):
    """Blocks that are counted and drawn as one. `series` is what they are called, if such groups are numbered."""

    name: str
    role: Role = Role.PLAIN
    series: str = ""

    @classmethod
    def numbered(cls, series: str, number: int, role: Role) -> "Group":
        return cls(f"{series} {number}", role, series)


@dataclass(frozen=True)
class Block:
    """A file keeps only the label, so a maker must give the role that `qasm/roles.py` reads from it."""

    name: str  # empty if the block is the whole of its group
    gates: Sequence[Gate]
    role: Role = Role.PLAIN
    registers: tuple[str, ...] = ()  # those that a loader fills, lowest first, if they are its alone
    group: Group | None = None

    @property
    def label(self) -> str:
        return ": ".join(filter(None, (self.group and self.group.name, self.name)))

    @property
    def heading(self) -> Group:
        """What it is counted under: its group, or else itself."""
        return self.group or Group(self.name, self.role)

    @property
    def loads(self) -> bool:
        return self.role is Role.LOADER

    def with_gates(self, gates: Sequence[Gate]) -> "Block":
        return replace(self, gates=gates)


def flattened_blocks(blocks: Iterable[Block]) -> Iterator[Block]:
    """A routine's own blocks become a group, under the label of the block that holds it."""
    for block in blocks:
        if isinstance(block.gates, Routine) and block.gates.angle is None:
            group = block.heading._replace(name=block.label)
            yield from (replace(inner, group=group) for inner in block.gates.blocks)
        else:
            yield block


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
