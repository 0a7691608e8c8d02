"""Jobs on a Qiskit back end. IBM's machines take them only through the runtime's Sampler."""

from collections.abc import Sequence
from contextlib import nullcontext
from math import ceil
from typing import Any

from qiskit import transpile

from qgen.backends.errors import JobFailedError
from qgen.backends.exports import as_qiskit, on_qubits
from qgen.backends.service import TAG_KEY, Job, Service, Submit, is_local, service_for
from qgen.backends.terms import IBM_LIMITS, Limits, Tariff, ibm_tariff
from qgen.devices.loading import is_braket_device, is_of, is_qiskit_backend
from qgen.engines.sampling import seeded_braket
from qgen.qasm.source import Source

_IONQ_FAILURE = "qiskit_ionq.exceptions", "IonQJobFailureError"  # raised in place of a status, and of the job itself


def service_of(given: Any) -> Service | None:
    """`given` is a back end, or a Sampler with the user's own options."""
    if is_qiskit_backend(given):
        return QiskitService(given, None)
    inner = getattr(given, "backend", None)
    backend = inner() if callable(inner) else inner
    return QiskitService(backend, given) if hasattr(given, "run") and is_qiskit_backend(backend) else None


class QiskitService(Service):
    dialect = "qasm3"

    def __init__(self, backend: Any, sampler: Any) -> None:
        super().__init__(backend.name, backend)
        self._sampler, self.configured = sampler, sampler is not None
        self._runtime = getattr(backend, "service", None)
        if self._sampler is None and is_of(backend, "qiskit_ibm_runtime", "IBMBackend"):
            from qiskit_ibm_runtime import SamplerV2

            self._sampler = self.own_sampler = SamplerV2(backend)
        # qiskit-braket-provider hides a device's limits and price, and cannot find a job of several circuits again.
        inner = getattr(backend, "_device", None)
        self._braket: Any = service_for(inner) if is_braket_device(inner) else None
        self._retrieve = getattr(self._runtime, "job", None) or getattr(backend, "retrieve_job", None)
        self.is_paid = self._braket.is_paid if self._braket else self._retrieve is not None or not is_local(backend)
        # This Sampler's jobs are threads of this process, which hide the ids and the fate of the back end's own.
        self._hides_jobs = is_of(sampler, "qiskit.primitives", "BackendSamplerV2")
        self.finds_jobs = self._retrieve is not None and not self._hides_jobs
        takes_tags = hasattr(getattr(self._sampler, "options", None), "environment") and hasattr(self._runtime, "jobs")
        self.finds_tags = self.finds_jobs and (
            self._braket.finds_tags and sampler is None if self._braket else takes_tags
        )
        self.limits = self._braket.limits if self._braket else _limits_of(backend)._replace(executed=self._executed)

    def _option(self, group: str, name: str) -> Any:
        return getattr(getattr(getattr(self._sampler, "options", None), group, None), name, None)

    def _executed(self, shots: int) -> int:
        """IBM's twirling rounds up to equal randomisations: by default at most 32, of at least 64 shots."""
        if True not in (self._option("twirling", "enable_gates"), self._option("twirling", "enable_measure")):
            return shots
        count, each = (self._option("twirling", name) for name in ("num_randomizations", "shots_per_randomization"))
        if not isinstance(each, int):
            each = ceil(shots / count) if isinstance(count, int) else max(64, ceil(shots / 32))
        return int(each * (count if isinstance(count, int) else ceil(shots / each)))

    @property
    def tariff(self) -> Tariff | None:
        if self._braket or self.device is None:
            return self._braket.tariff if self._braket else None
        delay = self._option("execution", "rep_delay")
        return ibm_tariff(self.device, delay if isinstance(delay, float) else self.device.shot_delay)

    def prepare(self, sources: Sequence[Source], shots: int, seed: int) -> Submit:
        circuits = list(map(self._runnable, sources))

        def submit(tag: str) -> Job:
            if self._sampler is not None:
                return self._job(self._sampled(circuits, shots, tag))
            options: dict[str, Any] = {"tags": {TAG_KEY: tag}} if self.finds_tags else {}
            if hasattr(self.backend.options, "seed_simulator"):
                options["seed_simulator"] = seed % 2**31
            with seeded_braket(seed) if self._braket and not self.is_paid else nullcontext():
                return self._job(self.backend.run(circuits, shots=shots, **options))

        return submit

    def _sampled(self, circuits: Sequence[Any], shots: int, tag: str) -> Any:
        if not self.finds_tags:
            return self._sampler.run(circuits, shots=shots)
        environment = self._sampler.options.environment
        own = environment.job_tags
        environment.job_tags = [*(own or ()), tag]
        try:
            return self._sampler.run(circuits, shots=shots)
        finally:
            environment.job_tags = own

    def find(self, job_id: str) -> Job | None:
        assert self._retrieve is not None
        try:
            return self._job(self._retrieve(job_id))
        except Exception as error:
            if is_of(error, *_IONQ_FAILURE):
                return None
            raise

    def id_of(self, tag: str) -> str | None:
        runtime: Any = self._runtime
        found = [self._braket.id_of(tag)] if self._braket else [job.job_id() for job in runtime.jobs(job_tags=[tag])]
        return found[0] if found else None

    def _job(self, job: Any) -> Job:
        def result() -> Any:
            found = job.result()
            if not getattr(found, "success", True):
                raise JobFailedError(f"its status is {found.status}")
            return found

        def has_failed() -> bool:
            try:
                status = job.status()
            except Exception as error:
                if is_of(error, *_IONQ_FAILURE):
                    return True
                raise
            return getattr(status, "name", status) in ("ERROR", "CANCELLED") and not self._hides_jobs

        return Job(str(job.job_id()), result, has_failed)

    def _runnable(self, source: Source) -> Any:
        if self.device is not None:
            return as_qiskit(source, self.device)
        # Counts do not depend on the global phase, which Qiskit's transpiler may lose.
        placed = source.header.options.device is not None
        circuit = on_qubits(source.circuit, source.circuit.qubits_in_use) if placed else as_qiskit(source, None)
        return transpile(circuit, self.backend, optimization_level=1, seed_transpiler=0)


def _limits_of(backend: Any) -> Limits:
    configuration = backend.configuration() if hasattr(backend, "configuration") else None
    circuits = (backend.max_circuits, getattr(configuration, "max_experiments", None), IBM_LIMITS.most_circuits)
    limits = IBM_LIMITS._replace(most_circuits=min(filter(None, circuits)))
    if any(kind.__module__.startswith("qiskit_ibm_runtime.") for kind in type(backend).__mro__):
        return limits  # their configuration still holds a max_shots, which the Sampler does not have
    allowed = getattr(backend.options, "validator", {}).get("shots")
    fewest, most = allowed if isinstance(allowed, tuple) else (1, None)
    named = (getattr(each, name, None) for each in (configuration, backend) for name in ("max_shots", "MAX_SHOTS"))
    most = min(filter(None, (most, *named, limits.most_shots)))
    return limits._replace(fewest_shots=max(fewest, 1), most_shots=int(most))
