"""The answer, with error bars, from counts and recorded norms."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from qgen.decoding.answer import Answer
from qgen.decoding.counts import Counts
from qgen.decoding.estimators import weigh_branches
from qgen.decoding.tally import Tally
from qgen.decoding.units import before_amplification, in_user_units
from qgen.ir.answer_map import AnswerMap
from qgen.support import Array, InputError, norms_of

Estimator = Callable[[Mapping[str, AnswerMap], Tally], Array]


def _divided(where: AnswerMap, tally: Tally, entries: Array, reference: Array) -> tuple[Array, int]:
    if where.factors.reference_vanishes:
        raise InputError("the matrix has a zero row, so it is singular and there is no answer to decode")
    if 0 < np.abs(reference[0]) < 3 * np.std(reference[1:]):
        tally.doubts.append("det A is within three standard errors of 0, so the scale is unsure; take more shots")
    return in_user_units(where.factors, entries, reference)


def decode_single(where: AnswerMap, counts: Counts) -> Answer:
    """Magnitudes from a circuit that measures in the standard basis."""
    # Without a flag to reject it, the paper's det A term shows in the counts.
    sees_reference = where.reference_accepted or (where.divides and "flag" not in where.registers and not where.rounds)
    states = where.all_states if sees_reference else where.states
    tally = Tally({"the circuit": counts}, len(states))
    frequencies = tally.of_states("the circuit", where, [*states, *where.copies])
    if where.copies:
        frequencies[:, len(states) - 1] = frequencies[:, len(states) - 1 : -1].mean(axis=1)
        frequencies = np.delete(frequencies, np.s_[len(states) : -1], axis=1)
    sizes = np.sqrt(before_amplification(where, frequencies))
    if sees_reference:
        estimates, exponent = _divided(where, tally, sizes[:, :-1], sizes[:, -1] / abs(where.reference_weight))
        return tally.answer(f"|{where.quantity}|", np.abs(estimates), exponent, signed=False)
    estimates, exponent = in_user_units(where.factors, sizes)
    if not where.looped:
        if where.rounds:
            weigh_branches(where, tally, 1 - frequencies[:, -1], 1)
        answer = tally.answer(f"|{where.undivided}|", np.abs(estimates), exponent, signed=False)
        return replace(answer, _undivided=where.divides)
    if not where.factors.entries.ndim:
        raise InputError(
            "a loop that repeats until success hides the chance of success, which is all that counts say of det A; "
            "use --measure final"
        )
    flat = np.abs(estimates).reshape(len(estimates), -1)
    norms = norms_of(flat, 1, keepdims=True)
    relative = (flat / np.where(norms > 0, norms, 1)).reshape(estimates.shape)
    return replace(tally.answer(f"|{where.quantity}| over its norm", relative, 0, signed=False), _normalised=True)


def decode_readout(maps: Mapping[str, AnswerMap], estimator: Estimator, counts: Mapping[str, Counts]) -> Answer:
    where = next(iter(maps.values()))
    tally = Tally(counts, 2 * len(where.all_states))
    amplitudes = estimator(maps, tally)
    if where.divides:
        estimates, exponent = _divided(where, tally, amplitudes[:, :-1], amplitudes[:, -1])
    else:
        estimates, exponent = in_user_units(where.factors, amplitudes)
    return tally.answer(where.quantity, estimates, exponent, signed=True)
