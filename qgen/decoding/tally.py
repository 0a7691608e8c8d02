"""The counts of a set of circuits, as frequencies of the outcomes that an estimate needs."""

from collections.abc import Mapping, Sequence

import numpy as np

from qgen.decoding.answer import SAMPLING_ONLY, Answer, Scaled
from qgen.decoding.counts import Counts
from qgen.decoding.resampling import Resampler, standard_errors
from qgen.decoding.units import gain_of, turn_after_amplification
from qgen.ir.answer_map import AnswerMap, state_of
from qgen.support import Array, InputError, Reals

FEW_SHOTS = 25


class Tally:
    """Counts accepted shots as it goes, and speaks up if they are too few."""

    def __init__(self, counts: Mapping[str, Counts], outcomes: int) -> None:
        self.counts = counts
        self.resampler = Resampler(outcomes)
        self.shots = self.accepted = 0
        self.fewest: tuple[float, str] = (np.inf, "")
        self.doubts: list[str] = []  # each becomes a warning

    def frequencies(self, name: str, hits: Sequence[int]) -> Reals:
        counts = self.counts[name]
        if not sum(hits):
            raise InputError(
                f"none of the {counts.total():,} shots of {name} was accepted, so they say nothing of the answer; "
                "check --bit-order, take more shots (qgen info says how many), or use --amplify auto"
            )
        self.shots += counts.total()
        self.accepted += sum(hits)
        self.fewest = min(self.fewest, (sum(hits), name))
        return self.resampler.frequencies(hits, counts.total())

    def of_states(self, name: str, where: AnswerMap, states: Sequence[int]) -> Reals:
        measured = state_of(where.measured)
        return self.frequencies(name, [self.counts[name][state & measured] for state in states])

    def answer(self, quantity: str, estimates: Array, exponent: int, notes: tuple[str, ...], signed: bool) -> Answer:
        if not np.isfinite(estimates[0]).all():
            raise InputError(
                "these counts give det A = 0, which the answer must be divided by: the matrix is singular, "
                "or the shots are too few; take more shots"
            )
        if self.fewest[0] < FEW_SHOTS:
            self.doubts.append(
                f"only {self.fewest[0]} shot(s) of {self.fewest[1]} were accepted, too few to trust the answer or its "
                "error bars; take more shots"
            )
        return Answer(
            quantity,
            signed,
            self.accepted / self.shots,
            f"{self.accepted:,} accepted of {self.shots:,} shots",
            Scaled(np.asarray(estimates[0]), standard_errors(estimates), exponent),
            notes=(*notes, SAMPLING_ONLY),
            warnings=tuple(self.doubts),
        )


def before_amplification(where: AnswerMap, frequencies: Reals) -> Reals:
    """The frequencies of accepted outcomes, with the gain divided out."""
    accepted = frequencies[:, :-1]
    if not where.rounds:
        return accepted
    turn = turn_after_amplification(where, accepted.sum(axis=1), frequencies[:, -1])
    return accepted / gain_of(where, turn)[:, None] ** 2
