"""Making circuits fit for a back end, and refusing those that would only waste its shots."""

from dataclasses import replace
from math import ceil, log10

from qgen.backends.service import Service
from qgen.classical.prediction import amplified_log10_success
from qgen.compiler.advice import HOPELESS_LOG10
from qgen.compiler.pipeline import written
from qgen.compiler.placing import placed_set
from qgen.compiler.sets import CircuitSet
from qgen.devices.device import Device
from qgen.ir import Header
from qgen.methods import method_of, predict
from qgen.qasm.source import Source
from qgen.support import InputError, log, power_of_ten

_ANEW = "build it without a device, and it is placed with today's calibration"
_LATER = "the shots bought so far are kept, so repeat the call when the device is mended"


def with_inputs_set(source: Source) -> Source:
    """A parametric program as the plain one for its data, which is what runs and what is kept."""
    if not source.header.options.parametric:
        return source
    header = replace(source.header, options=replace(source.header.options, parametric=False))
    return written(replace(source.circuit, header=header), None)


def fitted(circuits: CircuitSet, service: Service) -> CircuitSet:
    """Circuits without a placement get one, if the back end has a chip that qgen can place on."""
    if service.device is None or circuits.header.options.device:
        return circuits
    device, circuits = service.device, circuits.untwirled
    found = _placed(circuits.half(twins=False), device)
    if twins := circuits.half(twins=True):
        found += _placed(twins, device.within({qubit for each in found for qubit in each.circuit.qubits_in_use}))
    return CircuitSet(found, readout=circuits.is_readout, device=service.device)


def _placed(circuits: CircuitSet, device: Device) -> list[Source]:
    aimed = []
    for source in circuits.members:
        options = replace(source.header.options, device=device.name, target=device.dialect)
        aimed.append(replace(source.circuit, header=replace(source.header, options=options)))
    return [written(circuit, device) for circuit in placed_set(aimed, device)]


def refuse_unfit(source: Source, service: Service, *, is_kept: bool) -> None:
    """A placement is as old as the calibration that it was made with."""
    built_for = source.header.options.device
    if built_for and source.header.options.target != service.dialect:
        raise InputError(f"{source.name} is in the native gates of {built_for}, not of {service.name}; {_ANEW}")
    if built_for and service.device:
        _refuse_stale(source, service.device, _LATER if is_kept else _ANEW)


def _refuse_stale(source: Source, device: Device, way_out: str) -> None:
    circuit = source.circuit
    if fault := device.first_fault(circuit):
        raise InputError(f"{source.name} cannot run: {fault}; {way_out}")
    if part := device.broken_part(circuit):
        raise InputError(f"{source.name} uses the {part}, which {device.name} now reports as broken; {way_out}")
    if (now := device.fidelity(circuit)) < (then := source.header.fidelity or 0.0) / 2:
        log.warning("the estimated fidelity has fallen from %.2g to %.2g since the circuit was placed", then, now)


def log10_success(header: Header) -> float:
    return (
        0.0 if header.options.measure == "repeat" else amplified_log10_success(predict(header), header.options.rounds)
    )


def refuse_hopeless(header: Header, shots: int) -> None:
    if (success := log10_success(header)) + log10(shots) < 0 and not predict(header).singular:
        way_out = "use --method auto" if method_of(header.options).rescuer else "use a smaller matrix"
        if success > HOPELESS_LOG10:
            way_out = f"allow {10 ** ceil(2 - success):,} shots a circuit"  # for 100 accepted ones, at least
        raise InputError(
            f"with a predicted chance of success of {power_of_ten(success)}, none of {shots:,} shots would be "
            f"accepted, so nothing was submitted; {way_out}"
        )
