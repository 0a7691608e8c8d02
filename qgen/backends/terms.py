"""What a service allows in one job, and what it charges for it."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from qgen.decoding.counts import MAX_SHOTS
from qgen.devices.device import Device
from qgen.qasm.source import Source
from qgen.support import InputError

IBM_MOST_EXECUTIONS = 10_000_000  # circuits times shots, in one job of the Sampler
MOST_CIRCUITS = 300  # where the back end names no limit
IBM_SECONDS_A_JOB = 2.0  # IBM's own figure for loading a job
BRAKET_DOLLARS_A_TASK = 0.30  # on Amazon's price list for every QPU, but not in a device's properties


class Limits(NamedTuple):
    """Of one job."""

    fewest_shots: int = 1
    most_shots: int = MAX_SHOTS  # of each circuit
    most_circuits: int = 1
    most_in_all: int = MAX_SHOTS
    executed: Callable[[int], int] = int  # the shots that run, and are billed, when so many are asked for


IBM_LIMITS = Limits(1, IBM_MOST_EXECUTIONS, MOST_CIRCUITS, IBM_MOST_EXECUTIONS)


class Tariff(NamedTuple):
    unit: str  # "USD" or "seconds"
    per_job: float
    per_shot: Callable[[Source], float]
    leaves_out: str

    def of(self, sources: Sequence[Source], shots: int) -> float:
        return self.per_job + shots * sum(map(self.per_shot, sources))


def cost_in_words(cost: float, unit: str) -> str:
    return f"${cost:,.2f}" if unit == "USD" else f"{cost:,.1f} seconds of the processor"


def braket_terms(service: Mapping[str, Any]) -> tuple[Limits, Tariff | None]:
    """From that part of a device's properties. A managed simulator is billed by the minute, which nothing predicts."""
    fewest, most = service["shotsRange"]
    limits, cost = Limits(max(fewest, 1), min(most, MAX_SHOTS)), service.get("deviceCost") or {}
    if cost.get("unit") != "shot":
        return limits, None
    leaves_out = f"taxes, storage, reservations and any change in the fee of ${BRAKET_DOLLARS_A_TASK:.2f} a task"
    return limits, Tariff("USD", BRAKET_DOLLARS_A_TASK, lambda _: float(cost["price"]), leaves_out)


def ibm_tariff(device: Device, delay: float | None) -> Tariff | None:
    """A shot takes its circuit's duration, and the delay before the next."""
    if delay is None or device.chip.timing is None:
        return None

    def seconds(source: Source) -> float:
        duration = source.header.duration
        if duration is None and (schedule := device.schedule(source.circuit)):
            duration = schedule.duration
        return delay + (duration or 0.0)

    leaves_out = f"the price of a second, a session's idle time, and loading past {IBM_SECONDS_A_JOB:g} seconds a job"
    return Tariff("seconds", IBM_SECONDS_A_JOB, seconds, leaves_out)


def terms_of(device: Device) -> tuple[Limits, Tariff | None]:
    """Those of the real machine, from its calibration alone."""
    if device.dialect != "braket":
        return IBM_LIMITS, ibm_tariff(device, device.shot_delay)
    with suppress(InputError):  # an emulator that keeps no properties
        return braket_terms(json.loads(device.saved())["service"])
    return Limits(), None
