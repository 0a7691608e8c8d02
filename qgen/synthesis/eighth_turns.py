"""A Clifford loader in Clifford and T gates, with its row rounded as a whole rather than angle by angle.

The loader is sum_j x_j g_j, where slot 2m is the string Z..ZX that ends on mode m, and slot 2m + 1 is Z..ZY.
One T gate, exp(pi/8 g_s g_t), turns any two entries of x by 45 degrees. For x = y / 2^(k/2), turning the entries that
are alike modulo 2 in pairs lowers k by one, as in Giles and Selinger (arXiv:1212.0506). So the fold of n entries
takes about n k / 4 T gates, where its rotations would take 3 n k.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from qgen.ir import Block, Gate, conjugated, cx, h, ones_in, state_of, x, z
from qgen.support import OutOfReachError
from qgen.synthesis.lattice import roundings
from qgen.synthesis.merging import cancel_inverses
from qgen.synthesis.paulis import pauli_sum
from qgen.synthesis.workspace import Workspace

_CHOICES = 6  # roundings, of which the cheapest is taken
_NO_MODES = {"select", "flag", "copy", "work"}


def in_eighth_turns(loader: Block, epsilon: float, selector: int | None, space: Workspace) -> list[Gate] | None:
    """None if the block is no such loader, if one rotation does it, or if no qubit can give two empty slots."""
    line, entries = _row(loader, selector)
    modes = {qubit for name in space.registers.keys() - _NO_MODES for qubit in space.registers[name]}
    line, slots = [*line, *sorted(modes - set(line))], sorted(entries)
    full = len(slots) + 2 > 2 * len(line)
    if len(slots) < (3 if selector is None else 2) or (full and not space.available):
        return None
    if full:
        line += space.borrow()
        space.release(line[-1:])
    empty = sorted(set(range(2 * len(line))) - set(slots), key=lambda slot: abs(slot * len(slots) - sum(slots)))
    choices = roundings([entries[slot] for slot in slots], epsilon, _CHOICES)
    folds = (_fold(dict(zip([*slots, *empty[:2]], zip(a, b, strict=True), strict=True)), k) for a, b, k in choices)
    pairs, last, negative = min(folds, key=lambda fold: len(fold[0]))
    gates, root = [gate for pair in pairs for gate in _turn(line, *pair)], line[last // 2]
    gates += [*_onto_z(root, last % 2), *(cx(qubit, root) for qubit in line[: last // 2]), *[x(root)] * negative]
    if selector is None:
        return conjugated(cancel_inverses(gates), [z(root)])
    return conjugated(cancel_inverses([*gates, h(root)]), [cx(selector, root)])


def _row(loader: Block, selector: int | None) -> tuple[list[int], dict[int, float]]:
    """The qubits of its modes, and the entry in each slot that has one."""
    with suppress(OutOfReachError):
        terms = pauli_sum(loader, selector)
        line = sorted({qubit for term in terms for qubit in ones_in(term.flips | term.signs)})
        slots = {
            (1 << qubit, state_of(line[: mode + odd])): 2 * mode + odd
            for mode, qubit in enumerate(line)
            for odd in (0, 1)
        }
        if all((term.flips, term.signs) in slots for term in terms):
            # X Z = -i Y, so the weight is real or imaginary.
            return line, {slots[term.flips, term.signs]: term.weight.real + term.weight.imag for term in terms}
    return [], {}


def _fold(y: dict[int, tuple[int, int]], k: int) -> tuple[list[tuple[int, int]], int, bool]:
    """The pairs of slots to turn, the slot that then holds everything, and whether it holds -1."""
    pairs = []
    for _ in range(k):
        halved = {slot: (b, a // 2) for slot, (a, b) in y.items()}  # over sqrt 2, which is right where a is even
        for parity in (0, 1):
            alike = sorted(slot for slot, (a, b) in y.items() if a % 2 and b % 2 == parity)
            for s, t in zip(alike[::2], alike[1::2], strict=True):
                (a, b), (c, d) = y[s], y[t]
                halved[s], halved[t] = ((a + c) // 2, (b + d) // 2), ((c - a) // 2, (d - b) // 2)
                pairs.append((s, t))
        y = halved
    ((last, sign),) = ((slot, a) for slot, (a, _) in y.items() if a)
    return pairs, last, sign < 0


def _onto_z(qubit: int, from_y: int) -> list[Gate]:
    return [*[Gate("sdg", (qubit,))] * from_y, h(qubit)]


def _turn(line: Sequence[int], s: int, t: int) -> list[Gate]:
    """Take (x_s, x_t) to (x_s + x_t, x_t - x_s) / sqrt 2, for s < t."""
    first, *others = line[s // 2 : t // 2 + 1]
    if not others:
        return [Gate("tdg", (first,))]
    ladder = [cx(*pair) for pair in pairwise([first, *others])]
    frame = [*_onto_z(first, 1 - s % 2), *_onto_z(others[-1], t % 2), *ladder]
    return conjugated(frame, [Gate("tdg" if s % 2 else "t", (others[-1],))])
