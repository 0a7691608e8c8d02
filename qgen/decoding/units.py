"""Steps that decoding amplitudes and decoding counts share. A first axis holds resamples."""

from math import pi

import numpy as np

from qgen.ir.answer_map import AnswerMap, Factors
from qgen.support import Array, Reals


def turn_after_amplification(quarter: Array | int, accepted: Array | float, rejected: Array | float) -> Reals:
    """(2K + 1) times the angle whose squared sine was the chance of success.

    The weights fix it within a quarter turn. Which quarter is a classical prediction, kept in the header.
    """
    within = np.arctan2(np.sqrt(accepted), np.sqrt(rejected))
    return np.asarray(quarter * pi / 2 + np.where(quarter % 2, pi / 2 - within, within))


def gain_of(where: AnswerMap, turn: Reals) -> Reals:
    """sin((2K + 1) θ) / sin θ, by which K rounds multiply an accepted amplitude."""
    steps = 2 * where.rounds + 1
    return np.where(turn > 0, np.sin(turn) / np.sin(np.maximum(turn, 1e-300) / steps), steps)


def before_amplification(where: AnswerMap, frequencies: Reals) -> Reals:
    """The frequencies of accepted outcomes, with the gain divided out."""
    accepted = frequencies[:, :-1]
    if not where.rounds:
        return accepted
    turn = turn_after_amplification(where.quarter_turn, accepted.sum(axis=1), frequencies[:, -1])
    return accepted / gain_of(where, turn)[:, None] ** 2


def in_user_units(factors: Factors, entries: Array, reference: Array | None = None) -> tuple[Array, int]:
    """Amplitudes as values and a power of two; over the reference amplitude, if one is given."""
    entries = entries.reshape(len(entries), *factors.entries.shape)
    if factors.entries_vanish:
        return np.zeros_like(entries), 0
    if reference is None or factors.reference is None:
        return entries * factors.entries, factors.log2_scale
    with np.errstate(all="ignore"):
        ratios = entries / reference.reshape(-1, *[1] * factors.entries.ndim)
        mantissas, exponents = np.frexp(factors.entries / factors.reference)
        middle = int(exponents.max() + exponents.min()) // 2
        return ratios * np.ldexp(mantissas, exponents - middle), middle
