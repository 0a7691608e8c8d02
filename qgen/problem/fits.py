"""Least squares as a square system (Björck, BIT 7, 1967). No product of A is formed.

With the residual r = b - A x, the minimiser of |A x - b|² + λ|x|² solves

    [ I   A  ] [ r ]   [ b ]                         [ -λI  A ] [ y ]   [ b ]
    [ A† -λI ] [ x ] = [ 0 ]   or, if A is wide,     [  A†  I ] [ x ] = [ 0 ],

where the second form also gives the x of least norm for λ = 0. Each unknown is held in a unit that is a power of two.
"""

from typing import NamedTuple

import numpy as np

from qgen.support import Array, InputError, shifted


class Fit(NamedTuple):
    """The user's least-squares problem, behind its square system."""

    matrix: Array
    ridge: float
    units: tuple[int, ...]  # the exponents: first one for all of r or y, then one for each entry of x

    @property
    def exponents(self) -> Array:
        """Of every unknown of the square system."""
        return np.array([self.units[0]] * len(self.matrix) + list(self.units[1:]))

    @property
    def part(self) -> slice:
        """Where x stands among those unknowns."""
        return slice(len(self.matrix), None)

    def system(self) -> Array:
        rows, columns = self.matrix.shape
        upper, lower = (1.0, -self.ridge) if rows >= columns else (-self.ridge, 1.0)
        plain = np.block([[upper * np.eye(rows), self.matrix], [self.matrix.conj().T, lower * np.eye(columns)]])
        scaled = shifted(plain, self.exponents)
        if not np.array_equal(shifted(scaled, -self.exponents), plain):
            raise InputError("the entries of A and the ridge span more than the range of a float; rescale the input")
        return scaled

    def padded(self, sides: Array) -> Array:
        """Right-hand sides, as rows, with zeros for the lower equations."""
        return np.pad(sides, [(0, 0), (0, len(self.exponents) - sides.shape[1])])
