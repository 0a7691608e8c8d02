"""Making circuits fit for a back end, and refusing those that would only waste its shots."""

from collections.abc import Mapping
from dataclasses import replace
from math import exp, log10

from qgen.classical.prediction import amplified_log10_success
from qgen.compiler.pipeline import written
from qgen.compiler.placing import placed
from qgen.devices.device import Device
from qgen.devices.live import is_braket_device, is_qiskit_backend
from qgen.hardware.service import Service
from qgen.ir import Header
from qgen.methods import predict
from qgen.qasm.source import Source
from qgen.support import InputError, log, power_of_ten

_ANEW = "build it without a device, and it is placed with today's calibration"


def service_for(backend: object) -> Service | None:
    """None for the names of qgen's own simulators."""
    if backend is None or isinstance(backend, str):
        return None
    if isinstance(backend, Service):
        return backend
    if is_braket_device(backend):
        from qgen.hardware.on_braket import BraketService

        return BraketService(backend)
    inner = getattr(backend, "backend", None)
    is_sampler = hasattr(backend, "run") and is_qiskit_backend(inner() if callable(inner) else inner)
    if is_qiskit_backend(backend) or is_sampler:
        from qgen.hardware.on_qiskit import QiskitService

        return QiskitService(backend)
    raise InputError(
        "backend must be a Qiskit BackendV2, a Sampler on one, a Braket device, 'qiskit' or 'braket', "
        f"and cannot be of type {type(backend).__name__}"
    )


def with_inputs_set(source: Source) -> Source:
    """A parametric program as the plain one for its data, which is what runs and what is kept."""
    if not source.header.options.parametric:
        return source
    header = replace(source.header, options=replace(source.header.options, parametric=False))
    return written(replace(source.circuit, header=header), None)


def fitted(sources: Mapping[str, Source], service: Service) -> dict[str, Source]:
    """Circuits without a placement get one, if the back end has a chip that qgen can place on."""
    if service.device is None or next(iter(sources.values())).header.options.device:
        return dict(sources)
    found: dict[str, Source] = {}
    for name, source in sources.items():
        device = service.device
        if source.header.is_twin:
            device = device.within({qubit for each in found.values() for qubit in each.circuit.qubits_in_use})
        options = replace(source.header.options, device=device.name, target=device.dialect)
        circuit = replace(source.circuit, header=replace(source.header, options=options))
        found[name] = written(placed(circuit, device), device)
    return found


def refuse_unfit(source: Source, service: Service) -> None:
    """A placement is as old as the calibration that it was made with."""
    built_for = source.header.options.device
    if built_for and source.header.options.target != service.dialect:
        raise InputError(f"{source.name} is in the native gates of {built_for}, not of {service.name}; {_ANEW}")
    if built_for and service.device:
        _refuse_stale(source, service.device)


def _refuse_stale(source: Source, device: Device) -> None:
    circuit, then = source.circuit, source.header.fidelity or 0.0
    if fault := device.first_fault(circuit):
        raise InputError(f"{source.name} cannot run: {fault}; {_ANEW}")
    if part := device.broken_part(circuit):
        raise InputError(f"{source.name} uses the {part}, which {device.name} now reports as broken; {_ANEW}")
    if (now := exp(-device.chip.loss(circuit.gates(), source.header.measured))) < then / 2:
        log.warning("the estimated fidelity has fallen from %.2g to %.2g since the circuit was placed", then, now)


def refuse_hopeless(header: Header, shots: int) -> None:
    prediction = predict(header)
    if header.options.divides and prediction.singular:
        raise InputError("the matrix is singular (classical check), so there is no answer and nothing was submitted")
    success = amplified_log10_success(prediction, header.options.rounds)
    if success + log10(shots) < 0 and not prediction.singular and header.options.measure != "repeat":
        raise InputError(
            f"with a predicted chance of success of {power_of_ten(success)}, none of {shots:,} shots would be "
            "accepted, so nothing was submitted; take more shots, or use another method or a smaller matrix"
        )
