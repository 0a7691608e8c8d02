"""Linear algebra without rounding, on the binary fractions that floats are. It only ever checks."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from qgen.support import Array, Complexes

PRIME = 2_147_483_629  # 5 modulo 8, so a power of 2 is a square root of -1


class _Gaussian:
    """A complex number with whole parts."""

    __slots__ = ("imag", "real")

    def __init__(self, real: int, imag: int) -> None:
        self.real, self.imag = real, imag

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __sub__(self, other: "_Gaussian") -> "_Gaussian":
        return _Gaussian(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: Any) -> "_Gaussian":
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return _Gaussian(a * c - b * d, a * d + b * c)

    def __floordiv__(self, other: Any) -> "_Gaussian":
        real, imag, norm = _over(self, other)
        return _Gaussian(real // norm, imag // norm)


def _over(top: Any, bottom: Any) -> tuple[int, int, int]:
    a, b, c, d = top.real, top.imag, bottom.real, bottom.imag
    return a * c + b * d, b * c - a * d, c * c + d * d


def _quotient(top: Any, bottom: Any) -> complex:
    real, imag, norm = _over(top, bottom)
    return complex(real / norm, imag / norm)


class Solution(NamedTuple):
    """Exact results, rounded once. A singular matrix has no `columns`."""

    determinant: complex  # in units of 2^log2_scale
    log2_scale: int
    columns: Complexes | None


def solve_exactly(matrix: Array, right: Array, seconds: float) -> Solution | None:
    """Bareiss's elimination, whose divisions leave no remainder. None if it would take longer, or overflow."""
    size = len(matrix)
    steps = size * size * (size + right.shape[1]) * (12 if np.iscomplexobj(matrix) or np.iscomplexobj(right) else 1)
    if steps * 2e-7 > seconds:
        return None
    table, bits = _whole_rows(np.hstack([matrix, right]))
    if steps * (bits / 60) ** 2 * 3e-9 > seconds:
        return None
    previous, sign = 1, 1
    for step in range(size):
        found = next((row for row in range(step, size) if table[row, step]), None)
        if found is None:
            return Solution(0j, 0, None)
        table[[step, found]], sign = table[[found, step]], sign if found == step else -sign
        lead, rest = table[step, step:].copy(), table[:, step:]
        rest[:] = (rest * lead[:1] - rest[:, :1] * lead) // previous
        rest[step], previous = lead, lead[0]
    length = max(previous.real.bit_length(), previous.imag.bit_length())
    try:
        columns = np.array([[_quotient(entry, previous) for entry in row] for row in table[:, size:]])
    except OverflowError:
        return None
    return Solution(sign * _quotient(previous, 1 << length), length - bits, columns)


def _whole_rows(matrix: Array) -> tuple[Array, int]:
    """Each row times the power of two that makes it whole, and the sum of the exponents."""
    table, bits = np.empty(matrix.shape, dtype=object), 0
    for index, row in enumerate(matrix):
        ratios = [part.as_integer_ratio() for part in (*row.real.tolist(), *row.imag.tolist())]
        common = max(bottom for _, bottom in ratios)
        real, imag = np.array([top * (common // bottom) for top, bottom in ratios], dtype=object).reshape(2, -1)
        table[index] = list(map(_Gaussian, real, imag)) if np.iscomplexobj(matrix) else real
        bits += common.bit_length() - 1
    return table, bits


def is_singular(matrix: Array) -> bool:
    """Elimination modulo a prime, which is quick at any size. It takes one regular matrix in 10^9 for singular."""
    return _is_singular(matrix.astype(np.complex128).tobytes(), len(matrix))


@lru_cache(maxsize=2)
def _is_singular(data: bytes, size: int) -> bool:
    matrix = np.frombuffer(data, dtype=np.complex128).reshape(size, size)
    table = (_residues(matrix.real) + _residues(matrix.imag) * pow(2, PRIME // 4, PRIME)) % PRIME
    while len(table):
        rows = np.flatnonzero(table[:, 0])
        if not len(rows):
            return True
        lead = table[rows[0]] * pow(int(table[rows[0], 0]), -1, PRIME) % PRIME
        table[rows] = (table[rows] - table[rows, :1] * lead) % PRIME
        table[rows[0]] = table[0]
        table = table[1:, 1:]
    return False


def _residues(values: Array) -> Array:
    mantissas, exponents = np.frexp(values)
    powers = np.array([pow(2, exponent, PRIME) for exponent in range(2100)])
    return np.asarray(np.ldexp(mantissas, 53).astype(np.int64) % PRIME * powers[exponents + 1074] % PRIME)
