"""A classical prediction of the shots that a precision takes: the number to give to --shots."""

from dataclasses import replace
from math import ceil, inf, log10

from qgen.classical import variances
from qgen.classical.prediction import Prediction, amplified_log10_success, best_rounds
from qgen.ir import Header, Setting
from qgen.methods import method_of, predict
from qgen.support import InputError, power_of_ten

# A ratio to a noisier amplitude has tails that no estimate of first order covers, and so has a handful of shots.
COARSEST_RATIO, FEWEST_ACCEPTED = 0.15, 50
FAR_TOO_FEW, LOG10_AFFORDABLE = 10_000, 7


def _as_sampled(header: Header) -> Header:
    """The header of what `run --shots` samples: the read-out set, unless the program acts on a measurement."""
    if header.setting or header.options.dynamic:
        return header
    problem, options = header.data[0], header.options
    setting = Setting("", options.parametric or problem.is_complex)
    header = replace(header, setting=setting, reference=None)
    # A plan that the header keeps serves the read-out too, and may have been made for a device.
    return header if header.plan else method_of(options).predictor.plan(problem, header)


def log10_shots(header: Header, precision: float) -> float:
    """For each circuit, so that the root mean square of the answer's relative error, in the 2-norm, is `precision`."""
    sampled, options = _as_sampled(header), header.options
    candidates = [sampled] if sampled is header else [sampled, header]
    if options.rounds and sampled is not header and options.rounds == best_rounds(predict(header)):
        # These rounds may have come from --amplify auto, which chooses anew for the read-out set.
        candidates.append(replace(sampled, options=replace(options, amplify=int(best_rounds(predict(sampled))))))
    return max(_log10_shots(candidate, precision) for candidate in candidates)


def _log10_shots(header: Header, precision: float) -> float:
    options, method, prediction = header.options, method_of(header.options), predict(header)
    if prediction.log10_answer_share == -inf or (options.divides and prediction.singular):
        return inf
    if header.setting:
        variance = method.predictor.log10_variance(header)
    else:
        variance = variances.of_magnitudes(header, method.predictor.weights(header), prediction)
    aim = min(precision, COARSEST_RATIO) if options.divides else precision
    return max(variance - 2 * log10(aim), log10_fewest_shots(header, prediction))


def log10_fewest_shots(header: Header, prediction: Prediction) -> float:
    """For any answer at all."""
    looped = header.options.measure == "repeat"
    return log10(FEWEST_ACCEPTED) - (0.0 if looped else amplified_log10_success(prediction, header.options.rounds))


def circuits_sampled(header: Header) -> int:
    sampled = _as_sampled(header)
    return (
        len(method_of(header.options).readout.settings(sampled)) * (1 + header.options.mitigate)
        if sampled.setting
        else 1
    )


def log10_total_shots(header: Header, precision: float) -> float:
    return log10_shots(header, precision) + log10(circuits_sampled(header))


def refuse_far_too_few(cheapest: Header, shots: int, last_resort: str) -> None:
    """For the best method's plan. A determinant or a product near 0 is an answer from few shots, but a ratio is not."""
    options = cheapest.options
    if not options.divides or options.tuning == "none":
        return
    if shots > 0 and log10(shots * FAR_TOO_FEW) < (needed := log10_shots(cheapest, 1)) < inf:
        way_out = f"allow {10 ** ceil(needed):,} shots a circuit" if needed <= LOG10_AFFORDABLE else last_resort
        raise InputError(
            f"no method gives an answer from so few shots: the {options.method} method needs about "
            f"{power_of_ten(needed)} a circuit (classical prediction); {way_out}"
        )
