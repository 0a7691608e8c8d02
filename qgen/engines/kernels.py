"""The inner loops of sampling Gaussian states, which Numba compiles on first use."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from qgen.support import Array

F = TypeVar("F", bound=Callable[..., object])
LANES = 256  # shots side by side, so that the innermost loops use the processor's vector units


def _compiled(function: F) -> F:
    try:
        return cast(F, numba.njit(function, cache=True, nogil=True, error_model="numpy"))
    except RuntimeError:  # no folder for the cache can be written
        return cast(F, numba.njit(function, nogil=True, error_model="numpy"))


@_compiled
def measure(state: Array, chances: Array, bits: Array) -> None:
    """Draw each mode in turn, as `gaussian.drawn` does. Only the upper triangle of each lane's Γ counts."""
    size, one = len(state), np.float32(1)
    scale = np.empty(state.shape[2], np.float32)
    for m in range(0, size, 2):
        for lane in range(len(scale)):
            full = 2 * chances[m // 2, lane] < 1 + state[m, m + 1, lane]
            bits[m // 2, lane] = full
            sign = one if full else -one
            scale[lane] = sign / max(one + sign * state[m, m + 1, lane], np.float32(1e-7))
        for a in range(m + 2, size):
            x, y = state[m, a], state[m + 1, a]
            for b in range(a + 1, size):
                entry, u, v = state[a, b], state[m, b], state[m + 1, b]
                for lane in range(len(scale)):
                    entry[lane] += scale[lane] * (y[lane] * u[lane] - x[lane] * v[lane])


@_compiled
def evolve(
    state: Array, frame: Array, ends: Array, pairs: Array, angles: Array, errors: Array, clashes: Array, letters: Array
) -> None:
    """Turn each lane's Γ, stretch by stretch. `frame` holds the sign that a lane's errors give each operator.

    `errors` has a stretch, a lane and a Pauli error in each row, in order.
    """
    one, done, met = np.float32(1), 0, 0
    sines = np.empty(state.shape[2], np.float32)
    for stretch in range(len(ends)):
        for turn in range(done, ends[stretch]):
            a, b, cos = pairs[turn, 0], pairs[turn, 1], angles[turn, 0]
            for lane in range(len(sines)):
                sines[lane] = angles[turn, 1] * frame[a, lane] * frame[b, lane]
            for c in range(len(state)):
                if c not in (a, b):
                    first, second = state[min(a, c), max(a, c)], state[min(b, c), max(b, c)]
                    sign = -one if a < c < b else one
                    for lane in range(len(sines)):
                        sin, x, y = sines[lane] * sign, first[lane], second[lane]
                        first[lane], second[lane] = cos * x - sin * y, sin * x + cos * y
        done = ends[stretch]
        while met < len(errors) and errors[met, 0] == stretch:
            for a in range(len(state)):
                frame[a, errors[met, 1]] *= clashes[errors[met, 2], letters[stretch, a]]
            met += 1


@_compiled
def depart(pivots: Array, signs: Array, columns: Array, chances: Array, bits: Array) -> None:
    """Draw shots as departures from the likeliest path, in O(n k²) for k departures: see `gaussian.drawn_singly`."""
    size = 2 * len(pivots)
    places, inverse, u, v = np.empty(size, np.int64), np.empty((size, size)), np.empty((2, size)), np.empty((2, size))
    for shot in range(len(bits)):
        k = 0
        for mode in range(len(pivots)):
            mean, sign = pivots[mode], signs[mode]
            for a in range(k):
                u[0, a], u[1, a] = columns[2 * mode, places[a]], columns[2 * mode + 1, places[a]]
            for a in range(k):
                v[0, a] = v[1, a] = 0
                for b in range(k):
                    v[0, a] += inverse[a, b] * u[0, b]
                    v[1, a] += inverse[a, b] * u[1, b]
                mean += u[0, a] * v[1, a]
            bits[shot, mode] = full = 2 * chances[shot, mode] < 1 + mean
            if full != (sign > 0):
                for a in range(k + 2):
                    inverse[a, k] = inverse[a, k + 1] = inverse[k, a] = inverse[k + 1, a] = 0
                places[k], places[k + 1], v[0, k], v[1, k + 1] = 2 * mode, 2 * mode + 1, 0, 0
                inverse[k, k + 1] = v[1, k] = -2 * sign
                inverse[k + 1, k] = v[0, k + 1] = 2 * sign
                k, sign = k + 2, -sign
            scale = 1 / (mean + sign)
            for a in range(k):
                for b in range(k):
                    inverse[a, b] += scale * (v[1, a] * v[0, b] - v[0, a] * v[1, b])
