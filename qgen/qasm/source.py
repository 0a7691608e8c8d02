"""The text of a program, with its header and, on demand, its circuit. Everything after the emitter starts here."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from qgen.ir import Circuit, Header


@dataclass(frozen=True, eq=False)
class Source:
    text: str
    header: Header  # for a parametric file that is bound, with the data that the file lacks
    name: str = "the circuit"
    values: Mapping[str, float] | None = None  # of a parametric file's inputs
    inputs: tuple[Path, ...] = ()  # the files that it was built from, which saving must spare

    @cached_property
    def circuit(self) -> Circuit:
        from qgen.qasm.parser import BodyError, parse  # heavy, and compiling does without it

        try:
            return replace(parse(self.text, self.values), header=self.header)
        except BodyError as error:
            raise BodyError(f"{self.name}: {error}") from None

    def with_data_of(self, other: "Source") -> "Source":
        return replace(self, header=replace(other.header, setting=self.header.setting), values=other.values)
