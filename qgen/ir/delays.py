"""Waits that a file spells out. They change no state, so only what writes or submits a circuit looks for them."""

from typing import Any

from qgen.ir.gates import Gate


class Delayed(Gate):
    """A one-qubit gate whose qubit first waits."""

    nanoseconds: float

    def _replace(self, **fields: Any) -> Gate:  # type: ignore[override]
        """A wait belongs to its place in one schedule."""
        return Gate(*self)._replace(**fields)


def delayed(gate: Gate, nanoseconds: float) -> Delayed:
    late = Delayed(*gate)
    late.nanoseconds = nanoseconds
    return late
