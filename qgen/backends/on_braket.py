"""Tasks on a Braket device, emulator or local simulator. A task holds one circuit."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from braket.circuits import Circuit

from qgen.backends.exports import as_braket
from qgen.backends.service import TAG_KEY, Job, Service, Submit, is_local
from qgen.backends.terms import Limits, Tariff, braket_terms
from qgen.backends.twirling import debiasing
from qgen.devices.amazon import braket_properties
from qgen.devices.loading import is_braket_device
from qgen.engines.sampling import seeded_braket
from qgen.qasm.emitter import respelled
from qgen.qasm.source import Source
from qgen.synthesis.lowering import lower


def service_of(backend: object) -> Service | None:
    return BraketService(backend) if is_braket_device(backend) else None


class BraketService(Service):
    dialect = "braket"

    def __init__(self, device: Any) -> None:
        super().__init__(str(device.name), device)
        self.finds_jobs = hasattr(device, "aws_session")
        self.finds_tags = self.finds_jobs and hasattr(device.aws_session, "braket_client")
        self.is_paid = self.finds_jobs or not is_local(device)
        self.limits = self._terms()[0]

    def _terms(self) -> tuple[Limits, Tariff | None]:
        properties = braket_properties(self.backend)
        return (Limits(), None) if properties is None else braket_terms(json.loads(properties.service.json()))

    @property
    def tariff(self) -> Tariff | None:
        return self._terms()[1]

    def prepare(self, sources: Sequence[Source], shots: int, seed: int) -> Submit:
        (source,) = sources
        is_placed = source.header.options.device is not None
        task = Circuit.from_ir(source.text) if is_placed else as_braket(_without_toffolis(source))
        options = debiasing(self, braket_properties(self.backend), shots) if self.finds_jobs else {}

        def submit(tag: str) -> Job:
            if self.finds_jobs:  # a verbatim box alone leaves disableQubitRewiring false in the request
                options.update(disable_qubit_rewiring=is_placed, tags={TAG_KEY: tag})
                return _job(self.backend.run(task, shots=shots, **options))
            with seeded_braket(seed):
                return _job(self.backend.run(task, shots=shots))

        return submit

    def find(self, job_id: str) -> Job:
        from braket.aws import AwsQuantumTask

        return _job(AwsQuantumTask(job_id, aws_session=self.backend.aws_session))

    def id_of(self, tag: str) -> str | None:
        """The search has no filter for tags, but lists them."""
        search = self.backend.aws_session.braket_client.search_quantum_tasks
        query = {
            "filters": [{"name": "deviceArn", "operator": "EQUAL", "values": [self.backend.arn]}],
            "maxResults": 100,
        }
        while True:
            page = search(**query)
            for task in page["quantumTasks"]:
                if task.get("tags", {}).get(TAG_KEY) == tag:
                    return str(task["quantumTaskArn"])
            if not page.get("nextToken"):
                return None
            query["nextToken"] = page["nextToken"]


def _without_toffolis(source: Source) -> Source:
    """Some devices lack ccnot and cswap, and all have cnot."""
    circuit = source.circuit
    if all(len(gate.qubits) < 3 for gate in circuit.distinct_gates()):
        return source
    blocks = tuple(block.with_gates(lower(block.gates, "cx")[0]) for block in circuit.blocks)
    header = replace(source.header, options=replace(source.header.options, target="braket"))
    return Source(respelled(replace(circuit, blocks=blocks), "braket"), header)


def _job(task: Any) -> Job:
    def result() -> Any:
        if (found := task.result()) is None:
            raise RuntimeError(f"task {task.id} gave no result; its state is {task.state()}")
        return found

    return Job(str(task.id), result, lambda: task.state() in ("FAILED", "CANCELLED"))
