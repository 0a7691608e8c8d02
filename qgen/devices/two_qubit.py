"""Exact circuits with few two-qubit gates for an operator on the qubits 0 and 1, from its Weyl decomposition.

A decomposition leaves signs, phases and whole bases free, and a library lets rounding choose them. Here each follows
from a projector, which has no such freedom, so that every processor writes the same gates.
"""

from cmath import exp, phase
from collections.abc import Iterator
from math import atan, pi, sqrt

import numpy as np
from qiskit.exceptions import QiskitError
from qiskit.synthesis import TwoQubitWeylDecomposition

from qgen.devices.steps import (
    CZ,
    ROUNDING,
    S_INVERSE,
    SWAP,
    Step,
    adjoint,
    cx,
    cz,
    entanglers,
    moved,
    preparing,
    product_of,
    single,
    turn,
)
from qgen.engines.small import IDENTITY, X, Y, Z, side_by_side
from qgen.support import Complexes

Known = Complexes | None  # a qubit's state, while it is not entangled

_XX, _YY, _ZZ = (side_by_side(pauli, pauli) for pauli in (X, Y, Z))
# For each axis, the rotations that take Z to it and to its opposite.
_FROM_Z = ((turn(Y, pi / 2), turn(Y, -pi / 2)), (turn(X, -pi / 2), turn(X, pi / 2)), (IDENTITY, X))
# These take XZ to XX, ZX to YY and YY to -ZZ.
_TO_WEYL_AXES = (turn(X, -pi / 2), (IDENTITY - 1j * (X + Y + Z)) / 2)

# In this basis, one-qubit gates are real rotations and the interaction is diagonal.
_MAGIC = np.array([[1, 1j, 0, 0], [0, 0, 1j, 1], [0, 0, 1j, -1], [1, -1j, 0, 0]]) / sqrt(2)
_SIGNS = np.array([(adjoint(_MAGIC) @ axis @ _MAGIC).diagonal().real.round() for axis in (_XX, _YY, _ZZ)])


def cheapest(steps: list[Step], inputs: tuple[Known, Known], *, any_angle: bool) -> list[Step]:
    """The steps, or others with fewer two-qubit gates that do the same to these inputs.

    With `any_angle`, the device has a zz gate of any angle.
    """
    bases = [IDENTITY if state is None else preparing(state) for state in inputs]
    at_zero = [qubit for qubit, state in enumerate(inputs) if state is not None]
    columns = [index for index in range(4) if not any(index >> qubit & 1 for qubit in at_zero)]
    operator = product_of(steps) @ side_by_side(*bases)
    best = steps
    for candidate in _candidates(operator, at_zero, entanglers(steps), any_angle):
        fewer = entanglers(candidate) < entanglers(best)
        if fewer and np.abs(product_of(candidate) - operator)[:, columns].max() < 4 * ROUNDING:
            best = [*(single(adjoint(bases[qubit]), qubit) for qubit in at_zero), *candidate]
    return best


def _candidates(operator: Complexes, at_zero: list[int], to_beat: int, any_angle: bool) -> Iterator[list[Step]]:
    if len(at_zero) == 2:
        yield _schmidt_circuit(operator[:, 0])
        return
    try:
        weyl = TwoQubitWeylDecomposition(operator, fidelity=None)
        if entanglers(_interaction(weyl.a, weyl.b, weyl.c, any_angle)) < to_beat:
            yield _weyl_circuit(operator, any_angle)
        if at_zero:
            # The two constructions below expect qubit 1 to be the one in |0>.
            order, facing = ((0, 1), operator) if at_zero == [1] else ((1, 0), SWAP @ operator @ SWAP)
            yield from (moved(circuit, order) for circuit in _controlled_preparation(facing))
            yield moved(_isometry_circuit(facing, any_angle), order)
    except (QiskitError, ArithmeticError):  # the decomposition did not converge, so the block stays as it is
        return


def _direction(projector: Complexes) -> Complexes:
    """A unit vector in its range: the image of the first basis vector that keeps a good part of its length."""
    kept = projector.diagonal().real
    if kept.sum() < 0.5:
        raise ArithmeticError
    column = projector[:, np.argmax(kept > 0.61 * kept.max())]
    return np.asarray(column / np.linalg.norm(column))


def _eigenbasis(hermitian: Complexes) -> Complexes:
    """On one qubit, with the greater eigenvalue first."""
    traceless = hermitian - np.trace(hermitian) / 2 * IDENTITY
    size = np.linalg.norm(traceless[0])
    return preparing(_direction((IDENTITY + traceless / size) / 2)) if size > ROUNDING else IDENTITY


def _schmidt_form(state: Complexes) -> tuple[Complexes, Complexes, Complexes]:
    """Bases of the qubits 0 and 1 in which the state is w0 |00> + w1 |11>, and those weights."""
    table = state.reshape(2, 2)
    high = _eigenbasis(table @ adjoint(table))
    rows = adjoint(high) @ table
    low = preparing(rows[0] / np.linalg.norm(rows[0]))
    return low, high, (rows @ low.conj()).diagonal()


def _schmidt_circuit(state: Complexes) -> list[Step]:
    low, high, weights = _schmidt_form(state)
    entangle = [single(preparing(weights), 0), *cx(0, 1)] if abs(weights[1]) > ROUNDING else []
    return [*entangle, single(low, 0), single(high, 1)]


def _controlled_preparation(operator: Complexes) -> Iterator[list[Step]]:
    """At most one CZ. It is right only if, in some basis, qubit 0 just selects the state of qubit 1."""
    on_zero, on_one = operator[:2, :2], operator[2:, :2]
    # That basis diagonalises every product of the two; any generic mixture of them finds it.
    mixture = adjoint(on_zero + (0.2 - 0.3j) * on_one) @ (on_zero + (0.7 + 0.4j) * on_one)
    basis = _eigenbasis(mixture + adjoint(mixture))
    images = [_schmidt_form(operator[:, :2] @ vector) for vector in basis.T]
    controls, (first, second) = ([image[qubit][:, 0] for image in images] for qubit in (0, 1))
    if abs(np.vdot(*controls)) > ROUNDING:
        return
    overlap = np.vdot(first, second)
    twist = overlap / abs(overlap) if abs(overlap) > ROUNDING else 1
    control_after = np.array([controls[0], twist * controls[1]]).T
    middle, apart = (first + second / twist) / 2, (first - second / twist) / 2
    weights = np.array([np.linalg.norm(middle), np.linalg.norm(apart)], dtype=complex)
    if abs(weights[1]) < ROUNDING:
        yield [single(control_after @ adjoint(basis), 0), single(preparing(first), 1)]
        return
    target_after = preparing(middle / weights[0])
    target_after[:, 1] *= exp(1j * phase(np.vdot(target_after[:, 1], apart)))
    before = [single(adjoint(basis), 0), single(preparing(weights), 1)]
    yield [*before, cz(0, 1), single(control_after, 0), single(target_after, 1)]


def _isometry_circuit(operator: Complexes, any_angle: bool) -> list[Step]:
    """Two gates suffice after the right ZZ rotation, which is local while qubit 1 is in |0>."""
    special = operator / complex(np.linalg.det(operator)) ** 0.25
    mirror = _YY @ special.T @ _YY @ special
    sine, cosine = np.trace(mirror).imag, np.trace(_ZZ @ mirror).real
    # Every half turn further does as well, so this is the least angle.
    angle = 0.0 if abs(sine) < ROUNDING else pi / 2 if abs(cosine) < ROUNDING else atan(sine / cosine)
    return [single(turn(Z, -angle), 0), *_weyl_circuit(operator @ turn(_ZZ, angle), any_angle)]


def _weyl_circuit(operator: Complexes, any_angle: bool, *, two_terms: bool = False) -> list[Step]:
    # Without a fidelity, Qiskit does not round to a nearby special case.
    weyl = TwoQubitWeylDecomposition(operator, fidelity=None)
    # At a = pi/4, the sign of c is free too.
    a, b, c = weyl.a, weyl.b, 0 if two_terms else abs(weyl.c) if pi / 4 - weyl.a < ROUNDING else weyl.c
    diagonal = np.exp(1j * (np.array([a, b, c]) @ _SIGNS))
    magic = adjoint(_MAGIC) @ operator @ _MAGIC
    before = _right_factor(magic, diagonal, (adjoint(_MAGIC) @ side_by_side(weyl.K2r, weyl.K2l) @ _MAGIC).real)
    return [*_local(before), *_interaction(a, b, c, any_angle), *_local(magic @ before.T / diagonal)]


def _right_factor(magic: Complexes, diagonal: Complexes, any_factor: Complexes) -> Complexes:
    """Of all rotations R with U = L D R, one that U alone decides. Their rows are eigenvectors of U^T U."""
    root = exp(0.5j * (phase(np.linalg.det(magic) * exp(-1j)) + 1))  # its cut lies where no usual gate does
    values = ((magic @ any_factor.T) ** 2).sum(axis=0) / root
    matches = [np.abs(sign * values - diagonal[:, None] ** 2) < 8 * ROUNDING for sign in (1, -1)]
    rows = np.zeros((4, 4), dtype=complex)
    for index, match in enumerate(max(matches, key=np.count_nonzero)):
        space = any_factor[match].T @ any_factor[match]
        rows[index] = _direction(space - space @ rows.T @ rows)
    rows[-1] *= np.sign(np.linalg.det(rows.real))
    return rows


def _local(rotation: Complexes) -> list[Step]:
    """The one-qubit gates that a rotation in the magic basis stands for."""
    outer = (_MAGIC @ rotation @ adjoint(_MAGIC)).reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)
    low = _direction(outer.T @ outer.conj() / 4) * sqrt(2)
    return [single(low.reshape(2, 2), 0), single((outer @ low.conj()).reshape(2, 2) / 2, 1)]


def _interaction(a: float, b: float, c: float, any_angle: bool) -> list[Step]:
    """exp(i (a XX + b YY + c ZZ)), where pi/4 >= a >= b >= |c|."""
    if any_angle or a < ROUNDING or (b < ROUNDING and pi / 4 - a < ROUNDING):
        return [step for axis, strength in enumerate((a, b, c)) for step in _along(axis, strength)]
    inner = [cz(0, 1), single(turn(X, -2 * a), 0), single(turn(X, -2 * b), 1)]
    if abs(c) >= ROUNDING:
        # A CZ and an XX rotation together are an operator of two CZ.
        inner[:1] = _weyl_circuit(turn(_XX, 2 * c) @ CZ, any_angle, two_terms=True)
    return _in_basis(_TO_WEYL_AXES, [*inner, cz(0, 1)])


def _along(axis: int, strength: float) -> list[Step]:
    """One term of the interaction, as a zz of an angle between 0 and pi/2, or as a CZ."""
    if abs(strength) < ROUNDING:
        return []
    towards, away = _FROM_Z[axis]
    angle = 2 * abs(strength)
    core = [Step("zz", (0, 1), turn(_ZZ, angle), angle)]
    if pi / 4 - abs(strength) < ROUNDING:
        core = [cz(0, 1), single(exp(-0.25j * pi) * adjoint(S_INVERSE), 0), single(adjoint(S_INVERSE), 1)]
    return _in_basis((towards, away if strength > 0 else towards), core)


def _in_basis(bases: tuple[Complexes, Complexes], steps: list[Step]) -> list[Step]:
    return [
        *(single(adjoint(basis), qubit) for qubit, basis in enumerate(bases)),
        *steps,
        *(single(basis, qubit) for qubit, basis in enumerate(bases)),
    ]
