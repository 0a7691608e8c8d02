"""Moved."""

from qgen.ir.gates import same_angle as same_angle
