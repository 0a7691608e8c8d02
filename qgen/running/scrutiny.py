"""Reasons to doubt an answer: from the counts themselves, and from a classical check. None changes the answer."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from random import Random

import numpy as np

from qgen.classical.certified import Certified, certified
from qgen.classical.prediction import amplified_log10_success
from qgen.compiler.advice import warn_of_noise
from qgen.compiler.sets import CircuitSet
from qgen.decoding.answer import Answer
from qgen.decoding.counts import Counts
from qgen.decoding.tally import SUSPECTS, NoSignal
from qgen.ir import Header, state_of
from qgen.methods import answer_map, method_of, predict
from qgen.support import Array, Reals, log, norm_of, norms_of

# Standard errors that sampling alone all but never reaches: in the 2-norm, and in any one entry.
FAR_IN_NORM, FAR_IN_ENTRY = 4.5, 7.0
# A relative error that spoils the answer is told sooner. Few numbers stray that far by chance more often than many do.
LARGE, LARGE_IN_FEW, FEW, FAR_IF_LARGE = 0.05, 0.25, 3, 3.0
MOST_IMPOSSIBLE = 0.2  # of the shots, beyond those that a known fidelity explains
LEAST_SIGNAL, LEAST_IF_FITTED = 3, 2  # times the noise; an estimator that fits the noise bears more


def checked(answer: Answer, header: Header, doubts: Iterable[str] = ()) -> Answer:
    """The answer with its warnings, which are logged too. The header holds the problem that it answers."""
    error, findings = (None, []) if header.options.tuning == "none" else _classical_check(answer, header)
    warnings = answer.warnings
    if not warnings and _may_be_zero(answer):
        warnings += ("the answer is within two standard errors of 0; if it is not 0, take more shots",)
    answer = replace(answer, classical_error=error, warnings=tuple(dict.fromkeys([*warnings, *doubts, *findings])))
    for warning in answer.warnings:
        log.warning("%s", warning)
    return answer


def _may_be_zero(answer: Answer) -> bool:
    """Each right-hand side is an answer of its own."""
    values, errors, _, _ = answer.scaled
    shape = (len(values), -1) if answer.quantity == "x" else (-1, 1)
    return errors is not None and any(norms_of(values.reshape(shape), 0) < 2 * norms_of(errors.reshape(shape), 0))


def foretell_noise(header: Header) -> None:
    if header.options.tuning != "none":
        warn_of_noise(header, amplified_log10_success(predict(header), header.options.rounds))


def doubts_of(circuits: CircuitSet, counts: Mapping[str, Counts]) -> list[str]:
    """Shots that no run without noise gives show how many of the others are noise too. Each kind is told once."""
    broken: list[tuple[float, str]] = []
    drowned: list[str] = []
    circuits, counts = circuits.untwirled, circuits.pooled(counts)
    for name, source in circuits.half(twins=False).items():
        header = source.header
        if (possible := method_of(header.options).readout.possible(header)) is None:
            continue
        if not (impossible := sum(hits for state, hits in counts[name].items() if not possible(state))):
            continue
        share, of_noise = impossible / counts[name].total(), _share_impossible(possible, state_of(header.measured))
        expected = 0 if header.fidelity is None else (1 - header.fidelity) * of_noise
        if share > MOST_IMPOSSIBLE + expected:
            broken.append((share, name))
        each = impossible / of_noise * 2.0 ** -len(header.measured)
        drowned += _under_noise(name, header, counts[name], each)
    rules = "parity, the number of particles or another rule of the circuit"
    worst = [f"{share:.0%} of the shots of {name} break {rules}; {SUSPECTS}" for share, name in sorted(broken)[-1:]]
    return worst + drowned[:1]


def _under_noise(name: str, header: Header, counts: Counts, each: float) -> Iterator[str]:
    """`each` is what noise leaves on any one outcome."""
    where, measured = answer_map(header), state_of(header.measured)
    selector = state_of(header.registers.get("select", ()))
    least = LEAST_IF_FITTED if header.setting and method_of(header.options).readout.fits_noise else LEAST_SIGNAL
    parts = {"the answer": where.states, "det A": where.accepted_states[len(where.states) :]}
    for part, states in parts.items() if header.stands_alone or selector else ():
        outcomes = {state & measured | bit for state in states for bit in (0, selector)}
        if (hits := sum(counts[outcome] for outcome in outcomes)) < least * each * len(outcomes):
            yield NoSignal(
                f"the signal is under the noise: {hits:,} shot(s) of {name} carry {part}, "
                f"and its impossible shots suggest about {each * len(outcomes):,.0f} from noise; more shots cannot help"
            )


def _share_impossible(possible: Callable[[int], bool], measured: int) -> float:
    draw, trials = Random(0).getrandbits, 256
    return max(1, sum(not possible(draw(measured.bit_length()) & measured) for _ in range(trials))) / trials


def relative_distance(values: Array, truth: Array) -> float:
    """In the 2-norm. Anything else is wholly wrong for a truth of 0."""
    distance = norm_of(values - truth)
    return min(distance / (norm_of(truth) or distance), 1e300) if distance else 0.0


def _truth(answer: Answer, header: Header) -> tuple[Array, Reals]:
    """What the answer should be, in its own units, with the classical error."""
    problem = header.data[0]
    truth = certified(header.options.alg, problem)
    if answer._undivided:
        det = certified("det", problem)
        with np.errstate(invalid="ignore"):
            radius = truth.radius * (np.abs(det.values) + det.radius) + np.abs(truth.values) * det.radius
        truth = Certified(truth.values * det.values, radius, truth.exponents + det.exponents)
    if answer._normalised:
        values, radius = truth.in_units(int(np.max(truth.exponents)))
        return np.abs(values) / (norm_of(values) or 1), radius / (norm_of(values) or 1)
    values, radius = truth.in_units(answer.scaled.exponent)
    return values if answer.signed else np.abs(values), radius


def _classical_check(answer: Answer, header: Header) -> tuple[float | None, list[str]]:
    (truth, radius), (values, errors, _, bounds) = _truth(answer, header), answer.scaled
    if not np.isfinite(truth + radius).all():
        if answer._undivided or answer._normalised:
            return None, []  # adj A is defined all the same
        cause = "is singular" if predict(header).singular else "is too ill-conditioned to check"
        return None, [f"the matrix {cause} (classical check), so do not rely on this answer"]
    error = relative_distance(values, truth)
    if errors is None:
        return error, []
    beyond = np.maximum(np.abs(values - truth) - radius - (0 if bounds is None else bounds) - 1e-9 * norm_of(truth), 0)
    far = FAR_IF_LARGE if error > (LARGE if values.size > FEW else LARGE_IN_FEW) else FAR_IN_NORM
    if norm_of(beyond) > far * norm_of(errors) or (beyond > FAR_IN_ENTRY * errors).any():
        return error, [f"classical check: the relative error is {error:.2g}, far outside the error bars; {SUSPECTS}"]
    return error, []
