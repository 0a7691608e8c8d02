"""A description, as flags, job files and the Python API all give it."""

from dataclasses import dataclass, fields
from os import PathLike
from typing import Any

from qgen.problem.algorithms import LSTSQ
from qgen.problem.options import CLIFFORD_T, DEFAULT_EPSILON, Options
from qgen.support import InputError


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
    sweeps: Any = None
    epsilon: Any = None
    no_damping: Any = False
    mitigate: Any = False
    noise: Any = "full"
    tuning: Any = "predicted"
    flat: Any = False
    twirl: Any = None
    ridge: Any = None

    def __post_init__(self) -> None:
        # Choosing a method takes predictions, and only one method has any tuning to leave out.
        if isinstance(self.tuning, str) and self.tuning == "none" and str(self.method) in ("None", "auto"):
            object.__setattr__(self, "method", "swept")


FIELDS = tuple(field.name for field in fields(Description))


def checked_path(value: object, flag: str) -> str | PathLike[str]:
    if not isinstance(value, str | PathLike):
        raise InputError(f"{flag} must be a name or a path, and cannot be of type {type(value).__name__}")
    return value


def options_of(description: Description, device: str | None = None, dialect: str | None = None) -> Options:
    """`device` is the name of the device that was loaded for it, and `dialect` the one that it takes."""
    if description.alg is None:
        raise InputError("say what to compute with --alg det, inverse, solve, lstsq or multiply")
    if not isinstance(description.alg, str):
        raise InputError(
            f'--alg must be a name, not of type {type(description.alg).__name__}; give one such as "solve" first'
        )
    if not isinstance(description.readout, bool):
        raise InputError(f"readout must be true or false, not {description.readout!r}")
    if device and description.target not in (None, dialect):
        raise InputError(f"{device} takes --target {dialect}, not {description.target}; leave out --target")
    given: dict[str, Any] = {field.name: getattr(description, field.name) for field in fields(Options)}
    given["alg"] = (
        "det" if description.alg == "determinant" else "solve" if description.alg == LSTSQ else description.alg
    )
    given["target"] = dialect or ("qasm3" if description.target is None else description.target)
    given["device"] = device
    if description.gates == CLIFFORD_T and description.epsilon is None:
        given["epsilon"] = DEFAULT_EPSILON
    return Options(**given)
