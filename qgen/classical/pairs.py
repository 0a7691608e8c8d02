"""What sweeps do to independent pairs of modes. All angles are in radians.

A sweep is a Gaussian unitary, so by the Bloch-Messiah decomposition it acts on pair k as a rotation
W = [[u, -v], [v, u]] of (empty, full), with u = sqrt(1 - v_k²). A turn by phi of every mode acts on each pair as
exp(-i phi Z). L sweeps are thus the quantum signal processing sequence W exp(-i phi Z) W† ... W, which leaves pair k
full with an amplitude P(v_k), an odd polynomial of degree L. The chance of success is prod |P(v_k)|².
"""

from math import sqrt

import numpy as np

from qgen.support import Array, Complexes, Reals


class Pairing:
    """The pairs of a sweep over some unit rows, in the order in which it loads them.

    By Wick's theorem the sweep leaves out rows i > j together with an amplitude T_ij = <a_i, a_j> exp(-2i theta_j), for
    row phases theta. With the SVD A = U S V†, the pairing (Thouless) matrix is the antisymmetric M = D (T' - T) D',
    where D = S^-1 U† and ' transposes. Its singular values come in pairs, and are the odds u_k / v_k.
    """

    def __init__(self, rows: Array) -> None:
        left, self.values, _ = np.linalg.svd(rows, full_matrices=False)
        self._dual = left.conj().T / np.maximum(self.values, 1e-30)[:, None]
        self._overlaps = np.tril(rows.conj() @ rows.T, -1) @ self._dual.T

    def _matrix(self, row_phases: Array) -> Complexes:
        half = (self._dual * np.exp(-2j * row_phases)) @ self._overlaps
        return np.asarray(half - half.T)

    def amplitudes(self, row_phases: Array) -> Reals:
        """Each pair's v, least first."""
        odds = np.linalg.svd(self._matrix(row_phases), compute_uv=False)[: len(self.values) // 2 * 2 : 2]
        return np.asarray(1 / np.hypot(1, odds))

    def evenness(self, row_phases: Array) -> tuple[float, Reals]:
        """-log tr (M M†)², which is -log(2 sum (u / v)⁴) and ruled by the weakest pairs, and its gradient in theta."""
        matrix = self._matrix(row_phases)
        square = matrix @ matrix.conj().T
        total = float(np.sum(np.abs(square) ** 2)) + 1e-12
        pull = np.sum(self._dual.T * (self._overlaps @ (square @ matrix).conj().T), axis=1)
        return -np.log(total), -16 * (pull * np.exp(-2j * row_phases)).imag / total


def even_order(rows: Array, moves: int) -> list[int]:
    """An order of loading that strengthens the weakest pairs, if the rows have no phases. One row moves at a time.

    With d_i for the columns of D, moving row i forward past rows j adds y d_i' - d_i y' to M, where
    y = 2 sum Re <a_i, a_j> d_j. That gives the change in |M|² for every move at once. The best are then judged by
    tr (M M†)².
    """
    left, values, _ = np.linalg.svd(rows, full_matrices=False)
    duals, overlaps = left.conj() / np.maximum(values, 1e-30), rows.conj() @ rows.T
    order = places = np.arange(len(rows))
    for _ in range(moves):
        d, gram = duals[order], overlaps[np.ix_(order, order)]
        half = d.T @ np.tril(gram, -1).T @ d
        matrix = half - half.T
        terms = 2 * (gram.real - np.eye(len(d)))[:, :, None] * d
        y = np.cumsum(terms, axis=1)
        y = y - y[places, places][:, None] - terms * np.tri(len(d))[:, :, None]  # by row, and by its new place
        linear, along = (y @ np.stack([d @ matrix.conj().T, d.conj()], axis=2)).transpose(2, 0, 1)
        square = (np.abs(d) ** 2).sum(axis=1)[:, None] * (np.abs(y) ** 2).sum(axis=2) - np.abs(along) ** 2
        changes = np.round((4 * linear.real + 2 * square) / (1 + (np.abs(matrix) ** 2).sum()), 6)
        movers, targets = np.divmod(np.argsort(changes.ravel(), kind="stable")[: len(d)], len(d))
        added = y[movers, targets][:, :, None] * d[movers][:, None]
        after = _weakness(matrix + added - added.swapaxes(1, 2)) / _weakness(matrix)
        best = int(np.argmin(np.round(after, 6)))
        if after[best] > 0.99:
            break
        order = np.insert(np.delete(order, movers[best]), targets[best], order[movers[best]])
    return [int(row) for row in order]


def _weakness(matrices: Array) -> Reals:
    return np.asarray((np.abs(matrices @ matrices.conj().swapaxes(-1, -2)) ** 2).sum(axis=(-1, -2)) + 1e-3)


def weakest_at_most(rows: Array) -> float:
    """A bound on the least v, whatever the row phases: 2 sqrt(n) times the least singular value s of n unit rows.

    Moving row i by s |u_i|, for the singular vector u, makes the rows dependent, so that some v is 0. Each loader
    reflects the modes, so this moves the sweep, and with it each v, by at most 2 s sum |u_i|.
    """
    return 2 * sqrt(len(rows)) * max(float(np.linalg.svd(rows, compute_uv=False)[-1]), 1e-100)


def _partial_products(pairs: Reals, phases: Array) -> tuple[Complexes, Complexes]:
    """Each pair's amplitudes (empty, full) after each sweep: the prefix products in SU(2), by a doubling scan."""
    spin = np.exp(1j * np.append(0, phases))[:, None]
    empty = np.sqrt(1 - pairs**2) * spin.conj()
    full = pairs * spin.conj() * (-1.0) ** np.arange(len(spin))[:, None]
    reach = 1
    while reach < len(spin):
        a, b, c, d = empty[reach:], full[reach:], empty[:-reach], full[:-reach]
        empty[reach:], full[reach:] = a * c - b.conj() * d, b * c + a.conj() * d
        reach *= 2
    return empty, full


def filled(pairs: Reals, phases: Array) -> Complexes:
    """P(v) for each pair, but for a factor exp(i sum(phases))."""
    chunks = np.array_split(pairs, 1 + len(pairs) * len(phases) // 2**18)
    return np.concatenate([_partial_products(chunk, phases)[1][-1] for chunk in chunks])


def log_success(pairs: Reals, phases: Array) -> float:
    return float(2 * np.log(np.abs(filled(pairs, phases)) + 1e-300).sum())


def log_success_at_most(pairs: Reals, sweeps: int) -> float:
    """No phases fill a pair faster than plain amplitude amplification does."""
    return float(2 * np.log(np.sin(np.minimum(sweeps * np.arcsin(pairs), np.pi / 2)) + 1e-300).sum())


def log_success_and_slope(pairs: Reals, phases: Array) -> tuple[float, Reals]:
    """2 sum log |P(v_k)|, and its gradient in the phases."""
    empty, full = _partial_products(pairs, phases)
    a, b, last_empty, last_full = empty[:-1], full[:-1], empty[-1], full[-1] + 1e-300
    change = 2 * last_empty.conj() * a * b / last_full - np.abs(a) ** 2 + np.abs(b) ** 2
    return float(2 * np.log(np.abs(last_full)).sum()), -2 * change.imag.sum(axis=1)
