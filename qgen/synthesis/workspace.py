"""The qubits of a circuit under construction: named registers, and clean ones to borrow."""

from collections import deque
from collections.abc import Iterable

from qgen.support import InputError


class Workspace:
    def __init__(self, budget: int, *, frugal: bool) -> None:
        self.budget = budget  # the most work qubits that may be added
        self.frugal = frugal  # whether to add none that would only save depth
        self.registers: dict[str, tuple[int, ...]] = {}
        self.width = 0
        # First in, first out: neighbouring steps get different qubits, and so can run side by side.
        self.clean: deque[int] = deque()

    @property
    def available(self) -> int:
        return len(self.clean) + self.budget - len(self.registers.get("work", ()))

    def add(self, name: str, width: int) -> tuple[int, ...]:
        qubits = tuple(range(self.width, self.width + width))
        self.width += width
        self.registers[name] = self.registers.get(name, ()) + qubits
        return qubits

    def borrow(self, count: int = 1) -> list[int]:
        """Qubits in |0>: spare ones first, then new work qubits."""
        if count > self.available:
            least = self.budget + count - self.available
            raise InputError(
                f"--ancillas {self.budget} is too few for this circuit; the least that works is --ancillas {least}"
            )
        if count > len(self.clean):
            self.release(self.add_work(count - len(self.clean)))
        return [self.clean.popleft() for _ in range(count)]

    def borrow_up_to(self, wanted: int) -> list[int]:
        """As many as help, and at least one if any is wanted."""
        return self.borrow(min(wanted, max(1, len(self.clean) if self.frugal else self.available)))

    def add_work(self, wanted: int) -> list[int]:
        """New work qubits, as far as the budget goes."""
        count = min(wanted, self.available - len(self.clean))
        return list(self.add("work", count)) if count else []

    def release(self, qubits: Iterable[int]) -> None:
        self.clean.extend(qubits)
