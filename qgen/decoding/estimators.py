"""From the counts of a read-out set to amplitudes: the entries, then any reference. A first axis holds resamples."""

from collections.abc import Callable, Mapping

import numpy as np

from qgen.decoding.tally import Tally, is_clearly_not_zero
from qgen.decoding.units import before_amplification, gain_of, turn_after_amplification
from qgen.ir.answer_map import AnswerMap, state_of
from qgen.support import Array, Reals, norms_of


def against_known_data(maps: Mapping[str, AnswerMap], tally: Tally) -> Array:
    """An amplitude c meets a known k, and the selector reads 0 or 1 with chances |k + c|^2 / 4 and |k - c|^2 / 4."""
    amplitudes: Array = np.array(0j)
    amplified: Array = np.array(0j)
    totals = {}
    for name, where in maps.items():
        states, selector = where.all_states, state_of(where.registers["select"])
        both = tally.of_states(name, where, [*states, *(state | selector for state in states)])
        assert where.known is not None
        weights = (1j if name == "imag" else 1) / where.known
        amplitudes = amplitudes + weights * np.subtract(*np.hsplit(before_amplification(where, both), 2))
        amplified = amplified + weights * np.subtract(*np.hsplit(both[:, :-1], 2))
        totals[name] = both[:, :-1].sum(axis=1)
    first, *others = totals
    for name in others:
        tally.compare(totals[first], totals[name], f"{first} and {name} disagree on the share of accepted shots")
    _check_total(where, tally, np.mean(list(totals.values()), axis=0), (np.abs(amplified) ** 2).sum(axis=1))
    return amplitudes


def _check_total(where: AnswerMap, tally: Tally, accepted: Reals, found: Reals) -> None:
    """The two chances of each amplitude must also sum to (k^2 + |c|^2) / 2, which tells branches apart."""
    assert where.known is not None
    known = float(np.sum(where.known**2))

    def implied(quarter: int) -> Reals:
        gain = gain_of(where, turn_after_amplification(quarter, accepted, np.maximum(1 - accepted, 0))) ** 2
        return np.asarray(known * gain + found / np.maximum(gain, 1e-300)) / 2

    tally.compare(accepted, implied(where.quarter_turn), "the counts do not fit the known data that the circuit holds")
    if where.rounds and not where.divides:
        weigh_branches(where, tally, accepted, 2, lambda quarter: not is_clearly_not_zero(accepted - implied(quarter)))


def weigh_branches(
    where: AnswerMap, tally: Tally, accepted: Reals, power: int, fits: Callable[[int], bool] = lambda _: True
) -> None:
    """After K rounds, 2K + 1 amplitudes give one chance of success. Say whether the counts settle the predicted one.

    The answer goes as the amplitude to this `power`.
    """
    steps, share = 2 * where.rounds + 1, float(accepted[0])
    sizes = np.sin(turn_after_amplification(np.arange(steps), share, max(1 - share, 0)) / steps) ** power
    open_ones = [quarter for quarter in range(steps) if fits(quarter)]
    spread = float(np.abs(sizes[open_ones] / sizes[min(where.quarter_turn, steps - 1)] - 1).max(initial=0))
    undone = f"The gain of {where.rounds} round(s) of amplification was undone from the chance of success."
    if open_ones == [where.quarter_turn]:
        tally.notes.append(f"{undone} The counts settle its branch.")
        return
    tally.notes.append(
        f"{undone} The counts do not settle its branch, the quarter turn, so that is a classical prediction."
    )
    # Up to its first peak, the prediction says no more than that the rounds do not overshoot.
    if where.quarter_turn > (share > 1 / 2):
        tally.widening = spread
        tally.doubts.append(
            f"the counts do not settle which of the {steps} branches of amplification they lie on, so the classical "
            "prediction supplies the answer's size, and the error bars span the others; use --amplify auto"
        )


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
            correlations, kept = _correlations(name, where, tally)
            cross[:, int(column)] += (1j if part == "imag" else 1) * correlations
            filled = tally.share("magnitudes", _others_filled(plain, int(column)))
            tally.compare(filled, kept, f"magnitudes and {name} disagree on qubits that they measure alike")
    direction = cross.reshape(len(cross), -1)
    lengths = norms_of(direction, 1, keepdims=True)
    length, reference = np.sqrt(weights[:, :-2].sum(axis=1, keepdims=True)), np.sqrt(weights[:, -2:-1])
    entries = direction / np.where(lengths > 0, lengths, 1) * length
    tally.compare(
        (np.abs(direction) ** 2).sum(axis=1),
        (4 * (length * reference) ** 2)[:, 0],
        "the interference disagrees with the magnitudes",
        factor=3,
    )
    return np.hstack([entries, reference])


def _others_filled(where: AnswerMap, column: int) -> int:
    return state_of(where.registers["columns"]) ^ 1 << where.registers["columns"][column]


def _correlations(name: str, where: AnswerMap, tally: Tally) -> tuple[Reals, Reals]:
    """Over shots with every other column filled: the mean product of the column's sign with each partner's, and 1."""
    registers, counts, index = where.registers, tally.counts[name], int(name.partition("_")[2])
    column, others = registers["columns"][index], _others_filled(where, index)
    kept = sorted(state for state in counts if state & others == others)
    frequencies = tally.frequencies(name, [counts[state] for state in kept])[:, :-1]
    partners = registers.get("b") or registers["rows"]
    signs = np.array([[1 - 2 * ((state >> column ^ state >> partner) & 1) for partner in partners] for state in kept])
    return frequencies @ signs, frequencies.sum(axis=1)
