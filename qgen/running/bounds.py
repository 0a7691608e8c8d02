"""How far an answer from exact amplitudes may lie from the truth, measured against a classical answer."""

from dataclasses import replace
from math import inf

import numpy as np

from qgen.classical.certified import certified
from qgen.classical.prediction import SINGULAR_CONDITION, has_clear_rank, singular_matrix
from qgen.decoding.answer import Answer
from qgen.decoding.from_amplitudes import decode_amplitudes
from qgen.decoding.scaled import Scaled
from qgen.ir import Amplitudes, Header
from qgen.methods import answer_allowance, answer_map, method_of, predict
from qgen.running.scrutiny import relative_distance
from qgen.support import InputError, norm_of, shifted

USUAL_ROUNDING = 0.25  # of the most that an engine's rounding can be
NEGLIGIBLE = 1e-12  # of an answer's norm


def refuse_singular(header: Header) -> None:
    """Refuse before any simulation what none could answer."""
    options = header.options
    condition = predict(header).expected.condition if options.divides and options.tuning != "none" else 1
    if condition == inf:
        raise singular_matrix(options)
    if condition > SINGULAR_CONDITION and np.isinf(certified(options.alg, header.data[0]).radius).any():
        raise _unresolved(header)


def from_amplitudes(header: Header, found: Amplitudes) -> Answer:
    """The decoded amplitudes, with 0 for each part that is within the engine's own rounding.

    The bounds are only the most that rounding could explain.
    """
    where, steps = answer_map(header), 2 * header.options.rounds + 1
    answer = decode_amplitudes(where, found)
    values, _, _, noise = answer.scaled
    assert noise is not None
    floor = imag_floor = USUAL_ROUNDING * noise
    if header.options.tuning == "none":  # no bound will be shown that tells a cleared entry from a true 0
        floor = np.minimum(floor, NEGLIGIBLE * norm_of(values))
        imag_floor = floor if header.data[0].is_complex else imag_floor
    else:
        expected = predict(header).expected
        slack = float(shifted(np.array(expected.slack * steps), min(expected.log2_scale - found.log2_scale, 300)))
        answer = decode_amplitudes(where, found, slack)
    real = np.where(np.abs(values.real) > floor, values.real, 0.0)
    imag = np.where(np.abs(values.imag) > imag_floor, values.imag, 0.0)
    return replace(answer, scaled=answer.scaled._replace(values=np.asarray(real + 1j * imag)))


def with_measured_bounds(answer: Answer, header: Header) -> Answer:
    """The same values, with bounds that hold."""
    options, (values, _, exponent, rounding) = header.options, answer.scaled
    rounding = np.zeros(values.shape) if rounding is None else rounding
    truth, radius = certified(options.alg, header.data[0]).in_units(exponent)
    with np.errstate(over="ignore", invalid="ignore"):
        distance = np.abs(values - truth)
        bounds = np.asarray(2 * distance + radius + 2**-52 * np.abs(values))
    lost = options.divides and np.isinf(rounding).all() and bounds.any() and not values.any()
    if lost or not np.isfinite(bounds).all():
        raise _unresolved(header)
    warnings = answer.warnings
    excess = relative_distance(truth + np.maximum(distance - 2 * rounding - radius, 0), truth)
    if answer.scaled.bounds is not None and excess > answer_allowance(header):
        warnings += (
            "the circuit's answer is further from the classical one than rounding explains (classical check); "
            "run qgen verify on the file",
        )
    answer = replace(answer, scaled=Scaled(values, None, exponent, bounds), warnings=warnings)
    if not (values.any() or bounds.any() or options.divides or answer_map(header).factors.entries_vanish):
        answer = replace(answer, success_probability=0.0, _log10_success=-inf)
    return answer


def _unresolved(header: Header) -> InputError:
    options = header.options
    if not options.divides:
        return InputError("the circuit's answer is out of all proportion to the recorded matrix; run qgen verify on it")
    value, radius, exponent = certified("det", header.data[0])
    limit = Scaled(value, None, int(exponent)).spelled_up(2 * float(np.abs(value) + radius))
    better = method_of(options).better
    if np.abs(value) <= radius and has_clear_rank(header.data[0].matrix):
        way_out = "the matrix is singular but for the rounding of its entries, so check its rows"
    elif np.abs(value) <= radius or predict(header).expected.condition > SINGULAR_CONDITION:
        way_out = "the matrix is too ill-conditioned for 16 digits, so rescale its columns"
    else:
        way_out = f"use --method {better}" if better else "leave out --backend, --amplify and --device"
    quantity = options.algorithm.quantity
    return InputError(f"det A is too small to resolve, below {limit}, so no digit of {quantity} would hold; {way_out}")
