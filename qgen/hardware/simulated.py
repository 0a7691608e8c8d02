"""qgen's own simulators, as a service."""

from collections.abc import Sequence

from qgen.devices.device import Device
from qgen.hardware.service import Job, Service
from qgen.ir import Header
from qgen.qasm.source import Source
from qgen.running.answers import sampled


class Simulation(Service):
    def __init__(self, header: Header, device: Device | None, toolchain: str | None) -> None:
        noisy = header.options.device
        super().__init__(
            f"simulated with the noise model of {noisy}" if noisy else "simulated without noise", toolchain
        )
        self.dialect, self.device = header.options.target, device

    @property
    def origin(self) -> str:
        return self.name

    def submit(self, sources: Sequence[Source], shots: int, seed: int) -> Job:
        (source,) = sources
        return Job(f"seed {seed}", lambda: [sampled(source, self.device, shots, seed, self.backend)], lambda: True)
