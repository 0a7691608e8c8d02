"""What --epsilon can do to the amplitudes and to the answer: classical bounds, to check and to warn."""

from math import inf

import numpy as np

from qgen.ir import Header
from qgen.methods import method_of, predict
from qgen.support import shifted


def amplitude_allowance(header: Header, log2_scale: int) -> float:
    """The most that the accepted amplitudes and the reference can move, in the 2-norm and in units of 2^log2_scale."""
    if not header.options.epsilon:
        return 0.0
    method, passes = method_of(header.options), 2 * header.options.rounds + 1
    error = method.loading_error(header, log2_scale)
    if passes == 1 or not header.reference:
        return passes * error
    # The rounds turn a rejected reference too, by an angle that the accepted amplitudes set.
    expected = predict(header).expected
    reference = float(shifted(np.abs(expected.amplitudes[-1] * header.reference.weight), expected.log2_scale))
    return passes * error * (1 + passes * (reference + method.loading_error(header, 0)))


def answer_allowance(header: Header) -> float:
    """The most that the answer can move, over its own 2-norm; infinite if the error may outweigh it."""
    if not header.options.epsilon:
        return 0.0
    method = method_of(header.options)
    factors, expected = method.factors(header, header.data[1]), predict(header).expected
    if factors.entries_vanish:
        return 0.0  # a norm of 0 makes the answer 0, whatever the amplitudes
    error = method.loading_error(header, expected.log2_scale)
    weights = np.abs(factors.entries.ravel())
    size = float(np.hypot.reduce(np.abs(expected.amplitudes[: len(weights)]) * (weights / weights.max()), initial=0))
    if size <= error:
        return inf
    if not header.options.divides:
        return error / size
    reference = abs(expected.amplitudes[-1] * (header.reference.weight if header.reference else 1))
    return float((error / size + error / reference) / (1 - error / reference)) if reference > error else inf
