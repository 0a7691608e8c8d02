"""From steps on physical qubits to native gates, with the global phase paid for in gates."""

from cmath import exp, phase
from collections import defaultdict
from collections.abc import Collection, Iterable
from math import atan2, fsum, pi, remainder, tau

import numpy as np

from qgen.devices.chip import Chip
from qgen.devices.steps import ROUNDING, S_INVERSE, H, Step, adjoint, is_diagonal, is_flip, single
from qgen.engines.small import IDENTITY, X, Z
from qgen.ir import Gate, matrix_of, qubits_of, rz
from qgen.support import Complexes

# Angles wrap just past -pi, so that rounding never chooses between pi and -pi.
_LEAST_ANGLE = -pi + 3e-10
# The pulses that do nothing, for a qubit that consumers would otherwise drop.
_IDLE: dict[str, list[tuple[str, tuple[float, ...]]]] = {
    "sx": [("rz", (0.0,))],
    "rx": [("rz", (0.0,))],
    "prx": [("prx", (0.0, 0.0))],
    "gpi2": [("gpi", (0.0,))] * 2,
}


def native_gates(steps: Iterable[Step], chip: Chip, keep: Collection[int]) -> list[Gate]:
    """The same state from |0>, with a gate on every qubit of `keep`."""
    return in_pulses(_with_native_entanglers(steps, chip), chip, keep)


def in_pulses(parts: list[Step | Gate], chip: Chip, keep: Collection[int]) -> list[Gate]:
    """The same, for one-qubit steps between native two-qubit gates."""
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
            waiting[step.qubits[0]] = _times(step.matrix, waiting[step.qubits[0]])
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
            due = frame[qubit] if passes else _times(waiting.pop(qubit), frame[qubit])
            frame[qubit] = H if qubit == target and name in ("cx", "ecr") else IDENTITY
            parts.append(single(_times(frame[qubit], due), qubit))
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


def _times(later: Complexes, earlier: Complexes) -> Complexes:
    return later if earlier is IDENTITY else earlier if later is IDENTITY else later @ earlier


def _euler(matrix: Complexes) -> tuple[float, float, float, float]:
    """The angles of exp(i common) rz(after) rx(tilt) rz(before). A tilt close to 0, pi/2 or pi is exact."""
    (top_left, top_right), (low_left, low_right) = matrix.tolist()
    tilt = 2 * atan2(abs(low_left), abs(top_left))
    if abs(tilt - (exact := round(tilt / (pi / 2)) * (pi / 2))) < 2 * ROUNDING:
        tilt = exact
    common = phase(top_left * low_right - top_right * low_left) / 2
    mean, spread = phase(low_right) - common, phase(1j * low_left) - common
    return common, mean + spread, tilt, mean - spread


def _wrapped(angle: float) -> float:
    """Above -pi and up to pi, and exact at multiples of pi/4."""
    angle = remainder(angle, tau)
    if angle < _LEAST_ANGLE:
        angle += tau
    exact = round(angle / (pi / 4)) * (pi / 4)
    return exact if abs(angle - exact) < ROUNDING / 10 else angle


def _matters(global_phase: float, terms: int) -> bool:
    """The rounding of a sum grows with its terms."""
    return abs(global_phase) > ROUNDING * (1 + terms / 1000)


def _product(gates: Iterable[Gate]) -> Complexes:
    total = IDENTITY
    for gate in gates:
        total = matrix_of(gate) @ total
    return total


def _phases(diagonal: Complexes) -> Complexes:
    """A nearly diagonal unitary, cleared of rounding."""
    entries = diagonal.diagonal()
    return np.diag(entries / np.abs(entries))


def _with_rz(parts: list[Step | Gate], pulse: str) -> list[Gate]:
    """Each Z rotation travels forward to the next pulse. One on a qubit still in |0> sets the global phase."""
    gates: list[Gate] = []
    owed: dict[int, float] = {}  # an angle about Z, for each qubit that has left |0>
    global_phase, any_qubit = 0.0, 0

    def turn(angle: float, qubit: int) -> float:
        """Writes an rz where it does something, and gives the phase that is left over."""
        if qubit not in owed:
            owed[qubit] = 0.0
            return -angle / 2
        owed[qubit] = 0.0
        if abs(written := _wrapped(angle)) > ROUNDING:
            gates.append(Gate("rz", (qubit,), (written,)))
        return pi * round((angle - written) / tau)

    def tip(angle: float, qubit: int) -> float:
        """The same for an rx by a quarter or a half turn."""
        if pulse == "rx":
            gates.append(Gate("rx", (qubit,), (angle,)))
            return 0.0
        gates.append(Gate("x" if angle == pi else "sx", (qubit,)))
        return -angle / 2

    for part in parts:
        if isinstance(part, Gate):
            if part.name != "cz":
                global_phase += sum(turn(owed.get(qubit, 0.0), qubit) for qubit in part.qubits)
            gates.append(part)
            continue
        any_qubit = qubit = part.qubits[0]
        left, after, tilt, before = _euler(part.matrix)
        before += owed.get(qubit, 0.0)
        if tilt == 0:
            after += before
        elif tilt == pi:
            left, after = left + tip(pi, qubit), after - before
        else:
            # rx(t) = rz(pi/2) rx(pi/2) rz(t + pi) rx(pi/2) rz(-3 pi/2)
            twice = tilt != pi / 2
            if twice:
                after, before = after + pi / 2, before - 3 * pi / 2
            # An opening half turn about Z only reverses the tilt.
            if (twice or pulse == "rx") and abs(remainder(before + pi, tau)) < ROUNDING:
                after, tilt, before = after - pi, -tilt, before + pi
            left += turn(before, qubit)
            if twice:
                left += tip(pi / 2, qubit) + turn(tilt + pi, qubit)
            left += tip(pi / 2 if twice else tilt, qubit)
        if tilt or qubit in owed:
            owed[qubit] = remainder(after, 2 * tau)
        else:
            left -= after / 2
        global_phase = remainder(global_phase + left, tau)
    angle = _wrapped(global_phase + remainder(fsum(turn(owed[qubit], qubit) for qubit in sorted(owed)), tau))
    return ([rz(-2 * angle, any_qubit)] if _matters(angle, len(parts)) else []) + gates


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
    if _matters(phase(factor), len(parts)):
        repaid = {qubit: _with_phase(run, factor, qubit, pulse) for qubit, run in earliest.items()}
        payer = min(repaid, key=lambda qubit: (len(repaid[qubit]) - len(earliest[qubit]), qubit))
        earliest[payer][:] = repaid[payer]
    return [gate for run in reversed(runs) for gate in run]


def _diagonal_then_pulses(matrix: Complexes, qubit: int, pulse: str) -> list[Gate]:
    _, after, tilt, _ = _euler(matrix)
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
