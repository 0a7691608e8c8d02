"""Probabilities and fractional counts as whole shots. Rounding moves each by far less than sampling does."""

from fractions import Fraction
from math import lcm

import numpy as np

from qgen.support import Reals

MOST_GUESSED_SHOTS = 10**6


def shots_behind(shares: Reals) -> int | None:
    """The fewest shots that give exactly these frequencies, if there are any."""
    shots = 1
    for share in set(shares.tolist()):
        shots = lcm(shots, Fraction(share).limit_denominator(MOST_GUESSED_SHOTS).denominator)
        if share < 0 or shots > MOST_GUESSED_SHOTS:
            return None
    return shots if np.abs(shares * shots - np.round(shares * shots)).max() < 1e-9 else None


def whole_shots(weights: Reals, shots: int) -> list[int]:
    """Negative weights, which read-out mitigation leaves, give way to the nearest true distribution.

    That is the projection of Smolin, Gambetta and Smith (arXiv:1106.5458).
    """
    shares = weights / weights.sum()
    falling = np.sort(shares)[::-1]
    excess = (np.cumsum(falling) - 1) / np.arange(1, len(falling) + 1)
    exact = (shares - excess[falling > excess][-1]).clip(0) * shots
    whole = np.floor(exact)
    whole[np.argsort(whole - exact, kind="stable")[: round(shots - whole.sum())]] += 1
    return [int(count) for count in whole]
