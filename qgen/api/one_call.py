"""From a matrix to the answer in one call."""

from typing import Any

from qgen.api.functions import described
from qgen.api.program import StrPath
from qgen.decoding.answer import Answer
from qgen.solving.one_call import answer_to
from qgen.solving.runs import Order

_OF_FILES_ONLY = ("measure", "parametric", "target", "template")


def _answer(alg: str, matrix: object, rhs: object, method: str | None, order: Order, options: dict[str, Any]) -> Answer:
    options = {"gates": None, "method": method, "seed": order.seed} | options
    return answer_to(described(alg, matrix, rhs, options, but=_OF_FILES_ONLY), order)


def solve(
    matrix: object = None,
    rhs: object = None,
    *,
    method: str | None = None,
    shots: int | None = None,
    seed: int = 0,
    backend: object = None,
    keep: StrPath | None = None,
    refine: float | None = None,
    **options: Any,
) -> Answer:
    """x in A x = b.

    With a Qiskit or Braket `backend`, the circuits are compiled for it and run there, `shots` times each. Without one
    they are simulated, exactly unless `shots` is given. With no `method`, the one predicted to cost least is taken.
    `keep` is a folder for circuits, job ids and counts, from which the same call goes on after a crash.
    `refine` adds rounds until |b - A x| / |b| is below it. Other options are those of `qgen.build`.
    """
    return _answer("solve", matrix, rhs, method, Order(shots, seed, backend, keep, refine), options)


def inverse(
    matrix: object = None,
    *,
    method: str | None = None,
    shots: int | None = None,
    seed: int = 0,
    backend: object = None,
    keep: StrPath | None = None,
    **options: Any,
) -> Answer:
    """The inverse of A. The arguments are those of `qgen.solve`."""
    return _answer("inverse", matrix, None, method, Order(shots, seed, backend, keep), options)


def det(
    matrix: object = None,
    *,
    method: str | None = None,
    shots: int | None = None,
    seed: int = 0,
    backend: object = None,
    keep: StrPath | None = None,
    **options: Any,
) -> Answer:
    """The determinant of A, with its sign or phase. The arguments are those of `qgen.solve`."""
    return _answer("det", matrix, None, method, Order(shots, seed, backend, keep), options)
