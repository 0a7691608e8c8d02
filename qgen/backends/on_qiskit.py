"""Jobs on a Qiskit back end. IBM's machines take them only through the runtime's Sampler."""

from collections.abc import Sequence
from typing import Any

from qiskit import transpile

from qgen.backends.exports import as_qiskit, on_qubits
from qgen.backends.service import Job, Limits, Service
from qgen.decoding.counts import MAX_SHOTS, Counts, read_counts
from qgen.decoding.results import tables_in
from qgen.devices.loading import is_of, is_qiskit_backend
from qgen.qasm.source import Source

IBM_MOST_EXECUTIONS = 10_000_000  # circuits times shots, in one job of the Sampler
MOST_CIRCUITS = 300  # where the back end names no limit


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
        self._sampler = sampler
        self._runtime = getattr(backend, "service", None)
        if self._sampler is None and is_of(backend, "qiskit_ibm_runtime", "IBMBackend"):
            from qiskit_ibm_runtime import SamplerV2

            self._sampler = SamplerV2(backend)
        self._retrieve = getattr(self._runtime, "job", None) or getattr(backend, "retrieve_job", None)
        self.finds_jobs = self._retrieve is not None
        self.limits = _limits_of(backend)

    def submit(self, sources: Sequence[Source], shots: int, seed: int) -> Job:
        circuits = list(map(self._runnable, sources))
        if self._sampler is not None:
            return _job(self._sampler.run(circuits, shots=shots), sources)
        seeding = {"seed_simulator": seed % 2**31} if hasattr(self.backend.options, "seed_simulator") else {}
        return _job(self.backend.run(circuits, shots=shots, **seeding), sources)

    def find(self, job_id: str, sources: Sequence[Source]) -> Job:
        assert self._retrieve is not None
        return _job(self._retrieve(job_id), sources)

    def _runnable(self, source: Source) -> Any:
        if self.device is not None:
            return as_qiskit(source, self.device)
        # Counts do not depend on the global phase, which Qiskit's transpiler may lose.
        placed = source.header.options.device is not None
        circuit = on_qubits(source.circuit, source.circuit.qubits_in_use) if placed else as_qiskit(source, None)
        return transpile(circuit, self.backend, optimization_level=1, seed_transpiler=0)


def _limits_of(backend: Any) -> Limits:
    configuration = backend.configuration() if hasattr(backend, "configuration") else None
    allowed = getattr(backend.options, "validator", {}).get("shots")
    fewest, most = allowed if isinstance(allowed, tuple) else (1, MAX_SHOTS)
    shots = (most, getattr(configuration, "max_shots", None), getattr(backend, "max_shots", None), IBM_MOST_EXECUTIONS)
    circuits = (backend.max_circuits, getattr(configuration, "max_experiments", None), MOST_CIRCUITS)
    return Limits(max(fewest, 1), int(min(filter(None, shots))), min(filter(None, circuits)), IBM_MOST_EXECUTIONS)


def _job(job: Any, sources: Sequence[Source]) -> Job:
    what = f"the result of job {job.job_id()}"

    def wait() -> list[Counts]:
        result = job.result()
        if not getattr(result, "success", True):
            raise RuntimeError(f"job {job.job_id()} failed: {result.status}")
        tables = zip(tables_in(result, what), sources, strict=True)
        return [read_counts(table, source.header.measured, "qiskit", what) for table, source in tables]

    def has_failed() -> bool:
        status = job.status()
        return getattr(status, "name", status) in ("ERROR", "CANCELLED")

    return Job(str(job.job_id()), wait, has_failed)
