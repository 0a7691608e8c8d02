"""The role of prediction: classical algebra that plans a circuit, and foretells its amplitudes and its cost."""

from copy import copy
from dataclasses import replace
from math import inf, ldexp, sqrt
from typing import NamedTuple, Self

from qgen.classical.prediction import Expected, Prediction, minors, prediction, with_stand_in_rows
from qgen.classical.variances import against_known_data
from qgen.ir import Factors, Header
from qgen.methods.draft import Writer
from qgen.problem import Options, Problem

GATES_PER_PAIR = 10  # more gates than any circuit spends for each two-qubit gate


class Losses(NamedTuple):
    """What a device takes from the logarithm of a shot's chance to be free of error."""

    gate: float  # for each two-qubit gate, with the one-qubit gates around it
    wait: float  # for each qubit that waits through one layer of those
    readout: float  # for each qubit
    serial: bool = False  # whether it runs one gate at a time

    def of(self, gates: float, depth: float, qubits: int) -> float:
        waits = max(qubits * (gates if self.serial else depth) - 2 * gates, 0)
        return self.gate * gates + self.wait * waits + self.readout * qubits


class Predictor:
    """The defaults suit a method whose amplitudes are the matrix's minors."""

    def __init__(self, writer: Writer) -> None:
        self.writer, self.readout = writer, writer.readout
        self.losses: Losses | None = None

    def under(self, losses: Losses | None) -> Self:
        """The same predictor, planning for a device."""
        other = copy(self)
        other.losses = losses
        return other

    def best_q(self, problem: Problem) -> float | None:
        return sqrt(1 / max(len(problem.matrix), 2))

    def plan(self, problem: Problem, header: Header) -> Header:
        """The header with the data, and with whatever the method settles before it writes a gate."""
        return replace(header, problem=problem, scales=self.writer.encode(problem, header).scales)

    def expected(self, header: Header, factors: Factors) -> Expected:
        return minors(self.as_loaded(header), factors)

    def as_loaded(self, header: Header) -> Problem:
        """The data that the circuit really loads, where a zero vector needs a stand-in."""
        # The border of an inverse takes all the weight of a zero row.
        return header.data[0] if header.options.alg == "inverse" else with_stand_in_rows(*header.data)

    def predict(self, header: Header) -> Prediction:
        factors = self.readout.factors(header, header.data[1])
        expected = self.expected(header, factors)
        if factors.reference_vanishes or (factors.entries_vanish and header.options.alg == "det"):
            expected = expected._replace(condition=inf)
        known = self.readout.known_amplitudes(header) if self.readout.selects(header) else None
        references = self.references(header) if header.setting or not self.writer.flagged else 0
        return prediction(expected, factors.entries.size, references, known)

    def references(self, header: Header) -> int:
        """How many states have the reference's amplitude."""
        return 1

    def weights(self, header: Header) -> Factors:
        """The factors with which errors in the amplitudes count in the user's answer."""
        factors = self.readout.factors(header, header.data[1])
        return replace(factors, entries=factors.entries * header.data[0].importance)

    def log10_variance(self, header: Header) -> float:
        """For a read-out set: the answer's squared relative error, in the user's units, times each circuit's shots."""
        return against_known_data(
            header, self.weights(header), self.predict(header), self.readout.known_amplitudes(header)
        )

    def loading_error(self, header: Header, log2_scale: int) -> float:
        """How far loaders within --epsilon can move the amplitudes, in the 2-norm and in units of 2^log2_scale."""
        # Errors of unitary blocks at most add up: a loader for each row, and two blocks besides.
        return ldexp((header.shape[0] + 2) * (header.options.epsilon or 0.0), min(-log2_scale, 900))

    def least_cx(self, problem: Problem, options: Options) -> float:
        """A cheap estimate from below of the two-qubit gates of a circuit, which needs no plan."""
        return self.writer.least_gates(problem, options) / GATES_PER_PAIR

    def size(self, header: Header) -> tuple[float, float, int] | None:
        """The two-qubit gates, their depth and the qubits of a circuit, where the plan gives them without a gate."""
        return None

    def offer(self, problem: Problem, options: Options) -> str | None:
        """What this method would cost, in a few words and from a quick estimate; None if it cannot help."""
        return None

    def stage_expected(self, header: Header) -> tuple[list[int], Expected] | None:
        """For a circuit that holds a step towards the answer, and no entry: some states, and their amplitudes."""
        return None
