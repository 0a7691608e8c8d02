"""Devices from the toolchains' own objects, with the calibration that their service reports now."""

import sys
from typing import Any

from qgen.devices.device import Device, NoPlacementError
from qgen.support import InputError


def is_of(thing: object, module: str, name: str) -> bool:
    """No object of a class exists before its module is loaded, so this imports nothing."""
    return isinstance(thing, getattr(sys.modules.get(module), name, ()))


def is_qiskit_backend(thing: object) -> bool:
    return is_of(thing, "qiskit.providers", "BackendV2")


def is_braket_device(thing: object) -> bool:
    return is_of(thing, "braket.devices.device", "Device")


def live_device(thing: Any) -> Device:
    if is_braket_device(thing):
        return _of_braket(thing)
    if not is_qiskit_backend(thing) and not is_of(thing, "qiskit.transpiler", "Target"):
        raise InputError(
            "--device must be a name or a path, or in Python a Qiskit BackendV2 or Target or a Braket device, "
            f"and cannot be of type {type(thing).__name__}"
        )
    from qgen.devices.ibm import from_target

    if not is_qiskit_backend(thing):
        return from_target(f"target_{thing.num_qubits}q", thing)
    if is_of(thing, "qiskit_ibm_runtime", "IBMBackend"):
        thing.refresh()  # it keeps the calibration of its first use
    return from_target(thing.name, thing.target)


def braket_properties(device: Any) -> Any:
    try:
        return device.properties
    except (AttributeError, NotImplementedError):  # an emulator that was made from JSON
        return None


def _of_braket(device: Any) -> Device:
    from qgen.devices.amazon import from_emulator, load_properties

    if hasattr(device, "refresh_metadata"):
        device.refresh_metadata()
    if is_of(device, "braket.emulation.emulator", "Emulator") and braket_properties(device) is None:
        return from_emulator(device)
    if (properties := braket_properties(device)) is None:
        raise NoPlacementError(f"{device.name} reports no properties; leave out the device")
    return load_properties(properties.json(), str(device.name))
