"""The one way from a set of circuits to its answer. Runs differ only in where amplitudes or counts come from."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

from qgen.backends.account import Account
from qgen.backends.fitting import fitted, refuse_hopeless, with_inputs_set
from qgen.backends.service import Service, Simulation, service_for
from qgen.compiler.pipeline import circuit_set, written
from qgen.compiler.sets import CircuitSet
from qgen.decoding.answer import Answer
from qgen.decoding.counts import MAX_SHOTS
from qgen.methods import answer_map
from qgen.problem import checked_path
from qgen.qasm.source import Source
from qgen.running.answers import decoded, refuse_part_of_a_set
from qgen.running.bounds import from_amplitudes, refuse_singular
from qgen.running.conclusion import concluded, side_by_side
from qgen.running.scrutiny import doubts_of
from qgen.running.simulators import amplitudes_of, checked_toolchain
from qgen.solving.by_hand import STATE, state_text
from qgen.solving.refinement import Refinement, checked_tolerance
from qgen.support import InputError, progress, whole_number, write_files


@dataclass(frozen=True)
class Order:
    """How the user wants circuits run. Values are checked when they are used."""

    shots: int | None = None
    seed: int = 0
    backend: object = None
    keep: object = None
    refine: object = None
    max_shots: object = None
    max_cost: object = None
    twirl: object = None
    noise: str | None = None  # stands in for that of stored circuits, in a simulation

    @property
    def folder(self) -> Path | None:
        return None if self.keep is None else Path(checked_path(self.keep, "keep")).expanduser()

    @property
    def toolchain(self) -> str | None:
        return checked_toolchain(self.backend, "--backend") if isinstance(self.backend, str) else None

    def folder_of(self, number: int) -> Path | None:
        """The first round is the run without refinement, so either call can go on from the other."""
        return self.folder and (self.folder if number == 1 else self.folder / f"round_{number}")


def run(circuits: CircuitSet, order: Order) -> Answer:
    backend = service_for(order.backend)
    if order.noise is not None and not backend:
        circuits = circuits.of(_with_noise(source, order.noise) for source in circuits.members)
    header = circuits.header
    tolerance = None if order.refine is None else checked_tolerance(order.refine, header)
    _refuse_unrunnable(circuits, order, backend)
    if backend or order.folder:
        circuits = circuits.of(map(with_inputs_set, circuits.members))
    if backend and order.shots:
        refuse_hopeless(header, order.shots)
        circuits = fitted(circuits, backend)
    service = backend or Simulation(circuits, order.toolchain)
    account = Account(service, order.folder, seed=order.seed, max_shots=order.max_shots, max_cost=order.max_cost)
    with account, progress.shown() if backend else nullcontext():
        answer, doubts = _round(circuits, account, order, 1)
        if tolerance is not None:
            answer, doubts = _refined(answer, circuits, account, order, tolerance), []
    return concluded(answer, header, doubts, exact=order.shots is None)


def _with_noise(source: Source, noise: str) -> Source:
    options = replace(source.header.options, noise=noise)
    if options == source.header.options or not options.device:
        return source
    return written(replace(source.circuit, header=replace(source.header, options=options)), None)


def _refuse_unrunnable(circuits: CircuitSet, order: Order, backend: Service | None) -> None:
    refuse_part_of_a_set(circuits)
    answer_map(circuits.header)  # refuses a parametric file without data
    refuse_singular(circuits.header)
    if order.shots is None:
        if backend or order.folder:
            raise InputError(
                f"{'a back end gives' if backend else 'keep stores'} counts, and so needs shots; give shots"
            )
        return
    if whole_number(order.shots, "--shots", 1) > MAX_SHOTS:
        raise InputError(f"--shots is past the limit of {MAX_SHOTS:.0e}; take fewer")
    if not circuits.header.measured:
        raise InputError("this circuit measures nothing, so it has no shots; leave out --shots or --measure none")
    if order.refine is not None and not circuits.is_readout:
        raise InputError("refinement needs signs, which one circuit's counts lack; use a read-out set")


def _round(circuits: CircuitSet, account: Account, order: Order, number: int) -> tuple[Answer, list[str]]:
    """The decoded answer, and the reasons that its counts give to doubt it."""
    if order.shots is None:
        answers = [from_amplitudes(side.header, amplitudes_of(side, order.toolchain)) for side in circuits.sides]
        return side_by_side(answers), []
    ran, counts, _ = account.take(number, circuits, int(order.shots))
    answer = decoded(ran, counts)
    return replace(answer, source=f"{answer.source}, {account.service.origin}"), doubts_of(ran, counts)


def _refined(last: Answer, circuits: CircuitSet, account: Account, order: Order, tolerance: float) -> Answer:
    header, device, obstacle = circuits.header, account.service.device or circuits.device, None
    state = Refinement.of(header).plus(last)
    while not state.has_reached(tolerance) and not (obstacle := state.obstacle):
        number = len(state.residuals) + 1
        try:
            last, _ = _round(circuit_set(state.next_header(header, device), device), account, order, number)
            if folder := order.folder_of(number):
                write_files({folder / STATE: state_text(state)})
            state = state.plus(last)
        except InputError as error:
            obstacle = f"in round {number}, {error}"
            break
    return state.as_answer(last, obstacle)
