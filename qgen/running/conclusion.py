"""The last step of every way to an answer: back to the user's own terms, with bounds and checks."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from qgen.decoding.answer import Answer
from qgen.decoding.scaled import Scaled
from qgen.ir import Header
from qgen.running.bounds import with_measured_bounds
from qgen.running.scrutiny import checked
from qgen.support import Array, InputError, norm_of, shifted

COARSE_ROUNDING = 1e-3
_OF_THE_SYSTEM = "Refinement's residuals and corrections are those of the fit's square system, in x and b - A x."
_UNCHECKED = "With --tuning none, no classical algebra has checked the matrix or the answer."


def concluded(answer: Answer, header: Header, doubts: Iterable[str] = (), *, exact: bool = False) -> Answer:
    """The header holds the whole problem that was asked."""
    answer = as_asked(answer, header)
    if header.options.tuning == "none":
        answer = replace(_without_bounds(answer) if exact else answer, notes=(*answer.notes, _UNCHECKED))
    elif exact:
        answer = with_measured_bounds(answer, header)
    return checked(answer, header, doubts)


def _without_bounds(answer: Answer) -> Answer:
    """Those of the engine's rounding are too wide to print, so they only warn."""
    values, _, _, rounding = answer.scaled
    assert rounding is not None
    if not np.isfinite(rounding).all():
        raise InputError("the circuit's amplitude of det A is lost in rounding; leave out --tuning to learn why")
    warnings = answer.warnings
    if norm_of(rounding) > COARSE_ROUNDING * norm_of(values) > 0:
        warnings += ("these sweeps leave amplitudes so small that rounding may spoil the answer; leave out --tuning",)
    return replace(answer, scaled=answer.scaled._replace(bounds=None), warnings=warnings)


def as_asked(answer: Answer, header: Header) -> Answer:
    """With the names of the unknowns, and of a fit's square system only x."""
    problem = header.data[0]
    answer, fit = replace(answer, unknowns=problem.unknowns), problem.fit
    if fit is None:
        return answer
    units = np.array(fit.units[1:]).reshape(-1, *[1] * (answer.scaled.values.ndim - 1))
    values, errors, exponent, bounds = answer.scaled

    def of_x(part: Array) -> Array:
        return shifted(part[fit.part], units - units.max())

    scaled = Scaled(
        of_x(values),
        None if errors is None else of_x(errors),
        exponent + int(units.max()),
        None if bounds is None else of_x(bounds),
    )
    answer = replace(answer, scaled=scaled, _scatter=None if answer._scatter is None else answer._scatter[:, fit.part])
    if answer.rounds:
        answer = replace(answer, notes=(*answer.notes, _OF_THE_SYSTEM))
    if answer._undivided:
        return replace(answer, quantity="|x| times the determinant of the fit's square system")
    if not answer.signed:
        return answer
    sides = problem.sides[:, : len(fit.matrix)].T.reshape(-1, *values.shape[1:])
    return replace(answer, residual_norm=np.hypot.reduce(np.abs(sides - fit.matrix @ answer.value), axis=0))


def side_by_side(answers: Sequence[Answer]) -> Answer:
    """The answers for several right-hand sides, as the columns of one."""
    if len(answers) == 1:
        return answers[0]
    exponent = max(answer.scaled.exponent for answer in answers)

    def joined(name: str) -> Array | None:
        parts = [(getattr(answer.scaled, name), answer.scaled.exponent - exponent) for answer in answers]
        return None if parts[0][0] is None else np.stack([shifted(*part) for part in parts], axis=-1)

    values, scatters = joined("values"), [answer._scatter for answer in answers if answer._scatter is not None]
    assert values is not None
    rarest = min(answers, key=lambda answer: answer.success_probability)
    return replace(
        rarest,
        scaled=Scaled(values, joined("errors"), exponent, joined("bounds")),
        source=f"{rarest.source} for the hardest of {len(answers)} right-hand sides",
        notes=tuple(dict.fromkeys(note for answer in answers for note in answer.notes)),
        warnings=tuple(warning for answer in answers for warning in answer.warnings),
        _scatter=np.stack([each[: min(map(len, scatters))] for each in scatters], axis=-1) if scatters else None,
    )
