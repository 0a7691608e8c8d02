"""The qubits of a circuit under construction: named registers, and clean ones to borrow."""

from collections import deque
from collections.abc import Iterable

from qgen.ir import Registers
from qgen.support import InputError


class Workspace:
    def __init__(self, budget: int, *, frugal: bool) -> None:
        self.budget = budget  # the most work qubits that may be added
        self.frugal = frugal  # whether to add none that would only save depth
        self._registers: dict[str, tuple[int, ...]] = {}
        self._width = 0
        # First in, first out: neighbouring steps get different qubits, and so can run side by side.
        self._clean: deque[int] = deque()

    @property
    def registers(self) -> Registers:
        return dict(self._registers)

    @property
    def width(self) -> int:
        return self._width

    @property
    def clean(self) -> set[int]:
        return set(self._clean)

    @property
    def available(self) -> int:
        return len(self._clean) + self.budget - len(self._registers.get("work", ()))

    def add(self, name: str, width: int) -> tuple[int, ...]:
        qubits = tuple(range(self._width, self._width + width))
        self._width += width
        self._registers[name] = self._registers.get(name, ()) + qubits
        return qubits

    def borrow(self, count: int = 1) -> list[int]:
        """Qubits in |0>: spare ones first, then new work qubits."""
        if count > self.available:
            least = self.budget + count - self.available
            raise InputError(
                f"--ancillas {self.budget} is too few for this circuit; the least that works is --ancillas {least}"
            )
        if count > len(self._clean):
            self.release(self.add_work(count - len(self._clean)))
        return [self._clean.popleft() for _ in range(count)]

    def borrow_up_to(self, wanted: int) -> list[int]:
        """As many as help, and at least one if any is wanted."""
        return self.borrow(min(wanted, max(1, len(self._clean) if self.frugal else self.available)))

    def add_work(self, wanted: int) -> list[int]:
        """New work qubits, as far as the budget goes."""
        count = min(wanted, self.available - len(self._clean))
        return list(self.add("work", count)) if count else []

    def release(self, qubits: Iterable[int]) -> None:
        self._clean.extend(qubits)
