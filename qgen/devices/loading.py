"""From a name, a file or a toolchain's object to a device.

A vendor is a module here with `from_object` and `from_file`, and one line in `VENDORS`. One whose devices have names
also has `known_name` and `from_name`. Only the module that is needed gets imported.
"""

import json
import os
import sys
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple, cast

from qgen.devices.device import HOW_TO_SAVE, Device
from qgen.support import MAX_INPUT_BYTES, InputError, read_text, shown


class Vendor(NamedTuple):
    file_key: str  # at the top level of its device files
    classes: tuple[str, ...]  # of its toolchain's objects
    prefix: str | None = None  # of the names that it knows


VENDORS = {
    "ibm": Vendor("qgen device", ("qiskit.providers.BackendV2", "qiskit.transpiler.Target"), prefix="fake"),
    "amazon": Vendor("braketSchemaHeader", ("braket.devices.device.Device",)),
}


def is_of(thing: object, module: str, name: str) -> bool:
    """No object of a class exists before its module is loaded, so this imports nothing."""
    return isinstance(thing, getattr(sys.modules.get(module), name, ()))


def is_qiskit_backend(thing: object) -> bool:
    return is_of(thing, "qiskit.providers", "BackendV2")


def is_braket_device(thing: object) -> bool:
    return is_of(thing, "braket.devices.device", "Device")


def _module(vendor: str) -> Any:
    return import_module(f"qgen.devices.{vendor}")


def _vendor_naming(name: str) -> str | None:
    return next((key for key, each in VENDORS.items() if each.prefix and name.lower().startswith(each.prefix)), None)


def load_device(spec: object, base: Path | None = None) -> Device:
    """A snapshot by name, a device file whose path is relative to `base`, or a toolchain's own object."""
    if isinstance(spec, Device):
        return spec
    if not isinstance(spec, str | os.PathLike):
        return _from_object(spec)
    path = (base or Path()) / os.path.expanduser(spec)
    if isinstance(spec, str) and not set(spec) & set("./\\") and not os.path.isfile(path):
        vendor = _module(_vendor_naming(spec) or "ibm")  # whose refusal suggests a name
        return cast(Device, vendor.from_name(vendor.known_name(spec)))
    return _from_file(read_text(path, "device file", MAX_INPUT_BYTES), shown(path))


def _from_object(thing: object) -> Device:
    for key, vendor in VENDORS.items():
        if any(is_of(thing, *name.rsplit(".", 1)) for name in vendor.classes):
            return cast(Device, _module(key).from_object(thing))
    raise InputError(
        "--device must be a name or a path, or in Python a Qiskit BackendV2 or Target or a Braket device, "
        f"and cannot be of type {type(thing).__name__}"
    )


def _from_file(text: str, source: str) -> Device:
    try:
        content = json.loads(text)
        if isinstance(content, str):  # json.dump was given the SDK's JSON text
            text, content = content, json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"device file {source} is not JSON ({str(error)[:200]}); {HOW_TO_SAVE}") from None
    for key, vendor in VENDORS.items():
        if isinstance(content, dict) and vendor.file_key in content:
            return cast(Device, _module(key).from_file(text, source))
    raise InputError(f"{source} holds no Braket device properties; {HOW_TO_SAVE}")


def device_for(name: str, given: Device | None) -> Device | None:
    """The device that a file names: the one given, or else the snapshot of that name, if there is one."""
    return given or (load_device(name) if is_snapshot(name) else None)


def is_snapshot(name: str) -> bool:
    """Whether `load_device` finds this device by its name alone."""
    vendor = _vendor_naming(name)
    try:
        return bool(vendor and _module(vendor).known_name(name))
    except InputError:
        return False
