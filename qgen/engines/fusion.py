"""Regrouping gates into steps that permute basis states, and the one-qubit steps that do not.

A Toffoli spelled in CX and rotations would double a sparse state and halve it again. Fused, it is a few
Boolean operations, as at the Toffoli level. Fusing is exact whatever the gates are; only speed depends on it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import pi, remainder

import numpy as np

from qgen.engines.small import evolve, unitary_of
from qgen.ir import Gate, matrix_of
from qgen.support import Array, Complexes

ZERO = 2e-15
LONGEST_RUN = 24
WIDEST_RUN = 4


def _polynomial(truth_table: Array) -> list[list[int]]:
    """A Boolean function as an XOR of ANDs of its inputs."""
    coefficients = truth_table.astype(bool)
    inputs = len(coefficients).bit_length() - 1
    for bit in range(inputs):
        halves = coefficients.reshape(-1, 2, 1 << bit)
        halves[:, 1] ^= halves[:, 0]
    return [[bit for bit in range(inputs) if term >> bit & 1] for term in np.flatnonzero(coefficients)]


@dataclass(frozen=True, eq=False)
class Action:
    matrix: Complexes

    @cached_property
    def permutes(self) -> bool:
        return bool(np.count_nonzero(np.abs(self.matrix) > ZERO) == len(self.matrix))

    @cached_property
    def transposed(self) -> "Action":
        return Action(self.matrix.T)

    @cached_property
    def phases(self) -> Complexes:
        phases: Complexes = self.matrix.sum(axis=0, where=np.abs(self.matrix) > ZERO)
        return phases / np.abs(phases)

    @cached_property
    def flips(self) -> dict[int, list[list[int]]]:
        """For each operand that may change, when it does."""
        changes = np.abs(self.matrix).argmax(axis=0) ^ np.arange(len(self.matrix))
        polynomials = {bit: _polynomial(changes >> bit & 1) for bit in range(len(changes).bit_length() - 1)}
        return {bit: terms for bit, terms in polynomials.items() if terms}

    @cached_property
    def sign(self) -> list[list[int]] | None:
        """When the phase is minus that of the zero state; None if it is ever anything but plus or minus."""
        relative = self.phases / self.phases[0]
        return _polynomial(relative.real < 0) if np.abs(relative.imag).max() < ZERO else None


Step = tuple[tuple[int, ...], Action]


@lru_cache(maxsize=4096)
def _action(name: str, angles: tuple[float, ...]) -> Action:
    return Action(matrix_of(Gate(name, (), angles)))


@lru_cache(maxsize=65536)
def _permuting_prefix(run: tuple[Gate, ...]) -> tuple[int, Action] | None:
    """The shortest start of a run, on qubits numbered as they appear, that permutes basis states."""
    product = np.eye(1 << WIDEST_RUN, dtype=np.complex128)
    for length, gate in enumerate(run, start=1):
        product = evolve(product, [gate], range(WIDEST_RUN))
        if Action(product).permutes:
            width = 1 + max(qubit for gate in run[:length] for qubit in gate.qubits)
            return length, Action(unitary_of(run[:length], range(width)))
    return None


def _run_from(gates: Sequence[Gate], start: int) -> tuple[tuple[Gate, ...], list[int]]:
    numbers: dict[int, int] = {}
    run = []
    for name, qubits, angles, _ in gates[start : start + LONGEST_RUN]:
        operands = tuple(numbers.setdefault(qubit, len(numbers)) for qubit in qubits)
        if len(numbers) > WIDEST_RUN or any(abs(remainder(angle, pi / 4)) > ZERO for angle in angles):
            break
        run.append(Gate(name, operands, angles))
    return tuple(run), list(numbers)


def fused(gates: Sequence[Gate]) -> Iterator[Step]:
    position = 0
    while position < len(gates):
        gate = gates[position]
        length, qubits, action = 1, gate.qubits, _action(gate.name, gate.angles)
        if not action.permutes:
            run, appearing = _run_from(gates, position)
            if found := _permuting_prefix(run):
                length, action = found
                qubits = tuple(appearing[: len(action.matrix).bit_length() - 1])
        yield qubits, action
        position += length
