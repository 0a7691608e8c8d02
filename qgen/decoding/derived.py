"""What is worked out from a decoded x: the state x / |x|, and the expectation value of an observable in it.

The last two axes of every array here are the entries of x and the right-hand sides.
"""

import numpy as np

from qgen.support import Array, Reals, norms_of


def length(vectors: Array) -> Reals:
    return norms_of(vectors, -2, keepdims=True)


def states(vectors: Array) -> Array:
    return np.asarray(vectors / length(vectors))


def state_bounds(vectors: Array, bounds: Reals) -> Reals:
    """|u'_i - u_i| <= (d_i + |u_i| |d|) / (|x| - |d|), for u = x / |x| and errors of at most d."""
    margin = np.maximum(length(vectors) - length(bounds), 1e-300)
    return np.minimum((bounds + np.abs(states(vectors)) * length(bounds)) / margin + 2**-50, 2)


def means(observable: Array, vectors: Array) -> Array:
    units = states(vectors)
    found = np.sum(units.conj() * (observable @ units), axis=-2)
    return np.asarray(found.real if np.array_equal(observable, observable.conj().T) else found)


def mean_bounds(observable: Array, vectors: Array, bounds: Reals) -> Reals:
    """At most 2 ‖M‖ |u' - u|, with ‖M‖² at most the largest row sum times the largest column sum."""
    sizes = np.abs(observable)
    norm = np.sqrt(sizes.sum(axis=0).max()) * np.sqrt(sizes.sum(axis=1).max())
    return np.asarray(2 * norm * length(state_bounds(vectors, bounds))[0])
