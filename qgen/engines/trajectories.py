"""Noisy shots of a circuit too wide for a density matrix.

Every shot follows its own quantum trajectory, but shots share a state vector until their noise differs.
A qubit joins the state at its first gate and is measured after its last.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qgen.engines.channels import Channel
from qgen.support import Array, progress

# Below this width a step costs mostly Python's overhead, and measuring early would only split the shots.
NARROW = 11


class _Stage(NamedTuple):
    """A channel or, without operators, a measurement. Either acts on the leading axes of the state."""

    joining: int  # qubits that enter in |0>, as the last axes
    axes: tuple[int, ...]  # the transposition that brings the operands to the front
    operators: Array | None = None
    effects: Array | None = None  # takes the operands' density matrix to each operator's probability
    bits: tuple[int, ...] = ()  # what a 1 on each measured axis adds to the outcome


class Trajectories:
    def __init__(self, channels: Sequence[Channel], measured: Sequence[int]) -> None:
        self._stages: list[_Stage] = []
        self._shots_done = 0
        live: list[int] = []

        def to_front(qubits: Sequence[int]) -> tuple[int, ...]:
            order = [*qubits, *(qubit for qubit in live if qubit not in qubits)]
            axes = tuple(map(live.index, order))
            live[:] = order
            return axes

        def measure(qubits: Sequence[int]) -> None:
            bits = tuple(1 << qubit if qubit in measured else 0 for qubit in qubits)
            self._stages.append(_Stage(0, to_front(qubits), bits=bits))
            del live[: len(qubits)]

        last_use = {qubit: index for index, channel in enumerate(channels) for qubit in channel.qubits}
        for index, channel in enumerate(channels):
            joining = [qubit for qubit in channel.qubits if qubit not in live]
            finished = [qubit for qubit in live if last_use[qubit] < index]
            if finished and len(live) + len(joining) > NARROW:
                measure(finished)
            live += joining
            operators = channel.kraus_operators()
            effects = np.einsum("kij,kil->klj", operators.conj(), operators).reshape(len(operators), -1)
            # Single precision halves the time, and its error is far below that of sampling.
            axes = to_front(channel.qubits[::-1])
            self._stages.append(_Stage(len(joining), axes, operators.astype(np.complex64), effects))
        measure(list(live))

    @property
    def width(self) -> int:
        return max(len(stage.axes) for stage in self._stages)

    def work(self, shots: int) -> float:
        """About how many amplitudes the shots will touch."""
        total, undisturbed = 0.0, 1.0
        for stage in self._stages:
            total += (1 + shots * (1 - undisturbed)) * (2.0 ** len(stage.axes) + 2.0 ** (NARROW + 2))
            if stage.operators is not None:
                undisturbed *= float(np.linalg.norm(stage.operators[0])) ** 2 / len(stage.operators[0])
        return total

    def sample(self, shots: int, random: np.random.Generator) -> Counter[int]:
        outcomes: Counter[int] = Counter()
        progress.stage("simulating noise", shots)
        self._follow(np.ones(1, dtype=np.complex64), 0, shots, 0, random, outcomes)
        return outcomes

    def _follow(
        self, state: Array, start: int, shots: int, read: int, random: np.random.Generator, outcomes: Counter[int]
    ) -> None:
        """The largest group of shots goes on in this call, so at most log2(shots) states are held."""
        for index in range(start, len(self._stages)):
            stage = self._stages[index]
            rows = _operands_first(state, stage)
            if stage.effects is None:
                chances = np.square(np.abs(rows), dtype=float).sum(axis=1)
            else:
                chances = (stage.effects @ (rows @ rows.conj().T).ravel()).real.clip(0)
            shares = random.multinomial(shots, chances / chances.sum())
            if index == len(self._stages) - 1:
                for branch in np.flatnonzero(shares).tolist():
                    outcomes[read + _bits_of(branch, stage)] += int(shares[branch])
                self._shots_done += shots
                progress.advance(self._shots_done)
                return
            largest = int(shares.argmax())
            if shares[largest] < shots:
                for branch in np.flatnonzero(shares).tolist():
                    if branch != largest:
                        state = _after(rows, stage, branch, chances[branch])
                        outcome = read + _bits_of(branch, stage)
                        self._follow(state, index + 1, int(shares[branch]), outcome, random, outcomes)
            state = _after(rows, stage, largest, chances[largest])
            shots, read = int(shares[largest]), read + _bits_of(largest, stage)


def _operands_first(state: Array, stage: _Stage) -> Array:
    if stage.joining:
        wider = np.zeros((state.size, 2**stage.joining), dtype=state.dtype)
        wider[:, 0] = state.ravel()
        state = wider
    rows = 2 ** len(stage.bits) if stage.operators is None else stage.operators.shape[1]
    return state.reshape((2,) * len(stage.axes)).transpose(stage.axes).reshape(rows, -1)


def _after(rows: Array, stage: _Stage, branch: int, chance: float) -> Array:
    scale = float(chance) ** -0.5
    state: Array = rows[branch] * scale if stage.operators is None else (stage.operators[branch] * scale) @ rows
    return state


def _bits_of(branch: int, stage: _Stage) -> int:
    return sum(value for axis, value in enumerate(reversed(stage.bits)) if branch >> axis & 1)
