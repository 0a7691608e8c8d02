"""From a name, a file or a toolchain's object to a device."""

import json
import os
from pathlib import Path

from qgen.devices.calibration import MARK
from qgen.devices.device import HOW_TO_SAVE, Device
from qgen.support import MAX_INPUT_BYTES, InputError, read_text, shown


def load_device(spec: object, base: Path | None = None) -> Device:
    """An IBM snapshot by name, a device file whose path is relative to `base`, or a toolchain's own object."""
    if isinstance(spec, Device):
        return spec
    if not isinstance(spec, str | os.PathLike):
        from qgen.devices.live import live_device

        return live_device(spec)
    path = (base or Path()) / os.path.expanduser(spec)
    if isinstance(spec, str) and not set(spec) & set("./\\") and not os.path.isfile(path):
        from qgen.devices.ibm import load_snapshot

        return load_snapshot(spec)
    return _from_file(read_text(path, "device file", MAX_INPUT_BYTES), shown(path))


def _from_file(text: str, source: str) -> Device:
    try:
        content = json.loads(text)
        if isinstance(content, str):  # json.dump was given the SDK's JSON text
            text, content = content, json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"device file {source} is not JSON ({str(error)[:200]}); {HOW_TO_SAVE}") from None
    if isinstance(content, dict) and MARK in content:
        from qgen.devices.ibm import from_saved

        return from_saved(content, source)
    from qgen.devices.amazon import load_properties

    return load_properties(text, source)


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
