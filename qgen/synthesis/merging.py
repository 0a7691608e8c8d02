"""Shortening a list of gates: neighbouring rotations about one axis merge, and inverses cancel."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from qgen.ir import Gate, Tunable, conjugated, h, inverse_of, rz
from qgen.synthesis.rotations import eighth_turns, exact_word

# Where each Clifford takes the axes X, Y and Z, which are numbered 1, 2 and 3.
_IMAGES = {"x": (1, -2, -3), "z": (-1, -2, 3), "h": (3, -2, 1), "s": (2, -1, 3), "sdg": (-2, 1, 3)}
_Z = 3


class _Open(NamedTuple):
    """A qubit's last rotation: its place in the list, and its signed axis after the Cliffords since."""

    place: int
    axis: int


def _about_z(gates: Iterable[Gate]) -> Iterator[Gate]:
    for gate in gates:
        if gate.name == "ry":
            yield from conjugated([Gate("sdg", gate.qubits), h(*gate.qubits)], [gate._replace(name="rz")])
        else:
            yield gate


def merged_rotations(gates: Iterable[Gate]) -> tuple[list[Gate], int]:
    """Gates whose only rotation is rz, and the global phase that they lack, in units of pi/8."""
    result: list[Gate] = []
    last: dict[int, _Open] = {}
    lacking = 0

    def pass_through(gate: Gate) -> None:
        result.append(gate)
        for qubit in gate.qubits:
            if (earlier := last.pop(qubit, None)) and gate.name in _IMAGES:
                image = _IMAGES[gate.name][abs(earlier.axis) - 1]
                last[qubit] = _Open(earlier.place, image if earlier.axis > 0 else -image)
            elif earlier and gate.name == "cx" and qubit == gate.qubits[0] and abs(earlier.axis) == _Z:
                last[qubit] = earlier

    for gate in _about_z(gates):
        if gate.name != "rz":
            pass_through(gate)
            continue
        (qubit,), (angle,) = gate.qubits, gate.angles
        turns, earlier = eighth_turns(angle), last.get(qubit)
        if turns is not None and turns % 2 == 0:
            lacking += exact_word(turns).lacking
            for clifford in exact_word(turns).on(qubit):
                pass_through(clifford)
        elif earlier and abs(earlier.axis) == _Z:
            result[earlier.place] = rz(result[earlier.place].angles[0] + angle * (earlier.axis // _Z), qubit)
            if (total := eighth_turns(result[earlier.place].angles[0])) is not None and total % 2 == 0:
                del last[qubit]  # rounding must not pile up along a control of many Toffolis
        else:
            last[qubit] = _Open(len(result), _Z)
            result.append(gate)
    return result, lacking


def cancel_inverses(gates: Iterable[Gate]) -> list[Gate]:
    kept: list[Gate | None] = []
    history: defaultdict[int, list[int]] = defaultdict(list)  # for each qubit, the kept gates on it
    for gate in gates:
        stacks = [history[qubit] for qubit in gate.qubits]
        last = stacks[0][-1] if stacks[0] else None
        if (
            last is not None
            and (before := kept[last])
            and before.qubits == gate.qubits  # far quicker than the next test, and mostly enough
            and before == inverse_of(gate)
            and all(stack[-1] == last for stack in stacks)
            and not any(isinstance(angle, Tunable) for angle in gate.angles)
        ):
            kept[last] = None
            for stack in stacks:
                stack.pop()
        else:
            for stack in stacks:
                stack.append(len(kept))
            kept.append(gate)
    return [gate for gate in kept if gate is not None]
