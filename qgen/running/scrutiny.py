"""Reasons to doubt an answer from counts. Nothing here changes the answer."""

from collections.abc import Mapping

from qgen.decoding.answer import Answer
from qgen.decoding.counts import Counts
from qgen.ir import Header
from qgen.support import log


def checked(answer: Answer, headers: Mapping[str, Header], counts: Mapping[str, Counts] | None = None) -> Answer:
    """The answer with its warnings, which are logged too. The first header holds the problem that it answers."""
    for warning in answer.warnings:
        log.warning("%s", warning)
    return answer
