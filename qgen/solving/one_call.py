"""From a description to its answer."""

from collections.abc import Iterable
from dataclasses import replace

from qgen.backends.ledger import JOBS
from qgen.backends.service import service_for
from qgen.compiler.advice import advise
from qgen.compiler.pipeline import circuit_set, posed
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


def answer_to(description: Description, order: Order) -> Answer:
    service = service_for(order.backend)
    device = load_device(description.device) if description.device is not None else service.device if service else None
    if service:
        order = replace(order, backend=service, shots=DEFAULT_SHOTS if order.shots is None else order.shots)
    sampling = order.shots is not None
    if description.gates is None:
        description = replace(description, gates="cx" if sampling else Description.gates)
    if service and not device:
        description = replace(description, target=service.dialect)
    options = options_of(description, device.name, device.dialect) if device else options_of(description)
    problem = posed(description, options)
    method = _kept_method(order) if description.method is None else description.method
    plans: Iterable[Header] = (
        plans_by_cost(problem, options, sampling=sampling)
        if method is None
        else [plan_for(method, problem, options, sampling=sampling)]
    )
    refusals = []
    for header in plans:
        refuse_singular(header)
        try:
            circuits = circuit_set(header, device)
            if not sampling:
                return _with_choice(run(circuits, order), header, description)
        except InputError as error:  # too wide for the device, or for a simulator: the next method may fit
            refusals.append(error)
            continue
        advise(circuits.header)
        return _with_choice(run(circuits, order), header, description)
    raise refusals[0]


def _kept_method(order: Order) -> str | None:
    """A run goes on with its own method, whatever a prediction says today."""
    if order.folder is None or not (order.folder / JOBS).exists():
        return None
    return next((source.header.options.method for source in readout_members(order.folder).values()), None)


def _with_choice(answer: Answer, header: Header, description: Description) -> Answer:
    if description.method is not None:
        return answer
    return replace(answer, notes=(f"The {header.options.method} method was predicted to cost least.", *answer.notes))
