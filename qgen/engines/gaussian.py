"""A fermionic Gaussian state V|0>, from its orthogonal matrix R: V† g_a V = Σ_b R_ab g_b (Bravyi, quant-ph/0404180).

The Majorana operators of mode j are g_2j = c_j + c_j† and g_2j+1 = i (c_j† - c_j), and g(v) is Σ_a v_a g_a.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from qgen.ir.answer_map import ones_in
from qgen.support import Array, Reals, progress
from qgen.support.errors import OutOfReachError

_MOST_NUMBERS = 2**18  # in one batch of conditioned states, which should stay in the cache
_FEW_MODES, _MOST_BITS = 48, 2**28  # past the first, and within the second, shots are drawn one by one
_EMPTY = 1e-13


def started_from(rotation: Reals, ones: int) -> Reals:
    """The rotation that gives, from the vacuum, what this one gives from a basis state."""
    result = rotation.copy()
    result[:, [2 * mode + 1 for mode in ones_in(ones)]] *= -1
    return result


def covariance(rotation: Reals) -> Reals:
    """The covariance matrix Γ_ab = <i g_a g_b>, which is R Γ_vacuum R^T. Γ_2j,2j+1 = 2 <n_j> - 1."""
    half = rotation[:, 1::2] @ rotation[:, ::2].T
    return np.asarray(half - half.T)


def neighbours(rotation: Reals, base: int) -> tuple[float, Array, float]:
    """For one basis state: log2 of its amplitude's size, Z, and the factor by which Z magnifies rounding.

    Let b† flip a mode of the base, and let U and W be the blocks of the Bogoliubov transformation from c to b. The
    state is exp(Σ Z_ij b_i† b_j† / 2) on the base, with Z = -(W U^-1)^T (Thouless), times a factor of size
    sqrt|det U| (Onishi).
    """
    lowering = (rotation[::2] + 1j * rotation[1::2]) / 2
    kept, mixed = (lowering[:, ::2] - 1j * lowering[:, 1::2]).conj(), lowering[:, ::2] + 1j * lowering[:, 1::2]
    full = np.array([[base >> mode & 1] for mode in range(len(kept))])
    u, w = np.where(full, mixed, kept), np.where(full, kept, mixed)
    values = np.linalg.svd(u, compute_uv=False)
    if values[-1] < _EMPTY:
        raise OutOfReachError("the state that the others are measured against is empty, within rounding")
    return float(np.log2(values).sum() / 2), -np.linalg.solve(u.T, w.T), float(values[-1] ** -2)


def _conditioned(states: Array, outcomes: Array) -> Array:
    """Covariances of the other modes, once the first is found full (s = 1) or empty (s = -1).

    By Wick's theorem, Γ'_ab = Γ_ab + s (Γ_1a Γ_0b - Γ_0a Γ_1b) / (1 + s Γ_01).
    """
    edges = states[:, :2, 2:]
    scale = outcomes / (1 + outcomes * states[:, 0, 1])
    left = np.stack([edges[:, 1] * scale[:, None], edges[:, 0] * -scale[:, None]], axis=2)
    result: Array = left @ edges
    result += states[:, 2:, 2:]
    return result


def fullest_chance(state: Reals, fixed: Mapping[int, int], particles: int) -> tuple[float, float]:
    """The chance of some modes' values with `particles` in all, which must be the most there can be.

    Then the factor by which that magnifies rounding. The other modes' state is a product of pairs u + v c† c† and of
    full modes (Bloch and Messiah), so all k of its particles come with the chance Π sqrt(n_i), over the k occupations
    n_i that are not 0. They are the eigenvalues of the one-body density matrix <c_i† c_j>.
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
    occupations = np.linalg.eigvalsh(density)[::-1].clip(1e-300)
    if occupations[count:].max(initial=0) > 1e-6:
        raise OutOfReachError("it can hold more particles than it loads rows")
    growth = sum(1 / each for each in (*chances, *occupations[:count]))
    return float(np.prod(chances) * np.prod(np.sqrt(occupations[:count]))), growth


def drawn(state: Reals, shots: int, random: np.random.Generator) -> tuple[Array, Array]:
    """Distinct outcomes, as rows of bits, and the shots of each.

    By the chain rule, each mode in turn is full with the chance (1 + Γ_01) / 2. Shots share Γ until they differ.
    """
    modes, found = len(state) // 2, []
    if modes > _FEW_MODES and shots * modes < _MOST_BITS:
        return drawn_singly(state, shots, random), np.ones(shots, dtype=int)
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


def drawn_singly(state: Reals, shots: int, random: np.random.Generator) -> Array:
    """A row of bits for each shot. Most differ from the likeliest path in a few modes only.

    Conditioning on the outcomes s is elimination in Γ + J, where J has a block s [[0, 1], [-1, 0]] for each mode. That
    is done once, as U^T (Γ + J) U = D for the likeliest path. Departures at the places S change J by Δ, and so by
    Woodbury's formula the next pivot by u^T (Δ^-1 + (U D^-1 U^T)_SS)^-1 u, where u is that pivot's columns of U, at S.
    """
    from qgen.engines.kernels import depart  # loads Numba

    modes = len(state) // 2
    columns, pivots, signs, bits = (
        np.eye(2 * modes),
        np.empty(modes),
        np.empty(modes),
        np.empty((shots, modes), np.uint8),
    )
    for mode in progress.track(range(modes), "preparing to draw shots"):
        pivots[mode], signs[mode], end = state[0, 1], 1 if state[0, 1] > -1e-9 else -1, 2 * mode + 2
        factors = state[1::-1, 2:].T * [1, -1] / (pivots[mode] + signs[mode])
        columns[end:, :end] += factors @ columns[end - 2 : end, :end]
        state = _conditioned(state[None], signs[mode : mode + 1])[0]
    for part in progress.track(np.array_split(bits, 1 + shots // 500), "drawing shots"):
        depart(pivots, signs, columns, random.random(part.shape), part)
    return bits


def reflected(rows: Array, vectors: Sequence[Reals]) -> Array:
    """Each row r after g(v) g(r) g(v) = g(2 (r·v) v - r), a Householder reflection, for each unit vector v in turn."""
    for vector in vectors:
        rows = np.outer(2 * (rows @ vector), vector) - rows
    return rows


def vacuum_mean(vectors: Sequence[Reals], modes: int) -> complex:
    """<0| g(v_last) ... g(v_first) |0>, with its phase.

    The product grows two operators at a time, by the generalised Wick theorem (Balian and Brézin): where the rows of K
    annihilate |k> and those of B annihilate <b|, <b| g(w) g(v) |k> / <b|k> = 2 (B w)^T (K B^T)^-1 (K v). The state <b|
    is random, so that none on the way is orthogonal to it.
    """
    if len(vectors) % 2:
        return 0j
    progress.stage("finding the common phase")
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
