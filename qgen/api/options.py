"""The keyword arguments of the public functions, for type checkers and editors."""

from os import PathLike
from typing import Literal, TypedDict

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


class CallOptions(CircuitOptions, total=False):
    """With how the circuits are run."""

    method: str | None
    shots: int | Literal["auto"] | None
    max_shots: int | None
    max_cost: float | None
    backend: object
    keep: StrPath | None
    refine: float | None
