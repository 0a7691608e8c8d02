"""What qgen needs of whatever runs its circuits."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from qgen.decoding.counts import MAX_SHOTS, Counts
from qgen.devices.device import Device, NoPlacementError
from qgen.devices.loading import load_device
from qgen.qasm.source import Source


class Limits(NamedTuple):
    """Of one job."""

    fewest_shots: int = 1
    most_shots: int = MAX_SHOTS  # of each circuit
    most_circuits: int = 1
    most_in_all: int = MAX_SHOTS


class Job(NamedTuple):
    id: str
    wait: Callable[[], list[Counts]]  # the counts of each circuit
    has_failed: Callable[[], bool]  # for good, so that its shots must be taken again


class Service(ABC):
    dialect: str
    limits = Limits()
    finds_jobs = False  # whether jobs outlive the process that submitted them

    def __init__(self, name: str, backend: Any) -> None:
        self.name, self.backend = name, backend

    @property
    def origin(self) -> str:
        return f"run on {self.name}"

    @cached_property
    def device(self) -> Device | None:
        """None where qgen places nothing, and leaves that to the back end's own toolchain."""
        try:
            return load_device(self.backend)
        except NoPlacementError:
            return None

    @abstractmethod
    def submit(self, sources: Sequence[Source], shots: int, seed: int) -> Job: ...

    def find(self, job_id: str, sources: Sequence[Source]) -> Job:
        raise NotImplementedError
