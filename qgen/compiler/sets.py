"""The circuits that together give one answer."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from qgen.ir import Header, state_of
from qgen.qasm.source import Source

if TYPE_CHECKING:
    from qgen.devices.device import Device


class CircuitSet(Mapping[str, Source]):
    """A single program, or a whole read-out set, by the names of its circuits."""

    def __init__(self, members: Iterable[Source], *, readout: bool, device: "Device | None" = None) -> None:
        self.members = tuple(members)
        self.is_readout, self.given_device = readout, device
        self._by_name = {source.header.name: source for source in self.members}

    def __getitem__(self, name: str) -> Source:
        return self._by_name[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self.members)

    @property
    def lead(self) -> Source:
        return self.members[0]

    @cached_property
    def header(self) -> Header:
        """That of the first circuit, which holds the user's options, with every right-hand side of the set."""
        header = self.lead.header
        if len(sides := self.sides) == 1:
            return header
        rows = np.vstack([each.lead.header.data[0].sides for each in sides])
        return replace(header, problem=header.data[0].with_sides(rows))

    @property
    def sides(self) -> list["CircuitSet"]:
        """The circuits of each right-hand side."""
        return [self.of(group) for _, group in groupby(self.members, lambda source: source.header.side)]

    @cached_property
    def device(self) -> "Device | None":
        """The device that the circuits are placed on, if it was given or is a snapshot that can be found by name."""
        from qgen.devices.loading import device_for  # heavy, and compiling does without it

        name = self.header.options.device
        return device_for(name, self.given_device) if name else None

    def of(self, members: Iterable[Source]) -> "CircuitSet":
        """The same kind of set, with other circuits."""
        return CircuitSet(members, readout=self.is_readout, device=self.given_device)

    @cached_property
    def untwirled(self) -> "CircuitSet":
        """One member for each circuit, under the circuit's name: its first twirl, which flips no bits."""
        return self.of(
            replace(source, header=replace(source.header, twirl=None)) if twirl else source
            for source in self.members
            if not (twirl := source.header.twirl) or twirl.number == 0
        )

    def pooled(self, counts: Mapping[str, Counter[int]]) -> dict[str, Counter[int]]:
        """From the counts of the members to those of the `untwirled` circuits, with the flips undone."""
        totals: dict[str, Counter[int]] = {name: Counter() for name in self.untwirled}
        for name, source in self.items():
            flips = state_of(source.header.flipped)
            unflipped = {state ^ flips: hits for state, hits in counts[name].items()}
            totals[replace(source.header, twirl=None).name].update(unflipped)
        return totals

    def half(self, *, twins: bool) -> "CircuitSet":
        """The circuits that load the user's data, or else their twins."""
        return self.of(source for source in self.members if source.header.is_twin == twins)
