"""An OpenQASM 3 compiler for quantum linear algebra.

The names below are the public API. Every submodule is internal.
"""

from qgen.api import build, build_readout, load, loads
from qgen.checks.outcome import Report
from qgen.decoding.answer import Answer
from qgen.errors import InputError
from qgen.program import Program, Readout

__all__ = ["Answer", "InputError", "Program", "Readout", "Report", "build", "build_readout", "load", "loads"]
