"""Gates as flat immutable records, and the registers that they act on."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from typing import NamedTuple

LAST_DIGITS = 2e-15  # relative: what machines differ by


class Tunable(float):
    """An angle that a parametric file turns into an input."""

    __slots__ = ()

    def __neg__(self) -> "Tunable":
        return Tunable(-float(self))


class Gate(NamedTuple):
    """One gate. Controls come first and the target last."""

    name: str
    qubits: tuple[int, ...]
    angles: tuple[float, ...] = ()
    on_zero: tuple[int, ...] = ()  # the controls of `mcx` or `mcz` that act on 0


Registers = Mapping[str, tuple[int, ...]]
Pattern = Mapping[int, int]  # qubit -> the value it must have


def qubits_of(gates: Iterable[Gate]) -> set[int]:
    return {qubit for gate in gates for qubit in gate.qubits}


def line_order(operands: Iterable[Sequence[int]], qubits: Sequence[int]) -> list[int] | None:
    """An order of the qubits in which every gate acts on neighbours, if there is one."""
    partners: dict[int, set[int]] = {qubit: set() for qubit in qubits}
    for together in operands:
        for qubit in together:
            partners[qubit].update(other for other in together if other != qubit)
    if any(len(others) > 2 for others in partners.values()):
        return None
    order: list[int] = []
    for end in (qubit for qubit in qubits if len(partners[qubit]) < 2):
        following = {end}
        while following := following.difference(order):
            order.append(following.pop())
            following = partners[order[-1]]
    return order if len(order) == len(qubits) else None


def x(qubit: int) -> Gate:
    return Gate("x", (qubit,))


def z(qubit: int) -> Gate:
    return Gate("z", (qubit,))


def h(qubit: int) -> Gate:
    return Gate("h", (qubit,))


def ry(angle: float, qubit: int) -> Gate:
    return Gate("ry", (qubit,), (angle,))


def rz(angle: float, qubit: int) -> Gate:
    return Gate("rz", (qubit,), (angle,))


def cx(control: int, target: int) -> Gate:
    return Gate("cx", (control, target))


def mcx(controls: Pattern, target: int) -> Gate:
    return Gate("mcx", (*controls, target), (), tuple(q for q, value in controls.items() if not value))


def mcz(pattern: Pattern) -> Gate:
    """Negate the basis states that match the pattern."""
    return Gate("mcz", tuple(pattern), (), tuple(q for q, value in pattern.items() if not value))


def holding(register: Sequence[int], value: int) -> dict[int, int]:
    return {qubit: value >> bit & 1 for bit, qubit in enumerate(register)}


def ones_of(register: Sequence[int], value: int) -> list[int]:
    return [qubit for bit, qubit in enumerate(register) if value >> bit & 1]


def width_for(values: int) -> int:
    """Qubits in a register that holds any of `values` values."""
    return max(1, (values - 1).bit_length())


# Four kinds stand for gates whose phases are free where they are used (see synthesis/lowering.py):
# `and` and `raise` for a Toffoli, `mux` for "target ^= select ? second : first", and their inverses.
_INVERSE_NAME = {"raise": "lower", "mux": "unmux", "s": "sdg", "t": "tdg"}
_INVERSE_NAME |= {inverse: name for name, inverse in _INVERSE_NAME.items()}


def inverse_of(gate: Gate) -> Gate:
    """The inverse of any gate that a method or a pass makes."""
    if gate.angles:
        return Gate(gate.name, gate.qubits, (-gate.angles[0],))
    if gate.name in _INVERSE_NAME:
        return Gate(_INVERSE_NAME[gate.name], gate.qubits)
    return gate


def inverted(gates: Sequence[Gate]) -> list[Gate]:
    return [inverse_of(gate) for gate in reversed(gates)]


def conjugated(outer: Sequence[Gate], inner: Iterable[Gate]) -> list[Gate]:
    return [*outer, *inner, *inverted(outer)]


def same_angle(first: float, second: float, harmless: float) -> bool:
    return abs(first - second) <= max(harmless, LAST_DIGITS * abs(first))


def _same_gate(old: Gate, new: Gate, harmless: float) -> bool:
    return old[:2] == new[:2] and all(
        same_angle(first, second, harmless) and isinstance(first, Tunable) == isinstance(second, Tunable)
        for first, second in zip(old.angles, new.angles, strict=True)
    )


def first_difference(old: Iterable[Gate], new: Iterable[Gate], harmless: float) -> int | None:
    """Where two lists first differ by more than the last digits of an angle."""
    pairs = enumerate(zip_longest(old, new))
    return next((index for index, (a, b) in pairs if not (a and b and _same_gate(a, b, harmless))), None)
