"""Running a program or a read-out set to its answer: on a back end or a simulator, once or in rounds."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path

from qgen.compiler.pipeline import sources_for
from qgen.decoding.answer import Answer
from qgen.decoding.counts import MAX_SHOTS, Counts
from qgen.devices.device import Device
from qgen.devices.loading import device_for
from qgen.hardware.collecting import collect
from qgen.hardware.fitting import fitted, refuse_hopeless, service_for, with_inputs_set
from qgen.hardware.ledger import Ledger
from qgen.hardware.service import Service
from qgen.hardware.simulated import Simulation
from qgen.ir import Header
from qgen.methods import answer_map
from qgen.problem import checked_path
from qgen.qasm.source import Source
from qgen.running import answers
from qgen.running.bounds import bounded
from qgen.running.scrutiny import checked
from qgen.solving.by_hand import STATE, state_text
from qgen.solving.refinement import Refinement, as_described, checked_tolerance
from qgen.support import InputError, progress, whole_number, write_files

Sources = Mapping[str, Source]


@dataclass(frozen=True)
class Order:
    """How the user wants circuits run. Values are checked when they are used."""

    shots: int | None = None
    seed: int = 0
    backend: object = None
    keep: object = None
    refine: object = None

    @property
    def folder(self) -> Path | None:
        return None if self.keep is None else Path(checked_path(self.keep, "keep")).expanduser()

    @property
    def toolchain(self) -> str | None:
        return self.backend if isinstance(self.backend, str) else None


def _first(sources: Sources) -> Header:
    return next(iter(sources.values())).header


def run(sources: Sources, device: Device | None, order: Order) -> Answer:
    header, service = _first(sources), service_for(order.backend)
    if service is None and order.keep is None and order.refine is None:
        return _simulated(sources, device, order)
    answer_map(header)  # a parametric file without data is refused before any shot
    sources = {name: with_inputs_set(source) for name, source in sources.items()}
    tolerance = None if order.refine is None else checked_tolerance(order.refine, header)
    if order.shots is None and (service or order.keep is not None):
        raise InputError(f"{'a back end gives' if service else 'keep stores'} counts, and so needs shots; give shots")
    if order.shots is not None:
        _refuse_unsampled(sources, order)
    if name := header.options.device:
        device = device_for(name, device) if tolerance else device
    if service:
        assert order.shots is not None
        refuse_hopeless(header, order.shots)
        sources, device = fitted(sources, service), service.device or device
    with progress.shown() if service else nullcontext():
        runner = service or Simulation(header, device, order.toolchain)
        if tolerance is None:
            return checked(*_round(sources, runner, order, 1))
        return _refined(sources, device, runner, order, tolerance)


def _simulated(sources: Sources, device: Device | None, order: Order) -> Answer:
    if "" in sources:
        return answers.run_single(sources[""], device, order.shots, order.seed, order.toolchain)
    return answers.run_readout(sources, device, order.shots, order.seed, order.toolchain)


def _refuse_unsampled(sources: Sources, order: Order) -> None:
    header = _first(sources)
    if whole_number(order.shots, "--shots", 1) > MAX_SHOTS:
        raise InputError(f"--shots is past the limit of {MAX_SHOTS:.0e}; take fewer")
    if "" not in sources:
        return
    if not header.stands_alone:
        raise InputError(f"{sources[''].name} is one circuit of a read-out set; run the whole set")
    if not header.measured:
        raise InputError("this circuit measures nothing, so it has no shots; leave out --shots or --measure none")
    if order.refine is not None:
        raise InputError("refinement needs signs, which one circuit's counts lack; use a read-out set")


def _round(
    sources: Sources, service: Service, order: Order, number: int
) -> tuple[Answer, dict[str, Header], dict[str, Counts] | None]:
    if order.shots is None:
        return _simulated(sources, None, order), {"": _first(sources)}, None
    ledger = Ledger(sources, service.name, _folder_of(order, number))
    collect(ledger, service, int(order.shots), whole_number(order.seed, "--seed", 0) + (number - 1) * 2**64)
    headers, counts = {name: source.header for name, source in ledger.sources.items()}, ledger.counts()
    answer = answers.decode_headers(headers, counts)
    return replace(answer, source=f"{answer.source}, {service.origin}"), headers, counts


def _folder_of(order: Order, number: int) -> Path | None:
    """The first round is the run without refinement, so either call can go on from the other."""
    return order.folder and (order.folder if number == 1 else order.folder / f"round_{number}")


def _refined(sources: Sources, device: Device | None, service: Service, order: Order, tolerance: float) -> Answer:
    header, obstacle = _first(sources), None
    last, _, _ = _round(sources, service, order, 1)
    state, described = Refinement.of(header).plus(last), as_described(header)
    while not state.has_reached(tolerance) and not (obstacle := state.obstacle):
        number = len(state.residuals) + 1
        try:
            last, _, _ = _round(sources_for(state.next_header(described, device), device), service, order, number)
            if folder := _folder_of(order, number):
                write_files({folder / STATE: state_text(state)})
            state = state.plus(last)
        except InputError as error:
            obstacle = f"in round {number}, {error}"
            break
    answer = state.as_answer(last, obstacle)
    return checked(answer if order.shots else bounded(answer, header), {"": header})
