"""Predictions for read-out sets: log10 of the answer's squared relative error, times the shots of each circuit.

Errors are in the 2-norm and in the user's units, to first order in the noise of sampling.
"""

from math import inf, log10, sin, tan

import numpy as np

from qgen.classical.prediction import Prediction, amplified_log10_success, gain
from qgen.ir import Factors, Header
from qgen.support import Array, Complexes, Reals, norm_of, shifted

LOG10_4 = log10(4)


def of_entries(factors: Factors, amplitudes: Array, variances: Array | float) -> float:
    """From the variance that one shot leaves in each entry's amplitude. Not as a logarithm."""
    weights = np.abs(factors.entries).ravel()
    weights = weights / (weights.max() or 1)
    size = np.hypot.reduce(weights * np.abs(amplitudes))
    with np.errstate(over="ignore"):
        return float((np.hypot.reduce(weights * np.sqrt(variances)) / size) ** 2) if size else inf


def of_ratios(factors: Factors, amplitudes: Array, entry_variances: Array | float, reference_variance: float) -> float:
    """As `of_entries`, where the last amplitude divides the others."""
    reference = float(abs(amplitudes[-1])) ** 2
    return of_entries(factors, amplitudes[:-1], entry_variances) + (
        reference_variance / reference if reference else inf
    )


def _circuits_for_each_part(header: Header) -> int:
    return 2 if header.setting and header.setting.complex_data else 1


def against_known_data(header: Header, factors: Factors, prediction: Prediction, known: tuple[Complexes, int]) -> float:
    """An amplitude c is a difference of two chances over the known k, and these sum to (k^2 + |c|^2) / 2."""
    amplitudes, exponent = prediction.expected.amplitudes, prediction.expected.log2_scale
    rounds, angle = header.options.rounds, prediction.angle
    ratios: Reals = shifted(np.abs(amplitudes / known[0]), min(exponent - known[1], 400))
    variances = _circuits_for_each_part(header) * (1 + ratios**2) / 2
    if header.options.divides:
        relative = of_ratios(factors, amplitudes, variances[:-1], float(variances[-1]))
    else:
        relative = of_entries(factors, amplitudes, variances)
    result = log10(relative) - exponent * LOG10_4 - 2 * log10(abs(gain(angle, rounds)) or 1e-300)
    if header.options.divides or result > 100:
        return result
    # The accepted shots share out a fixed total, and the gain is itself read from their number.
    shared = (tan(angle) * (2 * rounds + 1)) ** -2 - sin((2 * rounds + 1) * angle) ** -2
    return log10(max(10**result + shared, 10**result / 10))


def across_columns(header: Header, factors: Factors, prediction: Prediction) -> float:
    """Each column's circuit finds 2 e r from the shots with every other column filled, for entries e and det A r."""
    sizes = np.abs(prediction.expected.amplitudes)
    entries, reference = sizes[:-1].reshape(header.shape[0], -1), float(sizes[-1])
    length = norm_of(sizes[:-1])
    if not min(length, reference) > 1e-100 * max(length, reference):
        return inf
    columns = (1 + ((entries / reference) ** 2).sum(axis=1, keepdims=True)) * _circuits_for_each_part(header) / 4
    own, shares = np.broadcast_to(columns, entries.shape).ravel(), (sizes[:-1] / length) ** 2
    # Interference gives only the direction, so the error along it drops out; plain counts give the length.
    across = np.maximum(own * (1 - 2 * shares) + shares * (shares @ own), 0)
    relative = of_ratios(factors, sizes, across + shares / 4, 1 / 4)
    amplified = amplified_log10_success(prediction, header.options.rounds) - prediction.log10_success
    return log10(relative) - prediction.expected.log2_scale * LOG10_4 - amplified


def of_magnitudes(header: Header, factors: Factors, prediction: Prediction) -> float:
    """For one plain circuit, where each shot measures each amplitude with a variance of 1/4."""
    sizes, options = np.abs(prediction.expected.amplitudes), header.options
    if options.divides and header.reference is None:
        relative = of_ratios(factors, sizes, 1 / 4, 1 / 4)
    else:
        relative = of_entries(factors, sizes[: factors.entries.size], 1 / 4)
    looped = options.measure == "repeat"
    success = 0.0 if looped else amplified_log10_success(prediction, options.rounds)
    return log10(relative) - prediction.expected.log2_scale * LOG10_4 - (success - prediction.log10_success)
