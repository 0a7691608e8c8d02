"""The warning that --epsilon is too coarse for the matrix at hand."""

from dataclasses import replace

from qgen.ir import Header
from qgen.methods.allowance import answer_allowance
from qgen.problem.options import EPSILON_RANGE
from qgen.support import log

COARSE = 0.2  # real errors are mostly a tenth of the bound, or less
WANTED = 0.01


def warn_of_coarse_epsilon(header: Header) -> None:
    if (bound := answer_allowance(header)) <= COARSE:
        return
    finer = (10.0**-digits for digits in range(2, 16) if 10.0**-digits >= EPSILON_RANGE[0])
    enough = next((epsilon for epsilon in finer if _bound_at(header, epsilon) <= WANTED), None)
    log.warning(
        "--epsilon %g is too coarse for this matrix: it may move the answer by %s (classical bound); %s",
        header.options.epsilon,
        f"up to {bound:.0%}" if bound < 1 else "more than its own size",
        f"--epsilon {enough:g} keeps it within {WANTED:.0%}"
        if enough
        else "only --gates cx or toffoli is exact enough",
    )


def _bound_at(header: Header, epsilon: float) -> float:
    return answer_allowance(replace(header, options=replace(header.options, epsilon=epsilon)))
