"""Passes over the gate list. None changes its input."""
