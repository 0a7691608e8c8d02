"""The functions of the Python API."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgen.description import FIELDS, Compiled, Description, compile_description
from qgen.devices import load_device
from qgen.document import Document
from qgen.errors import InputError
from qgen.folders import read_document, read_readout
from qgen.placement import Target
from qgen.program import Program, Readout, StrPath


def _described(alg: str, matrix: object, rhs: object, options: dict[str, Any]) -> Description:
    known = [name for name in FIELDS if name not in ("alg", "matrix", "rhs", "readout")]
    for name in options.keys() - known:
        raise InputError(f"{name!r} is no option; choose from {', '.join(known)}")
    return Description(alg=alg, matrix=matrix, rhs=rhs, **options)


def wrapped(compiled: Compiled) -> Program | Readout:
    programs = {name: Program(document, compiled.device) for name, document in compiled.documents.items()}
    return programs[""] if "" in programs else Readout(programs)


def build(alg: str, matrix: object = None, rhs: object = None, **options: Any) -> Program:
    """Compile "det", "inverse", "solve" or "multiply". The options are the command line's flags, with _ for -."""
    compiled = compile_description(_described(alg, matrix, rhs, options))
    return Program(compiled.documents[""], compiled.device)


def build_readout(alg: str, matrix: object = None, rhs: object = None, **options: Any) -> Readout:
    """As `build`, but the set of programs from whose counts signs and phases can be decoded."""
    compiled = compile_description(replace(_described(alg, matrix, rhs, options), readout=True))
    return Readout({name: Program(document, compiled.device) for name, document in compiled.documents.items()})


def _device_of(document: Document, device: StrPath | None) -> Target | None:
    if device is None:
        return None
    target, built_for = load_device(device), document.header.options.device
    if target.name != built_for:
        raise InputError(f"{document.name} was built for {built_for or 'no device'}, not {target.name}; build it anew")
    return target


def load(path: StrPath, *, device: StrPath | None = None) -> Program | Readout:
    """Open an emitted file or a read-out folder. `device` is the Braket properties file it was built for."""
    place = Path(path)
    documents = read_readout(place) if place.is_dir() else {"": read_document(place)}
    return wrapped(Compiled(documents, _device_of(next(iter(documents.values())), device)))


def loads(text: str, *, device: StrPath | None = None) -> Program:
    """Read emitted text."""
    document = Document.from_text(text, "the text")
    return Program(document, _device_of(document, device))
