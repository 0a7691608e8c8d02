"""Moved to qgen.methods."""

from qgen.classical.allowance import COARSEST
from qgen.methods import harmless_error

__all__ = ["COARSEST", "harmless_error"]
