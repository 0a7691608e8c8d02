"""The role of writing: from the data to drafts of circuits, which the compiler's passes finish."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import frexp, ldexp, sqrt

import numpy as np

from qgen.ir import Block, Gate, Header, Pattern, Reference, cx
from qgen.methods.readout import Readout, known_problem
from qgen.problem import Encoding, Options, Problem, Scales, or_one, row_norms, unit_rows
from qgen.problem.encoding import relative_rhs
from qgen.support import MAX_GATES, InputError
from qgen.synthesis.workspace import Workspace


class Request:
    def __init__(self, header: Header, data: Encoding, has_flag: bool, known: Encoding | None = None) -> None:
        self.header, self.options, self.data, self.has_flag = header, header.options, data, has_flag
        self.known = known  # data with a known result, loaded instead wherever the `select` qubit is 0
        self.shallow = self.options.opt == "depth"
        # One clean qubit gives every ladder its least count; more only make it shallower.
        budget = MAX_GATES if self.shallow and header.size > 4 else 1
        ancillas = self.options.ancillas
        self.space = Workspace(budget if ancillas is None else ancillas, frugal=self.options.opt == "gates")

    def add_control_qubits(self) -> None:
        if self.has_flag:
            self.space.add("flag", 1)
        if self.options.measure == "controlled":
            self.space.add("copy", 1)


@dataclass(frozen=True)
class Draft:
    """A circuit under construction: the unitary part of an algorithm, and the test for success.

    A state is accepted if, after the gates `before_test`, it matches an odd number of the `patterns`.
    """

    request: Request
    blocks: list[Block]
    patterns: list[Pattern]
    checked: list[int]  # the qubits that are 0 in every accepted state, and may be 1 in others
    before_test: list[Gate] = field(default_factory=list)
    phase: float = 0.0
    damping: float = 1.0  # the factor that brings the accepted amplitudes down to the paper's
    reference: Reference | None = None  # the term that carries det A, if the test rejects it
    printed_flag: list[Gate] | None = None  # the flag as the paper writes it
    spoilable: bool = False  # whether the flag may leave garbage on the rejected branch
    settings: Sequence[str] = ()  # the circuits of a read-out set that share it; none for a single circuit
    lowered: tuple[Block, ...] = ()  # what the passes have written so far, in the file's own gates


class Writer(ABC):
    flagged = False  # whether a flag marks the accepted shots, unless --no-flag is given

    def __init__(self, readout: Readout) -> None:
        self.readout = readout

    def check(self, options: Options) -> None:
        """Refuse options that this method cannot take."""
        if options.sweeps is not None:
            raise InputError(f"--sweeps has no role in the {options.method} method; leave out --sweeps")

    def has_flag(self, options: Options) -> bool:
        return options.dynamic or (self.flagged and not options.no_flag)

    def least_gates(self, problem: Problem, options: Options) -> int:
        """A cheap estimate from below, to refuse before any work."""
        return int(np.count_nonzero(problem.matrix))

    @abstractmethod
    def encode(self, problem: Problem, header: Header) -> Encoding: ...

    @abstractmethod
    def draft(self, request: Request) -> Draft: ...

    def drafts(self, header: Header) -> Iterator[Draft]:
        known = self.encode(known_problem(header)[0], header) if self.readout.selects(header) else None
        request = Request(header, self.encode(header.data[0], header), self.has_flag(header.options), known)
        yield replace(self.draft(request), settings=self.readout.settings(header) if header.setting else ())


def at_most_one_hole(columns: Sequence[int]) -> tuple[list[Gate], list[Pattern]]:
    """Disjoint patterns for: no hole, or one hole in a given pair of columns, seen in the pair's parity."""
    pairs = list(zip(columns[::2], columns[1::2], strict=False))
    full = dict.fromkeys(columns, 1) | {second: 0 for _, second in pairs}
    patterns: list[Pattern] = [
        {qubit: value for qubit, value in full.items() if qubit != first} | {second: 1} for first, second in pairs
    ]
    unpaired = columns[2 * len(pairs) :]
    patterns.append({qubit: value for qubit, value in full.items() if qubit not in unpaired})
    return [cx(*pair) for pair in pairs], patterns


def with_weighted_rhs(problem: Problem, *, coarse: bool = False) -> Encoding:
    """The rows of [A | b / divisor], with column b weighted so that its share of a mean row is q."""
    assert problem.q is not None
    assert problem.rhs is not None
    _, norm = relative_rhs(problem, or_one(row_norms(problem.matrix)))
    divisor = (norm or 1.0) * sqrt((1 - problem.q**2) / len(problem.matrix)) / problem.q
    if coarse:
        divisor = ldexp(1, frexp(divisor * sqrt(0.5))[1])
    with np.errstate(over="ignore", under="ignore"):
        rows, norms = unit_rows(np.hstack([problem.matrix, problem.rhs.T / divisor]))
    return Encoding(rows, None, Scales(tuple(norms.tolist()), (divisor,)))
