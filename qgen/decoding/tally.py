"""The counts of a set of circuits, as frequencies of the outcomes that an estimate needs.

Row 0 of each array is as observed. The others are redrawn from it (a parametric bootstrap), and their spread gives the
standard error of any estimate.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from qgen.decoding.answer import SAMPLING_ONLY, Answer
from qgen.decoding.counts import Counts
from qgen.decoding.scaled import Scaled
from qgen.ir.answer_map import AnswerMap, state_of
from qgen.support import Array, InputError, Reals

FEW_SHOTS = 25
MOST_RESAMPLES, FEWEST_RESAMPLES, MOST_NUMBERS = 2000, 100, 2**23
# An outcome that never came up is not impossible. Redrawing it this often keeps its error bar open.
UNSEEN = 0.5
CLEAR = 5  # standard errors
SUSPECTS = "suspect a device's noise, counts in another bit order, or counts of another circuit"
_MAGNITUDES_ONLY = "One circuit's counts give no signs or phases. Those need --readout, or qgen.build_readout."


class NoSignal(str):
    """A doubt that more shots cannot remove."""


class NoShotAcceptedError(InputError):
    """Where the counts are the user's, their bit order may be the cause."""


class Tally:
    """Counts accepted shots as it goes, and speaks up if they are too few."""

    def __init__(self, counts: Mapping[str, Counts], outcomes: int) -> None:
        self.counts = counts
        self._draws = int(np.clip(MOST_NUMBERS // outcomes, FEWEST_RESAMPLES, MOST_RESAMPLES))
        self._random = np.random.default_rng(0)  # seeded, so that equal counts give equal error bars
        self._apart = np.random.default_rng(1)  # so that comparisons leave the error bars alone
        self.shots = self.accepted = 0
        self.fewest: tuple[float, str] = (np.inf, "")
        self.doubts: list[str] = []  # each becomes a warning
        self.notes: list[str] = []
        self.widening = 0.0  # a relative error that the counts leave open, beside that of sampling
        self._disagreed = False

    def _redrawn(self, hits: Sequence[int], shots: int, random: np.random.Generator) -> Reals:
        observed = np.array([*hits, shots - sum(hits)], dtype=np.float64)
        chances = np.where(observed == 0, UNSEEN, observed)
        redrawn = random.multinomial(shots, chances / chances.sum(), self._draws)
        return np.asarray(np.vstack([observed, redrawn]) / shots)

    def frequencies(self, name: str, hits: Sequence[int], finer_method: str = "") -> Reals:
        """The last column is every other outcome."""
        counts = self.counts[name]
        if not sum(hits):
            way_out = "build it with --method auto" if finer_method else "take more shots (qgen info says how many)"
            raise NoShotAcceptedError(
                f"none of the {counts.total():,} shots of {name} was accepted, so they say nothing of the answer; "
                f"{way_out}"
            )
        self.shots += counts.total()
        self.accepted += sum(hits)
        self.fewest = min(self.fewest, (sum(hits), name))
        return self._redrawn(hits, counts.total(), self._random)

    def of_states(self, name: str, where: AnswerMap, states: Sequence[int]) -> Reals:
        measured = state_of(where.measured)
        return self.frequencies(name, [self.counts[name][state & measured] for state in states], where.finer_method)

    def share(self, name: str, ones: int) -> Reals:
        """The share of shots with all these qubits at 1, for comparison only."""
        counts = self.counts[name]
        hits = sum(shots for state, shots in counts.items() if state & ones == ones)
        return self._redrawn([hits], counts.total(), self._apart)[:, 0]

    def compare(self, first: Reals, second: Reals, finding: str, factor: float = 1.3) -> None:
        """Doubt the counts, once, if two estimates of one number differ by this factor and by more than chance."""
        apart = max(first[0], second[0]) > factor * min(first[0], second[0])
        if apart and not self._disagreed and is_clearly_not_zero(first - second):
            self._disagreed = True
            self.doubts.append(f"{finding}; {SUSPECTS}")

    def answer(self, quantity: str, estimates: Array, exponent: int, *, signed: bool) -> Answer:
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
        return Answer(
            quantity,
            signed,
            self.accepted / self.shots,
            f"{self.accepted:,} accepted of {self.shots:,} shots",
            Scaled(np.asarray(estimates[0]), errors, exponent),
            notes=(*([] if signed else [_MAGNITUDES_ONLY]), *self.notes, SAMPLING_ONLY),
            warnings=tuple(self.doubts),
            _scatter=_scatter_of(estimates) if estimates.ndim == 2 else None,
        )


def _scatter_of(estimates: Array) -> Array | None:
    """The redrawn vectors' departures from their mean, in standard errors."""
    redrawn, errors = estimates[1:][np.isfinite(estimates[1:]).all(axis=1)], standard_errors(estimates)
    return (redrawn - redrawn.mean(axis=0)) / np.where(errors > 0, errors, 1) if len(redrawn) > 1 else None


def standard_errors(estimates: Array) -> Reals:
    """The root mean square error of row 0, for a complex entry over both its parts."""
    redrawn = estimates[1:]
    usable = np.isfinite(redrawn).reshape(len(redrawn), -1).all(axis=1)
    if usable.sum() < 2:
        return np.full(estimates.shape[1:], np.inf)
    size = np.abs(redrawn[usable]).max(axis=0)
    size = np.where(size > 0, size, 1.0)  # squares of the raw values could overflow
    return np.asarray(np.std(redrawn[usable] / size, axis=0, ddof=1) * size)


def is_clearly_not_zero(estimates: Reals) -> bool:
    """Whether row 0 is further from 0 than chance, and the bias that the redrawn rows show, can explain."""
    bias = abs(estimates[1:].mean() - estimates[0])
    return bool(abs(estimates[0]) > CLEAR * standard_errors(estimates) + 2 * bias)
