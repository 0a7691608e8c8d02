"""From the counts of a read-out set to amplitudes: the entries, then any reference. A first axis holds resamples."""

from collections.abc import Mapping

import numpy as np

from qgen.decoding.tally import Tally, before_amplification
from qgen.ir.answer_map import AnswerMap, state_of
from qgen.support import Array, Reals


def against_known_data(maps: Mapping[str, AnswerMap], tally: Tally) -> Array:
    """An amplitude c meets a known k, and the selector reads 0 or 1 with chances |k + c|^2 / 4 and |k - c|^2 / 4."""
    amplitudes: Array = np.array(0j)
    for name, where in maps.items():
        states, selector = where.all_states, state_of(where.registers["select"])
        both = tally.of_states(name, where, [*states, *(state | selector for state in states)])
        plus, minus = np.hsplit(before_amplification(where, both), 2)
        assert where.known is not None
        amplitudes = amplitudes + (1j if name == "imag" else 1) * (plus - minus) / where.known
    return amplitudes


def across_columns(maps: Mapping[str, AnswerMap], tally: Tally) -> Array:
    """Interference gives the entries' direction, and plain counts their length beside the reference.

    Noise fades all interference terms alike, which this split cancels.
    """
    plain = maps["magnitudes"]
    weights = tally.of_states("magnitudes", plain, plain.all_states)
    size = len(plain.factors.entries)
    cross = np.zeros((len(weights), size, len(plain.states) // size), dtype=np.complex128)
    for name, where in maps.items():
        part, _, column = name.partition("_")
        if column:
            cross[:, int(column)] += (1j if part == "imag" else 1) * _correlations(name, where, tally)
    direction = cross.reshape(len(cross), -1)
    lengths = np.hypot.reduce(np.abs(direction), axis=1, keepdims=True)
    entries = direction / np.where(lengths > 0, lengths, 1) * np.sqrt(weights[:, :-2].sum(axis=1, keepdims=True))
    return np.hstack([entries, np.sqrt(weights[:, -2:-1])])


def _correlations(name: str, where: AnswerMap, tally: Tally) -> Reals:
    """The mean product of the column's sign with each partner's, over shots with every other column filled."""
    registers, counts = where.registers, tally.counts[name]
    column = registers["columns"][int(name.partition("_")[2])]
    others = state_of(registers["columns"]) ^ 1 << column
    kept = sorted(state for state in counts if state & others == others)
    frequencies = tally.frequencies(name, [counts[state] for state in kept])
    partners = registers.get("b") or registers["rows"]
    signs = np.array([[1 - 2 * ((state >> column ^ state >> partner) & 1) for partner in partners] for state in kept])
    correlations: Reals = frequencies[:, :-1] @ signs
    return correlations
