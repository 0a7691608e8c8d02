"""Exact circuits with few two-qubit gates for an operator on the qubits 0 and 1, from its Weyl decomposition."""

from cmath import exp, phase
from collections.abc import Iterator
from math import atan2, pi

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


def cheapest(steps: list[Step], inputs: tuple[Known, Known], *, any_angle: bool) -> list[Step]:
    """The steps, or others with fewer two-qubit gates that do the same to these inputs.

    With `any_angle`, the device has a zz gate of any angle.
    """
    bases = [IDENTITY if state is None else preparing(state) for state in inputs]
    at_zero = [qubit for qubit, state in enumerate(inputs) if state is not None]
    columns = [index for index in range(4) if not any(index >> qubit & 1 for qubit in at_zero)]
    operator = product_of(steps) @ side_by_side(*bases)
    best = steps
    for candidate in _candidates(operator, at_zero, any_angle):
        fewer = entanglers(candidate) < entanglers(best)
        if fewer and np.abs(product_of(candidate) - operator)[:, columns].max() < 4 * ROUNDING:
            best = [*(single(adjoint(bases[qubit]), qubit) for qubit in at_zero), *candidate]
    return best


def _candidates(operator: Complexes, at_zero: list[int], any_angle: bool) -> Iterator[list[Step]]:
    if len(at_zero) == 2:
        yield _schmidt_circuit(operator[:, 0])
        return
    try:
        yield _weyl_circuit(operator, any_angle)
        if at_zero:
            # The two constructions below expect qubit 1 to be the one in |0>.
            order, facing = ((0, 1), operator) if at_zero == [1] else ((1, 0), SWAP @ operator @ SWAP)
            yield moved(_controlled_preparation(facing), order)
            yield moved(_isometry_circuit(facing, any_angle), order)
    except QiskitError:  # the decomposition did not converge, so the block stays as it is
        return


def _schmidt_circuit(state: Complexes) -> list[Step]:
    high, weights, low = np.linalg.svd(state.reshape(2, 2))
    entangle = [single(preparing(weights + 0j), 0), *cx(0, 1)] if weights[1] > ROUNDING else []
    return [*entangle, single(low.T, 0), single(high, 1)]


def _controlled_preparation(operator: Complexes) -> list[Step]:
    """At most one CZ. It is right only if, in some basis, qubit 0 just selects the state of qubit 1."""
    on_zero, on_one = operator[:2, :2], operator[2:, :2]
    if np.linalg.svd(np.array([on_zero.ravel(), on_one.ravel()]), compute_uv=False)[1] < ROUNDING:
        basis = IDENTITY
    else:
        # That basis diagonalises every product of the two; any generic mixture of them finds it.
        mixture = adjoint(on_zero) @ (on_zero + (0.7 + 0.4j) * on_one)
        basis = np.linalg.eigh(mixture + adjoint(mixture))[1]
    images = [np.linalg.svd((operator[:, :2] @ vector).reshape(2, 2)) for vector in basis.T]
    first, second = (image[0][:, 0] for image in images)
    twist = exp(1j * phase(np.vdot(first, second)))
    # The nearest unitary, so that a wrong guess fails the caller's check.
    left, _, right = np.linalg.svd(np.array([images[0][2][0], twist * images[1][2][0]]).T)
    control_after = left @ right
    middle, apart = (first + second / twist) / 2, (first - second / twist) / 2
    weights = np.array([np.linalg.norm(middle), np.linalg.norm(apart)], dtype=complex)
    if abs(weights[1]) < ROUNDING:
        return [single(control_after @ adjoint(basis), 0), single(preparing(first), 1)]
    target_after = preparing(middle / weights[0])
    target_after[:, 1] *= exp(1j * phase(np.vdot(target_after[:, 1], apart)))
    before = [single(adjoint(basis), 0), single(preparing(weights), 1)]
    return [*before, cz(0, 1), single(control_after, 0), single(target_after, 1)]


def _isometry_circuit(operator: Complexes, any_angle: bool) -> list[Step]:
    """Two gates suffice after the right ZZ rotation, which is local while qubit 1 is in |0>."""
    special = operator / complex(np.linalg.det(operator)) ** 0.25
    mirror = _YY @ special.T @ _YY @ special
    angle = atan2(np.trace(mirror).imag, np.trace(_ZZ @ mirror).real)
    return [single(turn(Z, -angle), 0), *_weyl_circuit(operator @ turn(_ZZ, angle), any_angle)]


def _weyl_circuit(operator: Complexes, any_angle: bool, *, two_terms: bool = False) -> list[Step]:
    # Without a fidelity, Qiskit does not round to a nearby special case.
    weyl = TwoQubitWeylDecomposition(operator, fidelity=None)
    return [
        single(exp(1j * weyl.global_phase) * weyl.K2r, 0),
        single(weyl.K2l, 1),
        *_interaction(weyl.a, weyl.b, 0 if two_terms else weyl.c, any_angle),
        single(weyl.K1r, 0),
        single(weyl.K1l, 1),
    ]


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
