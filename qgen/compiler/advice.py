"""Classical predictions that a user should hear before paying for shots."""

from dataclasses import replace
from math import inf

from qgen.classical.prediction import amplified_log10_success, best_rounds
from qgen.ir import Header
from qgen.methods import answer_allowance, answer_map, method_of, predict
from qgen.problem.options import EPSILON_RANGE, Options
from qgen.support import InputError, log, power_of_ten
from qgen.support.limits import MAX_GATES

ILL_CONDITIONED = 1e6
HOPELESS_LOG10 = -5
HOPELESS_FIDELITY = 1e-4  # nine errors a shot
COARSE = 0.2  # real errors from --epsilon are mostly a tenth of their bound, or less
WANTED = 0.01
_OVERSHOOT = "these rounds overshoot; --amplify auto picks the best number"


def advise(header: Header, *, sampling: bool = True) -> None:
    options, problem = header.options, header.problem
    if problem is None or (options.parametric and problem.example):
        return
    if problem.example:
        log.info("no matrix given, so this is %s; give yours with --matrix", problem.example)
    if header.fidelity is not None and header.duration is None and options.noise == "full":
        log.info(
            "%s gives no durations, so the fidelity and its simulated noise leave out waiting qubits", options.device
        )
    if options.tuning == "none":  # which promises that no classical algebra runs
        return
    _warn_of_coarse_epsilon(header)
    prediction = predict(header)
    success = amplified_log10_success(prediction, options.rounds)
    if options.measure == "repeat" and success == -inf:
        raise InputError("no run of this circuit is accepted, so --measure repeat would never end; use --measure final")
    if options.divides and prediction.singular:
        if sampling:
            log.warning("the matrix is singular (classical check): the circuit gives adj(A), but A has no inverse")
        return
    if prediction.expected.condition > ILL_CONDITIONED and not prediction.singular:
        log.warning(
            "the matrix is ill-conditioned (classical check: condition number %.2g with rows normalised); "
            "expect few accepted shots and few reliable digits",
            prediction.expected.condition,
        )
    if sampling and -inf < success < HOPELESS_LOG10:
        log.warning(
            "hopeless to sample: the predicted chance of success is %s a shot; %s%s",
            power_of_ten(success),
            _OVERSHOOT if options.rounds > best_rounds(prediction) else method_of(options).remedy,
            _rescue(header),
        )
    if sampling:
        warn_of_noise(header, success)


def _warn_of_coarse_epsilon(header: Header) -> None:
    if (bound := answer_allowance(header)) <= COARSE:
        return
    finer = (10.0**-digits for digits in range(2, 16) if 10.0**-digits >= EPSILON_RANGE[0])
    enough = next((epsilon for epsilon in finer if _bound_at(header, epsilon) <= WANTED), None)
    log.warning(
        "--epsilon %g is too coarse for this matrix: it may move the answer by %s (classical bound); %s",
        header.options.epsilon,
        f"up to {bound:.0%}" if bound < 1 else "more than its own size",
        f"--epsilon {enough:g} keeps it within {WANTED:.0%}"
        if enough
        else "only --gates cx or toffoli is exact enough",
    )


def _bound_at(header: Header, epsilon: float) -> float:
    return answer_allowance(replace(header, options=replace(header.options, epsilon=epsilon)))


def _rescue(header: Header) -> str:
    """What another method would cost, where one can take this algorithm."""
    rescuer = method_of(header.options).rescuer
    options = Options(header.options.alg, rescuer)
    try:
        method = method_of(options)
    except InputError:
        return ""
    try:
        offer = method.predictor.offer(header.data[0], options)
    except InputError:
        return f"; even --method {rescuer} would need over {MAX_GATES:,} gates"
    return f"; --method {rescuer} would accept most shots, with {offer}" if offer else ""


def warn_of_noise(header: Header, log10_success: float) -> None:
    """A shot with an error is taken to give every outcome alike, and so to pass for accepted now and then."""
    if header.fidelity is None:
        return
    outcomes = len(answer_map(header).accepted_states) * (2 if "select" in header.registers else 1)
    # Near misses are common, so all the checked qubits together count for no more than one flag.
    bits = len({*header.measured} - {*header.checked}) + bool(header.checked and "flag" not in header.registers)
    impostors = (1 - header.fidelity) * min(1.0, outcomes / 2 ** max(bits, 1))
    if header.fidelity * 10**log10_success < 2 * impostors or header.fidelity < HOPELESS_FIDELITY:
        log.warning(
            "noise on %s will drown the signal: the estimated fidelity is %.2g and the chance of success %s; %s",
            header.options.device,
            header.fidelity,
            power_of_ten(log10_success),
            _way_out_of_noise(header, rarely_accepted=10**log10_success < header.fidelity),
        )


def _way_out_of_noise(header: Header, *, rarely_accepted: bool) -> str:
    options, method = header.options, method_of(header.options)
    if method.better:
        return f"use --method {method.better}"
    if options.rounds or "sweeps" in header.given:
        return f"leave out --{'amplify' if options.rounds else 'sweeps'}"
    return "use --method auto" if rarely_accepted and method.rescuer and options.divides else "use a smaller matrix"
