"""Rotations as rotations about Z between Cliffords, with neighbours about one axis merged."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from qgen.ir import Gate, conjugated, h, rz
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
