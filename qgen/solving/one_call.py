"""From a description to its answer."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from qgen.backends.ledger import kept_ledgers
from qgen.backends.service import Simulation, service_for
from qgen.compiler.advice import advise
from qgen.compiler.choosing import AUTO, plan_for, plans_by_cost
from qgen.compiler.pipeline import circuit_set, posed
from qgen.compiler.sets import CircuitSet
from qgen.compiler.shots import refuse_far_too_few
from qgen.decoding.answer import Answer
from qgen.devices.loading import load_device
from qgen.engines.dense import MAX_QUBITS
from qgen.ir import GATES, Header
from qgen.problem import Description, options_of
from qgen.running.bounds import refuse_singular
from qgen.solving.order import Order
from qgen.solving.runs import run
from qgen.support import InputError

DEFAULT_SHOTS = 4000  # for each circuit on a back end


def prepared(description: Description, order: Order) -> tuple[CircuitSet, Order]:
    """The circuits that a run would take first, and its order with every default filled in. Nothing is submitted."""
    order = _completed(order)
    return next(_candidates(description, order, [])), order


def answer_to(description: Description, order: Order) -> Answer:
    order = _completed(order)
    refusals: list[InputError] = []
    candidates = _candidates(description, order, refusals)
    while True:
        circuits = next(candidates)
        try:
            return _explained(run(circuits, order, advised=True), circuits, description, order)
        except InputError as error:
            if order.shots is not None:
                raise
            refusals.append(error)  # too wide for a simulator: the next method may fit


def _completed(order: Order) -> Order:
    if (service := service_for(order.backend)) is None:
        return order
    return replace(order, backend=service, shots=DEFAULT_SHOTS if order.shots is None else order.shots)


def _candidates(description: Description, order: Order, refusals: list[InputError]) -> Iterator[CircuitSet]:
    """The cheapest first. When none is left, the first refusal is raised."""
    service, sampling = service_for(order.backend), order.shots is not None
    device = load_device(description.device) if description.device is not None else service.device if service else None
    if description.gates is None:
        description = replace(description, gates="cx" if sampling else Description.gates)
    if service and not device:
        description = replace(description, target=service.dialect)
    options = options_of(description, device.name, device.dialect) if device else options_of(description)
    problem = posed(description, options)
    if options.epsilon and not service and len(problem.matrix) > max(MAX_QUBITS.values()):
        raise InputError(
            "only a state vector simulates Clifford+T gates, and this matrix is too large for one, although "
            "qgen verify can check its file; leave out --gates"
        )
    kept = kept_ledgers(order.folder, None).get(1) if order.folder else None
    method = description.method
    if _leaves_method_open(description):  # a run goes on with its own method, whatever a prediction says today
        method = kept and kept.circuits.header.options.method
    shots = order.shots if isinstance(order.shots, int) and order.shots > 0 else None
    plans: Iterable[Header] = (
        plans_by_cost(problem, options, sampling=sampling, device=device, shots=shots)
        if method is None
        else [plan_for(method, problem, options, sampling=sampling, device=device)]
    )
    for header in plans:
        refuse_singular(header)
        if kept:  # today's calibration may have no place for circuits whose shots are paid for
            kept.refuse_unlike(circuit_set(header, None))
            yield CircuitSet(kept.circuits.members, readout=True, device=device)
        if method is None and sampling and isinstance(most := shots or order.cap, int):
            refuse_far_too_few(header, most, "use a better conditioned matrix" if service else "leave out --shots")
        try:
            circuits = circuit_set(header, device)
        except InputError as error:  # too wide for the device: the next method may fit
            refusals.append(error)
            continue
        if sampling:
            advise(circuits.header)
        yield circuits
    raise refusals[0]


def _leaves_method_open(description: Description) -> bool:
    return description.method is None or (isinstance(description.method, str) and description.method == AUTO)


def _explained(answer: Answer, circuits: CircuitSet, description: Description, order: Order) -> Answer:
    """With why its method was chosen and what it took, in plain words."""
    if _leaves_method_open(description):
        choice = f"The {circuits.header.options.method} method was predicted to cost least."
        answer = replace(answer, notes=(choice, *answer.notes))
    if example := circuits.header.data[0].example:
        answer = replace(answer, notes=(f"No matrix was given, so this is {example}.", *answer.notes))
    service = service_for(order.backend) or Simulation(circuits, order.toolchain)
    origin = "simulated exactly" if order.shots is None else service.origin
    lead = circuits.lead.circuit
    pairs = sum(GATES[gate.name].cx for gate in lead.gates())
    size = f"{len(lead.qubits_in_use):,} qubits and {pairs:,} two-qubit gates"
    took = f"one circuit of {size}" if len(circuits) == 1 else f"{len(circuits):,} circuits, the first of {size}"
    rounds = f" in the first of {answer.rounds} rounds" if (answer.rounds or 1) > 1 else ""
    shots = f", and {answer.shots:,} shots in all" if answer.shots else ""
    return replace(answer, _effort=f"It took {took}{rounds}{shots}, {origin}.")
