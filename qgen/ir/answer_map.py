"""Where the answer sits among the amplitudes. This and the counts are all that the decoder is given."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qgen.ir.gates import Registers
from qgen.support import Complexes, Reals


@dataclass(frozen=True)
class Factors:
    """Amplitude times factor times 2^log2_scale is det A, adj(A), adj(A) b or A B; for `reference`, det A.

    A zero row or operand was loaded as a stand-in. The factors are the stand-in's, and the two `vanishes`
    fields say where the user's answer is 0 instead.
    """

    entries: Reals  # in the shape of the answer
    reference: float | None
    log2_scale: int
    entries_vanish: bool
    reference_vanishes: bool


@dataclass(frozen=True)
class AnswerMap:
    """Basis states are integers, with qubit k as bit k."""

    quantity: str
    undivided: str  # what the entries hold before any division by det A
    factors: Factors
    states: list[int]  # one for each entry, row by row
    reference: int | None  # the state that carries det A
    reference_weight: complex  # its amplitude over the one that `factors.reference` expects
    reference_accepted: bool
    registers: Registers
    measured: tuple[int, ...]
    rounds: int  # of amplification
    quarter_turn: int  # predicted: where amplification ends
    looped: bool  # whether the circuit repeats until success
    known: Reals | None  # the amplitudes of `all_states` where the qubit `select` is 0, if there is one
    finer_method: str  # one that resolves smaller amplitudes, if any
    # Further accepted states that carry the reference, each with its sign against it.
    copies: Mapping[int, float] = field(default_factory=dict)

    @property
    def divides(self) -> bool:
        return self.reference is not None

    @property
    def all_states(self) -> list[int]:
        """The entries, then the reference if there is one."""
        return self.states + ([] if self.reference is None else [self.reference])

    @property
    def accepted_states(self) -> list[int]:
        return self.all_states if self.reference_accepted else self.states


def state_of(ones: Iterable[int]) -> int:
    return sum(1 << qubit for qubit in set(ones))


def ones_in(state: int) -> list[int]:
    return [qubit for qubit, digit in enumerate(reversed(f"{state:b}")) if digit == "1"]


def expected_vector(entries: Complexes, reference: complex | None) -> Complexes:
    """Values in the order of `AnswerMap.all_states`."""
    return np.append(entries.ravel(), [] if reference is None else [reference]).astype(np.complex128)


class Amplitudes(NamedTuple):
    """The amplitudes of the basis states asked for, in units of 2^log2_scale."""

    values: Complexes
    noise: float  # below this, a value is rounding
    engine: str
    log2_scale: int = 0
    elsewhere: float | None = None  # the probability of all other states, if the engine knows it
    last_noise: float | None = None  # of the last value, where the engine knows it better than the others
