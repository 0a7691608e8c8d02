"""Sums whose terms cancel keep their digits."""

from fractions import Fraction

import numpy as np
import pytest

from qgen.engines.terms import sum_of_products


@pytest.mark.parametrize("phase", [1, 1j])
def test_products_that_cancel_past_a_floats_precision(phase):
    small = 2.0**-40
    factors = np.array([[1 + small, 1], [1 - small, 1]], dtype=complex)
    exact = (1 + Fraction(small)) * (1 - Fraction(small)) - 1
    assert sum_of_products(np.array([1, -1], dtype=complex) * phase, factors) == float(exact) * phase != 0
