"""The functions of the Python API."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgen.api.program import Program, Readout, StrPath
from qgen.compiler.pipeline import compile_description
from qgen.problem import FIELDS, Description
from qgen.qasm.source import Source
from qgen.support import InputError, write_files

if TYPE_CHECKING:
    from qgen.devices.device import Device


def described(
    alg: str, matrix: object, rhs: object, options: dict[str, Any], *, but: Collection[str] = ()
) -> Description:
    known = [name for name in FIELDS if name not in ("alg", "matrix", "rhs", "readout", *but)]
    for name in options.keys() - known:
        raise InputError(f"{name!r} is no option; choose from {', '.join(known)}")
    return Description(alg=alg, matrix=matrix, rhs=rhs, **options)


def wrapped(sources: Mapping[str, Source], device: "Device | None") -> Program | Readout:
    programs = {name: Program(source, device) for name, source in sources.items()}
    return programs[""] if "" in programs else Readout(programs)


def build(alg: str, matrix: object = None, rhs: object = None, **options: Any) -> Program:
    """Compile "det", "inverse", "solve" or "multiply". The options are the command line's flags, with _ for -."""
    sources, device = compile_description(described(alg, matrix, rhs, options))
    return Program(sources[""], device)


def build_readout(alg: str, matrix: object = None, rhs: object = None, **options: Any) -> Readout:
    """As `build`, but the set of programs from whose counts signs and phases can be decoded."""
    sources, device = compile_description(replace(described(alg, matrix, rhs, options), readout=True))
    return Readout({name: Program(source, device) for name, source in sources.items()})


def _device_of(source: Source, device: object) -> "Device | None":
    if device is None:
        return None
    from qgen.devices.loading import load_device

    target, built_for = load_device(device), source.header.options.device
    if target.name != built_for:
        raise InputError(f"{source.name} was built for {built_for or 'no device'}, not {target.name}; build it anew")
    return target


def load(path: StrPath, *, device: object = None) -> Program | Readout:
    """Open an emitted file or a read-out folder. `device` is the device file or object that it was built for."""
    from qgen.running.folders import read_sources

    sources = read_sources(Path(path))
    return wrapped(sources, _device_of(next(iter(sources.values())), device))


def loads(text: str, *, device: object = None) -> Program:
    """Read emitted text."""
    from qgen.running.folders import source_of

    source = source_of(text, "the text")
    return Program(source, _device_of(source, device))


def save_device(backend: object, path: StrPath) -> None:
    """Write a back end's present calibration to a file that `--device` reads."""
    from qgen.devices.loading import load_device

    write_files({Path(path): load_device(backend).saved()})
