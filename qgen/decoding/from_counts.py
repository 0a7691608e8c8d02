"""The answer, with error bars, from counts and recorded norms."""

from collections.abc import Mapping, Sequence

import numpy as np

from qgen.answer_map import AnswerMap, answer_map, state_of
from qgen.arrays import Array, Reals
from qgen.decoding.answer import QUANTITIES, SAMPLING_ONLY, Answer
from qgen.decoding.counts import Counts
from qgen.decoding.resampling import Resampler, standard_errors
from qgen.decoding.units import amplification_notes, gain_of, in_user_units, turn_after_amplification
from qgen.errors import InputError, log
from qgen.header import Header
from qgen.readout import known_amplitudes, uses_selector

FEW_SHOTS = 25
_UNDIVIDED = {"inverse": "adj A", "solve": "adj(A) b"}
_MAGNITUDES_ONLY = "One circuit's counts give no signs or phases. For the whole answer, build with --readout."


class _Tally:
    """Counts accepted shots as it goes, and speaks up if they are too few."""

    def __init__(self, outcomes: int) -> None:
        self.resampler = Resampler(outcomes)
        self.shots = self.accepted = 0
        self.fewest: tuple[float, str] = (np.inf, "")

    def frequencies(self, name: str, counts: Counts, hits: Sequence[int]) -> Reals:
        if not sum(hits):
            raise InputError(
                f"none of the {counts.total():,} shots of {name} was accepted, so they say nothing of the answer; "
                "check --bit-order, take more shots (qgen info says how many), or use --amplify auto"
            )
        self.shots += counts.total()
        self.accepted += sum(hits)
        self.fewest = min(self.fewest, (sum(hits), name))
        return self.resampler.frequencies(hits, counts.total())

    def of_states(self, name: str, header: Header, counts: Counts, states: Sequence[int]) -> Reals:
        measured = state_of(header.measured)
        return self.frequencies(name, counts, [counts[state & measured] for state in states])

    def answer(self, quantity: str, estimates: Array, exponent: int, notes: tuple[str, ...], signed: bool) -> Answer:
        if not np.isfinite(estimates[0]).all():
            raise InputError(
                "these counts give det A = 0, which the answer must be divided by: the matrix is singular, "
                "or the shots are too few; take more shots"
            )
        if self.fewest[0] < FEW_SHOTS:
            log.warning(
                "only %d shot(s) of %s were accepted, too few to trust the answer or its error bars; take more shots",
                *self.fewest,
            )
        return Answer(
            quantity,
            signed,
            self.accepted / self.shots,
            f"{self.accepted:,} accepted of {self.shots:,} shots",
            np.asarray(estimates[0]),
            standard_errors(estimates),
            exponent,
            notes=(*notes, SAMPLING_ONLY),
        )


def _before_amplification(header: Header, frequencies: Reals) -> Reals:
    """The frequencies of accepted outcomes, with the gain divided out."""
    accepted = frequencies[:, :-1]
    if not header.options.rounds:
        return accepted
    turn = turn_after_amplification(header, accepted.sum(axis=1), frequencies[:, -1])
    return accepted / gain_of(header, turn)[:, None] ** 2


def _divided(where: AnswerMap, entries: Array, reference: Array) -> tuple[Array, int]:
    if where.factors.reference_vanishes:
        raise InputError("the matrix has a zero row, so it is singular and there is no answer to decode")
    if 0 < np.abs(reference[0]) < 3 * np.std(reference[1:]):
        log.warning("det A is within three standard errors of 0, so the answer's scale is unsure; take more shots")
    return in_user_units(where.factors, entries, reference)


def decode_single(header: Header, counts: Counts) -> Answer:
    """Magnitudes from a circuit that measures in the standard basis."""
    options, where = header.options, answer_map(header)
    # Without a flag to reject it, the paper's det A term shows in the counts.
    sees_reference = where.reference_accepted or (options.divides and not options.has_flag and not options.rounds)
    states = where.all_states if sees_reference else where.states
    tally = _Tally(len(states))
    sizes = np.sqrt(_before_amplification(header, tally.of_states("the circuit", header, counts, states)))
    quantity, notes = QUANTITIES[options.alg], (_MAGNITUDES_ONLY, *amplification_notes(header))
    if sees_reference:
        estimates, exponent = _divided(where, sizes[:, :-1], sizes[:, -1] / abs(where.reference_weight))
        return tally.answer(f"|{quantity}|", np.abs(estimates), exponent, notes, signed=False)
    estimates, exponent = in_user_units(where.factors, sizes)
    if options.measure != "repeat":
        return tally.answer(
            f"|{_UNDIVIDED.get(options.alg, quantity)}|", np.abs(estimates), exponent, notes, signed=False
        )
    if options.alg == "det":
        raise InputError(
            "a loop that repeats until success hides the chance of success, which is all that counts say of det A; "
            "use --measure final"
        )
    flat = np.abs(estimates).reshape(len(estimates), -1)
    norms = np.hypot.reduce(flat, axis=1, keepdims=True)
    relative = (flat / np.where(norms > 0, norms, 1)).reshape(estimates.shape)
    return tally.answer(f"|{quantity}| over its norm", relative, 0, notes[:1], signed=False)


def decode_readout(headers: Mapping[str, Header], counts: Mapping[str, Counts]) -> Answer:
    first = next(iter(headers.values()))
    options, where = first.options, answer_map(first)
    tally = _Tally(2 * len(where.all_states))
    amplitudes = (_against_known_data if uses_selector(options) else _against_reference)(headers, counts, tally)
    if options.divides:
        estimates, exponent = _divided(where, amplitudes[:, :-1], amplitudes[:, -1])
    else:
        estimates, exponent = in_user_units(where.factors, amplitudes)
    notes = () if options.divides else amplification_notes(first)
    return tally.answer(QUANTITIES[options.alg], estimates, exponent, notes, signed=True)


def _against_known_data(headers: Mapping[str, Header], counts: Mapping[str, Counts], tally: _Tally) -> Array:
    """An amplitude c meets a known k, and the selector reads 0 or 1 with chances |k + c|^2 / 4 and |k - c|^2 / 4."""
    amplitudes: Array = np.array(0j)
    for name, header in headers.items():
        states, selector = answer_map(header).all_states, state_of(header.registers["select"])
        both = tally.of_states(name, header, counts[name], [*states, *(state | selector for state in states)])
        plus, minus = np.hsplit(_before_amplification(header, both), 2)
        known, exponent = known_amplitudes(header.options, header.shape, header.q)
        amplitudes = amplitudes + (1j if name == "imag" else 1) * (plus - minus) / np.ldexp(known.real, exponent)
    return amplitudes


def _against_reference(headers: Mapping[str, Header], counts: Mapping[str, Counts], tally: _Tally) -> Array:
    """Interference gives the entries' direction, and plain counts their length beside the reference.

    Noise fades all interference terms alike, which this split cancels.
    """
    plain = headers["magnitudes"]
    weights = tally.of_states("magnitudes", plain, counts["magnitudes"], answer_map(plain).all_states)
    size = plain.shape[0]
    cross = np.zeros((len(weights), size, size if plain.options.alg == "inverse" else 1), dtype=np.complex128)
    for name, header in headers.items():
        part, _, column = name.partition("_")
        if column:
            cross[:, int(column)] += (1j if part == "imag" else 1) * _correlations(name, header, counts[name], tally)
    direction = cross.reshape(len(cross), -1)
    lengths = np.linalg.norm(direction, axis=1, keepdims=True)
    entries = direction / np.where(lengths > 0, lengths, 1) * np.sqrt(weights[:, :-2].sum(axis=1, keepdims=True))
    return np.hstack([entries, np.sqrt(weights[:, -2:-1])])


def _correlations(name: str, header: Header, counts: Counts, tally: _Tally) -> Reals:
    """The mean product of the column's sign with each partner's, over shots with every other column filled."""
    registers = header.registers
    column = registers["columns"][int(name.partition("_")[2])]
    others = state_of(registers["columns"]) ^ 1 << column
    kept = sorted(state for state in counts if state & others == others)
    frequencies = tally.frequencies(name, counts, [counts[state] for state in kept])
    partners = registers.get("b") or registers["rows"]
    signs = np.array([[1 - 2 * ((state >> column ^ state >> partner) & 1) for partner in partners] for state in kept])
    correlations: Reals = frequencies[:, :-1] @ signs
    return correlations
