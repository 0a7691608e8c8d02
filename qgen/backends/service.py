"""What qgen needs of whatever runs its circuits."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple

from qgen.backends.terms import Limits, Tariff, terms_of
from qgen.compiler.sets import CircuitSet
from qgen.decoding.counts import Counts, read_counts
from qgen.decoding.results import tables_in
from qgen.devices.device import Device, NoPlacementError
from qgen.devices.loading import load_device
from qgen.qasm.source import Source
from qgen.running.simulators import sampled
from qgen.support import InputError

# Each vendor is a module whose `service_of` takes the objects of one package.
VENDORS = {"qgen.backends.on_braket": "braket.devices", "qgen.backends.on_qiskit": "qiskit"}
TAG_KEY = "qgen"  # where tags come in pairs
# A back end whose `run` comes from one of these simulates on this machine. Any other may send a bill.
_LOCAL = ("qiskit.", "qiskit_aer.", "qiskit_ibm_runtime.fake_provider.", "braket.devices.local", "braket.emulation.")


class Job(NamedTuple):
    id: str
    result: Callable[[], Any]  # waits for it, and gives it as the vendor does
    has_failed: Callable[[], bool]  # for good, so that its shots must be taken again


Submit = Callable[[str], Job]  # takes the job's tag


class Service(ABC):
    dialect: str
    limits = Limits()
    is_paid = False
    finds_jobs = False  # whether jobs outlive the process that submitted them
    finds_tags = False  # whether they can be found without their ids
    own_sampler: Any = None  # a Sampler that qgen made, and so may configure
    configured = False  # whether the user gave a Sampler
    twirls = False  # whether the service is asked to randomise circuits itself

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

    def refresh(self) -> Device | None:
        """The device with the calibration of this moment."""
        if self.is_paid:
            vars(self).pop("device", None)
        return self.device

    @property
    def tariff(self) -> Tariff | None:
        return None

    @property
    def billed_limits(self) -> Limits:
        """Those of the jobs that the tariff is for."""
        return self.limits

    @abstractmethod
    def prepare(self, sources: Sequence[Source], shots: int, seed: int) -> Submit:
        """Do all that can fail before the service hears of the job."""

    def read(self, result: Any, sources: Sequence[Source], what: str) -> list[Counts]:
        tables, order = tables_in(result, what), "braket" if self.dialect == "braket" else "qiskit"
        if len(tables) != len(sources):
            raise InputError(f"{what} holds {len(tables)} circuit(s) in place of {len(sources)}; repeat the call")
        return [
            read_counts(table, each.header.measured, order, what) for table, each in zip(tables, sources, strict=True)
        ]

    def find(self, job_id: str) -> Job | None:
        """None if the job has failed."""
        raise NotImplementedError

    def id_of(self, tag: str) -> str | None:
        """None if the service has no such job."""
        raise NotImplementedError


class Simulation(Service):
    """qgen's own simulators. They cost nothing, but keep to max_cost as the device would, for a rehearsal."""

    def __init__(self, circuits: CircuitSet, toolchain: str | None) -> None:
        options = circuits.header.options
        noise = f"with the noise model of {options.device}" if options.device else "without noise"
        super().__init__(f"simulated {noise}", toolchain)
        self.dialect, self.origin, self._circuits = options.target, self.name, circuits

    @cached_property
    def device(self) -> Device | None:
        return self._circuits.device

    @cached_property
    def _terms(self) -> tuple[Limits, Tariff | None]:
        return terms_of(self.device) if self.device else (self.limits, None)

    @property
    def tariff(self) -> Tariff | None:
        return self._terms[1]

    @property
    def billed_limits(self) -> Limits:
        return self._terms[0]

    def prepare(self, sources: Sequence[Source], shots: int, seed: int) -> Submit:
        def result() -> list[Counts]:
            counts, simulator = sampled(sources[0].circuit, shots, seed, self.device, self.backend)
            self.origin = f"simulated {simulator}"
            return [counts]

        return lambda _: Job(f"seed {seed}", result, lambda: True)

    def read(self, result: Any, sources: Sequence[Source], what: str) -> list[Counts]:
        return list(result)


def is_local(backend: Any) -> bool:
    return str(getattr(backend.run, "__module__", None)).startswith(_LOCAL)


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
