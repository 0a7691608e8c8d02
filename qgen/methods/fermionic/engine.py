"""Exact amplitudes of fermionic circuits in polynomial time.

Each loader in the text is U† P U with P a Pauli string. Carrying P out through U, and then through the
packing frame, gives the loader as a sum of Pauli strings. If these are Jordan-Wigner operators, the amplitude
of a state with one particle for each loader is a determinant of their coefficients.
"""

from collections.abc import Iterable, Sequence
from math import cos, frexp, sin

import numpy as np

from qgen.ir import Amplitudes, Block, Circuit, Gate, gates_of, inverse_of, ones_in
from qgen.support import Complexes, OutOfReachError, column_exponents, progress, scaled_product, shifted

NAME = "the free-fermion engine"
ROUNDING = 1e-15


class _Pauli:
    """weight * X^flips * Z^signs, with one bit for each qubit."""

    __slots__ = ("flips", "signs", "weight")

    def __init__(self, flips: int, signs: int, weight: complex) -> None:
        self.flips, self.signs, self.weight = flips, signs, weight


def _conjugate(terms: list[_Pauli], gates: Iterable[Gate], limit: int) -> None:
    """Replace a sum S by G S G†, for each gate G in turn."""
    for name, qubits, angles, _ in gates:
        first, last = 1 << qubits[0], 1 << qubits[-1]
        mask = first | last
        for term in [term for term in terms if term.flips & mask or term.signs & mask]:
            flip, sign = bool(term.flips & first), bool(term.signs & first)
            if name == "cx":
                term.flips ^= last * flip
                term.signs ^= first * bool(term.signs & last)
            elif name == "h":
                term.flips ^= first * (flip != sign)
                term.signs ^= first * (flip != sign)
                term.weight *= -1 if flip and sign else 1
            elif name in ("x", "z"):
                term.weight *= -1 if (sign if name == "x" else flip) else 1
            elif name == "rz":
                if flip:
                    _rotate(terms, term, _Pauli(term.flips, term.signs ^ first, 1j), angles[0])
            elif name == "ry":
                if flip != sign:
                    _rotate(terms, term, _Pauli(term.flips ^ first, term.signs ^ first, -1 if flip else 1), angles[0])
            else:
                raise OutOfReachError(f"a loader holds the gate {name}")
        if len(terms) > limit:
            raise OutOfReachError("a loader is not a sum of single fermion operators")


def _rotate(terms: list[_Pauli], term: _Pauli, partner: _Pauli, angle: float) -> None:
    partner.weight *= term.weight * sin(angle)
    if abs(cos(angle)) < ROUNDING:
        term.flips, term.signs, term.weight = partner.flips, partner.signs, partner.weight
        return
    term.weight *= cos(angle)
    if abs(sin(angle)) > ROUNDING * min(abs(angle), 1):  # a tiny angle is data, but the sine of pi is rounding
        terms.append(partner)


def _undoes(first: Gate, second: Gate) -> bool:
    undone = inverse_of(first)
    return undone[:2] == second[:2] and all(
        abs(a - b) < 1e-13 for a, b in zip(undone.angles, second.angles, strict=True)
    )


def _as_pauli_sum(block: Block, limit: int) -> list[_Pauli]:
    gates, outer = block.gates, 0
    while 2 * outer + 1 < len(gates) and _undoes(gates[outer], gates[-1 - outer]):
        outer += 1
    middle = gates[outer : len(gates) - outer]
    if any(gate.name != "z" for gate in middle):
        raise OutOfReachError(f"'{block.label}' is not a Clifford loader: its two halves do not undo each other")
    signs = 0
    for gate in middle:
        signs ^= 1 << gate.qubits[0]
    terms = [_Pauli(0, signs, 1)]
    _conjugate(terms, gates[len(gates) - outer :], limit)
    return terms


def _creations(circuit: Circuit) -> tuple[Complexes, dict[int, int]]:
    """What each loader, last first, puts into each empty mode; and each mode's string of signs."""
    blocks = circuit.blocks
    loaders = [index for index, block in enumerate(blocks) if block.loads]
    if not loaders or loaders[-1] - loaders[0] >= len(loaders):
        raise OutOfReachError("it is not one run of loaders")
    opening = [gate for block in blocks[: loaders[0]] for gate in block.gates]
    closing = list(gates_of(blocks[loaders[-1] + 1 :]))
    # Z on a qubit still in |0> does nothing; Braket's files start idle qubits so.
    while len(opening) > len(closing) and opening[0].name == "z":
        opening.pop(0)
    if len(opening) != len(closing) or not all(map(_undoes, opening, reversed(closing))):
        raise OutOfReachError("the gates after the loaders do not undo those before them")

    limit = 4 * circuit.width + 8
    sums = [_as_pauli_sum(blocks[index], limit) for index in progress.track(loaders[::-1], "expanding loaders")]
    framed = {(term.flips, term.signs): _Pauli(term.flips, term.signs, 1) for terms in sums for term in terms}
    _conjugate(list(framed.values()), closing, len(framed))
    matrix = np.zeros((len(sums), circuit.width), dtype=np.complex128)
    strings: dict[int, int] = {}
    for row, terms in enumerate(sums):
        for term in terms:
            plain = framed[term.flips, term.signs]
            mode, string = plain.flips.bit_length() - 1, plain.signs & ~plain.flips
            if plain.flips.bit_count() != 1 or strings.setdefault(mode, string) != string:
                raise OutOfReachError("a loader is not a sum of single fermion operators")
            matrix[row, mode] += term.weight * plain.weight
    return matrix, strings


def creation_matrix(circuit: Circuit, states: Sequence[int]) -> Complexes:
    """The matrix whose minors are the amplitudes of these states."""
    matrix, strings = _creations(circuit)
    # Where a mode's string is not the Jordan-Wigner one, the modes concerned must not be filled together.
    clashes = {mode: wrong for mode, string in strings.items() if (wrong := string ^ (1 << mode) - 1)}
    risky = sum(1 << mode for mode in clashes)
    for state in states:
        if state.bit_count() != len(matrix) or any(clashes[mode] & state for mode in ones_in(state & risky)):
            raise OutOfReachError("its loaders do not anticommute, or there is not one for each row")
    return matrix


def _determinant_and_cramer(square: Complexes, others: Complexes) -> tuple[complex, Complexes, int, float]:
    """det, adj times other columns, and det's rounding, over a power of two. One SVD serves, even if it is 0."""
    shifts = column_exponents(square)
    left, values, right = np.linalg.svd(shifted(square, -shifts))
    floor = np.maximum(values, 1e-30)
    size, exponent = scaled_product(floor[:-1].tolist())
    common = complex(np.linalg.det(left) * np.linalg.det(right)) * size
    cramer = (right.conj().T * np.append(values[-1] / floor[:-1], 1.0)) @ (left.conj().T @ others)
    drift = ROUNDING * size * float(values[0])
    return common * values[-1], shifted(common * cramer, -shifts[:, None]), exponent + int(shifts.sum()), drift


def minor_amplitudes(circuit: Circuit, states: Sequence[int]) -> Amplitudes:
    matrix = creation_matrix(circuit, states)
    base = ones_in(states[-1])
    base_value, replaced, exponent, drift = _determinant_and_cramer(matrix[:, base], matrix)
    position = {mode: index for index, mode in enumerate(base)}
    values, exponents = [], []
    for state in progress.track(states, "taking minors"):
        added, removed = state & ~states[-1], states[-1] & ~state
        value, shift = base_value, exponent
        if added.bit_count() == 1:
            # Cramer's rule for one replaced column, which then moves to its place in the order.
            index = position[removed.bit_length() - 1]
            value = replaced[index, added.bit_length() - 1] * (-1) ** abs((state & added - 1).bit_count() - index)
        elif added:
            value, _, shift, _ = _determinant_and_cramer(matrix[:, ones_in(state)], matrix)
        values.append(value)
        exponents.append(shift)
    scale = max(
        (shift + frexp(abs(value))[1] for value, shift in zip(values, exponents, strict=True) if value), default=0
    )
    result = shifted(np.array(values), np.array(exponents) - scale)
    # Rounding moves the least singular value by a share of the largest, however small the determinant is.
    noise = 2 * ROUNDING * len(matrix) * float(np.abs(result).max()) + float(shifted(np.array(drift), exponent - scale))
    return Amplitudes(result, noise, NAME, scale)
