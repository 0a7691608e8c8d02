"""What can be computed, whatever the method."""

from typing import NamedTuple


class Algorithm(NamedTuple):
    quantity: str  # as an answer is labelled
    subject: str  # as a header names it
    undivided: str  # what the amplitudes hold, before any division by det A
    divides: bool = False  # whether the answer is a ratio to the amplitude of det A
    rhs: str = ""  # what --rhs gives, if anything


ALGORITHMS = {
    "det": Algorithm("det A", "det A", "det A"),
    "inverse": Algorithm("inverse of A", "the inverse of A", "adj A", divides=True),
    "solve": Algorithm("x", "x in A x = b", "adj(A) b", divides=True, rhs="b"),
    "multiply": Algorithm("A B", "the product A B", "A B", rhs="the right factor"),
}
LSTSQ = "lstsq"  # a description that asks for it is compiled as a `solve`


def paper_size(alg: str, rows: int) -> int:
    """The paper's N for a matrix with this many rows."""
    return rows + ALGORITHMS[alg].divides


def rhs_shape(alg: str, shape: tuple[int, ...]) -> tuple[int, ...] | None:
    return {"solve": (1, shape[0]), "multiply": shape[1:]}.get(alg)
