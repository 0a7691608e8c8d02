"""The functions of the Python API."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from qgen.api.options import BuildOptions, CallOptions, RunOptions, StrPath, checked
from qgen.api.program import Program, Readout, wrapped
from qgen.compiler.pipeline import compile_description
from qgen.compiler.sets import CircuitSet
from qgen.decoding.answer import Answer
from qgen.decoding.scaled import Scaled
from qgen.devices.loading import load_device
from qgen.problem import FIELDS, Description
from qgen.running.folders import read_circuits, source_of
from qgen.solving.estimate import Estimate
from qgen.solving.order import Order
from qgen.solving.pilot import estimate_of, with_pilots
from qgen.support import InputError, naming_arguments, naming_calls, write_files


def _described(alg: str, matrix: object, rhs: object, options: Mapping[str, Any]) -> Description:
    return Description(alg=alg, matrix=matrix, rhs=rhs, **{name: options[name] for name in FIELDS if name in options})


@naming_arguments
def build(alg: str, matrix: object = None, rhs: object = None, **options: Unpack[BuildOptions]) -> Program:
    """Compile "det", "inverse", "solve", "lstsq" or "multiply". The options are the flags, with _ for -."""
    circuits = compile_description(_described(alg, matrix, rhs, checked(options, BuildOptions)))
    return Program(circuits.lead, circuits.given_device)


@naming_arguments
def build_readout(alg: str, matrix: object = None, rhs: object = None, **options: Unpack[BuildOptions]) -> Readout:
    """As `build`, but the set of programs from whose counts signs and phases can be decoded."""
    description = _described(alg, matrix, rhs, checked(options, BuildOptions))
    return Readout._of(compile_description(replace(description, readout=True)))


def _call(
    alg: str, matrix: object, rhs: object, options: Mapping[str, Any], ridge: object
) -> tuple[Description, Order]:
    description = _described(
        alg, matrix, rhs, {"gates": None, "method": None, **checked(options, CallOptions), "twirl": None}
    )
    order = Order(**{name: options[name] for name in RunOptions.__annotations__ if name in options})
    return replace(description, ridge=ridge), order


@naming_arguments
@naming_calls("qgen.")
def _answer(alg: str, matrix: object, rhs: object, options: Mapping[str, Any], ridge: object = None) -> Answer:
    return with_pilots(*_call(alg, matrix, rhs, options, ridge))


def solve(matrix: object = None, rhs: object = None, **options: Unpack[CallOptions]) -> Answer:
    """x in A x = b.

    With a Qiskit or Braket `backend`, the circuits are compiled for it and run there, `shots` times each. Without one
    they are simulated, exactly unless `shots` is given. With no `method`, the one predicted to cost least is taken.
    `keep` is a folder for circuits, job ids and counts, from which the same call goes on after a crash.
    `refine` adds rounds until |b - A x| / |b| is below it. Other options are those of `qgen.build`.
    """
    return _answer("solve", matrix, rhs, options)


def lstsq(matrix: object = None, rhs: object = None, ridge: float = 0, **options: Unpack[CallOptions]) -> Answer:
    """The x that minimises |A x - b|² + ridge |x|², and of a wide A the one of least norm.

    The answer has the `residual_norm` too. The other arguments are those of `qgen.solve`.
    """
    return _answer("lstsq", matrix, rhs, options, ridge)


def inverse(matrix: object = None, **options: Unpack[CallOptions]) -> Answer:
    """The inverse of A. The arguments are those of `qgen.solve`."""
    return _answer("inverse", matrix, None, options)


def det(matrix: object = None, **options: Unpack[CallOptions]) -> Answer:
    """The determinant of A, with its sign or phase. The arguments are those of `qgen.solve`."""
    return _answer("det", matrix, None, options)


def multiply(matrix: object = None, rhs: object = None, **options: Unpack[CallOptions]) -> Answer:
    """The product A B, in the shape that NumPy gives it. The arguments are those of `qgen.solve`."""
    answer = _answer("multiply", matrix, rhs, options)
    values, errors, exponent, bounds = answer.scaled
    factors: tuple[Any, Any] = matrix, rhs
    flat = tuple(axis for axis, given in enumerate(factors) if np.ndim(given) == 1 == values.shape[axis])
    errors, bounds = (None if part is None else part.squeeze(flat) for part in (errors, bounds))
    return replace(answer, scaled=Scaled(values.squeeze(flat), errors, exponent, bounds))


@naming_arguments
def estimate(
    alg: str, matrix: object = None, rhs: object = None, *, ridge: float | None = None, **options: Unpack[CallOptions]
) -> Estimate:
    """What the one call with these arguments would take and cost. Nothing is submitted or written."""
    return estimate_of(*_call(alg, matrix, rhs, options, ridge))


def _on_device(circuits: CircuitSet, device: object) -> CircuitSet:
    if device is None:
        return circuits
    target, built_for = load_device(device), circuits.header.options.device
    if target.name != built_for:
        raise InputError(
            f"{circuits.lead.name} was built for {built_for or 'no device'}, not {target.name}; build it anew"
        )
    return CircuitSet(circuits.members, readout=circuits.is_readout, device=target)


@naming_arguments
def load(path: StrPath, *, device: object = None) -> Program | Readout:
    """Open an emitted file or a read-out folder. `device` is the device file or object that it was built for."""
    return wrapped(_on_device(read_circuits(Path(path)), device))


@naming_arguments
def loads(text: str, *, device: object = None) -> Program:
    """Read emitted text."""
    circuits = _on_device(CircuitSet([source_of(text, "the text")], readout=False), device)
    return Program(circuits.lead, circuits.given_device)


@naming_arguments
def save_device(backend: object, path: StrPath) -> None:
    """Write a back end's present calibration to a file that `--device` reads."""
    write_files({Path(path): load_device(backend).saved()})
