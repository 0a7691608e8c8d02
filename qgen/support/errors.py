"""How qgen speaks to its user: its errors, and a logger for notes and warnings."""

import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

log = logging.getLogger("qgen")
on_command_line = ContextVar("on_command_line", default=False)

# A flag, and a value if it is one that flags take. A user's own text stands in quotes or follows no space.
_FLAG = re.compile(
    r"""'[^' ]*'|(?<![^ (])--([a-z][a-z-]*|N)\b(?![./])(?: (auto|paper|fermionic|swept|none|gates|depth|toffoli|cx"""
    r"|clifford\+t|final|controlled|repeat|qasm[23]|braket|qiskit|full|solve|lstsq|multiply)\b)?"
)
_FUNCTIONS = {"readout": "qgen.build_readout", "dry-run": "qgen.estimate"}


class InputError(ValueError):
    """The input cannot be used. The message is one line that gives the cause and the way out."""

    @property
    def cause(self) -> str:
        """The message without its way out, for quoting within another."""
        return str(self).partition("; ")[0]


class CheckFailedError(Exception):
    """The file is wrong. The message says how."""


class OutOfReachError(Exception):
    """This engine cannot take this circuit. The message says why."""


class InconclusiveError(OutOfReachError):
    """A comparison found no fault, but could not have told right from wrong. The message says why."""


def _as_argument(found: re.Match[str]) -> str:
    if found[1] is None:
        return found[0]
    name = _FUNCTIONS.get(found[1], found[1].replace("-", "_"))
    return f'{name}="{found[2]}"' if found[2] else name


@contextmanager
def naming_calls(prefix: str) -> Iterator[None]:
    """The one call has a command or a function for each algorithm, where the others have --alg."""
    try:
        yield
    except InputError as error:
        error.args = (str(error).replace(" use --alg ", f" use {prefix}"),)
        raise


def naming_arguments(function: Callable[P, T]) -> Callable[P, T]:
    """Messages are written with flags. A public function's errors name its arguments instead."""

    @wraps(function)
    def public(*arguments: P.args, **keywords: P.kwargs) -> T:
        try:
            return function(*arguments, **keywords)
        except InputError as error:
            if not on_command_line.get():
                error.args = (_FLAG.sub(_as_argument, str(error).replace("add --readout", "use --readout")),)
            raise

    return public
