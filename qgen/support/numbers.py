"""Array types, arithmetic that holds past the range of a float, and checks of plain numbers."""

from collections.abc import Iterable
from math import frexp, inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qgen.support.errors import InputError

Array = NDArray[Any]
Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]


def norm_of(values: Array) -> float:
    """The 2-norm of all entries, whose squares may be past the range of a float."""
    return float(np.hypot.reduce(np.abs(values).ravel(), initial=0))


def norms_of(values: Array, axis: int, *, keepdims: bool = False) -> Reals:
    norms: Reals = np.hypot.reduce(np.abs(values), axis=axis, keepdims=True)
    return norms if keepdims else norms.squeeze(axis)


def rounded(cost: float) -> float:
    """Costs are compared to six digits, so that a machine's rounding settles no tie."""
    return float(f"{cost:.6g}")


def scaled_product(values: Iterable[float]) -> tuple[float, int]:
    """The product as a mantissa and a power of two, which cannot overflow."""
    mantissa, exponent = 1.0, 0
    for value in values:
        part, shift = frexp(value)
        mantissa, carry = frexp(mantissa * part)
        exponent += shift + carry
    return mantissa, exponent


def power_of_ten(exponent: float) -> str:
    """10 to this power, however large or small."""
    if abs(exponent) < 300 or exponent == -inf:
        return f"{10**exponent:.5g}"
    return f"{10 ** (exponent % 1):.3g}e{int(exponent // 1):+}"


def whole_number(value: object, flag: str, least: int) -> int:
    index = getattr(value, "__index__", None)
    if isinstance(value, bool) or index is None or index() < least:
        raise InputError(f"{flag} must be a whole number of at least {least}, not {value!r}")
    return int(index())


def shifted(values: Array, exponent: Array | int) -> Array:
    """Real or complex values times a power of two."""
    with np.errstate(all="ignore"):
        result = np.array(np.ldexp(values.real, exponent) + 0.0, dtype=np.result_type(values, float))
        if np.iscomplexobj(values):
            result.imag = np.ldexp(values.imag, exponent) + 0.0
    return result


def column_exponents(matrix: Array, row_exponents: Array | None = None) -> Array:
    """The power of two just above each column's largest entry, once each row is divided by its own."""
    sizes = np.maximum(np.abs(matrix.real), np.abs(matrix.imag))
    exponents = np.frexp(sizes)[1] - (0 if row_exponents is None else row_exponents[:, None])
    return np.where(sizes.any(axis=0), exponents.max(axis=0, where=sizes > 0, initial=-9999), 0)
