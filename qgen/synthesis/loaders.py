"""State preparation with at most 2^n - n - 1 CX, exact in phase.

The count is that of uniformly controlled gates (Bergholm, Vartiainen, Mottonen and Salomaa). Working
backwards, each qubit in turn is taken to |0> for every value of the qubits above it. To serve two such
values at once, turn the bisector of their two states onto the X axis: a CX then makes them one state.
Turning the bisectors is the same problem with one control fewer, and so is what remains afterwards.
"""

from collections.abc import Sequence
from math import atan2, pi
from typing import NamedTuple

import numpy as np

from qgen.ir import Gate, Tunable, cx, ry, rz
from qgen.support import Array, Complexes, Reals, progress

# Below this a difference is rounding, and acting on it would make the gates depend on the machine.
NOISE = 4e-15


class _Turn(NamedTuple):
    """For each state of the batch: rz(-azimuth), then ry(-tilt)."""

    bit: int
    azimuth: list[float]
    tilt: list[float]


class _Flip(NamedTuple):
    bit: int
    control: int
    needed: list[bool]


def load_states(
    states: Array, registers: Sequence[Sequence[int]], *, selector: int | None = None, tunable: bool = False
) -> list[list[Gate]]:
    """For each state, the gates that prepare it on its register from |0>.

    With a selector qubit, `states[i]` is a pair and the selector's value picks one. Tunable loaders keep
    every gate, so that their layout does not depend on the data.
    """
    width = len(registers[0])
    choices = 1 if selector is None else 2
    amplitudes: Array = np.zeros((len(registers), choices, 1 << width), dtype=np.complex128)
    amplitudes[:, :, : states.shape[-1]] = states.reshape(len(registers), choices, -1)
    amplitudes = amplitudes.reshape(len(registers), -1)
    # An angle as small as rounding may be data, in a row with an entry as small.
    noise = np.abs(amplitudes).min(axis=1, where=amplitudes != 0, initial=NOISE).tolist()
    progress.stage("synthesising loaders", amplitudes.shape[1])

    steps: list[_Turn | _Flip] = []
    for bit in range(width):
        pairs = amplitudes.reshape(len(registers), -1, 2)
        applied = _align(_normalised(pairs), bit, 0.0, steps, tunable)
        amplitudes = _apply(applied, pairs)[..., 0]
    phases: Array = _angles(amplitudes.imag.ravel(), amplitudes.real.ravel()).reshape(amplitudes.shape)
    control = [] if selector is None else [selector]
    return [
        settled(_gates(steps, index, [*register, *control], phases[index].tolist()), tunable, noise[index])
        for index, register in enumerate(progress.track(registers, "writing loaders"))
    ]


def _gates(steps: list[_Turn | _Flip], index: int, qubits: list[int], phases: list[float]) -> list[Gate]:
    # rz on a qubit that is still |0> is a global phase.
    gates = [rz(-phases[0] - phases[-1], qubits[0])]
    if len(phases) == 2:
        gates.append(rz(phases[1] - phases[0], qubits[-1]))
    for step in reversed(steps):
        if isinstance(step, _Turn):
            gates += [ry(step.tilt[index], qubits[step.bit]), rz(step.azimuth[index], qubits[step.bit])]
        elif step.needed[index]:
            gates.append(cx(qubits[step.control], qubits[step.bit]))
    return gates


def settled(gates: Sequence[Gate], tunable: bool, noise: float = 0.0) -> list[Gate]:
    """Mark every angle as an input, or else drop the rotations that do nothing but for `noise`."""
    if tunable:
        return [gate._replace(angles=tuple(map(Tunable, gate.angles))) for gate in gates]
    return [gate for gate in gates if not gate.angles or abs(gate.angles[0]) > noise]


def _align(states: Complexes, bit: int, axis: float, steps: list[_Turn | _Flip], tunable: bool) -> Complexes:
    """Record steps that take each `states[:, k]` to ry(axis)|0> up to phase; return their product for each k.

    A zero state is free to go anywhere.
    """
    half = states.shape[1] // 2
    if half == 0:
        return _turn(states[:, 0], bit, axis, steps)[:, None]
    low, high = states[:, :half], states[:, half:]
    apart = np.abs(low[..., 0] * high[..., 1] - low[..., 1] * high[..., 0])
    needed: Array = np.asarray((apart > NOISE).any(axis=1) | tunable)
    overlap = low[..., 0] * high[..., 0].conj() + low[..., 1] * high[..., 1].conj()
    bisectors = _normalised(low + high * _direction(overlap)[..., None]) * needed[:, None, None]

    first = _align(bisectors, bit, pi / 2, steps, tunable)
    steps.append(_Flip(bit, bit + half.bit_length(), needed.tolist()))
    flipped = np.where(needed[:, None, None, None], first[:, :, ::-1], first)
    merged = np.where(low.any(axis=-1, keepdims=True), _apply(first, low), _apply(flipped, high))
    second = _align(merged, bit, axis, steps, tunable)
    return np.concatenate([_product(second, first), _product(second, flipped)], axis=1)


def _turn(states: Complexes, bit: int, axis: float, steps: list[_Turn | _Flip]) -> Complexes:
    progress.advance()
    top, bottom = states[:, 0], states[:, 1]
    # An azimuth within a quarter turn of 0, with a signed tilt, leaves real states to ry alone.
    relative = _direction(bottom * top.conj())
    relative = np.where(_points_left(relative), -relative, relative)
    azimuth = _angles(relative.imag, relative.real)
    spin = np.exp(0.5j * azimuth)
    top, bottom = top * spin, bottom * spin.conj()
    common = _direction(np.where(np.abs(top) > 0.6, top, bottom))
    common = np.where(_points_left(common), -common, common).conj()
    tilt = np.where(states.any(axis=1), 2 * _angles((bottom * common).real, (top * common).real) - axis, 0.0)
    steps.append(_Turn(bit, azimuth.tolist(), tilt.tolist()))
    cos, sin = np.cos(tilt / 2), np.sin(tilt / 2)
    matrices: Complexes = np.stack([cos * spin, sin * spin.conj(), -sin * spin, cos * spin.conj()], axis=1)
    return matrices.reshape(-1, 2, 2)


def _points_left(directions: Complexes) -> Array:
    return np.where(np.abs(directions.real) > NOISE, directions.real < 0, directions.imag < 0)


def _direction(values: Complexes) -> Complexes:
    size = np.abs(values)
    return np.where(size > NOISE, values / np.maximum(size, NOISE), 1)


def _angles(opposite: Reals, adjacent: Reals) -> Reals:
    # NumPy's arctan2 varies with its build. A negative zero or rounding must not choose between pi and -pi.
    snapped = np.where(np.abs(opposite) <= NOISE * -adjacent, 0.0, opposite)
    return np.array(list(map(atan2, snapped.tolist(), adjacent.tolist())))


def _normalised(states: Complexes) -> Complexes:
    size = np.hypot(np.abs(states[..., 0]), np.abs(states[..., 1]))[..., None]
    return np.where(size > 1e-300, states / np.maximum(size, 1e-300), 0)


def _apply(matrices: Complexes, states: Complexes) -> Complexes:
    return matrices[..., 0] * states[..., :1] + matrices[..., 1] * states[..., 1:]


def _product(left: Complexes, right: Complexes) -> Complexes:
    return left[..., :1] * right[..., :1, :] + left[..., 1:] * right[..., 1:, :]
