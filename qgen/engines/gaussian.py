"""A fermionic Gaussian state, from the rotation of Majorana operators that makes it out of the vacuum."""

from collections.abc import Mapping, Sequence

import numpy as np

from qgen.ir.answer_map import ones_in
from qgen.support import progress
from qgen.support.arrays import Array, Reals
from qgen.support.errors import OutOfReachError

_MOST_NUMBERS = 2**18  # in one batch of conditioned states, which should stay in the cache
_EMPTY = 1e-13


def started_from(rotation: Reals, ones: int) -> Reals:
    """The rotation that gives, from the vacuum, what this one gives from a basis state."""
    result = rotation.copy()
    result[:, [2 * mode + 1 for mode in ones_in(ones)]] *= -1
    return result


def covariance(rotation: Reals) -> Reals:
    """The mean of i g_a g_b. Its entry (2j, 2j + 1) is 1 if mode j is full, and -1 if it is empty."""
    half = rotation[:, 1::2] @ rotation[:, ::2].T
    return np.asarray(half - half.T)


def neighbours(rotation: Reals, base: int) -> tuple[float, Array, float]:
    """For one basis state: log2 of its amplitude's size, Z, and the factor by which Z magnifies rounding.

    The state is exp(sum Z_ij b_i† b_j† / 2) on the base, where b† flips a mode (Thouless).
    """
    lowering = (rotation[::2] + 1j * rotation[1::2]) / 2
    kept, mixed = (lowering[:, ::2] - 1j * lowering[:, 1::2]).conj(), lowering[:, ::2] + 1j * lowering[:, 1::2]
    full = np.array([[base >> mode & 1] for mode in range(len(kept))])
    undoing, flipping = np.where(full, mixed, kept), np.where(full, kept, mixed)
    values = np.linalg.svd(undoing, compute_uv=False)
    if values[-1] < _EMPTY:
        raise OutOfReachError("the state that the others are measured against is empty, within rounding")
    return float(np.log2(values).sum() / 2), -np.linalg.solve(undoing.T, flipping.T), float(values[-1] ** -2)


def _conditioned(states: Array, outcomes: Array) -> Array:
    """Covariances of the other modes, once the first is found full (1) or empty (-1)."""
    edges = states[:, :2, 2:]
    scale = outcomes / (1 + outcomes * states[:, 0, 1])
    left = np.stack([edges[:, 1] * scale[:, None], edges[:, 0] * -scale[:, None]], axis=2)
    result: Array = left @ edges
    result += states[:, 2:, 2:]
    return result


def fullest_chance(state: Reals, fixed: Mapping[int, int], particles: int) -> tuple[float, float]:
    """The chance of some modes' values with `particles` in all, which must be the most there can be.

    Then the factor by which that magnifies rounding.
    """
    order = [*fixed, *(mode for mode in range(len(state) // 2) if mode not in fixed)]
    indices = [2 * mode + part for mode in order for part in (0, 1)]
    states, chances = state[np.ix_(indices, indices)][None], []
    for value in fixed.values():
        chances.append((1 + (2 * value - 1) * states[0, 0, 1]) / 2)
        if chances[-1] < _EMPTY:
            return 0.0, np.inf
        states = _conditioned(states, np.array([2 * value - 1]))
    rest, count = states[0], particles - sum(fixed.values())
    density = (
        np.eye(len(rest) // 2) / 2 + (rest[::2, 1::2] - rest[1::2, ::2] - 1j * (rest[::2, ::2] + rest[1::2, 1::2])) / 4
    )
    shares = np.linalg.eigvalsh(density)[::-1].clip(1e-300)
    if shares[count:].max(initial=0) > 1e-6:
        raise OutOfReachError("it can hold more particles than it loads rows")
    return float(np.prod(chances) * np.prod(np.sqrt(shares[:count]))), sum(
        1 / each for each in (*chances, *shares[:count])
    )


def drawn(state: Reals, shots: int, random: np.random.Generator) -> tuple[Array, Array]:
    """Distinct outcomes, as rows of bits, and the shots of each. Shots share their work until they differ."""
    modes, found = len(state) // 2, []
    waiting = [(state[None], np.array([shots]), np.zeros((1, modes), dtype=np.uint8))]
    progress.stage("drawing shots", shots)
    done = 0
    while waiting:
        states, counts, bits = waiting.pop()
        if not states.size:
            found.append((bits, counts))
            progress.advance(done := done + int(counts.sum()))
        elif len(states) > 1 and states.size > _MOST_NUMBERS:
            waiting += zip(*(np.array_split(part, 2) for part in (states, counts, bits)), strict=True)
        else:
            # Rounded, so that the last digits, which depend on the machine, do not steer the draw.
            full = random.binomial(counts, np.round((1 + states[:, 0, 1]) / 2, 11).clip(0, 1))
            both = np.column_stack([counts - full, full]).ravel()
            alive = np.flatnonzero(both)
            parents, values = np.divmod(alive, 2)
            if len(alive) > len(counts):
                states, bits = states[parents], bits[parents]
            bits[:, modes - states.shape[1] // 2] = values
            waiting.append((_conditioned(states, 2.0 * values - 1), both[alive], bits))
    return np.concatenate([bits for bits, _ in found]), np.concatenate([counts for _, counts in found])


def reflected(rows: Array, vectors: Sequence[Reals]) -> Array:
    """Rows of Majorana coefficients, conjugated by each vector's operator in turn."""
    for vector in vectors:
        rows = np.outer(2 * (rows @ vector), vector) - rows
    return rows


def vacuum_mean(vectors: Sequence[Reals], modes: int) -> complex:
    """<0| g(v_last) ... g(v_first) |0>, with its phase.

    The product grows two operators at a time, seen from a random state, to which none on the way is orthogonal.
    """
    if len(vectors) % 2:
        return 0j
    detour = np.random.default_rng(0).normal(size=(2 * modes, 2 * modes))
    detour /= np.linalg.norm(detour, axis=1, keepdims=True)
    vacuum = np.kron(np.eye(modes), [1, 1j])

    def growth(bra: Array, path: Sequence[Reals]) -> complex:
        ket, logarithm = vacuum, 0j
        for first, second in zip(path[::2], path[1::2], strict=True):
            logarithm += complex(np.log(2 * (bra @ second) @ np.linalg.solve(ket @ bra.T, ket @ first) + 0j))
            ket = reflected(ket, [first, second])
        return logarithm

    there = growth(vacuum.conj(), list(detour))
    back = growth(reflected(vacuum, list(detour)).conj(), [*vectors, *detour])
    return complex(np.exp(there.conjugate() + back))
