"""Who twirls the circuits for a back end: its own service, qgen, or nobody."""

from dataclasses import replace
from typing import Any

from qgen.backends.fitting import refuse_unfit
from qgen.backends.service import Service
from qgen.compiler.pipeline import written
from qgen.compiler.sets import CircuitSet
from qgen.compiler.twirls import twirls
from qgen.support import InputError, whole_number

DEFAULT_TWIRLS = 16  # each Pauli operator once at each gate


def twirled(circuits: CircuitSet, service: Service, twirl: object) -> CircuitSet:
    """The circuits to run, with the service set up for them. `twirl` is a number, a yes or no, or None if not said."""
    asked = twirl if twirl is None or isinstance(twirl, bool) else whole_number(twirl, "--twirl", 0)
    if built := circuits.header.options.twirl:
        if asked is not None and asked is not True and asked != built:
            raise InputError(f"these circuits were built with {built} twirl(s); leave out twirl")
        asked = built
    is_written = circuits.lead.header.twirl is not None
    service.twirls = not is_written and (asked is None or bool(asked))
    count = DEFAULT_TWIRLS if asked is True or (asked is None and _twirls_are_free(service)) else asked
    if service.own_sampler is not None:
        options = service.own_sampler.options
        options.twirling.enable_gates = options.twirling.enable_measure = service.twirls
        options.twirling.num_randomizations = "auto" if asked is True else asked or "auto"
        options.twirling.strategy = "active"  # the default pulses every waiting qubit in every layer
        options.dynamical_decoupling.enable = service.twirls
        return circuits
    if is_written or not count:
        return circuits
    try:
        for source in circuits.members:
            # This also warns of a fallen fidelity, which a twirl's own header would hide.
            refuse_unfit(source, service, is_kept=False)
    except InputError:
        return circuits  # the account refuses them, once it has fetched whatever is paid for
    service.twirls, sources = False, []
    device = (service.device or circuits.device) if circuits.header.options.device else None
    for source in circuits.members:
        header = replace(source.header, options=replace(source.header.options, twirl=count))
        sources += [written(each, device) for each in twirls(replace(source.circuit, header=header), device)]
    return circuits.of(sources)


def _twirls_are_free(service: Service) -> bool:
    """Whether qgen writes the gates that run, a job holds many circuits, and the user has set up no Sampler."""
    return service.limits.most_circuits > 1 and service.device is not None and not service.configured


def debiasing(service: Service, properties: Any, shots: int) -> dict[str, Any]:
    """The keywords of a Braket task that ask for IonQ's own randomisation, where it is offered for so many shots."""
    from braket.error_mitigation import Debias

    schemes = getattr(getattr(properties, "provider", None), "errorMitigation", None) or {}
    offered = any(scheme.__name__ == "Debias" and shots >= terms.minimumShots for scheme, terms in schemes.items())
    return {"device_parameters": {"errorMitigation": Debias()}} if offered and service.twirls else {}
