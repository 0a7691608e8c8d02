"""The one way from a set of circuits to its answer. Runs differ only in where amplitudes or counts come from."""

from contextlib import nullcontext
from dataclasses import replace

from qgen.backends.account import Account
from qgen.backends.fitting import fitted, refuse_hopeless, with_inputs_set
from qgen.backends.service import Service, Simulation, service_for
from qgen.compiler.pipeline import written
from qgen.compiler.sets import CircuitSet
from qgen.decoding.answer import Answer
from qgen.decoding.counts import MAX_SHOTS
from qgen.methods import answer_map
from qgen.qasm.source import Source
from qgen.running.answers import refuse_part_of_a_set
from qgen.running.bounds import refuse_singular
from qgen.running.conclusion import concluded
from qgen.running.scrutiny import foretell_noise
from qgen.solving.loop import refined
from qgen.solving.order import AUTO, Order
from qgen.solving.refinement import checked_tolerance
from qgen.solving.rounds import Rounds
from qgen.support import InputError, progress, whole_number


def run(circuits: CircuitSet, order: Order, *, advised: bool = False) -> Answer:
    """Circuits that are `advised` were just compiled, and have had their warnings."""
    circuits, account = opened(circuits, order)
    with account, nullcontext() if isinstance(account.service, Simulation) else progress.shown():
        circuits, rounds = ready(circuits, order, account), Rounds(account, order)
        if order.shots is not None and not advised:
            foretell_noise(circuits.lead.header)
        answer = rounds.answer(rounds.take(1, circuits)) if order.refine is None else refined(circuits, rounds)
    return concluded(replace(answer, shots=rounds.shots or None), circuits.header, exact=order.shots is None)


def opened(circuits: CircuitSet, order: Order) -> tuple[CircuitSet, Account]:
    """The checked circuits, and an account that has yet to look at its folder."""
    backend = service_for(order.backend)
    if order.noise is not None and not backend:
        circuits = circuits.of(_with_noise(source, order.noise) for source in circuits.members)
    _refuse_unrunnable(circuits, order, backend)
    if backend or order.folder:
        circuits = circuits.of(map(with_inputs_set, circuits.members))
    service = backend or Simulation(circuits, order.toolchain)
    account = Account(
        service, order.folder, seed=order.seed, max_shots=order.cap, max_cost=order.max_cost, besides=order.besides
    )
    return circuits, account


def ready(circuits: CircuitSet, order: Order, account: Account) -> CircuitSet:
    """The first round as it will run, but for twirls. Nothing may bar the way to shots that are paid for."""
    if kept := account.kept(1):
        account.lacking(1, circuits, 0)  # refuses another task
        return CircuitSet(kept.members, readout=True, device=circuits.given_device)
    if isinstance(account.service, Simulation):
        return circuits
    shots = account.most_shots(1, circuits) if order.shots == AUTO else int(order.shots or 1)
    if shots and circuits.header.options.tuning != "none":  # a cap that allows none has its own refusal
        refuse_hopeless(circuits.header, shots)
    return fitted(circuits, account.service)


def _with_noise(source: Source, noise: str) -> Source:
    options = replace(source.header.options, noise=noise)
    if options == source.header.options or not options.device:
        return source
    return written(replace(source.circuit, header=replace(source.header, options=options)), None)


def _refuse_unrunnable(circuits: CircuitSet, order: Order, backend: Service | None) -> None:
    if order.refine is not None:
        checked_tolerance(order.refine, circuits.header)
    refuse_part_of_a_set(circuits)
    answer_map(circuits.header)  # refuses a parametric file without data
    refuse_singular(circuits.header)
    if order.shots is None:
        if backend or order.folder:
            raise InputError(
                f"{'a back end gives' if backend else 'keep stores'} counts, and so needs shots; give shots"
            )
        return
    if order.shots != AUTO and whole_number(order.shots, "--shots", 1) > MAX_SHOTS:
        raise InputError(f"--shots is past the limit of {MAX_SHOTS:.0e}; take fewer")
    if not circuits.header.measured:
        raise InputError("this circuit measures nothing, so it has no shots; leave out --shots")
    if order.refine is not None and not circuits.is_readout:
        raise InputError("refinement needs signs, which one circuit's counts lack; use a read-out set")
