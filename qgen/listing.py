"""A whole program as data: what the compiler hands to the emitter, and the parser to everyone else."""

from collections.abc import Iterator
from dataclasses import dataclass

from qgen.circuit import Block, Gate, gates_of, qubits_of
from qgen.header import Header


@dataclass(frozen=True)
class Listing:
    header: Header
    width: int  # the size of the qubit register; on a device, the highest qubit in use plus one
    blocks: tuple[Block, ...]
    statements: tuple[str, ...] = ()  # from the parser: declarations, measurements and control flow

    def gates(self) -> Iterator[Gate]:
        return gates_of(self.blocks)

    @property
    def size(self) -> int:
        return sum(len(block.gates) for block in self.blocks)

    @property
    def qubits_in_use(self) -> list[int]:
        return sorted(qubits_of(self.gates()) | set(self.header.measured))
