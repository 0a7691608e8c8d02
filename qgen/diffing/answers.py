"""Whether two circuits, or two read-out sets, give the same answer when simulated exactly."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from qgen.advice import prediction_for
from qgen.answer_map import answer_map, ones_in, state_of
from qgen.arrays import Array, Reals
from qgen.checks.outcome import CheckFailedError
from qgen.checks.structure import check_header, check_statements
from qgen.circuit import qubits_of
from qgen.decoding.answer import QUANTITIES, Answer
from qgen.decoding.counts import MAX_SHOTS, Counts
from qgen.decoding.from_amplitudes import decode_amplitudes
from qgen.decoding.from_counts import decode_readout
from qgen.document import Document
from qgen.engines.amplitudes import Amplitudes, OutOfReachError
from qgen.engines.choice import structured_engine
from qgen.engines.dense import state_vector
from qgen.engines.sparse import terms_per_state
from qgen.errors import InputError
from qgen.listing import Listing

TOLERANCE = 1e-9
LOOSEST_TOLERANCE = 1e-4
ROUNDING = 4e-15
# Each of these is some seconds of work.
MOST_TERMS = 2**18
MOST_GATES = 200_000
MOST_QUBITS = 24
MOST_WORK = 2**32  # gates times amplitudes

Circuits = Mapping[str, Document]  # a single circuit has the name ""


class Verdict(NamedTuple):
    same: bool | None  # None if the answers were not compared
    detail: str


class _Estimate(NamedTuple):
    """An answer, and how far each entry may lie from it by rounding, both in units of 2^exponent."""

    answer: Answer
    values: Array
    slack: Reals
    exponent: int
    precision: float  # the slack relative to the largest amplitude


def compare_answers(old: Circuits, new: Circuits) -> Verdict:
    sides = {"old": old, "new": new}
    headers = [next(iter(circuits.values())).header for circuits in sides.values()]
    before, after = (QUANTITIES[header.options.alg] for header in headers)
    if before != after:
        return Verdict(False, f"one computes {before}, the other {after}")
    if any(header.options.parametric for header in headers):
        return Verdict(None, "a parametric file holds no matrix")
    estimates = []
    for side, circuits in sides.items():
        try:
            estimates.append(_of_circuit(circuits[""]) if "" in circuits else _of_set(circuits))
        except (InputError, OutOfReachError) as reason:
            return Verdict(None, f"{side}: {str(reason).partition('; ')[0]}")
    verdict = _verdict(*estimates)
    # Engines stop before the measurements, so equal amplitudes prove nothing if those are wrong.
    for side, circuits in sides.items() if verdict.same else ():
        for document in circuits.values():
            try:
                check_header(document.header)
                check_statements(document.listing)
            except CheckFailedError as reason:
                return Verdict(None, f"{side}: {reason}")
    return verdict


def _verdict(old: _Estimate, new: _Estimate) -> Verdict:
    if old.values.shape != new.values.shape:
        shapes = ("x".join(map(str, side.values.shape)) for side in (old, new))
        return Verdict(False, "its shape goes from {} to {}".format(*shapes))
    exponent = max((side.exponent for side in (old, new) if side.values.any()), default=0)
    before, after = (_shifted(side.values, side.exponent - exponent) for side in (old, new))
    slack = sum(_shifted(side.slack, side.exponent - exponent).real for side in (old, new))
    apart = np.abs(before - after)
    if (beyond := apart > slack).any():
        relative = np.where(beyond, apart, 0) / np.where(beyond, np.maximum(np.abs(before), np.abs(after)), 1)
        index = np.unravel_index(np.argmax(relative), relative.shape)
        entry = f"entry {list(map(int, index))}" if index else old.answer.quantity
        cells = (side.answer._cell(complex(side.values[index]), None) for side in (old, new))
        count = f"; {beyond.sum()} of {beyond.size} entries differ" if index else ""
        return Verdict(False, f"{entry} goes from {' to '.join(cells)} (relative change {relative[index]:.2g}){count}")
    precision = max(old.precision, new.precision)
    if not precision <= LOOSEST_TOLERANCE:
        return Verdict(None, "rounding leaves too few digits to tell")
    if not (before.any() or after.any()):
        return Verdict(True, "both are 0 within rounding")
    return Verdict(True, f"simulated exactly; equal to a relative {precision:.0e}")


def _shifted(values: Array, exponent: int) -> Array:
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        return np.asarray(np.ldexp(values.real, exponent) + 1j * np.ldexp(values.imag, exponent))


def _of_circuit(document: Document) -> _Estimate:
    header = document.header
    if header.setting and header.setting.name != "magnitudes":
        raise OutOfReachError("it is one circuit of a read-out set, and only the whole folder has an answer")
    where = answer_map(header)
    found = _amplitudes(document.listing, where.all_states)
    answer = decode_amplitudes(header, where, found)
    sizes, precision = np.abs(found.values), TOLERANCE
    if answer._values.any():
        weakest = min(sizes[: len(where.states)].max(), sizes[-1] if header.options.divides else np.inf)
        # Rounding in the loaders' angles grows with the condition number, whatever the engine.
        loading = 0.0 if header.options.alg == "multiply" else ROUNDING * prediction_for(header).condition
        precision = min(1.0, max(precision, 4 * found.noise / float(weakest), loading))
    return _Estimate(answer, answer._values, precision * _full_scale(answer, document), answer._log2_scale, precision)


def _full_scale(answer: Answer, document: Document) -> Reals:
    """What each entry would be if it had the largest amplitude, so that a small row is judged on its own scale."""
    factors = np.abs(answer_map(document.header).factors.entries)
    weights = np.frexp(factors)[1]
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(np.exp2((np.log2(np.abs(answer._values)) - weights).max() + weights))


def _amplitudes(listing: Listing, states: list[int]) -> Amplitudes:
    engine = structured_engine(listing)
    if engine and _is_quick(listing, len(states)):
        with suppress(OutOfReachError):
            return engine(listing, states)
    _require_quick_state_vectors([listing])
    return state_vector(listing, "qiskit").amplitudes(states)


def _is_quick(listing: Listing, states: int) -> bool:
    if listing.size > MOST_GATES:
        return False
    if listing.header.options.method == "fermionic":
        return True
    loading = sum(len(gates) << len(qubits_of(gates)) for name, gates in listing.blocks if name.startswith("load"))
    return terms_per_state(listing) * states <= MOST_TERMS and loading <= MOST_WORK >> 4


def _require_quick_state_vectors(listings: list[Listing]) -> None:
    widths = [len(listing.qubits_in_use) for listing in listings]
    gates = sum(listing.size for listing in listings)
    if max(widths) > MOST_QUBITS or gates > MOST_GATES or gates << max(widths) > MOST_WORK:
        raise OutOfReachError(f"simulating {gates:,} gates on {max(widths)} qubits would take too long")


def _of_set(documents: Circuits) -> _Estimate:
    """Decode the counts that the most shots would give without any sampling noise."""
    _require_quick_state_vectors([document.listing for document in documents.values()])
    counts = {name: _ideal_counts(document.listing) for name, document in documents.items()}
    answer = decode_readout({name: document.header for name, document in documents.items()}, counts)
    assert answer._errors is not None
    # Rounding to whole shots moves an entry by less than its standard error.
    scale = _full_scale(answer, next(iter(documents.values())))
    precision = max(TOLERANCE, float((answer._errors / scale).max())) if scale.all() else TOLERANCE
    return _Estimate(answer, answer._values, answer._errors + TOLERANCE * scale, answer._log2_scale, precision)


def _ideal_counts(listing: Listing) -> Counts:
    measured = listing.header.measured
    weights = state_vector(listing, "qiskit").marginal(measured)
    shots = np.round(weights * MAX_SHOTS)
    return Counter(
        {state_of(measured[bit] for bit in ones_in(int(index))): int(shots[index]) for index in np.flatnonzero(shots)}
    )
