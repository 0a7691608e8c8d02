"""An OpenQASM 3 compiler for quantum linear algebra.

The names in `__all__` are the public API. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qgen.api.functions import (
        build,
        build_readout,
        det,
        estimate,
        inverse,
        load,
        loads,
        lstsq,
        multiply,
        save_device,
        solve,
    )
    from qgen.api.program import Program, Readout
    from qgen.backends.ledger import write_off
    from qgen.checks.outcome import Report
    from qgen.decoding.answer import Answer
    from qgen.solving.estimate import Estimate
    from qgen.support.errors import InputError

__version__ = "0.2.0"

__all__ = [
    "Answer",
    "Estimate",
    "InputError",
    "Program",
    "Readout",
    "Report",
    "build",
    "build_readout",
    "det",
    "estimate",
    "inverse",
    "load",
    "loads",
    "lstsq",
    "multiply",
    "save_device",
    "solve",
    "write_off",
]

# Loaded on first use, so that each command pays only for the modules that it needs.
_HOMES = {"Answer": "decoding.answer", "InputError": "support.errors", "Report": "checks.outcome"}
_HOMES |= {"write_off": "backends.ledger"}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'qgen' has no attribute {name!r}")
    return getattr(import_module(f"qgen.{_HOMES.get(name, 'api.functions')}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
