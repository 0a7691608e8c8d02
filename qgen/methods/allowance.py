"""Moved to qgen.methods."""

from qgen.methods import amplitude_allowance, answer_allowance

__all__ = ["amplitude_allowance", "answer_allowance"]
