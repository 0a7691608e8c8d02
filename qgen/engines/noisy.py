"""Seeded counts under noise, on the qubits in use only."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from math import inf
from typing import Any

import numpy as np

from qgen.engines.channels import Channel, Noise, channels_of
from qgen.engines.density import chances_of
from qgen.engines.pauli_frames import PauliFrames
from qgen.engines.tracing import Modes
from qgen.engines.trajectories import Trajectories
from qgen.ir import Circuit, Gate, ones_in, state_of
from qgen.support import InputError, OutOfReachError, progress

MAX_DENSITY_QUBITS = 12  # 256 MB
DENSITY_SPEED = 4  # its updates in the time of one of a trajectory's
FRAME_SPEED = 6  # the same, of Pauli frames, in channels times qubits
QUICK_WORK = 2e7  # the density matrix needs no twirl, so it is preferred where it is quick
MAX_STATE_QUBITS = 24  # 128 MB for each of the few states that are held
MAX_NOISY_GATES = 200_000
USEFUL_SHOTS = 1000
MAX_WORK = 1e11  # amplitudes touched


def noisy_counts(
    circuit: Circuit, noise: Noise, shots: int, seed: int | None, modes: Modes | None = None
) -> Counter[int]:
    """Shots by basis state, with qubit k as bit k and unmeasured qubits 0. `modes` is given for free fermions."""
    measured = circuit.header.measured
    if not measured:
        raise InputError("the circuit measures nothing, so it has no counts; use --measure final")
    if circuit.size > MAX_NOISY_GATES:
        raise OutOfReachError(f"{circuit.size:,} gates are past the limit of {MAX_NOISY_GATES:,} for noise")
    progress.stage("simulating noise")
    random, qubits, gates = np.random.default_rng(seed), circuit.qubits_in_use, tuple(circuit.gates())
    pairs = sum(len(gate.qubits) == 2 for gate in gates)
    density = pairs * 4 ** len(qubits) / DENSITY_SPEED if len(qubits) <= MAX_DENSITY_QUBITS else inf
    each = (pairs + len(qubits) ** 2 / 8) * len(qubits) / FRAME_SPEED
    if modes and density > QUICK_WORK + shots * each:
        _refuse_if_long(shots, len(qubits), 0, each)
        with suppress(OutOfReachError):
            frames = _frames(gates, tuple(noise.gates.items()), tuple(noise.waits), modes)
            return frames.sample(shots, {qubit: noise.misreads[qubit] for qubit in measured}, random)
    channels = channels_of(gates, noise)
    trajectories = Trajectories(channels, measured)
    if density <= min(max(trajectories.work(shots), 4**10), MAX_WORK):
        outcomes = _from_density_matrix(channels, qubits, measured, shots, random)
    elif trajectories.width > MAX_STATE_QUBITS:
        raise OutOfReachError(f"noise on {trajectories.width} qubits at once is past the limit of {MAX_STATE_QUBITS}")
    else:
        _refuse_if_long(shots, trajectories.width, trajectories.work(0), trajectories.work(1) - trajectories.work(0))
        outcomes = trajectories.sample(shots, random)
    for qubit in measured:
        outcomes = _misread(outcomes, qubit, noise.misreads[qubit], random)
    return outcomes


@lru_cache(maxsize=128)  # shots come in batches, and for each twirl
def _frames(gates: tuple[Gate, ...], errors: tuple[Any, ...], waits: tuple[Any, ...], modes: Modes) -> PauliFrames:
    return PauliFrames(channels_of(gates, Noise(dict(errors), {}, waits)), *modes)


def _refuse_if_long(shots: int, width: int, fixed: float, each: float) -> None:
    if fixed + shots * each > MAX_WORK:
        cause = f"{shots:,} noisy shots on {width} qubits are past the limit of {MAX_WORK:.0e} updates"
        if (affordable := int((MAX_WORK - fixed) / each)) < USEFUL_SHOTS:
            raise OutOfReachError(cause)
        raise InputError(f"{cause}; give --shots {affordable} or fewer")


def _from_density_matrix(
    channels: Sequence[Channel], qubits: Sequence[int], measured: Sequence[int], shots: int, random: np.random.Generator
) -> Counter[int]:
    # Rounded, so that the last digits, which may depend on the threads, do not steer the draw.
    chances = np.round(chances_of(channels, qubits), 13).clip(0)
    shares = random.multinomial(shots, chances / chances.sum())
    outcomes: Counter[int] = Counter()
    mask = state_of(measured)
    for index in np.flatnonzero(shares).tolist():
        outcomes[state_of(qubits[bit] for bit in ones_in(index)) & mask] += int(shares[index])
    return outcomes


def _misread(outcomes: Counter[int], qubit: int, chance: float, random: np.random.Generator) -> Counter[int]:
    after: Counter[int] = Counter()
    flipped = random.binomial(list(outcomes.values()), chance).tolist()
    for (outcome, count), wrong in zip(outcomes.items(), flipped, strict=True):
        after[outcome] += count - wrong
        after[outcome ^ 1 << qubit] += wrong
    return +after
