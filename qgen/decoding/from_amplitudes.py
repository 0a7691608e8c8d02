"""The answer from exact amplitudes."""

from math import cos, log10

import numpy as np

from qgen.decoding.answer import Answer, Scaled
from qgen.decoding.units import amplification_notes, gain_of, in_user_units, turn_after_amplification
from qgen.ir.answer_map import Amplitudes, AnswerMap
from qgen.support import Complexes, InputError

GOOD_DIGITS = 8


def _without_noise(values: Complexes, noise: float) -> Complexes:
    return np.where(np.abs(values.real) > noise, values.real, 0) + 1j * np.where(
        np.abs(values.imag) > noise, values.imag, 0
    )


def decode_amplitudes(where: AnswerMap, found: Amplitudes) -> Answer:
    """`found` holds the amplitudes of `where.all_states`."""
    count = len(where.states)
    values = found.values.copy()
    accepted = float(np.sum(np.abs(values[: len(where.accepted_states)]) ** 2))
    values[count:] /= where.reference_weight / abs(where.reference_weight)
    values = _without_noise(values, found.noise)
    weakest = float(np.abs(values[-1] if where.divides else values).max())
    values[count:] /= abs(where.reference_weight)
    if where.rounds:
        _undo_amplification(where, found, values, accepted)

    notes = amplification_notes(where)
    if where.divides and (weakest == 0 or where.factors.reference_vanishes):
        lost = where.finer_method and f"; if it is only ill-conditioned, --method {where.finer_method} resolves more"
        raise InputError(
            f"the matrix is singular: det A is 0 within rounding, so {where.quantity} is not defined; "
            f"check its rows{lost}"
        )
    if weakest == 0 and found.noise and not where.factors.entries_vanish:
        notes += ("Every amplitude is within rounding of 0.",)
    elif found.noise > weakest * 10**-GOOD_DIGITS > 0:
        notes += (f"Rounding leaves only about {max(1, int(log10(weakest / found.noise)))} reliable digit(s).",)
    result, exponent = in_user_units(where.factors, values[None, :count], values[count:] if where.divides else None)
    log10_success = log10(accepted) + 2 * found.log2_scale * log10(2) if accepted > found.noise**2 else -np.inf
    return Answer(
        where.quantity,
        True,
        min(1.0, 10**log10_success),
        f"exact amplitudes on {found.engine}",
        Scaled(np.asarray(result[0]), None, exponent + (0 if where.divides else found.log2_scale)),
        log10_success,
        notes,
    )


def _undo_amplification(where: AnswerMap, found: Amplitudes, values: Complexes, accepted: float) -> None:
    kept = len(where.accepted_states)
    rejected = (found.elsewhere or 0.0) + float(np.sum(np.abs(found.values[kept:]) ** 2))
    turn = turn_after_amplification(where, accepted, rejected)
    gain = float(gain_of(where, turn))
    shrinkage = cos(turn) / max(cos(turn / (2 * where.rounds + 1)), 1e-300)
    if abs(gain) < 1e-6 or (kept < len(values) and abs(shrinkage) < 1e-6):
        raise InputError(
            "amplification has emptied a branch that the answer's scale is read from; give --amplify one round fewer"
        )
    values[:kept] /= gain
    values[kept:] /= shrinkage
