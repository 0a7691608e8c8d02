"""Real machines as targets. Qiskit and Braket load only once a device is named."""

import os
from pathlib import Path

from qgen.devices.device import Device
from qgen.problem import checked_path
from qgen.support import MAX_INPUT_BYTES, InputError, read_text, shown

__all__ = ["Device", "device_for", "load_device"]


def load_device(spec: object, base: Path | None = None) -> Device:
    """An IBM snapshot by name, or a Braket device-properties file, whose path is relative to `base`."""
    spec = checked_path(spec, "--device")
    path = (base or Path()) / os.path.expanduser(spec)
    if isinstance(spec, str) and not set(spec) & set("./\\") and not os.path.isfile(path):
        from qgen.devices.ibm import load_snapshot

        return load_snapshot(spec)
    text = read_text(path, "device file", MAX_INPUT_BYTES)
    from qgen.devices.amazon import load_properties

    return load_properties(text, shown(path))


def device_for(name: str, given: Device | None) -> Device | None:
    """The device that a file names: the one given, or else IBM's snapshot of that name, if there is one."""
    return given or (load_device(name) if is_snapshot(name) else None)


def is_snapshot(name: str) -> bool:
    """Whether `load_device` finds this device by its name alone."""
    if not name.lower().startswith("fake"):
        return False
    from qgen.devices.ibm import snapshot_name

    try:
        snapshot_name(name)
    except InputError:
        return False
    return True
