"""Sums of products in twice a float's precision, for terms that cancel (Dekker, Numer. Math. 18, 1971)."""

from collections.abc import Iterable
from math import fsum

import numpy as np

from qgen.support import Complexes, Reals

Pair = tuple[Reals, Reals]  # a number, and what rounding took from it


def _halves(values: Reals) -> Pair:
    spread = values * (2.0**27 + 1)
    high = spread - (spread - values)
    return high, values - high


def _times(pair: Pair, factor: Reals) -> Pair:
    (a, b), (c, d), product = _halves(pair[0]), _halves(factor), pair[0] * factor
    return product, a * c - product + a * d + b * c + b * d + pair[1] * factor


def _plus(first: Pair, second: Pair) -> Pair:
    total = first[0] + second[0]
    taken = total - first[0]
    return total, first[0] - (total - taken) + (second[0] - taken) + first[1] + second[1]


def sum_of_products(first: Complexes, factors: Iterable[Complexes]) -> complex:
    """The sum over all positions of the product of the arrays."""
    nothing = np.zeros(len(first))
    real, imag = (first.real, nothing), (first.imag, nothing)
    for factor in factors:
        a, b = factor.real.copy(), factor.imag.copy()
        if b.any():
            real, imag = _plus(_times(real, a), _times(imag, -b)), _plus(_times(real, b), _times(imag, a))
        else:
            real, imag = _times(real, a), _times(imag, a) if imag[0].any() else imag
    return complex(*(fsum(np.concatenate(part).tolist()) for part in (real, imag)))
