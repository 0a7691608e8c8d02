"""A method: some plain facts, and an object for each of its four roles."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from qgen.ir import Amplitudes, Circuit
from qgen.methods.draft import Writer
from qgen.methods.predictor import Predictor
from qgen.support import InputError

if TYPE_CHECKING:
    from qgen.engines.tracing import Modes


class Engine(NamedTuple):
    """A method's own exact simulator for one circuit."""

    amplitudes: Callable[[Sequence[int]], Amplitudes]
    terms: int = 0  # that it follows for each state; 0 if its time is polynomial, and it takes every sound file
    setup: int = 0  # gates times amplitudes, spent once
    sample: Callable[[int, int], Counter[int]] | None = None  # shots and a seed to counts by basis state


class Simulator(ABC):
    def __init__(self, writer: Writer) -> None:
        self.writer, self.readout = writer, writer.readout

    def set_amplitudes(self, circuits: Mapping[str, Circuit], backend: str | None) -> Amplitudes:
        """The exact amplitudes of the answer map, from a whole read-out set."""
        raise InputError("a read-out set is for sampling; give --shots")

    @abstractmethod
    def engine(self, circuit: Circuit) -> Engine | None:
        """None if the circuit lacks the structure that the engine draws on."""

    def modes(self, circuit: Circuit) -> "Modes | None":
        """Where a circuit of free fermions has its modes."""
        return None

    def piecewise_checks(self, circuit: Circuit) -> dict[str, Callable[[], str]]:
        """Checks, by name, that together stand for a simulation where no state vector fits."""
        return {}


class Method:
    """For one algorithm. A method's folder subclasses this to state its facts."""

    title: str
    remedy = "--amplify raises it, at the cost of a longer circuit"  # for too small a chance of success
    register_per_row = False  # whether each loader has qubits of its own
    rescuer = "swept"  # a method whose cost to name where this one is hopeless
    free_phase = False  # whether all amplitudes may share a phase that the prediction does not give
    staged = False  # whether no single circuit holds the answer, so that it always takes a read-out set
    format = 1  # the oldest file format that can hold its circuits

    def __init__(self, writer: Writer, predictor: type[Predictor]) -> None:
        self.writer, self.readout, self.predictor = writer, writer.readout, predictor(writer)
        self.answer_registers, self.better = self.readout.answer_registers, self.readout.better

    @cached_property
    def simulator(self) -> Simulator:
        """From the folder's module `simulator`, whose engines a build need not wait for."""
        simulator: Simulator = import_module(f"{type(self).__module__}.simulator").OwnSimulator(self.writer)
        return simulator
