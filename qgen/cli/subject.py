"""The program or read-out set that a command works on: stored, or described by flags."""

import argparse
from collections.abc import Callable
from dataclasses import replace

from qgen.api.functions import load
from qgen.api.program import Program, Readout, wrapped
from qgen.cli.arguments import DATA_FLAGS, description_from, given_flags
from qgen.compiler.pipeline import compile_description
from qgen.ir import Header


def opened(path: str, options: argparse.Namespace) -> Program | Readout:
    """A file or folder, with the device and the data that the flags add to it."""
    flags = given_flags(options)
    subject = load(path, device=flags.get("device"))
    data = {name: flags[name] for name in DATA_FLAGS if name in flags}
    return subject.bind(**data) if data else subject


def subject_from(
    options: argparse.Namespace,
    *,
    sampling: bool = True,
    readout: bool = False,
    vet: Callable[[Header], None] | None = None,
) -> Program | Readout:
    if options.file is not None:
        return opened(options.file, options)
    description = description_from(options)
    description = replace(description, readout=readout or description.readout)
    return wrapped(compile_description(description, sampling=sampling, any_set=True, vet=vet))
