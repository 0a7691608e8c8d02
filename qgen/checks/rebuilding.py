"""The last resort, where amplitudes are too small to compare: the gates against those compiled anew."""

from qgen.checks.gates import first_difference
from qgen.compiler.pipeline import circuits_for, planned
from qgen.devices.device import Device
from qgen.devices.loading import device_for
from qgen.ir import Circuit
from qgen.methods.sensitivity import harmless_error
from qgen.support import InconclusiveError, InputError, OutOfReachError


def check_rebuilt(circuit: Circuit, device: Device | None) -> str:
    """Another release may write other gates, so a difference fails no file; it only leaves it unverified."""
    header, name = circuit.header, circuit.header.options.device
    if name and (device := device_for(name, device)) is None:
        raise OutOfReachError(f"give the properties of {name} with --device to compile it anew")
    try:
        built = circuits_for(planned(header.data[0], header.options, readout=header.setting is not None), device)
        fresh = next((each for name, each in built if name == (header.setting.name if header.setting else "")), None)
    except InputError as reason:
        raise OutOfReachError(str(reason)) from None
    if fresh is None or (fresh.header.registers, fresh.header.reference) != (header.registers, header.reference):
        raise InconclusiveError("its header is not what this qgen makes of the recorded matrix")
    if (index := first_difference(circuit.gates(), fresh.gates(), harmless_error(header))) is not None:
        raise InconclusiveError(f"gate {index + 1} is not what this qgen compiles from the recorded matrix")
    return "every gate is what this qgen compiles from the recorded matrix; that rules out damage to the file"
