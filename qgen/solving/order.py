"""How the user wants circuits run."""

from dataclasses import dataclass
from pathlib import Path

from qgen.backends.account import NOTHING, Bill
from qgen.problem import checked_path
from qgen.running.simulators import checked_toolchain

AUTO = "auto"
AUTO_CAP = 500_000  # shots of a whole call


@dataclass(frozen=True)
class Order:
    """Values are checked when they are used."""

    shots: int | str | None = None
    seed: int = 0
    backend: object = None
    keep: object = None
    refine: object = None
    max_shots: object = None
    max_cost: object = None
    twirl: object = None
    noise: str | None = None  # stands in for that of stored circuits, in a simulation
    besides: Bill = NOTHING  # what else counts towards the caps

    @property
    def folder(self) -> Path | None:
        return None if self.keep is None else Path(checked_path(self.keep, "keep")).expanduser()

    @property
    def toolchain(self) -> str | None:
        return checked_toolchain(self.backend, "--backend") if isinstance(self.backend, str) else None

    @property
    def cap(self) -> object:
        """On the shots of the whole call."""
        return AUTO_CAP if self.max_shots is None and self.shots == AUTO else self.max_shots
