"""Emitted text together with what was read from it. Everything after the emitter starts here."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from qgen.compiler import compile_circuit, compile_readout
from qgen.emitter import parameter_values
from qgen.errors import InputError
from qgen.header import Header
from qgen.listing import Listing
from qgen.options import Options
from qgen.parser import BodyError, parse, parse_header
from qgen.problem import Problem


@dataclass(frozen=True, eq=False)
class Document:
    text: str
    header: Header  # for a parametric file that is bound, with the data that the file lacks
    name: str = "the circuit"
    values: Mapping[str, float] | None = None  # of a parametric file's inputs

    @classmethod
    def from_text(cls, text: str, name: str) -> "Document":
        try:
            return cls(text, parse_header(text), name)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None

    @cached_property
    def listing(self) -> Listing:
        try:
            return replace(parse(self.text, self.values), header=self.header)
        except BodyError as error:
            raise BodyError(f"{self.name}: {error}") from None

    def bound_to(self, problem: Problem) -> "Document":
        """This parametric file with its inputs set for some data."""
        fresh = compiled_like(self.header, problem, self.header.options)
        if fresh.header.shape != self.header.shape:
            wanted, given = ("x".join(map(str, header.shape)) for header in (self.header, fresh.header))
            raise InputError(f"{self.name} is for data of shape {wanted}, not {given}; build a file for this shape")
        data = replace(
            self.header,
            scales=fresh.header.scales,
            problem=problem,
            reference=fresh.header.reference,
            quarter_turn=fresh.header.quarter_turn,
        )
        return Document(self.text, data, self.name, parameter_values(fresh))


def compiled_like(header: Header, problem: Problem, options: Options) -> Listing:
    """What the compiler makes today of a file's description."""
    if header.setting is None:
        return compile_circuit(problem, options)
    listings = compile_readout(problem, options)
    return listings.get(header.setting.name, next(iter(listings.values())))
