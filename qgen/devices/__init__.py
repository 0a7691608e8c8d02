"""Real machines as targets. Qiskit and Braket load only once a device is named."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from qgen.support.errors import InputError
from qgen.support.files import read_text, shown
from qgen.support.limits import MAX_INPUT_BYTES

if TYPE_CHECKING:
    from qgen.devices.device import Device

__all__ = ["is_snapshot", "load_device"]


def load_device(spec: str | os.PathLike[str], base: Path | None = None) -> "Device":
    """An IBM snapshot by name, or a Braket device-properties file, whose path is relative to `base`."""
    if not isinstance(spec, str | os.PathLike):
        raise InputError(
            f"--device cannot be of type {type(spec).__name__}; "
            "give a snapshot name such as fake_kingston, or the path of a Braket device-properties file"
        )
    path = (base or Path()) / os.path.expanduser(spec)
    if isinstance(spec, str) and not set(spec) & set("./\\") and not os.path.isfile(path):
        from qgen.devices.ibm import load_snapshot

        return load_snapshot(spec)
    text = read_text(path, "device file", MAX_INPUT_BYTES)
    from qgen.devices.amazon import load_properties

    return load_properties(text, shown(path))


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
