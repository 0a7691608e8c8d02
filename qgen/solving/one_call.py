"""From a description to its answer."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from qgen.backends.ledger import JOBS
from qgen.backends.service import service_for
from qgen.compiler.advice import advise
from qgen.compiler.pipeline import circuit_set, posed
from qgen.compiler.sets import CircuitSet
from qgen.decoding.answer import Answer
from qgen.devices.loading import load_device
from qgen.ir import Header
from qgen.problem import Description, options_of
from qgen.running.bounds import refuse_singular
from qgen.running.folders import readout_members
from qgen.solving.choosing import plan_for, plans_by_cost
from qgen.solving.runs import Order, run
from qgen.support import InputError

DEFAULT_SHOTS = 4000  # for each circuit on a back end; every service takes that many in one job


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
            return _with_choice(run(circuits, order), circuits.header, description)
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
    method = _kept_method(order) if _leaves_method_open(description) else description.method
    plans: Iterable[Header] = (
        plans_by_cost(problem, options, sampling=sampling)
        if method is None
        else [plan_for(method, problem, options, sampling=sampling)]
    )
    for header in plans:
        refuse_singular(header)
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
    return description.method is None or (isinstance(description.method, str) and description.method == "auto")


def _kept_method(order: Order) -> str | None:
    """A run goes on with its own method, whatever a prediction says today."""
    if order.folder is None or not (order.folder / JOBS).exists():
        return None
    return next((source.header.options.method for source in readout_members(order.folder).values()), None)


def _with_choice(answer: Answer, header: Header, description: Description) -> Answer:
    if not _leaves_method_open(description):
        return answer
    return replace(answer, notes=(f"The {header.options.method} method was predicted to cost least.", *answer.notes))
