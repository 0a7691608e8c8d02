"""Exact amplitudes of fermionic circuits in polynomial time.

Each loader in the text is U† P U with P a Pauli string. Carrying P out through U, and then through the
packing frame, gives the loader as a sum of Pauli strings. If these are Jordan-Wigner operators, the amplitude
of a state with one particle for each loader is a determinant of their coefficients.
"""

from collections.abc import Sequence
from math import frexp

import numpy as np

from qgen.ir import Amplitudes, Circuit, gates_of, ones_in
from qgen.support import Complexes, OutOfReachError, column_exponents, progress, scaled_product, shifted
from qgen.synthesis.paulis import ROUNDING, Pauli, conjugate, pauli_sum, undoes

NAME = "the free-fermion engine"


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
    if len(opening) != len(closing) or not all(map(undoes, opening, reversed(closing))):
        raise OutOfReachError("the gates after the loaders do not undo those before them")

    sums = [pauli_sum(blocks[index]) for index in progress.track(loaders[::-1], "expanding loaders")]
    framed = {(term.flips, term.signs): Pauli(term.flips, term.signs, 1) for terms in sums for term in terms}
    conjugate(list(framed.values()), closing, len(framed))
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
