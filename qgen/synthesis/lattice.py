"""Rounding a unit vector to one that eighth turns can reach: y / 2^(k/2), with y in Z[sqrt 2]^n and |y|^2 = 2^k.

The idea is that of Ross and Selinger (arXiv:1403.2975), in n dimensions. The vector y lies in a thin cap of the ball,
and its conjugate, with -sqrt 2 for sqrt 2, anywhere in the ball. Two more entries then make up the norm.
The 2n integers of a vector a + b sqrt 2 are kept as one row, a before b.
"""

from collections.abc import Iterator, Sequence
from decimal import Context, Decimal, localcontext
from itertools import count, islice
from random import Random

import numpy as np
from flint import fmpz, fmpz_mat

from qgen.support import Array

_DIGITS = Context(prec=100)
_ROOT_2 = _DIGITS.sqrt(2)
_JOINT = 8  # the largest entries, which are rounded together to hit the cap
_TRIES = 150  # for each k
_round = np.frompyfunc(round, 1, 1)


def roundings(unit: Sequence[float], epsilon: float, most: int) -> list[tuple[list[int], list[int], int]]:
    """Some (a, b, k) within epsilon of the vector and two zeros. As a rule, k is little more than log2(1 / epsilon)."""
    with localcontext(_DIGITS):
        # Coarsely, so that the last digits of the vector do not change the result.
        x = np.array([Decimal(round(entry * 1024 * len(unit) / epsilon)) for entry in unit])
        return list(islice(_search(x / _length(x), Decimal(epsilon) * Decimal("0.99")), most))


def _search(x: Array, epsilon: Decimal) -> Iterator[tuple[list[int], list[int], int]]:
    joint = np.argsort(-abs(x), kind="stable")[:_JOINT]
    size, direction, height = len(joint), x[joint] / _length(x[joint]), 1 - epsilon**2 / 2
    cap = np.column_stack([_eye(size) / epsilon, direction * 5 / (epsilon**2 * Decimal(size).sqrt())])
    basis, lengths = _reduced(_eye(2 * size), cap, _eye(size))
    single, _ = _reduced(_eye(2), _eye(1) / epsilon, _eye(1))
    # The coordinates of the real vector whose conjugate is 0.
    alone, together = (
        np.hstack([part / 2, part / (2 * _ROOT_2)]) @ _ints(fmpz_mat(rows.tolist()).inv())
        for part, rows in ((x[:, None], single), (direction, basis))
    )
    for k in count():
        radius, random = _ROOT_2**k, Random(k)
        a, b = (_round(alone * radius) @ single).T
        a[joint] = b[joint] = 0
        centre = together * abs(2**k * height - _length(a + _ROOT_2 * b) ** 2).sqrt()
        spreads = radius / (lengths * Decimal(size).sqrt())
        for attempt in range(_TRIES if spreads.max() > 0.1 else 1):
            offsets = [Decimal(attempt and random.uniform(-1, 1)) for _ in spreads]
            a[joint], b[joint] = np.split(_round(centre + spreads * offsets) @ basis, 2)
            near = x @ (a + _ROOT_2 * b) >= radius * height
            if near and (rest := _two_squares(2**k - a @ a - 2 * b @ b, -2 * a @ b)):
                yield [*a, *rest[:2]], [*b, *rest[2:]], k


def _eye(size: int) -> Array:
    return np.eye(size, dtype=object)


def _length(vector: Array) -> Decimal:
    return Decimal(sum(vector * vector)).sqrt()


def _reduced(basis: Array, real: Array, conjugate: Array) -> tuple[Array, Array]:
    """An LLL basis and its lengths, for the length of a vector times `real` beside its conjugate times `conjugate`."""
    a, b = np.hsplit(basis, 2)
    images = np.hstack([(a + _ROOT_2 * b) @ real, (a - _ROOT_2 * b) @ conjugate])
    _, change = fmpz_mat([[int(entry * 10**40) for entry in row] for row in images]).lll(transform=True)
    return _ints(change) @ basis, np.array(list(map(_length, _ints(change) @ images)))


def _ints(matrix: fmpz_mat) -> Array:
    return np.array([list(map(int, row)) for row in matrix.tolist()], dtype=object)


def _two_squares(a: int, b: int) -> list[int] | None:
    """s and t with s^2 + t^2 = a + b sqrt 2, where a prime norm makes that easy: the shortest with s = t sqrt(-1)."""
    norm = a * a - 2 * b * b
    if a <= 0 or norm <= 0 or norm % 4 != 1 or not fmpz(norm).is_probable_prime():
        return [0] * 4 if a == b == 0 else None
    i = int(fmpz(norm - 1).sqrtmod(norm))
    basis = np.array([[a, 0, b, 0], [2 * b, 0, a, 0], [i, 1, 0, 0], [0, 0, i, 1]], dtype=object)
    shortest = _reduced(basis, *(_eye(2) / (a + root * b).sqrt() for root in (_ROOT_2, -_ROOT_2)))[0][0]
    whole, roots = np.split(shortest, 2)
    return list(shortest) if (whole @ whole + 2 * roots @ roots, 2 * whole @ roots) == (a, b) else None
