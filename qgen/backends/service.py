"""What qgen needs of whatever runs its circuits."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple

from qgen.compiler.sets import CircuitSet
from qgen.decoding.counts import MAX_SHOTS, Counts
from qgen.devices.device import Device, NoPlacementError
from qgen.devices.loading import load_device
from qgen.qasm.source import Source
from qgen.running.simulators import sampled
from qgen.support import InputError

# Each vendor is a module whose `service_of` takes the objects of one package.
VENDORS = {"qgen.backends.on_braket": "braket.devices", "qgen.backends.on_qiskit": "qiskit"}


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
        self.origin = f"run on {name}"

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


class Simulation(Service):
    """qgen's own simulators."""

    def __init__(self, circuits: CircuitSet, toolchain: str | None) -> None:
        options = circuits.header.options
        noise = f"with the noise model of {options.device}" if options.device else "without noise"
        super().__init__(f"simulated {noise}", toolchain)
        self.dialect, self.origin, self._circuits = options.target, self.name, circuits

    @cached_property
    def device(self) -> Device | None:
        return self._circuits.device

    def submit(self, sources: Sequence[Source], shots: int, seed: int) -> Job:
        def wait() -> list[Counts]:
            counts, simulator = sampled(sources[0].circuit, shots, seed, self.device, self.backend)
            self.origin = f"simulated {simulator}"
            return [counts]

        return Job(f"seed {seed}", wait, lambda: True)


def service_for(backend: object) -> Service | None:
    """None for the names of qgen's own simulators."""
    if backend is None or isinstance(backend, str):
        return None
    if isinstance(backend, Service):
        return backend
    for module, package in VENDORS.items():
        # No object of a toolchain exists before its package is loaded.
        service: Service | None = import_module(module).service_of(backend) if package in sys.modules else None
        if service:
            return service
    raise InputError(
        "backend must be a Qiskit BackendV2, a Sampler on one, a Braket device, 'qiskit' or 'braket', "
        f"and cannot be of type {type(backend).__name__}"
    )
