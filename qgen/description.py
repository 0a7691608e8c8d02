"""A description, as flags, job files and the Python API all give it, and its way to text."""

from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import Any

from qgen.advice import advise
from qgen.compiler import compile_circuit, compile_readout
from qgen.devices import load_device
from qgen.document import Document
from qgen.emitter import emit, parameter_values, read_template
from qgen.errors import InputError
from qgen.listing import Listing
from qgen.options import Options
from qgen.placement import Target
from qgen.problem import make_problem


@dataclass(frozen=True)
class Description:
    """One field for each flag. Values are checked when it is compiled, whatever their types."""

    alg: Any = None
    N: Any = None
    matrix: Any = None
    rhs: Any = None
    rows: Any = None
    q: Any = None
    seed: Any = 0
    method: Any = "paper"
    opt: Any = "gates"
    gates: Any = "toffoli"
    ancillas: Any = None
    no_flag: Any = False
    amplify: Any = 0
    measure: Any = "final"
    parametric: Any = False
    readout: Any = False
    target: Any = None
    device: Any = None
    template: Any = None


FIELDS = tuple(field.name for field in fields(Description))


@dataclass(frozen=True)
class Compiled:
    documents: dict[str, Document]  # a single circuit has the name ""
    device: Target | None


def _path(value: object, flag: str) -> str | PathLike[str]:
    if not isinstance(value, str | PathLike):
        raise InputError(f"{flag} must be a name or a path, not {value!r}")
    return value


def _options(description: Description, device: Target | None) -> Options:
    if description.alg is None:
        raise InputError("say what to compute with --alg det, inverse, solve or multiply")
    if not isinstance(description.readout, bool):
        raise InputError(f"readout must be true or false, not {description.readout!r}")
    if device and description.target not in (None, device.dialect):
        raise InputError(f"{device.name} takes --target {device.dialect}, not {description.target}; leave out --target")
    same = ("method", "opt", "gates", "ancillas", "no_flag", "amplify", "measure", "parametric")
    return Options(
        alg="det" if description.alg == "determinant" else description.alg,
        target=device.dialect if device else "qasm3" if description.target is None else description.target,
        device=device.name if device else None,
        **{name: getattr(description, name) for name in same},
    )


def compile_description(description: Description, *, base: Path | None = None, sampling: bool = True) -> Compiled:
    """Paths are relative to `base`. Without `sampling`, warnings that concern only shots are left out."""
    device = None if description.device is None else load_device(_path(description.device, "--device"), base)
    options = _options(description, device)
    template = None
    if description.template is not None:
        template = read_template((base or Path()) / _path(description.template, "--template"))
    inputs = {name: getattr(description, name) for name in ("matrix", "rhs", "rows", "q", "seed")}
    problem = make_problem(options, size=description.N, base=base, **inputs)
    listings: dict[str, Listing] = (
        compile_readout(problem, options, device)
        if description.readout
        else {"": compile_circuit(problem, options, device)}
    )
    documents = {}
    for name, listing in listings.items():
        text = emit(listing, template)
        if device:
            device.check_text(text)
        documents[name] = Document(
            text, listing.header, values=parameter_values(listing) if options.parametric else None
        )
    advise(next(iter(listings.values())).header, sampling=sampling)
    return Compiled(documents, device)
