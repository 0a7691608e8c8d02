"""The keyword arguments of the public functions, for type checkers and editors."""

from collections.abc import Mapping
from os import PathLike
from typing import Any, Literal, TypedDict

from qgen.support import InputError

StrPath = str | PathLike[str]


class CircuitOptions(TypedDict, total=False):
    """What shapes a circuit. Each is the flag of the same name."""

    N: int | None
    rows: object
    q: float | None
    opt: str
    gates: str
    ancillas: int | None
    no_flag: bool
    amplify: int | Literal["auto"]
    device: object
    sweeps: int | Literal["auto"] | None
    epsilon: float | None
    no_damping: bool
    mitigate: bool
    seed: int
    noise: str
    tuning: str
    twirl: int | None


class BuildOptions(CircuitOptions, total=False):
    """With what concerns only a file."""

    method: str
    measure: str
    parametric: bool
    flat: bool
    ridge: float | None
    target: str | None
    template: StrPath | None


class RunOptions(TypedDict, total=False):
    """How circuits are run."""

    shots: int | Literal["auto"] | None
    seed: int
    backend: object
    keep: StrPath | None
    refine: float | None
    max_shots: int | None
    max_cost: float | None
    noise: str
    twirl: int | None


class CallOptions(CircuitOptions, RunOptions, total=False):
    method: str | None


def checked(options: Mapping[str, Any], allowed: type) -> Mapping[str, Any]:
    known = allowed.__annotations__
    for name in options.keys() - known:
        raise InputError(f"{name!r} is no option; choose from {', '.join(known)}")
    return options
