"""Frequencies of outcomes, as observed and as redrawn, from which standard errors follow for any estimate."""

from collections.abc import Sequence

import numpy as np

from qgen.support import Array, Reals

MOST_RESAMPLES, FEWEST_RESAMPLES, MOST_NUMBERS = 2000, 100, 2**23
# An outcome that never came up is not impossible. Redrawing it this often keeps its error bar open.
UNSEEN = 0.5
CLEAR = 5  # standard errors


class Resampler:
    """Seeded, so that equal counts give equal error bars."""

    def __init__(self, outcomes: int, seed: int = 0) -> None:
        self._draws = int(np.clip(MOST_NUMBERS // outcomes, FEWEST_RESAMPLES, MOST_RESAMPLES))
        self._generator = np.random.default_rng(seed)

    def frequencies(self, hits: Sequence[int], shots: int) -> Reals:
        """Row 0 is as observed, and the others are redrawn from it. The last column is every other outcome."""
        observed = np.array([*hits, shots - sum(hits)], dtype=np.float64)
        chances = np.where(observed == 0, UNSEEN, observed)
        return np.asarray(
            np.vstack([observed, self._generator.multinomial(shots, chances / chances.sum(), self._draws)]) / shots
        )


def standard_errors(estimates: Array) -> Reals:
    """The root mean square error of row 0, for a complex entry over both its parts."""
    redrawn = estimates[1:]
    usable = np.isfinite(redrawn).reshape(len(redrawn), -1).all(axis=1)
    if usable.sum() < 2:
        return np.full(estimates.shape[1:], np.inf)
    size = np.abs(redrawn[usable]).max(axis=0)
    size = np.where(size > 0, size, 1.0)  # squares of the raw values could overflow
    return np.asarray(np.std(redrawn[usable] / size, axis=0, ddof=1) * size)


def is_clearly_not_zero(estimates: Reals) -> bool:
    """Whether row 0 is further from 0 than chance, and the bias that the redrawn rows show, can explain."""
    bias = abs(estimates[1:].mean() - estimates[0])
    return bool(abs(estimates[0]) > CLEAR * standard_errors(estimates) + 2 * bias)
