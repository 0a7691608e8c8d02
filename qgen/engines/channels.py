"""A noisy circuit as few channels: the gates and noise of each run on two qubits, multiplied out."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qgen.engines.small import side_by_side
from qgen.ir import Gate, matrix_of
from qgen.support import Complexes

_NOTHING: Complexes = np.eye(4, dtype=complex)


class GateError(NamedTuple):
    """A gate as calibrated. None is a figure that the calibration lacks."""

    infidelity: float | None  # 1 - the average gate fidelity
    duration: float | None = None
    lifetimes: tuple[tuple[float | None, float | None], ...] = ()  # T1 and T2 of each operand


class Noise(NamedTuple):
    gates: Mapping[tuple[str, tuple[int, ...]], GateError]  # by name and operands
    misreads: Mapping[int, float]  # the chance that a qubit is read as the other value


class Channel(NamedTuple):
    qubits: tuple[int, ...]  # the first is the lowest bit
    superoperator: Complexes  # acts on a density matrix stacked by columns, as in Qiskit

    def kraus_operators(self) -> Complexes:
        """The likeliest comes first."""
        size = 2 ** len(self.qubits)
        choi = self.superoperator.reshape((size,) * 4).transpose(1, 3, 0, 2).reshape(size**2, size**2)
        weights, vectors = np.linalg.eigh(choi)
        kept = np.flatnonzero(weights > 1e-12)[::-1]
        return np.asarray((vectors[:, kept] * np.sqrt(weights[kept])).T.reshape(-1, size, size))


@lru_cache(maxsize=4096)
def _after_gate(error: GateError, width: int) -> Complexes:
    """Aer's model: relaxation for the gate's duration, and as much depolarising as makes up its infidelity."""
    from qiskit import circuit, transpiler
    from qiskit_aer.noise.device import basic_device_gate_errors

    # The model of a whole chip takes seconds to build, so Aer gets a target of this one gate.
    qubits = [transpiler.QubitProperties(*each) for each in error.lifetimes]
    target = transpiler.Target(num_qubits=width, qubit_properties=qubits or None)
    properties = transpiler.InstructionProperties(error.duration, error.infidelity)
    target.add_instruction(circuit.Gate("gate", width, []), {tuple(range(width)): properties})
    for _, _, channel in basic_device_gate_errors(target=target):
        return np.asarray(channel.to_quantumchannel().data, dtype=complex)
    return np.eye(4**width, dtype=complex)


def _on_pair(low: Complexes, high: Complexes) -> Complexes:
    both = np.einsum("abcd,efgh->aebfcgdh", high.reshape((2,) * 4), low.reshape((2,) * 4))
    return np.asarray(both.reshape(16, 16))


def _turned_round(superoperator: Complexes) -> Complexes:
    return superoperator.reshape((2,) * 8).transpose(1, 0, 3, 2, 5, 4, 7, 6).reshape(16, 16)


def channels_of(gates: Iterable[Gate], noise: Noise) -> list[Channel]:
    channels: list[Channel] = []
    latest: dict[int, int] = {}  # the last channel on each qubit
    leading: dict[int, Complexes] = {}  # what comes before a qubit's first two-qubit gate
    for gate in gates:
        unitary, first = matrix_of(gate), gate.qubits[0]
        step = _after_gate(noise.gates[gate.name, gate.qubits], len(gate.qubits)) @ side_by_side(
            unitary, unitary.conj()
        )
        if len(gate.qubits) == 1 and first not in latest:
            leading[first] = step @ leading.get(first, _NOTHING)
            continue
        if first not in latest or latest[first] != latest.get(gate.qubits[-1]):
            latest.update(dict.fromkeys(gate.qubits, len(channels)))
            channels.append(Channel(gate.qubits, _on_pair(*(leading.pop(q, _NOTHING) for q in gate.qubits))))
        pair, so_far = channels[latest[first]]
        if len(gate.qubits) == 1:
            step = _on_pair(step, _NOTHING) if first == pair[0] else _on_pair(_NOTHING, step)
        elif gate.qubits != pair:
            step = _turned_round(step)
        channels[latest[first]] = Channel(pair, step @ so_far)
    return channels + [Channel((qubit,), step) for qubit, step in leading.items()]
