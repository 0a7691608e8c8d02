"""Dividing out the shrinkage that noise caused in the twin circuits, whose answer is known."""

from dataclasses import replace

import numpy as np

from qgen.decoding.answer import Answer
from qgen.ir import Header
from qgen.support import Array, log


def _known_answer(twin: Header) -> Array:
    """Classical algebra, on the twin's matrix alone."""
    problem = twin.data[0]
    return np.asarray(np.linalg.det(problem.matrix) if problem.rhs is None else problem.matrix @ problem.rhs)


def without_shrinkage(answer: Answer, twin_answer: Answer, twin: Header) -> Answer:
    known = _known_answer(twin)
    weight = float(np.vdot(known, known).real) or 1.0  # the zeros alone may make a product 0
    shrinkage = float(np.vdot(known, twin_answer.value).real) / weight
    # The entries' errors may be correlated, so they are added as if they all were.
    spread = float(np.sum(np.abs(known) * twin_answer.stderr)) / weight
    if not shrinkage > 3 * spread:
        log.warning(
            "the twin circuits kept %.2g +/- %.2g of their known answer, too little to divide by, so the answer "
            "is not mitigated; take more shots, or use a smaller matrix",
            shrinkage,
            spread,
        )
        return answer
    values, errors = answer.scaled.values, answer.scaled.errors
    assert errors is not None
    scaled = answer.scaled._replace(
        values=values / shrinkage, errors=np.hypot(errors, np.abs(values) * spread / shrinkage) / shrinkage
    )
    note = (
        f"Twin circuits kept {shrinkage:.4f} +/- {spread:.2g} of their known answer. "
        "That was divided out, and the error bars include its error."
    )
    return replace(answer, scaled=scaled, notes=(note, *answer.notes))
