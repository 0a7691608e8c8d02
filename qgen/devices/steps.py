"""The form in which circuits are reworked for a device: one-qubit matrices between two-qubit gates.

The matrices carry the global phase, so every rewrite is an equality of states.
"""

from cmath import exp
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from math import cos, sin, sqrt
from typing import NamedTuple

import numpy as np

from qgen.engines.small import IDENTITY, X, Z, side_by_side
from qgen.ir import Gate, matrix_of, qubits_of
from qgen.support import Complexes
from qgen.synthesis.lowering import lower

# Differences below this are rounding. Qiskit's own synthesis ignores angles of 1e-5, which is too coarse here.
ROUNDING = 1e-12

H: Complexes = (X + Z) / sqrt(2)
S_INVERSE: Complexes = np.diag([1, -1j])
CZ: Complexes = np.diag([1 + 0j, 1, 1, -1])
SWAP: Complexes = np.eye(4, dtype=complex)[[0, 2, 1, 3]]


class Step(NamedTuple):
    """On one qubit a "u", or a "fence" that nothing is merged across; on two the symmetric "cz", "zz" or "swap"."""

    name: str
    qubits: tuple[int, ...]
    matrix: Complexes
    angle: float = 0.0  # of a zz


def single(matrix: Complexes, qubit: int) -> Step:
    return Step("u", (qubit,), matrix)


def cz(first: int, second: int) -> Step:
    return Step("cz", (first, second), CZ)


def cx(control: int, target: int) -> list[Step]:
    return [single(H, target), cz(control, target), single(H, target)]


def turn(axis: Complexes, angle: float) -> Complexes:
    """exp(-i angle axis / 2), for a product of Pauli matrices."""
    return cos(angle / 2) * np.eye(len(axis), dtype=complex) - 1j * sin(angle / 2) * axis


def adjoint(matrix: Complexes) -> Complexes:
    return matrix.conj().T


def preparing(state: Complexes) -> Complexes:
    """A unitary that takes |0> to the state."""
    return np.array([[state[0], -state[1].conjugate()], [state[1], state[0].conjugate()]])


def is_diagonal(matrix: Complexes) -> bool:
    return abs(matrix.item(1)) < ROUNDING


def is_flip(matrix: Complexes) -> bool:
    return abs(matrix.item(0)) < ROUNDING


def entanglers(steps: Iterable[Step]) -> int:
    return sum(len(step.qubits) == 2 for step in steps)


def moved(steps: Iterable[Step], places: Sequence[int] | dict[int, int]) -> list[Step]:
    return [Step(name, tuple([places[q] for q in qubits]), matrix, angle) for name, qubits, matrix, angle in steps]


def product_of(steps: Iterable[Step]) -> Complexes:
    """The matrix of steps on the qubits 0 and 1."""
    total = np.eye(4, dtype=complex)
    for step in steps:
        if step.qubits == (0,):
            total = side_by_side(step.matrix, IDENTITY) @ total
        elif step.qubits == (1,):
            total = side_by_side(IDENTITY, step.matrix) @ total
        else:
            total = step.matrix @ total
    return total


@lru_cache(maxsize=8192)
def _steps_for(gate: Gate) -> list[Step]:
    return cx(*gate.qubits) if gate.name == "cx" else [single(matrix_of(gate), gate.qubits[0])]


def steps_of(gates: Sequence[Gate], spare: int, cuts: Sequence[int] = ()) -> list[Step]:
    """`spare` is any qubit in use; it takes the phase that lowering leaves over."""
    steps: list[Step] = []
    for start, end in pairwise([0, *cuts, len(gates)]):
        lowered, phase = lower(gates[start:end], "cx")
        steps.append(single(exp(1j * phase) * IDENTITY, spare))
        for gate in lowered:
            steps += _steps_for(gate)
        if end < len(gates):
            steps += [Step("fence", (qubit,), IDENTITY) for qubit in sorted(qubits_of(lowered))]
    return steps


def merged(steps: Iterable[Step]) -> list[Step]:
    """With each run of one-qubit steps multiplied out."""
    waiting: dict[int, Complexes] = {}
    result = []
    for step in steps:
        if step.name == "u":
            (qubit,) = step.qubits
            waiting[qubit] = step.matrix @ waiting[qubit] if qubit in waiting else step.matrix
        else:
            result += [single(waiting.pop(qubit), qubit) for qubit in step.qubits if qubit in waiting]
            result.append(step)
    return result + [single(waiting[qubit], qubit) for qubit in sorted(waiting)]
