"""A noisy circuit as few channels: the gates and noise of each run on two qubits, multiplied out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import chain
from math import exp, inf
from typing import NamedTuple

import numpy as np

from qgen.engines.small import side_by_side
from qgen.ir import Gate, matrix_of
from qgen.support import Complexes, OutOfReachError

_NOTHING: Complexes = np.array([np.eye(4, dtype=complex)] * 2)


class GateError(NamedTuple):
    """A gate as calibrated. None is a figure that the calibration lacks."""

    infidelity: float | None  # 1 - the average gate fidelity
    duration: float | None = None
    lifetimes: tuple[tuple[float | None, float | None], ...] = ()  # T1 and T2 of each operand


class Noise(NamedTuple):
    gates: Mapping[tuple[str, tuple[int, ...]], GateError]  # by name and operands
    misreads: Mapping[int, float]  # the chance that a qubit is read as the other value
    waits: Sequence[tuple[int, int, float, float, float]] = ()  # the gate that ends it, the qubit, seconds, T1 and T2


class Channel(NamedTuple):
    qubits: tuple[int, ...]  # the first is the lowest bit
    superoperator: Complexes  # acts on a density matrix stacked by columns, as in Qiskit
    ideal: Complexes  # the same without noise

    def kraus_operators(self) -> Complexes:
        """The likeliest comes first."""
        size = 2 ** len(self.qubits)
        choi = self.superoperator.reshape((size,) * 4).transpose(1, 3, 0, 2).reshape(size**2, size**2)
        weights, vectors = np.linalg.eigh(choi)
        kept = np.flatnonzero(weights > 1e-12)[::-1]
        return np.asarray((vectors[:, kept] * np.sqrt(weights[kept])).T.reshape(-1, size, size))


def _relaxation(seconds: float, t1: float | None, t2: float | None) -> Complexes:
    t1 = t1 or inf
    kept, coherent = exp(-seconds / t1), exp(-seconds / min(t2 or inf, 2 * t1))
    return np.array([[1, 0, 0, 1 - kept], [0, coherent, 0, 0], [0, 0, coherent, 0], [0, 0, 0, kept]], dtype=complex)


@lru_cache(maxsize=4096)
def _after_gate(error: GateError, width: int) -> Complexes:
    """Aer's model: as much depolarising as makes up a gate's infidelity, then relaxation for its duration."""
    each = [_relaxation(error.duration or 0, *times) for times in error.lifetimes or [(None, None)] * width]
    relaxing, size = each[0] if width == 1 else _on_pair(*each), 2**width
    fidelity = (np.trace(relaxing).real / size + 1) / (size + 1)
    lacking = min(error.infidelity or 0, size / (size + 1)) - (1 - fidelity)
    share = min(size * lacking / (size * fidelity - 1), size**2 / (size**2 - 1)) if lacking > 0 else 0
    mixing = np.outer(np.eye(size), np.eye(size)) / size
    return np.asarray(relaxing @ ((1 - share) * np.eye(size**2) + share * mixing))


def _steps(gates: Iterable[Gate], noise: Noise | None) -> Iterator[tuple[tuple[int, ...], Complexes, bool]]:
    """The operands of each gate and wait, its superoperators with and without noise, and whether it is a wait."""

    @cache
    def both(gate: Gate) -> Complexes:
        if len(gate.qubits) > 2:
            raise OutOfReachError(f"it holds the gate {gate.name}")
        unitary = matrix_of(gate)
        ideal = side_by_side(unitary, unitary.conj())
        error = _after_gate(noise.gates[gate.name, gate.qubits], len(gate.qubits)) if noise else np.eye(len(ideal))
        return np.array([error @ ideal, ideal])

    waits = defaultdict(list)
    for before, qubit, *times in noise.waits if noise else ():
        waits[before].append(((qubit,), np.array([_relaxation(*times), np.eye(4)]), True))
    for index, gate in enumerate(gates):
        yield from waits.pop(index, ())
        yield gate.qubits, both(gate), False
    yield from chain(*waits.values())


def _on_pair(low: Complexes, high: Complexes) -> Complexes:
    both = high.reshape(-1, 2, 1, 2, 1, 2, 1, 2, 1) * low.reshape(-1, 1, 2, 1, 2, 1, 2, 1, 2)
    return both.reshape(*low.shape[:-2], 16, 16)


def _turned_round(step: Complexes) -> Complexes:
    return step.reshape((2,) * 9).transpose(0, 2, 1, 4, 3, 6, 5, 8, 7).reshape(2, 16, 16)


def channels_of(gates: Iterable[Gate], noise: Noise | None = None) -> list[Channel]:
    """A wait ends a channel where it can, so that its noise need not be moved past any gate."""
    runs: list[tuple[tuple[int, ...], Complexes]] = []
    latest: dict[int, int] = {}  # the last run on each qubit
    pending: dict[int, Complexes] = {}  # what follows a qubit's last two-qubit gate

    def append(qubit: int) -> None:
        (pair, so_far), step = runs[latest[qubit]], pending.pop(qubit)
        runs[latest[qubit]] = pair, _on_pair(*(step if q == qubit else _NOTHING for q in pair)) @ so_far

    for qubits, step, waiting in _steps(gates, noise):
        first = qubits[0]
        if len(qubits) == 1:
            pending[first] = step @ pending[first] if first in pending else step
            if waiting and first in latest:
                append(first)
            continue
        step = step @ _on_pair(*(pending.pop(qubit, _NOTHING) for qubit in qubits))
        if first in latest and latest[first] == latest.get(qubits[1]):
            pair, so_far = runs[latest[first]]
            runs[latest[first]] = pair, (step if qubits == pair else _turned_round(step)) @ so_far
        else:
            latest.update(dict.fromkeys(qubits, len(runs)))
            runs.append((qubits, step))
    for qubit in [qubit for qubit in pending if qubit in latest]:
        append(qubit)
    return [Channel(qubits, *step) for qubits, step in runs + [((qubit,), step) for qubit, step in pending.items()]]
