"""Waits that a file spells out. They change no state, so only what writes or submits a circuit looks for them."""

from qgen.ir.gates import Gate


class Delayed(Gate):
    """A one-qubit gate whose qubit first waits."""

    nanoseconds: float


def delayed(gate: Gate, nanoseconds: float) -> Delayed:
    late = Delayed(*gate)
    late.nanoseconds = nanoseconds
    return late
