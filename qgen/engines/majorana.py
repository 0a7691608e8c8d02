"""Exact results and shots of matchgate circuits of any width, read gate by gate.

Amplitudes come with one common phase left open. A qubit `select` may start the modes in two basis states and switch
Majorana operators on in one branch; the other branch must then end in a basis state, against which phases are exact.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from math import sqrt
from typing import NamedTuple

import numpy as np

from qgen.engines import gaussian
from qgen.engines.channels import channels_of
from qgen.engines.frame import Follower
from qgen.engines.small import unitary_of
from qgen.engines.tracing import traced
from qgen.ir.answer_map import Amplitudes, ones_in, state_of
from qgen.ir.circuit import Circuit
from qgen.ir.gates import Gate, Pattern, h, qubits_of
from qgen.support import Array, Complexes, Reals, progress
from qgen.support.errors import OutOfReachError

NAME = "the Majorana engine"
ROUNDING = 4e-16  # for each rotation, as it adds up at random


class MajoranaState:
    """The state of a circuit before its measurements. The gates are followed when a result is first needed."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._selector = next(iter(circuit.header.registers.get("select", ())), None)
        self._place = {qubit: mode for mode, qubit in enumerate(q for q in range(circuit.width) if q != self._selector)}
        # The rounding of a repeated block adds up in step.
        self._rounding = ROUNDING * sum(sqrt(len(block.gates) + 1) for block in circuit.blocks)

    def _modes(self, state: int) -> int:
        return state_of(self._place[qubit] for qubit in ones_in(state) if qubit != self._selector)

    @cached_property
    def _branches(self) -> "_Branches":
        blocks = [block.gates for block in self._circuit.blocks]
        starts, closing = [0, 0], np.eye(2, dtype=np.complex128)
        if self._selector is not None:
            starts, closing = _opened(blocks, self._selector), _closed(blocks, self._selector)
        follower = Follower(self._place, self._selector)
        for gates in progress.track(blocks, "following Majorana operators"):
            follower.follow(gates)
        follower.settle()
        known_start, start = map(self._modes, starts)
        rotation = gaussian.started_from(gaussian.reflected(follower.rotation, follower.selected[::-1]), start)
        if self._selector is None:
            return _Branches(rotation)
        filling = gaussian.covariance(gaussian.started_from(follower.rotation, known_start))[::2, 1::2].diagonal()
        if np.abs(filling).min() < 1 - 1e-9:
            raise OutOfReachError("the selector's known branch does not end in a basis state")
        axes = np.eye(2 * len(self._place))[::2]
        path = [*axes[ones_in(start)[::-1]], *follower.selected, *axes[ones_in(known_start)]]
        known = state_of(np.flatnonzero(filling > 0).tolist())
        overlap = gaussian.vacuum_mean(path, len(self._place))
        return _Branches(rotation, known, closing @ np.array([1, overlap]) / sqrt(2), closing[:, 1], abs(overlap) ** 2)

    def amplitudes(self, states: Sequence[int]) -> Amplitudes:
        """The states must be the last one or two flips from it; with a selector, the known state."""
        branches = self._branches
        if self._selector is not None:
            if any(self._modes(state) != branches.known for state in states):
                raise OutOfReachError("its selector's known branch ends in another state")
            values = branches.at_known[[state >> self._selector & 1 for state in states]]
            return Amplitudes(values, 8 * self._rounding * len(self._place), NAME)
        base = states[-1]
        log2_size, pairs, growth = gaussian.neighbours(branches.rotation, base)
        values = np.ones(len(states), dtype=np.complex128)
        for index, state in enumerate(states[:-1]):
            if (flips := state ^ base).bit_count() != 2:
                raise OutOfReachError("a wanted state is more than two flips from the others")
            low, high = (flips & -flips).bit_length() - 1, flips.bit_length() - 1
            values[index] = pairs[low, high] * (-1) ** (base & (1 << high) - (1 << low)).bit_count()
        unit = 2 ** (log2_size % 1)
        # The base's own size rests on U's singular values, and so is magnified only by the root of that factor.
        noise = unit * self._rounding
        return Amplitudes(values * unit, noise * growth, NAME, int(log2_size // 1), last_noise=noise * sqrt(growth))

    def fullest_chance(self, fixed: Pattern, particles: int) -> tuple[float, float]:
        """The chance of some qubits' values, with as many ones in all as there can be; and its relative error."""
        state = gaussian.covariance(self._branches.rotation)
        chance, growth = gaussian.fullest_chance(state, {self._place[q]: fixed[q] for q in fixed}, particles)
        return chance, self._rounding * growth

    def sample(self, shots: int, seed: int) -> Counter[int]:
        """Shots by basis state, with qubit k as bit k and unmeasured qubits 0."""
        branches, random = self._branches, np.random.default_rng(seed)
        state = gaussian.covariance(branches.rotation)
        if self._selector is None:
            bits, counts = gaussian.drawn(state, shots, random)
        else:
            bits, counts = self._with_selector(state, shots, random)
        measured, found = state_of(self._circuit.header.measured), Counter[int]()
        for row, count in zip(np.packbits(bits, axis=1, bitorder="little"), counts.tolist(), strict=True):
            found[int.from_bytes(row.tobytes(), "little") & measured] += count
        return +found

    def _with_selector(self, state: Reals, shots: int, random: np.random.Generator) -> tuple[Array, Array]:
        """Half the shots follow each branch. Those that end in the known state interfere."""
        branches = self._branches
        bits, counts = gaussian.drawn(state, int(random.binomial(shots, 0.5)), random)
        known = np.array([branches.known >> mode & 1 for mode in range(len(self._place))], dtype=np.uint8)
        apart = (bits != known).any(axis=1)
        bits, counts = np.vstack([bits[apart], known]), np.append(counts[apart], shots - counts[apart].sum())
        chances = np.full(len(counts), abs(branches.elsewhere[1]) ** 2)
        chances[-1] = abs(branches.at_known[1]) ** 2 / ((1 + branches.shared) / 2)
        ones = random.binomial(counts, np.round(chances, 11).clip(0, 1))
        assert self._selector is not None
        both = [np.insert(bits, self._selector, value, axis=1) for value in (0, 1)]
        return np.vstack(both), np.concatenate([counts - ones, ones])


class PlacedState(MajoranaState):
    """The same from a device's native gates, without a selector."""

    def __init__(self, circuit: Circuit, line: Sequence[int]) -> None:
        super().__init__(circuit)
        self._place = {qubit: mode for mode, qubit in enumerate(line)}
        self._rounding *= 100  # each qubit's axes are themselves rounded

    @cached_property
    def _branches(self) -> "_Branches":
        start, stretches = traced(channels_of(self._circuit.gates()), list(self._place))
        # Two columns x and y of R have Γ x = y and Γ y = -x, so x + i y is an eigenvector of i Γ.
        rows = np.linalg.eigh(1j * start)[1][:, len(self._place) :] * sqrt(2)
        for a, b, cos, sin in (turn for stretch in stretches for turn in stretch.turns):
            rows[a], rows[b] = cos * rows[a] - sin * rows[b], sin * rows[a] + cos * rows[b]
        return _Branches(np.ascontiguousarray(rows).view(np.float64))

    def amplitudes(self, states: Sequence[int]) -> Amplitudes:
        return super().amplitudes([self._modes(state) for state in states])


class _Branches(NamedTuple):
    rotation: Reals  # of the branch that loads the data
    known: int = 0  # the basis state of the other branch
    at_known: Complexes = np.zeros(2, dtype=np.complex128)  # its amplitude, by the selector's value
    elsewhere: Complexes = np.zeros(2, dtype=np.complex128)  # the selector's state beside any other
    shared: float = 0.0  # the chance that the loaded branch ends there too


def _opened(blocks: list[Sequence[Gate]], selector: int) -> list[int]:
    """Take off the first block, which must be H on the selector and then X and CX; the basis state for each value."""
    while blocks and all(gate.name in ("z", "rz") for gate in blocks[0]):
        del blocks[0]  # on qubits still in |0>, a common phase
    first, *rest = blocks.pop(0) if blocks else [None]
    if first != h(selector) or any(gate is None or gate.name not in ("x", "cx") for gate in rest):
        raise OutOfReachError("its selector does not open two basis states")
    states = [0, 1 << selector]
    for gate in filter(None, rest):
        states = [s ^ all(s >> control & 1 for control in gate.qubits[:-1]) << gate.qubits[-1] for s in states]
    states.sort(key=lambda state: state >> selector & 1)
    if [state >> selector & 1 for state in states] != [0, 1]:
        raise OutOfReachError("its selector does not tell its two branches apart")
    return states


def _closed(blocks: list[Sequence[Gate]], selector: int) -> Complexes:
    """Take off the last blocks, as far as they act on the selector alone, and give their product."""
    gates: list[Gate] = []
    while blocks and qubits_of(blocks[-1]) <= {selector}:
        gates[:0] = blocks.pop()
    return unitary_of(gates, [selector])
