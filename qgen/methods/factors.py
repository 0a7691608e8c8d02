"""The factors that undo the scaling of rows, for methods whose amplitudes are minors."""

from math import sqrt

import numpy as np

from qgen.ir import Factors
from qgen.problem import Scales, or_one
from qgen.support import Reals, scaled_product


def common_factor(divisors: Reals, halvings: int = 0) -> tuple[float, int]:
    """The product of the rows' divisors and of sqrt(2) for each halving, as a mantissa and a power of two."""
    common, exponent = scaled_product([*divisors.tolist(), sqrt(2 ** (halvings % 2))])
    return common, exponent + halvings // 2


def determinant_factors(scales: Scales, halvings: int = 0) -> Factors:
    common, exponent = common_factor(or_one(scales.norms), halvings)
    return Factors(np.array(common), None, exponent, 0 in scales.norms, False)


def bordered_divisors(scales: Scales, q: float) -> Reals:
    return np.where(np.array(scales.norms) == 0, 1, or_one(scales.norms) / sqrt(1 - q**2))


def inverse_factors(scales: Scales, q: float, signs: Reals, weight: float = 1, halvings: int = 0) -> Factors:
    divisors, borders = bordered_divisors(scales, q), np.where(np.array(scales.norms) == 0, 1, q)
    common, exponent = common_factor(divisors, halvings)
    common *= weight
    with np.errstate(over="ignore"):
        return Factors(np.outer(signs * common, 1 / (borders * divisors)), common, exponent, False, 0 in scales.norms)
