"""What the compiler needs of a device. The devices themselves load only when one is named."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, Protocol

from qgen.circuit import Gate
from qgen.listing import Listing


class Placement(NamedTuple):
    gates: list[Gate]  # native gates on physical qubits, exact in global phase
    layout: Mapping[int, int]  # where each logical qubit in use ends up
    fidelity: float  # estimated from the calibration


class Target(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def dialect(self) -> str: ...

    def place(self, gates: Sequence[Gate], *, keep: Collection[int], measured: Collection[int]) -> Placement:
        """Place, route and translate a circuit that starts from |0>. The qubits `keep` get a place even if idle."""

    def check_text(self, text: str) -> None:
        """Refuse a finished program that the device's service would refuse."""

    def faults(self, listing: Listing) -> list[str]:
        """What the device would refuse in a program."""

    def sample(self, listing: Listing, shots: int, seed: int) -> dict[str, int]:
        """Counts under the device's noise model, keyed as Qiskit keys them."""
