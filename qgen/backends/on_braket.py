"""Tasks on a Braket device, emulator or local simulator. A task holds one circuit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from braket.circuits import Circuit

from qgen.backends.exports import as_braket
from qgen.backends.service import Job, Limits, Service
from qgen.decoding.counts import MAX_SHOTS, Counts, read_counts
from qgen.devices.amazon import braket_properties
from qgen.devices.loading import is_braket_device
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
        if (properties := braket_properties(device)) is not None:
            fewest, most = properties.service.shotsRange
            self.limits = Limits(max(fewest, 1), min(most, MAX_SHOTS))

    def submit(self, sources: Sequence[Source], shots: int, seed: int) -> Job:
        (source,) = sources
        # As a Circuit, a verbatim box tells the service not to rewire its qubits.
        task = Circuit.from_ir(source.text) if source.header.options.device else as_braket(_without_toffolis(source))
        state = np.random.get_state()
        np.random.seed(seed % 2**32)  # the only seed that Braket's simulators have
        try:
            return _job(self.backend.run(task, shots=shots), source)
        finally:
            np.random.set_state(state)

    def find(self, job_id: str, sources: Sequence[Source]) -> Job:
        from braket.aws import AwsQuantumTask

        return _job(AwsQuantumTask(job_id, aws_session=self.backend.aws_session), sources[0])


def _without_toffolis(source: Source) -> Source:
    """Some devices lack ccnot and cswap, and all have cnot."""
    circuit = source.circuit
    if all(len(gate.qubits) < 3 for gate in circuit.distinct_gates()):
        return source
    blocks = tuple(block.with_gates(lower(block.gates, "cx")[0]) for block in circuit.blocks)
    header = replace(source.header, options=replace(source.header.options, target="braket"))
    return Source(respelled(replace(circuit, blocks=blocks), "braket"), header)


def _job(task: Any, source: Source) -> Job:
    def wait() -> list[Counts]:
        result = task.result()
        if result is None:
            raise RuntimeError(f"task {task.id} gave no result; its state is {task.state()}")
        return [read_counts(result, source.header.measured, "braket", f"the counts of task {task.id}")]

    return Job(str(task.id), wait, lambda: task.state() in ("FAILED", "CANCELLED"))
