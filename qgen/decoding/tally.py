"""The counts of a set of circuits, as frequencies of the outcomes that an estimate needs."""

from collections.abc import Mapping, Sequence

import numpy as np

from qgen.decoding.answer import SAMPLING_ONLY, Answer, Scaled
from qgen.decoding.counts import Counts
from qgen.decoding.resampling import Resampler, is_clearly_not_zero, standard_errors
from qgen.decoding.units import gain_of, turn_after_amplification
from qgen.ir.answer_map import AnswerMap, state_of
from qgen.support import Array, InputError, Reals

FEW_SHOTS = 25
SUSPECTS = "suspect a device's noise, counts in another bit order, or counts of another circuit"


class NoShotAcceptedError(InputError):
    """Where the counts are the user's, their bit order may be the cause."""


class Tally:
    """Counts accepted shots as it goes, and speaks up if they are too few."""

    def __init__(self, counts: Mapping[str, Counts], outcomes: int) -> None:
        self.counts = counts
        self.resampler = Resampler(outcomes)
        self._apart = Resampler(outcomes, seed=1)  # so that comparisons leave the error bars alone
        self.shots = self.accepted = 0
        self.fewest: tuple[float, str] = (np.inf, "")
        self.doubts: list[str] = []  # each becomes a warning
        self.notes: list[str] = []
        self.widening = 0.0  # a relative error that the counts leave open, beside that of sampling
        self._disagreed = False

    def frequencies(self, name: str, hits: Sequence[int]) -> Reals:
        counts = self.counts[name]
        if not sum(hits):
            raise NoShotAcceptedError(
                f"none of the {counts.total():,} shots of {name} was accepted, so they say nothing of the answer; "
                "take more shots (qgen info says how many), or use --amplify auto"
            )
        self.shots += counts.total()
        self.accepted += sum(hits)
        self.fewest = min(self.fewest, (sum(hits), name))
        return self.resampler.frequencies(hits, counts.total())

    def of_states(self, name: str, where: AnswerMap, states: Sequence[int]) -> Reals:
        measured = state_of(where.measured)
        return self.frequencies(name, [self.counts[name][state & measured] for state in states])

    def share(self, name: str, ones: int) -> Reals:
        """The share of shots with all these qubits at 1, for comparison only."""
        counts = self.counts[name]
        hits = sum(shots for state, shots in counts.items() if state & ones == ones)
        return self._apart.frequencies([hits], counts.total())[:, 0]

    def compare(self, first: Reals, second: Reals, finding: str, factor: float = 1.3) -> None:
        """Doubt the counts, once, if two estimates of one number differ by this factor and by more than chance."""
        apart = max(first[0], second[0]) > factor * min(first[0], second[0])
        if apart and not self._disagreed and is_clearly_not_zero(first - second):
            self._disagreed = True
            self.doubts.append(f"{finding}; {SUSPECTS}")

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
        errors = np.asarray(np.hypot(standard_errors(estimates), self.widening * np.abs(estimates[0])))
        if not self.doubts and np.hypot.reduce(np.abs(estimates[0]).ravel()) < 2 * np.hypot.reduce(errors.ravel()):
            self.doubts.append("the answer is within two standard errors of 0; if it is not 0, take more shots")
        return Answer(
            quantity,
            signed,
            self.accepted / self.shots,
            f"{self.accepted:,} accepted of {self.shots:,} shots",
            Scaled(np.asarray(estimates[0]), errors, exponent),
            notes=(*notes, *self.notes, SAMPLING_ONLY),
            warnings=tuple(self.doubts),
        )


def before_amplification(where: AnswerMap, frequencies: Reals) -> Reals:
    """The frequencies of accepted outcomes, with the gain divided out."""
    accepted = frequencies[:, :-1]
    if not where.rounds:
        return accepted
    turn = turn_after_amplification(where.quarter_turn, accepted.sum(axis=1), frequencies[:, -1])
    return accepted / gain_of(where, turn)[:, None] ** 2
