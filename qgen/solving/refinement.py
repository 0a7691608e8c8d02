"""Iterative refinement: each round solves for the residual b - A x, and its answer d is added to x.

The matrix serves only for the product A x, and every correction comes from a circuit. An inverse is the x for b = I.

A round's d is nearly the error of the x before it, whatever caused that error. So s = |d| / |x| judges progress, where
the residual may rise while the error falls. If round m misses by the share ρ, the error after it is at most
s_m ρ / (1 - ρ), and the ratios s_(j+1) / s_j measure ρ (Demmel et al., ACM TOMS 32, 2006).
"""

from dataclasses import dataclass, replace
from math import inf
from numbers import Real
from typing import NamedTuple

import numpy as np

from qgen.compiler.passes import planned
from qgen.decoding.answer import SAMPLING_ONLY, Answer
from qgen.decoding.scaled import Scaled
from qgen.decoding.tally import NoSignal
from qgen.devices.device import Device
from qgen.ir import Header
from qgen.problem.encoding import or_one, row_norms
from qgen.support import Array, InputError, Reals, norms_of

MOST_ROUNDS = 30
PATIENCE, GAIN = 3, 0.9  # so many rounds without such a gain end a run
SAFETY = 4  # a round may miss by this much more than any sign of its miss
ROUNDING = 2.0**-52
NO_SIGNAL = 0.6  # standard errors over the correction; pure noise gives 0.7 or more
_BOUNDED = "The error bound comes from the sizes of the corrections. It covers a device's noise, and is no proof."


def checked_tolerance(tolerance: object, header: Header) -> float:
    if not header.options.divides:
        raise InputError(
            f"refinement needs a residual, so it is for solve, lstsq and inverse, not {header.options.alg}; "
            "leave out --refine"
        )
    if isinstance(tolerance, bool) or not isinstance(tolerance, Real) or not 0 < float(tolerance) < 1:
        raise InputError(f"--refine is a relative residual between 0 and 1, such as 1e-6, not {tolerance!r}")
    return float(tolerance)


def _share(part: Array, whole: Array) -> float:
    """Of the right-hand side where it is largest."""
    return float(np.max(norms_of(part, 0) / or_one(norms_of(whole, 0))))


def scatter(answer: Answer) -> float:
    """The standard error over the size of a round's answer."""
    values, errors, _, _ = answer.scaled
    return 0.0 if errors is None else _share(errors, np.where(values.any(axis=0), values, errors))


def as_correction(answer: Answer, header: Header) -> Answer:
    """A right-hand side of 0 is solved already, and its counts would only add noise."""
    values, errors, exponent, bounds = answer.scaled
    if errors is None or header.data[0].rhs is None:
        return answer
    is_open = header.data[0].sides.any(axis=1)
    return replace(answer, scaled=Scaled(values * is_open, errors * is_open, exponent, bounds))


class Iterate(NamedTuple):
    x: Array
    errors: Reals | None = None  # those of its last round, which corrects the errors of all before it
    round: int = 0


@dataclass(frozen=True)
class Refinement:
    matrix: Array
    rhs: Array  # in the shape of x
    quantity: str
    latest: Iterate
    judged: Iterate  # of those before the latest, the one that needed the least correction
    corrections: tuple[float, ...] = ()  # s of each round, over the latest x
    residuals: tuple[float, ...] = ()  # after each round, over the norm of b

    @classmethod
    def of(cls, header: Header) -> "Refinement":
        problem = header.data[0]
        if problem.rhs is None:
            rhs = np.eye(len(problem.matrix))
        else:
            rhs = problem.rhs[0] if problem.more_sides is None else problem.sides.T
        start = Iterate(np.zeros(rhs.shape))
        return cls(problem.matrix, rhs, header.options.algorithm.quantity, start, start)

    @property
    def rounds(self) -> int:
        return len(self.residuals)

    @property
    def remainder(self) -> Array:
        """A row for each right-hand side."""
        return np.atleast_2d((self.rhs - self.matrix @ self.latest.x).T)

    def leaves(self, sides: Array) -> bool:
        """Whether these are the remainder, but for rounding."""
        rounding = 1e-13 * (np.abs(self.rhs) + np.abs(self.matrix) @ np.abs(self.latest.x)).T
        return sides.shape == self.remainder.shape and bool((np.abs(self.remainder - sides) <= rounding).all())

    def plus(self, correction: Answer) -> "Refinement":
        shape = self.rhs.shape
        errors = None if correction.scaled.errors is None else correction.stderr.reshape(shape)
        return self.moved_to(self.latest.x + correction.value.reshape(shape), errors)

    def moved_to(self, x: Array, errors: Reals | None) -> "Refinement":
        step, residual = _share(x - self.latest.x, x), _share(self.rhs - self.matrix @ x, self.rhs)
        if not np.isfinite(residual):
            raise InputError("x is past the range of a float, so it has no residual; rescale the input")
        earlier = [each * _share(self.latest.x, x) for each in self.corrections]  # an x that only grows gains nothing
        return replace(
            self,
            latest=Iterate(x, errors, self.rounds + 1),
            judged=self.latest if step < min(earlier[1:], default=inf) else self.judged,
            corrections=(*earlier, step),
            residuals=(*self.residuals, residual),
        )

    def has_reached(self, tolerance: float) -> bool:
        return self.residuals[-1] <= tolerance

    def _shows_signal(self, last: Answer) -> bool:
        """Counts that hold more noise than signal may still correct x, so they are trusted while they gain."""
        before, after = self.corrections[-2:] if self.rounds > 1 else (1, self.residuals[0])  # x = 0 leaves all of b
        gains = after < GAIN * before
        return scatter(last) <= NO_SIGNAL and (gains or not any(isinstance(each, NoSignal) for each in last.warnings))

    def obstacle(self, last: Answer) -> str | None:
        """Why another round is not worth its shots."""
        if not self._shows_signal(last):
            hint = "take more shots" if scatter(last) > NO_SIGNAL else "use a smaller matrix"
            return f"round {self.rounds} showed no signal above its noise; {hint}"
        earlier, recent = self.corrections[:-PATIENCE], self.corrections[-PATIENCE:]
        if earlier and min(recent) >= GAIN * min(earlier):
            hint = "rounding allows no less" if min(earlier) < 1e-12 else "use a smaller matrix"
            return f"the last {PATIENCE} rounds gained nothing; {hint}"
        return f"{MOST_ROUNDS} rounds are the most; take more shots" if self.rounds >= MOST_ROUNDS else None

    def next_header(self, last: Header, device: Device | None) -> Header:
        """Whatever the user left to the compiler, it chooses anew for each round."""
        problem, options = last.asked
        options = replace(options, alg="solve", parametric=False)
        if device:
            options = replace(options, device=device.name, target=device.dialect)
        problem = replace(problem.with_sides(self.remainder), example=None)
        return planned(problem, options, readout=last.setting is not None, device=device)

    def _best(self, last: Answer) -> Iterate:
        """No correction has judged the latest x, so its error is put at s_m times the last ratio."""
        if not self.judged.round:
            return self.latest
        before, step = self.corrections[-2:]
        is_better = step * step <= before * min(self.corrections[1:]) and self._shows_signal(last)
        return self.latest if is_better else self.judged

    def _bounds(self, best: Iterate, last: Answer) -> Reals | None:
        """None where the corrections vouch for no digit."""
        sound = self.corrections if self._shows_signal(last) else self.corrections[:-1]
        steps = np.maximum(sound[: best.round + 1], ROUNDING)
        if len(steps) < 2 or (rate := (steps[-1] / steps[0]) ** (1 / (len(steps) - 1))) >= 1:
            return None
        signs = *(steps[1:] / steps[:-1]), scatter(last), self.residuals[-1] / max(self.residuals[-2], ROUNDING)
        miss = min(1.0, max(signs)) if best.round == self.rounds else 1.0
        # The residual is rounded too. |x| / |b| stands in for the norm of the inverse, with rows normalised.
        growth = _share(best.x, (self.rhs.T / or_one(row_norms(self.matrix))).T)
        bound = SAFETY * (steps[-1] * miss / (1 - rate) + ROUNDING * len(self.matrix) * max(growth, 1))
        return np.ones(best.x.shape) * bound * norms_of(best.x, 0) if bound < 1 else None

    def as_answer(self, last: Answer, obstacle: str | None) -> Answer:
        """Doubts of single rounds count only where no correction has tested them."""
        best = self._best(last) if obstacle else self.latest
        bounds, residual = self._bounds(best, last), _share(self.rhs - self.matrix @ best.x, self.rhs)
        steps, residuals = (", ".join(f"{each:.2g}" for each in part) for part in (self.corrections, self.residuals))
        history = f"Refined in {self.rounds} round(s), after which the relative residual was {residuals}."
        stopped = (
            f"refinement did not converge: {obstacle}. This is the best answer, that of round {best.round}, "
            f"with a residual of {residual:.2g}"
        )
        notes = [note for note in last.notes if bounds is None or note is not SAMPLING_ONLY]
        if self.rounds > 1:
            notes.insert(0, f"The corrections, over |x|, were {steps}.")
        return replace(
            last,
            quantity=self.quantity,
            scaled=Scaled(best.x.astype(complex), best.errors, 0, bounds),
            source=f"{last.source}, in the last round",
            rounds=self.rounds,
            residual=residual,
            notes=(history, *notes, *([] if bounds is None or best.errors is None else [_BOUNDED])),
            warnings=(*last.warnings, stopped) if obstacle else last.warnings if bounds is None else (),
        )
