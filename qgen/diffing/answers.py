"""Whether two circuits, or two read-out sets, give the same answer when simulated exactly."""

from collections import Counter
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from qgen.checks.structure import check_header, check_statements
from qgen.classical.rationals import is_singular
from qgen.compiler.sets import CircuitSet
from qgen.decoding.answer import Answer
from qgen.decoding.counts import MAX_SHOTS, Counts
from qgen.engines.dense import state_vector
from qgen.ir import Amplitudes, Circuit, ones_in, state_of
from qgen.methods import answer_allowance, answer_map, method_of
from qgen.qasm.source import Source
from qgen.running.answers import decoded
from qgen.running.bounds import from_amplitudes, refuse_singular, with_measured_bounds
from qgen.running.conclusion import as_asked
from qgen.running.simulators import amplitudes_of, own_engine
from qgen.support import Array, CheckFailedError, InputError, OutOfReachError, Reals, norm_of, shifted

TOLERANCE = 1e-9
LOOSEST_TOLERANCE, LOOSEST_ALLOWANCE = 1e-4, 0.5
# Each of these is some seconds of work.
MOST_TERMS = 2**18
MOST_GATES = 200_000
MOST_QUBITS = 24
MOST_WORK = 2**32  # gates times amplitudes


class Verdict(NamedTuple):
    same: bool | None  # None if the answers were not compared
    detail: str


class _Estimate(NamedTuple):
    """An answer, and how far each entry may lie from it by rounding, both in units of 2^exponent."""

    answer: Answer
    values: Array
    slack: Reals
    exponent: int
    precision: float  # the slack relative to the largest amplitude, apart from the allowance
    allowance: float  # the relative error that --epsilon allows
    partial: bool = False  # whether one circuit stood for a set, which can show a difference but no sameness


def compare_answers(old: CircuitSet, new: CircuitSet) -> Verdict:
    sides = {"old": old, "new": new}
    headers = [old.header, new.header]
    before, after = (header.options.algorithm.quantity for header in headers)
    if before != after:
        return Verdict(False, f"one computes {before}, the other {after}")
    if any(header.options.parametric for header in headers):
        return Verdict(None, "a parametric file holds no matrix")
    if len(old.sides) != len(new.sides):
        return Verdict(False, f"its right-hand sides go from {len(old.sides)} to {len(new.sides)}")
    estimates = []
    for side, sources in sides.items():
        try:
            parts = sources.half(twins=False).sides if sources.is_readout else ()
            estimates.append(list(map(_of_set, parts)) or [_of_circuit(sources.lead)])
        except InputError as refusal:
            return Verdict(None, f"{side}: {refusal.cause}")
        except OutOfReachError as reason:
            return Verdict(None, f"{side}: {reason}")
    verdicts = list(map(_verdict, *estimates))
    verdict = min(verdicts, key=lambda each: (False, None, True).index(each.same))
    if len(verdicts) > 1 and not verdict.same:
        return verdict._replace(detail=f"right-hand side {verdicts.index(verdict)}: {verdict.detail}")
    # Engines stop before the measurements, so equal amplitudes prove nothing if those are wrong.
    for side, sources in sides.items() if verdict.same else ():
        for source in sources.values():
            try:
                check_header(source.header)
                check_statements(source.circuit, source.text)
            except CheckFailedError as reason:
                return Verdict(None, f"{side}: {reason}")
    return verdict


def _verdict(old: _Estimate, new: _Estimate) -> Verdict:
    if old.values.shape != new.values.shape:
        shapes = ("x".join(map(str, side.values.shape)) for side in (old, new))
        return Verdict(False, "its shape goes from {} to {}".format(*shapes))
    exponent = max((side.exponent for side in (old, new) if side.values.any()), default=old.exponent)
    before, after = (shifted(side.values, side.exponent - exponent) for side in (old, new))
    slack = sum(shifted(side.slack, side.exponent - exponent).real for side in (old, new))
    apart = np.abs(before - after)
    if (beyond := apart > slack).any():
        relative = np.where(beyond, apart, 0) / np.where(beyond, np.maximum(np.abs(before), np.abs(after)), 1)
        index = np.unravel_index(np.argmax(relative), relative.shape)
        entry = f"entry {list(map(int, index))}" if index else old.answer.quantity
        cells = (side.answer.scaled.cell(complex(side.values[index])) for side in (old, new))
        count = f"; {beyond.sum()} of {beyond.size} entries differ" if index else ""
        return Verdict(False, f"{entry} goes from {' to '.join(cells)} (relative change {relative[index]:.2g}){count}")
    precision = max(old.precision, new.precision)
    if old.partial or new.partial:
        return Verdict(None, "the plain circuits agree, but simulating the others would take too long")
    allowed = old.allowance + new.allowance
    if not (precision <= LOOSEST_TOLERANCE and allowed <= LOOSEST_ALLOWANCE):
        return Verdict(None, f"{'--epsilon' if allowed else 'rounding'} leaves too few digits to tell")
    if not (before.any() or after.any()):
        return Verdict(True, "both are 0")
    return Verdict(True, f"simulated exactly; equal to a relative {precision + allowed:.0e}")


def _of_circuit(source: Source) -> _Estimate:
    header = source.header
    if header.flipped or not header.stands_alone:
        raise OutOfReachError("it is one circuit of a read-out set, and only the whole folder has an answer")
    return _of_amplitudes(source, _amplitudes(source.circuit, answer_map(header).all_states))


def _of_amplitudes(source: Source, found: Amplitudes) -> _Estimate:
    header = source.header
    refuse_singular(header)
    rough = as_asked(from_amplitudes(header, found), header)
    answer = with_measured_bounds(rough, header)
    assert rough.scaled.bounds is not None
    assert answer.scaled.bounds is not None
    # A damaged file's distance from the truth is no rounding, so it must not excuse a difference.
    return _estimate(answer, source, np.minimum(rough.scaled.bounds, answer.scaled.bounds))


def _estimate(answer: Answer, source: Source, slack: Reals) -> _Estimate:
    values, scale, allowance = answer.scaled.values, _full_scale(answer, source), answer_allowance(source.header)
    certainly_zero = not slack.any() or (
        source.header.options.alg == "det" and is_singular(source.header.data[0].matrix)
    )
    precision = float((slack / scale).max()) if scale.all() else 0 if certainly_zero else np.inf
    slack = slack + TOLERANCE * (scale if source.header.options.device else np.abs(values))
    slack = slack + min(allowance, 1) * norm_of(values)
    return _Estimate(answer, values, slack, answer.scaled.exponent, max(precision, TOLERANCE), allowance)


def _full_scale(answer: Answer, source: Source) -> Reals:
    """What each entry would be if it had the largest amplitude, so that a small row is judged on its own scale."""
    factors = np.abs(answer_map(source.header).factors.entries)
    if fit := source.header.fit:
        factors = shifted(factors, fit.exponents)[fit.part]
    weights = np.frexp(factors)[1]
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(np.exp2((np.log2(np.abs(answer.scaled.values)) - weights).max() + weights))


def _amplitudes(circuit: Circuit, states: list[int]) -> Amplitudes:
    engine = own_engine(circuit) if sum(1 for _ in circuit.distinct_gates()) <= MOST_GATES else None
    if engine and engine.terms * len(states) <= MOST_TERMS and engine.setup <= MOST_WORK >> 4:
        with suppress(OutOfReachError):
            return engine.amplitudes(states)
    _require_quick_state_vectors([circuit])
    return state_vector(circuit, "qiskit").amplitudes(states)


def _require_quick_state_vectors(circuits: list[Circuit]) -> None:
    widths = [len(circuit.qubits_in_use) for circuit in circuits]
    gates = sum(circuit.size for circuit in circuits)
    if max(widths) > MOST_QUBITS or gates > MOST_GATES or gates << max(widths) > MOST_WORK:
        raise OutOfReachError(f"simulating {gates:,} gates on {max(widths)} qubits would take too long")


def _of_set(sources: CircuitSet) -> _Estimate:
    """Decode the counts that the most shots would give without any sampling noise."""
    first = sources.lead
    if method_of(first.header.options).staged:
        return _of_amplitudes(first, amplitudes_of(sources))._replace(partial=first.header.twirl is not None)
    try:
        _require_quick_state_vectors([source.circuit for source in sources.values()])
    except OutOfReachError:
        if not first.header.stands_alone:
            raise
        return _of_circuit(first)._replace(partial=True)
    counts = {name: _ideal_counts(source.circuit) for name, source in sources.items()}
    answer = as_asked(decoded(sources, counts), first.header)
    assert answer.scaled.errors is not None
    # Rounding to whole shots moves an entry by less than its standard error.
    return _estimate(answer, first, answer.scaled.errors)


def _ideal_counts(circuit: Circuit) -> Counts:
    measured = circuit.header.measured
    weights = state_vector(circuit, "qiskit").marginal(measured)
    shots = np.round(weights * MAX_SHOTS)
    return Counter(
        {state_of(measured[bit] for bit in ones_in(int(index))): int(shots[index]) for index in np.flatnonzero(shots)}
    )
