"""What the rest of qgen may ask of a method. The defaults suit one whose amplitudes are the matrix's minors."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf, ldexp, sqrt
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qgen.classical import prediction as classical
from qgen.classical.prediction import Expected, Prediction
from qgen.ir import Amplitudes, AnswerMap, Circuit, Factors, Gate, Header, state_of
from qgen.methods import selector
from qgen.methods.draft import Draft, Request
from qgen.problem import Encoding, Options, Problem, Scales
from qgen.support import Complexes, InputError, shifted

if TYPE_CHECKING:
    from qgen.decoding.from_counts import Estimator

GATES_PER_PAIR = 10  # more gates than any circuit spends for each two-qubit gate


class Engine(NamedTuple):
    """A method's own exact simulator for one circuit."""

    amplitudes: Callable[[Sequence[int]], Amplitudes]
    terms: int = 0  # that it follows for each state; 0 if its time is polynomial, and it takes every sound file
    setup: int = 0  # gates times amplitudes, spent once
    sample: Callable[[int, int], dict[str, int]] | None = None  # shots and a seed to counts, keyed as Qiskit's


class Method(ABC):
    title: str
    answer_registers: tuple[str, ...]  # those that are measured, in order
    better = ""  # a method to suggest where this one is hopeless
    remedy = "--amplify raises it, at the cost of a longer circuit"  # for too small a chance of success
    flagged = False  # whether a flag marks the accepted shots, unless --no-flag is given
    register_per_row = False  # whether each loader has qubits of its own
    rescuer = "swept"  # a method whose cost to name where this one is hopeless
    free_phase = False  # whether all amplitudes may share a phase that the prediction does not give
    staged = False  # whether no single circuit holds the answer, so that it always takes a read-out set

    format = 1  # the oldest file format that can hold its circuits

    @property
    def writer(self) -> "Method":
        return self

    @property
    def readout(self) -> "Method":
        return self

    @property
    def predictor(self) -> "Method":
        return self

    @property
    def simulator(self) -> "Method":
        return self

    # The circuit.

    def check(self, options: Options) -> None:
        """Refuse options that this method cannot take."""
        if options.sweeps is not None:
            raise InputError(
                f"--sweeps has no role in the {options.method} method; use --method swept, or leave it out"
            )

    def has_flag(self, options: Options) -> bool:
        return options.dynamic or (self.flagged and not options.no_flag)

    def best_q(self, problem: Problem) -> float | None:
        return sqrt(1 / max(len(problem.matrix), 2))

    def least_gates(self, problem: Problem, options: Options) -> int:
        """A cheap estimate from below, to refuse before any work."""
        return int(np.count_nonzero(problem.matrix))

    @abstractmethod
    def encode(self, problem: Problem, header: Header) -> Encoding: ...

    def plan(self, problem: Problem, header: Header) -> Header:
        """The header with the data, and with whatever the method settles before it writes a gate."""
        return replace(header, problem=problem, scales=self.encode(problem, header).scales)

    @abstractmethod
    def draft(self, request: Request) -> Draft: ...

    def drafts(self, header: Header) -> Iterator[tuple[Draft, list[str]]]:
        """Each circuit to build, and the settings of the read-out set that share it."""
        known = self.encode(selector.known_problem(header)[0], header) if self.selects(header) else None
        request = Request(header, self.encode(header.data[0], header), self.has_flag(header.options), known)
        yield self.draft(request), self.settings(header) if header.setting else [""]

    # Where the answer sits.

    @abstractmethod
    def factors(self, header: Header, scales: Scales) -> Factors: ...

    @abstractmethod
    def states(self, header: Header) -> tuple[list[int], int]:
        """The basis state of each entry, and that of det A."""

    def accepts_reference(self, header: Header) -> bool:
        return header.setting is not None or not self.flagged

    def answer_map(self, header: Header) -> AnswerMap:
        """In a read-out circuit it holds before the change of basis, with `select` left out."""
        options, factors = header.options, self.factors(header, header.data[1])
        try:
            states, reference = self.states(header)
        except (KeyError, IndexError):
            raise InputError("the header lacks a register of the answer; build the file again") from None
        flags = state_of(header.registers.get("flag", ()) + header.registers.get("copy", ()))
        reference = state_of(header.reference.ones) if header.reference else reference | flags
        return AnswerMap(
            options.algorithm.quantity,
            options.algorithm.undivided,
            factors,
            [state | flags for state in states],
            reference if options.divides else None,
            header.reference.weight if header.reference else 1,
            options.divides and not header.reference,
            header.registers,
            header.measured,
            options.rounds,
            header.quarter_turn,
            options.measure == "repeat",
            shifted(*self.known_amplitudes(header)).real if self.selects(header) else None,
            self.better,
        )

    # The read-out set.

    def selects(self, header: Header) -> bool:
        """Whether a qubit `select` chooses between the user's data and data with a known result."""
        return header.setting is not None

    def known_amplitudes(self, header: Header) -> tuple[Complexes, int]:
        """What the known data alone would leave on the entries and the reference, and a power of two to apply."""
        return selector.known_amplitudes(
            header, self.factors(header, self.encode(selector.known_problem(header)[0], header).scales)
        )

    def settings(self, header: Header) -> list[str]:
        return ["real", "imag"] if header.setting and header.setting.complex_data else ["real"]

    def basis_change(self, header: Header) -> list[Gate]:
        """The last gates of a read-out circuit."""
        return selector.into_basis(header.setting.name, header.registers["select"]) if header.setting else []

    def estimator(self, header: Header) -> "Estimator":
        from qgen.decoding.estimators import against_known_data

        return against_known_data

    # Classical algebra, only to check, warn and predict.

    def expected(self, header: Header, factors: Factors) -> Expected:
        return classical.minors(self.as_loaded(header), factors)

    def as_loaded(self, header: Header) -> Problem:
        """The data that the circuit really loads, where a zero vector needs a stand-in."""
        return classical.with_stand_in_rows(*header.data)

    def predict(self, header: Header) -> Prediction:
        factors = self.factors(header, header.data[1])
        expected = self.expected(header, factors)
        if factors.reference_vanishes or (factors.entries_vanish and header.options.alg == "det"):
            expected = expected._replace(condition=inf)
        known = self.known_amplitudes(header) if self.selects(header) else None
        return classical.prediction(expected, factors.entries.size, self.accepts_reference(header), known)

    def log10_variance(self, header: Header) -> float:
        """For a read-out set: the answer's squared relative error, in the user's units, times each circuit's shots."""
        from qgen.classical.variances import against_known_data

        factors = self.factors(header, header.data[1])
        return against_known_data(header, factors, self.predict(header), self.known_amplitudes(header))

    def loading_error(self, header: Header, log2_scale: int) -> float:
        """How far loaders within --epsilon can move the amplitudes, in the 2-norm and in units of 2^log2_scale."""
        # Errors of unitary blocks at most add up: a loader for each row, and two blocks besides.
        return ldexp((header.shape[0] + 2) * (header.options.epsilon or 0.0), min(-log2_scale, 900))

    def least_cx(self, problem: Problem, options: Options) -> float:
        """A cheap estimate from below of the two-qubit gates of a circuit, which needs no plan."""
        return self.least_gates(problem, options) / GATES_PER_PAIR

    def offer(self, problem: Problem, options: Options) -> str | None:
        """What this method would cost, in a few words and from a quick estimate; None if it cannot help."""
        return None

    def stage_expected(self, header: Header) -> tuple[list[int], Expected] | None:
        """For a circuit that holds a step towards the answer, and no entry: some states, and their amplitudes."""
        return None

    # Simulation and checks.

    def possible(self, header: Header) -> Callable[[int], bool] | None:
        """Which measured states a circuit without noise can give, where parity or the like rules some out."""
        return None

    def set_amplitudes(self, circuits: Mapping[str, Circuit], backend: str | None) -> Amplitudes:
        """The exact amplitudes of the answer map, from a whole read-out set."""
        raise InputError("a read-out set is for sampling; give --shots")

    @abstractmethod
    def engine(self, circuit: Circuit) -> Engine | None:
        """None if the circuit lacks the structure that the engine draws on."""

    def piecewise_checks(self, circuit: Circuit) -> dict[str, Callable[[], str]]:
        """Checks, by name, that together stand for a simulation where no state vector fits."""
        return {}
