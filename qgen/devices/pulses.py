"""From steps on physical qubits to native gates, with the global phase paid for in gates."""

from cmath import exp, phase
from collections import defaultdict
from collections.abc import Collection, Iterable
from math import atan2, pi, remainder, tau

import numpy as np

from qgen.devices.chip import Chip
from qgen.devices.steps import ROUNDING, S_INVERSE, H, Step, adjoint, is_diagonal, is_flip, single
from qgen.engines.small import IDENTITY, X, Z
from qgen.ir import Gate, matrix_of, qubits_of, rz
from qgen.support import Complexes

# The pulses that do nothing, for a qubit that consumers would otherwise drop.
_IDLE: dict[str, list[tuple[str, tuple[float, ...]]]] = {
    "sx": [("rz", (0.0,))],
    "rx": [("rz", (0.0,))],
    "prx": [("prx", (0.0, 0.0))],
    "gpi2": [("gpi", (0.0,))] * 2,
}


def native_gates(steps: Iterable[Step], chip: Chip, keep: Collection[int]) -> list[Gate]:
    """The same state from |0>, with a gate on every qubit of `keep`."""
    parts = _with_native_entanglers(steps, chip)
    gates = _with_rz(parts, chip.pulse) if "rz" in chip.native_gates else _without_rz(parts, chip.pulse)
    idle = sorted(set(keep) - qubits_of(gates))
    return [Gate(name, (qubit,), angles) for qubit in idle for name, angles in _IDLE[chip.pulse]] + gates


def _with_native_entanglers(steps: Iterable[Step], chip: Chip) -> list[Step | Gate]:
    """One step on each qubit before each gate, and one at the end. Flips wait to join a later pulse."""
    parts: list[Step | Gate] = []
    waiting: dict[int, Complexes] = defaultdict(lambda: IDENTITY)
    frame: dict[int, Complexes] = defaultdict(lambda: IDENTITY)  # due before `waiting`: H after a cx or ecr
    for step in steps:
        if step.name == "u":
            waiting[step.qubits[0]] = step.matrix @ waiting[step.qubits[0]]
            continue
        if step.name == "fence":
            (qubit,) = step.qubits
            parts.append(single(waiting[qubit] @ frame[qubit], qubit))
            waiting[qubit] = frame[qubit] = IDENTITY
            continue
        control, target = pair = chip.oriented(*step.qubits)
        name = chip.couplers[pair].gate
        for qubit in pair:
            passes = is_diagonal(waiting[qubit]) or (step.name == "cz" and is_flip(waiting[qubit]))
            due = frame[qubit] if passes else waiting.pop(qubit) @ frame[qubit]
            frame[qubit] = H if qubit == target and name in ("cx", "ecr") else IDENTITY
            parts.append(single(frame[qubit] @ due, qubit))
        if is_flip(waiting[control]):
            waiting[target] = Z @ waiting[target]
        if is_flip(waiting[target]):
            waiting[control] = waiting[control] @ Z
        if step.name == "cz" and name in ("zz", "ecr"):
            flip = X if name == "ecr" else IDENTITY
            waiting[control] = waiting[control] @ (exp(0.25j * pi) * S_INVERSE) @ flip
            waiting[target] = waiting[target] @ S_INVERSE
        parts.append(Gate(name, pair, (step.angle or pi / 2,) if name == "zz" else ()))
    return parts + [single(waiting[qubit] @ frame[qubit], qubit) for qubit in sorted(waiting)]


def _euler(matrix: Complexes) -> tuple[float, float, float]:
    """The angles of rz(after) rx(tilt) rz(before), up to phase. A tilt close to 0, pi/2 or pi is exact."""
    (top_left, top_right), (low_left, low_right) = matrix.tolist()
    tilt = 2 * atan2(abs(low_left), abs(top_left))
    tilt = next((exact for exact in (0.0, pi / 2, pi) if abs(tilt - exact) < 2 * ROUNDING), tilt)
    half_phase = phase(top_left * low_right - top_right * low_left) / 2
    mean, spread = phase(low_right) - half_phase, phase(1j * low_left) - half_phase
    return mean + spread, tilt, mean - spread


def _wrapped(angle: float) -> float:
    """Between -pi and pi, and exact at multiples of pi/4."""
    angle = remainder(angle, tau)
    exact = round(angle / (pi / 4)) * (pi / 4)
    return exact if abs(angle - exact) < ROUNDING / 100 else angle


def _rz(angle: float, qubit: int) -> list[Gate]:
    return [rz(_wrapped(angle), qubit)] if abs(_wrapped(angle)) > ROUNDING else []


def _product(gates: Iterable[Gate]) -> Complexes:
    total = IDENTITY
    for gate in gates:
        total = matrix_of(gate) @ total
    return total


def _phases(diagonal: Complexes) -> Complexes:
    """A nearly diagonal unitary, cleared of rounding."""
    entries = diagonal.diagonal()
    return np.diag(entries / np.abs(entries))


def _with_rz(parts: Iterable[Step | Gate], pulse: str) -> list[Gate]:
    """Each Z rotation travels forward to the next pulse. One on a qubit still in |0> sets the global phase."""
    gates: list[Gate] = []
    owed: dict[int, Complexes] = {}  # a diagonal matrix, for each qubit that has left |0>
    factor, any_qubit = 1 + 0j, 0

    def settle(qubit: int) -> complex:
        diagonal, owed[qubit] = owed.get(qubit, IDENTITY), IDENTITY
        gates.extend(rotation := _rz(phase(diagonal[1, 1] / diagonal[0, 0]), qubit))
        return complex(diagonal[0, 0] / _product(rotation)[0, 0])

    for part in parts:
        if isinstance(part, Gate):
            for qubit in part.qubits if part.name != "cz" else ():
                factor *= settle(qubit)
            gates.append(part)
            continue
        any_qubit = qubit = part.qubits[0]
        matrix = part.matrix @ owed.get(qubit, IDENTITY)
        pulses = _pulses_then_diagonal(matrix, qubit, pulse)
        rest = _phases(matrix @ adjoint(_product(pulses)))
        if qubit not in owed and not pulses:
            factor *= rest[0, 0]
            continue
        if qubit not in owed and pulses[0].name == "rz":
            factor *= matrix_of(pulses.pop(0))[0, 0]
        gates += pulses
        owed[qubit] = rest
    for qubit in sorted(owed):
        factor *= settle(qubit)
    angle = _wrapped(phase(factor))
    return ([rz(-2 * angle, any_qubit)] if abs(angle) > ROUNDING else []) + gates


def _pulses_then_diagonal(matrix: Complexes, qubit: int, pulse: str) -> list[Gate]:
    _, tilt, before = _euler(matrix)
    if tilt == 0:
        return []
    if tilt == pi:
        return [Gate("x", (qubit,)) if pulse == "sx" else Gate("rx", (qubit,), (pi,))]
    opening = _rz(before if tilt == pi / 2 else before + pi / 2, qubit)
    quarter = Gate("sx", (qubit,)) if pulse == "sx" else Gate("rx", (qubit,), (pi / 2,))
    # An opening half turn about Z only reverses the tilt.
    reverses = bool(opening) and pi - abs(opening[0].angles[0]) < ROUNDING
    if tilt == pi / 2:
        return [Gate("rx", (qubit,), (-pi / 2,))] if reverses and pulse == "rx" else [*opening, quarter]
    if reverses:
        opening, tilt = [], -tilt
    return [*opening, quarter, *_rz(tilt + pi, qubit), quarter]


def _without_rz(parts: list[Step | Gate], pulse: str) -> list[Gate]:
    """Each Z rotation travels back to the start, where it is a phase. One qubit's first pulses repay them all."""
    runs: list[list[Gate]] = []
    owed: dict[int, Complexes] = {}
    earliest: dict[int, list[Gate]] = {}
    for part in reversed(parts):
        if isinstance(part, Gate):
            runs.append([part])
            continue
        (qubit,) = part.qubits
        matrix = owed.get(qubit, IDENTITY) @ part.matrix
        runs.append(earliest_run := _diagonal_then_pulses(matrix, qubit, pulse))
        earliest[qubit] = earliest_run
        owed[qubit] = _phases(adjoint(_product(earliest_run)) @ matrix)
    factor = complex(np.prod([diagonal[0, 0] for diagonal in owed.values()]))
    if abs(phase(factor)) > ROUNDING:
        repaid = {qubit: _with_phase(run, factor, qubit, pulse) for qubit, run in earliest.items()}
        payer = min(repaid, key=lambda qubit: (len(repaid[qubit]) - len(earliest[qubit]), qubit))
        earliest[payer][:] = repaid[payer]
    return [gate for run in reversed(runs) for gate in run]


def _diagonal_then_pulses(matrix: Complexes, qubit: int, pulse: str) -> list[Gate]:
    after, tilt, _ = _euler(matrix)
    if tilt == 0:
        return []
    if tilt == pi:
        return [_half_turn(0.0, qubit, pulse)]
    if pulse == "prx":
        return [Gate("prx", (qubit,), (tilt, _wrapped(after)))]
    axes = [after] if tilt == pi / 2 else [after + tilt - pi / 2, after + pi / 2]
    return [Gate("gpi2", (qubit,), (_wrapped(axis),)) for axis in axes]


def _half_turn(axis: float, qubit: int, pulse: str) -> Gate:
    return Gate("prx", (qubit,), (pi, axis)) if pulse == "prx" else Gate("gpi", (qubit,), (axis,))


def _with_phase(run: list[Gate], factor: complex, qubit: int, pulse: str) -> list[Gate]:
    """Reach the same state by way of |1>: the axis of that first half turn is a free phase."""
    wanted = factor * _product(run)
    rest = _diagonal_then_pulses(wanted @ X, qubit, pulse)
    reached = _product([_half_turn(0.0, qubit, pulse), *rest])
    return [_half_turn(_wrapped(phase(np.vdot(reached[:, 0], wanted[:, 0]))), qubit, pulse), *rest]
