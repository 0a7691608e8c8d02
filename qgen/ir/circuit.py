"""A circuit as data: what the compiler hands to the emitter, and the parser to everyone else."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from qgen.ir.gates import Gate, qubits_of
from qgen.ir.header import Header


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

    @cached_property
    def qubits_in_use(self) -> list[int]:
        return sorted(qubits_of(self.gates()) | set(self.header.measured))
