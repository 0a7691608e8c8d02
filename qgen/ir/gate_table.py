"""The table of gates that may stand in a file."""

from cmath import exp
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from math import cos, pi, sin, sqrt
from typing import NamedTuple

import numpy as np

from qgen.ir.gates import Gate
from qgen.support import Array, Complexes


class Kind(NamedTuple):
    qubits: int
    angles: int
    cx: int  # two-qubit gates that it stands for
    matrix: Callable[..., Array]  # the first operand is the lowest bit of the index


def _permutation(*images: int) -> Callable[[], Array]:
    return lambda: np.eye(len(images))[:, images]


def _prx(angle: float, axis: float) -> Array:
    off = -1j * sin(angle / 2)
    return np.array([[cos(angle / 2), off * exp(-1j * axis)], [off * exp(1j * axis), cos(angle / 2)]])


def _ry(angle: float) -> Array:
    return np.array([[cos(angle / 2), -sin(angle / 2)], [sin(angle / 2), cos(angle / 2)]])


def _ecr() -> Array:
    return np.asarray(sqrt(0.5) * np.array([[0, 1, 0, 1j], [1, 0, -1j, 0], [0, 1j, 0, 1], [-1j, 0, 1, 0]]))


GATES: dict[str, Kind] = {
    "x": Kind(1, 0, 0, _permutation(1, 0)),
    "z": Kind(1, 0, 0, lambda: np.diag([1, -1])),
    "h": Kind(1, 0, 0, lambda: np.array([[1, 1], [1, -1]]) / sqrt(2)),
    "ry": Kind(1, 1, 0, _ry),
    "rz": Kind(1, 1, 0, lambda angle: np.diag([exp(-0.5j * angle), exp(0.5j * angle)])),
    "cx": Kind(2, 0, 1, _permutation(0, 3, 2, 1)),
    "ccx": Kind(3, 0, 6, _permutation(0, 1, 2, 7, 4, 5, 6, 3)),
    "cswap": Kind(3, 0, 7, _permutation(0, 1, 2, 5, 4, 3, 6, 7)),
    # The rest of Clifford+T.
    "y": Kind(1, 0, 0, lambda: np.array([[0, -1j], [1j, 0]])),
    "s": Kind(1, 0, 0, lambda: np.diag([1, 1j])),
    "sdg": Kind(1, 0, 0, lambda: np.diag([1, -1j])),
    "t": Kind(1, 0, 0, lambda: np.diag([1, (1 + 1j) * sqrt(0.5)])),
    "tdg": Kind(1, 0, 0, lambda: np.diag([1, (1 - 1j) * sqrt(0.5)])),
    # Native gates of devices.
    "sx": Kind(1, 0, 0, lambda: exp(0.25j * pi) * _prx(pi / 2, 0)),
    "rx": Kind(1, 1, 0, lambda angle: _prx(angle, 0)),
    "prx": Kind(1, 2, 0, _prx),
    "gpi": Kind(1, 1, 0, lambda axis: 1j * _prx(pi, axis)),
    "gpi2": Kind(1, 1, 0, lambda axis: _prx(pi / 2, axis)),
    "cz": Kind(2, 0, 1, lambda: np.diag([1, 1, 1, -1])),
    "ecr": Kind(2, 0, 1, _ecr),
    "zz": Kind(2, 1, 1, lambda angle: np.diag(np.exp(-0.5j * angle * np.array([1, -1, -1, 1])))),
}


def matrix_of(gate: Gate) -> Complexes:
    return np.asarray(GATES[gate.name].matrix(*gate.angles), dtype=np.complex128)


@cache
def fixed_matrix(name: str) -> Complexes:
    """Of a gate without angles. It is shared, so leave it unchanged."""
    return matrix_of(Gate(name, ()))


@lru_cache
def _images(name: str, angles: tuple[float, ...]) -> list[list[tuple[int, complex]]]:
    """For each column of a gate's matrix, the rows and entries that are not 0."""
    columns = matrix_of(Gate(name, (), angles)).T.tolist()
    return [[(row, entry) for row, entry in enumerate(column) if entry] for column in columns]


def follow_basis_state(ones: Iterable[int], gates: Iterable[Gate]) -> tuple[list[int], complex]:
    """Where gates that permute basis states take one of them, and its amplitude there."""
    state = {frozenset[int](): 1 + 0j}  # by the qubits that differ from `settled`
    settled = set(ones)
    for gate in gates:
        images = _images(gate.name, gate.angles)
        after: dict[frozenset[int], complex] = {}
        for flipped, amplitude in state.items():
            column = sum(((q in settled) ^ (q in flipped)) << bit for bit, q in enumerate(gate.qubits))
            for row, entry in images[column]:
                key = flipped ^ {q for bit, q in enumerate(gate.qubits) if (row ^ column) >> bit & 1}
                after[key] = after.get(key, 0) + amplitude * entry
        state = {key: amplitude for key, amplitude in after.items() if abs(amplitude) > 1e-9}
        if len(state) == 1:
            flipped, amplitude = state.popitem()
            settled ^= flipped
            state = {frozenset(): amplitude}
    (amplitude,) = state.values()
    return sorted(settled), amplitude
