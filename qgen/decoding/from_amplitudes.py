"""The answer from exact amplitudes."""

from math import cos, inf, log10

import numpy as np

from qgen.decoding.answer import Answer
from qgen.decoding.scaled import Scaled
from qgen.decoding.units import gain_of, in_user_units, turn_after_amplification
from qgen.ir.answer_map import Amplitudes, AnswerMap
from qgen.support import InputError, Reals


def decode_amplitudes(where: AnswerMap, found: Amplitudes, slack: float = 0.0) -> Answer:
    """`found` holds the amplitudes of `where.all_states`.

    The bounds are what the engine's noise, and a `slack` in the amplitudes before any gain, can do to each entry.
    """
    count = len(where.states)
    accepted = float(np.sum(np.abs(found.values[: len(where.accepted_states)]) ** 2))
    accepted += len(where.copies) * float(abs(found.values[-1])) ** 2
    divisors = np.ones(len(found.values), dtype=np.complex128)
    divisors[count:] = where.reference_weight
    notes: tuple[str, ...] = ()
    if where.rounds:
        divisors *= _amplification(where, found, accepted)
        notes = () if where.reference_accepted else (_FROM_PREDICTION.format(where.rounds),)
    values = found.values / divisors
    noise = np.full(len(values), found.noise)
    noise[-1] = found.last_noise or found.noise
    noise = noise / np.abs(divisors) + slack
    if where.divides:
        entries, reference = (values[:count], values[count:]) if values[-1] else (0 * values[:count], np.ones(1))
        result, exponent = in_user_units(where.factors, entries[None], reference)
        margin = abs(values[-1]) - noise[-1]
        spread = noise[:count] + np.abs(entries / reference) * noise[-1]
        bounds = in_user_units(where.factors, spread[None], np.array([margin]))[0] if margin > 0 else result.real + inf
    else:
        result, exponent = in_user_units(where.factors, values[None])
        bounds, exponent = in_user_units(where.factors, noise[None])[0], exponent + found.log2_scale
    log10_success = log10(accepted) + 2 * found.log2_scale * log10(2) if accepted else -inf
    return Answer(
        where.quantity,
        True,
        10 ** min(0.0, log10_success),
        f"exact amplitudes on {found.engine}",
        Scaled(np.asarray(result[0]), None, exponent, np.asarray(np.abs(bounds[0]))),
        log10_success,
        notes,
    )


_FROM_PREDICTION = (
    "The gain of {} round(s) of amplification was undone from the chance of success. The amplitudes do not settle "
    "its branch, the quarter turn, so that was taken from the classical prediction."
)


def _amplification(where: AnswerMap, found: Amplitudes, accepted: float) -> Reals:
    """The factor by which the rounds have multiplied each amplitude."""
    kept = len(where.accepted_states)
    rejected = (found.elsewhere or 0.0) + float(np.sum(np.abs(found.values[kept:]) ** 2))
    turn = turn_after_amplification(where.quarter_turn, accepted, rejected)
    gain = float(gain_of(where, turn))
    shrinkage = cos(turn) / max(cos(turn / (2 * where.rounds + 1)), 1e-300)
    if abs(gain) < 1e-6 or (kept < len(found.values) and abs(shrinkage) < 1e-6):
        raise InputError(
            "amplification has emptied a branch that the answer's scale is read from; give --amplify one round fewer"
        )
    return np.where(np.arange(len(found.values)) < kept, gain, shrinkage)
