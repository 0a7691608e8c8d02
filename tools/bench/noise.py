"""Pauli frames beside the other simulators of noise: what their twirl of relaxation changes, and their speed."""

from collections.abc import Callable
from time import process_time

import numpy as np

import qgen
from qgen.engines.channels import Channel, channels_of
from qgen.engines.density import chances_of
from qgen.engines.pauli_frames import PauliFrames
from qgen.engines.trajectories import Trajectories
from qgen.methods import method_of
from tools.bench.solvers import system
from tools.pages import table

COLUMNS = ("Device", "Accepted, exactly", "By frames", "Speed-up")
DEVICES, UNKNOWNS = ("fake_kingston", "fake_sherbrooke"), 7
SHOTS, FEW_SHOTS = 300_000, 200


def _prepared(device: str, size: int) -> tuple[list[Channel], list[int], PauliFrames]:
    matrix, rhs = system(f"random:{size}")
    program = qgen.build_readout("solve", matrix, rhs, method="swept", device=device)["magnitudes"]
    circuit, chip = program._source.circuit, program._circuits.device
    modes = method_of(circuit.header.options).simulator.modes(circuit)
    assert chip is not None
    assert modes is not None
    channels = channels_of(circuit.gates(), chip.noise(circuit))
    return channels, circuit.qubits_in_use, PauliFrames(channels, *modes)


def _rate(draw: Callable[[int], object], shots: int) -> float:
    draw(1)
    start = process_time()
    draw(shots)
    return shots / (process_time() - start)


def _row(device: str, size: int) -> list[object]:
    """A shot counts as accepted if it has one particle for each row."""
    channels, qubits, frames = _prepared(device, size)
    random, perfect, trajectories = np.random.default_rng(0), dict.fromkeys(qubits, 0.0), Trajectories(channels, qubits)
    chances, counts = chances_of(channels, qubits), frames.sample(SHOTS, perfect, random)
    exact = chances[np.bitwise_count(np.arange(len(chances))) == size].sum()
    found = sum(hits for state, hits in counts.items() if state.bit_count() == size) / SHOTS
    quick = _rate(lambda shots: frames.sample(shots, perfect, random), SHOTS // 10)
    slow = _rate(lambda shots: trajectories.sample(shots, random), FEW_SHOTS)
    return [f"`{device}`", f"{exact:.3f}", f"{found:.3f}", f"{quick / slow:,.0f}"]


def noise() -> dict[str, str]:
    return {"noise": table(COLUMNS, [_row(device, UNKNOWNS) for device in DEVICES])}
