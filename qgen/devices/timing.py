"""When the gates of a placed circuit run, and how long its qubits wait between them."""

from collections.abc import Collection, Mapping, Sequence
from statistics import median
from typing import NamedTuple, TypeVar

from qgen.ir import Gate

K = TypeVar("K")
INSTANT = 1e-13  # seconds; a shorter gap is rounding


class Wait(NamedTuple):
    before: int  # the index of the gate that ends it, or the number of gates if the read-out does
    qubit: int
    seconds: float


class Schedule(NamedTuple):
    duration: float  # in seconds, from the first gate to the end of the read-out
    waits: list[Wait]  # in the order of the gates


class Timing(NamedTuple):
    """All in seconds."""

    durations: Mapping[tuple[str, tuple[int, ...]], float]  # by name and operands; what is absent takes no time
    lifetimes: Mapping[int, tuple[float, float]]  # T1 and T2
    serial: bool = False  # whether the machine runs one gate at a time

    def decay_rate(self, qubit: int) -> float:
        """The chance of a Pauli error for each second of waiting: 1/(4 T1) + 1/(2 T2)."""
        t1, t2 = self.lifetimes[qubit]
        return 1 / (4 * t1) + 1 / (2 * t2)

    def schedule(self, gates: Sequence[Gate], measured: Collection[int]) -> Schedule:
        """Each gate runs as late as it can, since a qubit that is still in |0> does not decay.

        All are read out together. In a circuit that measures nothing, every qubit waits for the end.
        """
        # Time runs backwards from the read-out: for each qubit, when its next gate starts, and which that is.
        due = dict.fromkeys(measured or {qubit for gate in gates for qubit in gate.qubits}, (0.0, len(gates)))
        waits, earliest = [], 0.0
        for index in reversed(range(len(gates))):
            name, qubits, _, _ = gates[index]
            if name == "rz":  # a change of frame, which commutes with waiting
                continue
            end = earliest if self.serial else 0.0
            for qubit in qubits:
                if qubit in due and due[qubit][0] > end:
                    end = due[qubit][0]
            start = end + self.durations.get((name, qubits), 0.0)
            for qubit in qubits:
                if qubit in due and end - due[qubit][0] > INSTANT:
                    waits.append(Wait(due[qubit][1], qubit, end - due[qubit][0]))
                due[qubit] = start, index
            earliest = max(earliest, start)
        readout = max((self.durations.get(("measure", (qubit,)), 0.0) for qubit in measured), default=0.0)
        return Schedule(earliest + readout, sorted(waits))


def filled(figures: Mapping[K, float | None], default: float) -> dict[K, float]:
    """A part that the calibration leaves out is taken to be like the others."""
    usual = median([figure for figure in figures.values() if figure] or [default])
    return {part: figure or usual for part, figure in figures.items()}


def timing_of(
    durations: Mapping[str, Mapping[tuple[int, ...], float | None]],
    t1: Mapping[int, float | None],
    t2: Mapping[int, float | None],
    *,
    serial: bool = False,
) -> Timing | None:
    """From a calibration with gaps. None if it gives no gate's duration."""
    known = {(name, qubits): each for name in durations for qubits, each in filled(durations[name], 0.0).items()}
    if not any(seconds for (name, _), seconds in known.items() if name != "measure"):
        return None
    relaxation, coherence = filled(t1, float("inf")), filled(t2, float("inf"))
    return Timing(known, {q: (relaxation[q], min(coherence[q], 2 * relaxation[q])) for q in t1}, serial)
