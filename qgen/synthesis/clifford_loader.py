"""The Clifford loader C(x) = sum_j (x_j a_j† + h.c.) of Kerenidis and Prakash (arXiv:2202.00054).

In the Jordan-Wigner form C(x) is a sum of Pauli strings Z..ZX and Z..ZY. It is built as U† Z U, where U
folds the sum into one Z. U need not conserve particles, so a mode costs one CX in it, not a Givens
rotation's two:

    r X_j + c Z_j Z_(j+1)   --cx-->   r X_j + c Z_j   --ry-->   Z_j
"""

from collections.abc import Sequence
from math import atan2, hypot, pi

from qgen.ir import Gate, conjugated, cx, h, inverted, ry, rz, x, z
from qgen.synthesis.loaders import settled

Mode = tuple[int, complex]  # a qubit and its amplitude


def clifford_loader(modes: Sequence[Mode], *, tree: bool, tunable: bool, selector: int | None = None) -> list[Gate]:
    """C(x) on modes in Jordan-Wigner order; with a selector, only where that qubit is 1."""
    occupied = [index for index, (_, amplitude) in enumerate(modes) if amplitude or tunable]
    start = occupied[0] if selector is None else 0
    span = modes[start : occupied[-1] + 1]
    fold = settled((_fold_tree if tree else _fold_line)(span)[0], tunable)
    root = span[0][0]
    if selector is not None:
        return conjugated([*fold, h(root)], [cx(selector, root)])
    return conjugated(fold, [*(z(qubit) for qubit, _ in modes[:start]), z(root)])


def two_fronts(
    left: Sequence[Mode], right: Sequence[Mode], *, tunable: bool, trades: Sequence[bool] = (False, False)
) -> list[Gate]:
    """R - iL, for the loader R of the right modes and the mirror image L of that of the left ones.

    A turn by rz(pi/2) of the left modes, before and after, makes it C(x) up to a phase, in the same CX and half the
    depth. The two fold at once into r Z_b - i l Z_a = Z_b exp(-i theta Z_a Z_b), on neighbours a and b. Where `trades`
    says so for a side, its two outermost modes come out exchanged, at no further CX.
    """
    sides, a, b = (left[::-1], right), left[-1][0], right[0][0]
    folds, (own, rest) = zip(*map(_fold_line, sides), strict=True)
    gates = [*folds[0], *folds[1], *conjugated([cx(a, b)], [rz(2 * atan2(own + 0.0, rest + 0.0), b)]), z(b)]
    for fold, trade in zip(folds, trades, strict=True):
        gates += [*inverted(fold[4:]), *_unfold_exchanged(*fold[:3])] if trade else inverted(fold)
    return settled(gates, tunable)


def _unfold_exchanged(outer_turn: Gate, quarter: Gate, inner_turn: Gate) -> list[Gate]:
    """Undo a fold's first step, and swap its modes. The quarter turn is a Clifford gate, so two of three CX cancel."""
    (outer,), (inner,) = outer_turn.qubits, inner_turn.qubits
    signs = [z(outer)] if quarter.angles[0] < 0 else [x(inner), x(outer)]
    return [*signs, cx(inner, outer), h(inner), rz(-outer_turn.angles[0], inner), rz(-inner_turn.angles[0], outer)]


def _onto_x(mode: Mode) -> tuple[Gate, float]:
    """Turn a mode's own term to a signed multiple of X."""
    qubit, amplitude = mode
    sign = -1 if amplitude.real < 0 else 1
    return rz(-atan2(sign * amplitude.imag, abs(amplitude.real)), qubit), sign * hypot(amplitude.real, amplitude.imag)


def _fold_line(modes: Sequence[Mode]) -> tuple[list[Gate], float]:
    """Gates that turn the sum into a multiple of Z on the first qubit, and that multiple."""
    gates: list[Gate] = []
    rest = 0.0
    for index in reversed(range(len(modes))):
        qubit = modes[index][0]
        turn, own = _onto_x(modes[index])
        gates.append(turn)
        if index + 1 < len(modes):
            gates.append(cx(modes[index + 1][0], qubit))
        gates.append(ry(-atan2(own + 0.0, rest), qubit))
        rest = hypot(own, rest)
    return gates, rest


def _fold_tree(modes: Sequence[Mode]) -> tuple[list[Gate], float]:
    """As `_fold_line`, in logarithmic depth."""
    if len(modes) <= 3:
        return _fold_line(modes)
    half = len(modes) // 2
    (left, own), (right, rest) = _fold_with_parity(modes[:half]), _fold_tree(modes[half:])
    return [*left, *right, *_join(modes[0][0], own, modes[half][0], rest)], hypot(own, rest)


def _join(left: int, own: float, right: int, rest: float) -> list[Gate]:
    return [cx(right, left), ry(-atan2(own + 0.0, rest + 0.0), left)]


def _fold_with_parity(modes: Sequence[Mode]) -> tuple[list[Gate], float]:
    """Turn the sum into a multiple of X, and the modes' parity into Z, both on the first qubit."""
    if len(modes) == 1:
        turn, own = _onto_x(modes[0])
        return [turn], own
    half = len(modes) // 2
    (left, own), (right, rest) = _fold_with_parity(modes[:half]), _fold_with_parity(modes[half:])
    first, second = modes[0][0], modes[half][0]
    # Joining leaves the parity as -Y Y on the two qubits.
    gather = [rz(-pi / 2, first), h(first), rz(pi / 2, second), h(second), cx(second, first)]
    return [*left, *right, h(second), *_join(first, own, second, rest), *gather], hypot(own, rest)


def packing(qubits: Sequence[int], left_pairs: int, right_pairs: int) -> tuple[list[Gate], list[int]]:
    """A Clifford frame for real data, on a line, and the slot to which it moves each mode.

    Qubit j has two slots, 2j for its X string and 2j + 1 for its Y string. Real rows use only the X strings,
    so moving those inwards, two to a qubit, halves every loader. d pairs at one end cost d^2 CX.
    """
    slots = [2 * index for index in range(len(qubits))]
    gates: list[Gate] = []
    for mode in reversed(range(2 * left_pairs)):
        goal = 2 * left_pairs + mode
        gates += _shift(qubits, slots[mode], goal)
        slots[mode] = goal
    first_right = len(qubits) - 2 * right_pairs
    for mode in range(first_right, len(qubits)):
        goal = first_right + mode
        gates += inverted(_shift(qubits, goal, slots[mode]))
        slots[mode] = goal
    return gates, slots


def shallow_packing(qubits: Sequence[int], left_pairs: int, right_pairs: int) -> list[Gate]:
    """A frame for the same slots and in as many CX, but in 2d - 1 layers: each pair packs itself, and then moves in."""
    gates: list[Gate] = []
    for pair in reversed(range(left_pairs)):
        gates += packing(qubits[2 * pair : 2 * pair + 2], 1, 0)[0]
        for place in range(2 * pair + 1, left_pairs + pair):
            gates += fermionic_swap(qubits[place], qubits[place + 1])
    right = qubits[len(qubits) - 2 * right_pairs :]
    for pair in range(right_pairs):
        gates += packing(right[2 * pair : 2 * pair + 2], 0, 1)[0]
        for place in range(2 * pair, pair, -1):
            gates += fermionic_swap(right[place - 1], right[place])
    return gates


def in_slots(entries: Sequence[complex], slots: Sequence[int]) -> list[complex]:
    """The amplitude on each qubit of a row whose entries `packing` has moved to these slots."""
    amplitudes = [0j] * len(slots)
    for slot, entry in zip(slots, entries, strict=False):
        amplitudes[slot // 2] += entry * 1j if slot % 2 else entry
    return amplitudes


def _shift(qubits: Sequence[int], start: int, goal: int) -> list[Gate]:
    gates: list[Gate] = []
    for slot in range(start, goal):
        here = qubits[slot // 2]
        if slot % 2 == 0:
            gates.append(rz(pi / 2, here))
        else:
            there = qubits[slot // 2 + 1]  # a quarter turn about X X
            gates += [h(here), cx(here, there), rz(pi / 2, here), h(here), h(there), rz(pi / 2, there), h(there)]
    return gates


def fermionic_swap(first: int, second: int) -> list[Gate]:
    """Exchange two neighbouring modes: a swap and a CZ, in two CX."""
    return [h(first), cx(first, second), cx(second, first), h(second)]


def givens(angle: float, source: int, target: int) -> list[Gate]:
    """Take a particle or a hole at the source to cos(angle) there, plus sin(angle) at its neighbour."""
    return conjugated([h(source), cx(source, target)], [ry(angle, source), ry(angle, target)])
