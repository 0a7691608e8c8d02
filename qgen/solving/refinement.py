"""Iterative refinement: each round solves for the residual b - A x, and its answer is added to x.

The matrix serves only for the product A x, and every correction comes from a circuit.
"""

from dataclasses import dataclass, replace
from numbers import Real

import numpy as np

from qgen.compiler.pipeline import planned
from qgen.decoding.answer import Answer, Scaled
from qgen.devices.device import Device
from qgen.ir import Header
from qgen.support import Array, InputError, Reals

MOST_ROUNDS = 30
# The residual may rise for a round or two while the error falls, so only this many rounds without a gain end a run.
PATIENCE, GAIN = 3, 0.9


def checked_tolerance(tolerance: object, header: Header) -> float:
    if header.options.alg != "solve":
        raise InputError(f"refinement needs the residual b - A x, so it is for solve and not for {header.options.alg}")
    if isinstance(tolerance, bool) or not isinstance(tolerance, Real) or not 0 < float(tolerance) < 1:
        raise InputError(f"--refine is a relative residual between 0 and 1, such as 1e-6, not {tolerance!r}")
    return float(tolerance)


def _norm(vector: Array) -> float:
    return float(np.hypot.reduce(np.abs(vector)))


@dataclass(frozen=True)
class Refinement:
    matrix: Array
    rhs: Array
    latest: Array  # the sum of all rounds
    best: Array  # the sum up to the round with the least residual
    best_errors: Reals | None = None  # those of that round, which corrects the errors of all before it
    residuals: tuple[float, ...] = ()  # after each round, over the norm of b

    @classmethod
    def of(cls, header: Header) -> "Refinement":
        problem = header.data[0]
        assert problem.rhs is not None
        return cls(problem.matrix, problem.rhs[0], *np.zeros((2, len(problem.matrix))))

    @property
    def remainder(self) -> Array:
        return np.asarray(self.rhs - self.matrix @ self.latest)

    def plus(self, correction: Answer) -> "Refinement":
        after = replace(self, latest=self.latest + correction.value)
        residual = _norm(after.remainder) / (_norm(self.rhs) or 1)
        if not np.isfinite(residual):
            raise InputError("x is past the range of a float, so it has no residual; rescale the input")
        if not self.residuals or residual < min(self.residuals):
            errors = None if correction.scaled.errors is None else correction.stderr
            after = replace(after, best=after.latest, best_errors=errors)
        return replace(after, residuals=(*self.residuals, residual))

    def has_reached(self, tolerance: float) -> bool:
        return min(self.residuals) <= tolerance

    @property
    def obstacle(self) -> str | None:
        """Why another round is not worth its shots."""
        earlier, recent = self.residuals[:-PATIENCE], self.residuals[-PATIENCE:]
        if earlier and min(recent) > GAIN * min(earlier):
            hint = "rounding allows no less" if min(earlier) < 1e-12 else "take more shots, or use a smaller matrix"
            return f"the last {PATIENCE} rounds gained nothing; {hint}"
        return f"{MOST_ROUNDS} rounds are the most; take more shots" if len(self.residuals) >= MOST_ROUNDS else None

    def next_header(self, last: Header, device: Device | None) -> Header:
        """Whatever the user left to the compiler, it chooses anew for each round."""
        problem, options = last.asked
        options = replace(options, parametric=False)
        if device:
            options = replace(options, device=device.name, target=device.dialect)
        return planned(
            replace(problem, rhs=self.remainder[None], example=None), options, readout=last.setting is not None
        )

    def as_answer(self, last: Answer, obstacle: str | None) -> Answer:
        rounds, residual = len(self.residuals), min(self.residuals)
        history = ", ".join(f"{each:.2g}" for each in self.residuals)
        stopped = (
            f"refinement did not converge: {obstacle}. This is the best answer, that of round "
            f"{self.residuals.index(residual) + 1}, with a residual of {residual:.2g}"
        )
        return replace(
            last,
            scaled=Scaled(self.best.astype(complex), self.best_errors),
            source=f"{last.source}, in the last round",
            rounds=rounds,
            residual=residual,
            notes=(f"Refined in {rounds} round(s), after which |b - A x| / |b| was {history}.", *last.notes),
            warnings=(*last.warnings, stopped) if obstacle else last.warnings,
        )
