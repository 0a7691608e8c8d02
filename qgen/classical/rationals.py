"""Linear algebra without rounding, on the binary fractions that floats are. It only ever checks."""

from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np

from qgen.support import Array, Complexes

PRIME = 2_147_483_629  # 5 modulo 8, so a power of 2 is a square root of -1


class Solution(NamedTuple):
    """Exact results, rounded once. A singular matrix has no `columns`."""

    determinant: complex  # in units of 2^log2_scale
    log2_scale: int
    columns: Complexes | None


def solve_exactly(matrix: Array, right: Array, seconds: float) -> Solution | None:
    """None if it might take longer, or overflow."""
    size, table = len(matrix), np.hstack([matrix, right])
    steps = size * table.size * (12 if np.iscomplexobj(table) else 1)
    if steps * 2e-7 > seconds:
        return None
    real, imag, bits = _whole_rows(table)
    if steps * (bits / 60) ** 2 * 3e-9 > seconds:
        return None
    from flint import acb, acb_mat, ctx, fmpz_mat

    left, sides = real[:, :size], real[:, size:]
    if imag.any():  # (A + iB)(x + iy) = c + id, as a real system of twice the size
        left, sides = np.block([[left, -imag[:, :size]], [imag[:, :size], left]]), np.vstack([sides, imag[:, size:]])
    try:
        solution = fmpz_mat(left.tolist()).solve(fmpz_mat(sides.tolist())).tolist()
        parts = np.array([[int(entry.p) / int(entry.q) for entry in row] for row in solution])
    except ZeroDivisionError:
        return Solution(0j, 0, None)
    except OverflowError:
        return None
    # The determinant is not 0, so its enclosure in ball arithmetic narrows to more digits than a float has.
    for precision in (128 << doublings for doublings in count()):
        with ctx.workprec(precision):
            ball = acb_mat(size, size, list(map(acb, real[:, :size].flat, imag[:, :size].flat))).det()
            if ball.rel_accuracy_bits() > 100:
                mantissa, exponent = abs(ball).mid().man_exp()
                length = int(mantissa.bit_length() + exponent)
                determinant = complex(ball * acb(2) ** -length)
                break
    return Solution(determinant, length - bits, parts[:size] + 1j * (parts[size:] if imag.any() else 0))


def _whole_rows(matrix: Array) -> tuple[Array, Array, int]:
    """The real and imaginary parts of each row times the power of two that makes it whole, and the exponents' sum."""
    table, bits = [], 0
    for row in np.hstack([matrix.real, matrix.imag]).tolist():
        ratios = [part.as_integer_ratio() for part in row]
        common = max(bottom for _, bottom in ratios)
        table.append([top * (common // bottom) for top, bottom in ratios])
        bits += common.bit_length() - 1
    real, imag = np.hsplit(np.array(table, dtype=object), 2)
    return real, imag, bits


def is_singular(matrix: Array) -> bool:
    """The determinant modulo a prime, which is quick at any size. It takes one regular matrix in 10^9 for singular."""
    return _is_singular(matrix.astype(np.complex128).tobytes(), len(matrix))


@lru_cache(maxsize=2)
def _is_singular(data: bytes, size: int) -> bool:
    from flint import nmod_mat

    matrix = np.frombuffer(data, dtype=np.complex128).reshape(size, size)
    table = (_residues(matrix.real) + _residues(matrix.imag) * pow(2, PRIME // 4, PRIME)) % PRIME
    return not int(nmod_mat(table.tolist(), PRIME).det())


def _residues(values: Array) -> Array:
    mantissas, exponents = np.frexp(values)
    powers = np.array([pow(2, exponent, PRIME) for exponent in range(2100)])
    return np.asarray(np.ldexp(mantissas, 53).astype(np.int64) % PRIME * powers[exponents + 1074] % PRIME)
