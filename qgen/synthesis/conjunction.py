"""Moved."""

from qgen.synthesis.ladders import reduce_to_two as reduce_to_two
