"""Simulators. Each takes gates that were read from emitted text."""
