"""A linear solver from PennyLane's quantum singular value transformation, set up as an informed user would."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from tools.matrices import Array

LEAST_FIDELITY = 0.99
PEAK = 0.99
# The polynomial's relative error, and the part of the least singular value from which it holds.
ERRORS, MARGINS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.5), (1.0, 1.25, 1.5, 2.0, 3.0)


class Outcome(NamedTuple):
    setting: str
    qubits: int
    cx: int
    success: float  # the chance of a shot that lands on x
    error: float  # of the direction of x, in the 2-norm


def direction_error(found: Array, solution: Array) -> float:
    """The distance between two unit vectors, once their common phase is matched."""
    overlap = np.vdot(found, solution)
    turned = found * overlap / abs(overlap)
    return float(np.linalg.norm(turned / np.linalg.norm(found) - solution / np.linalg.norm(solution)))


def _reciprocal(least: float, error: float) -> Array:
    """Chebyshev coefficients of the odd polynomial of least degree with this relative error from 1/x, above `least`."""
    reach = np.arccosh((1 + least**2) / (1 - least**2))
    order = int(np.ceil(np.arccosh(1 / error) / reach))

    def fitted(x: Array) -> Array:
        swing = np.cosh(order * np.arccosh((1 + least**2 - 2 * x**2) / (1 - least**2) + 0j)).real
        return np.asarray((1 - swing / np.cosh(order * reach)) / x)

    nodes = chebyshev.chebpts1(2 * order)
    series = np.array(chebyshev.chebvander(nodes, 2 * order - 1).T @ fitted(nodes), dtype=float)
    series[::2] = 0
    return np.asarray(
        series * PEAK / np.abs(chebyshev.chebval(np.cos(np.linspace(0, np.pi, 16 * order)), series)).max()
    )


class Amplified(NamedTuple):
    rounds: int
    cx: int
    success: float


def best_amplified(cx: int, success: float, reflections: int) -> Amplified:
    """The rounds of amplitude amplification, perhaps none, with the fewest CX for each accepted shot.

    K rounds hold the circuit 2K + 1 times and the two reflections K times, and turn sin²θ into sin²((2K + 1)θ).
    """
    angle = np.arcsin(np.sqrt(success))
    choices = (
        Amplified(rounds, (2 * rounds + 1) * cx + rounds * reflections, float(np.sin((2 * rounds + 1) * angle) ** 2))
        for rounds in range(int(np.pi / (4 * angle)) + 1)
    )
    return min(choices, key=lambda each: each.cx / each.success)


def _cheapest_polynomial(matrix: Array, rhs: Array, amplified: Callable[[int, float], Amplified]) -> Array:
    """A classical SVD picks, of the polynomials that reach the fidelity, the cheapest with its own best rounds."""
    left, values, _ = np.linalg.svd(matrix)
    parts, found = left.T @ rhs, []
    for least in {min(values[-1] * margin, 0.9) for margin in MARGINS}:
        for series in (_reciprocal(least, error) for error in ERRORS):
            state, solution = parts * chebyshev.chebval(values, series), parts / values
            if (state @ solution) ** 2 >= LEAST_FIDELITY * (state @ state) * (solution @ solution):
                best = amplified(len(series) - 1, state @ state)
                found.append((best.cx / best.success, series))
    return min(found, key=lambda each: each[0])[1]


def _cx_in(gate: object, qubits: int) -> int:
    from qiskit import QuantumCircuit, transpile

    circuit = QuantumCircuit(qubits)
    circuit.append(gate, range(qubits))
    return int(
        transpile(circuit, basis_gates=["cx", "u"], optimization_level=3, seed_transpiler=1).count_ops().get("cx", 0)
    )


def reflections_cx(qubits: int) -> int:
    """One CZ marks the two flags as accepted, and a Z under all other qubits reflects about the initial state."""
    from qiskit.circuit.library import MCXGate

    return 1 + _cx_in(MCXGate(qubits - 1), qubits)


def solved_by_qsvt(matrix: Array, rhs: Array) -> Outcome:
    """One qubit flags the block of the matrix, and one more takes the polynomial's real part by turning the phases."""
    import pennylane as qml
    from nlft_qsp import QSVTPhaseFactors
    from qiskit.circuit.library import StatePreparation, UnitaryGate

    width = (len(matrix) - 1).bit_length()
    padded = np.eye(1 << width)
    padded[: len(matrix), : len(matrix)] = matrix / np.linalg.norm(matrix, 2)
    start = np.pad(rhs / np.linalg.norm(rhs), (0, len(padded) - len(rhs)))
    # BlockEncode divides by a row sum of A A^T if that passes 1, so the exact dilation is given instead.
    left, values, right = np.linalg.svd(padded.T)
    rest = np.sqrt((1 - values**2).clip(0))
    dilation = np.block([[padded.T, left * rest @ left.T], [right.T * rest @ right, -padded]])
    step, loading = _cx_in(UnitaryGate(dilation), width + 1), _cx_in(StatePreparation(start), width)
    reflections = reflections_cx(width + 2)

    def amplified(degree: int, success: float) -> Amplified:
        return best_amplified(degree * step + 2 * (degree + 1) + loading, success, reflections)

    series = _cheapest_polynomial(padded, start, amplified)
    phases = np.real(QSVTPhaseFactors.solve(list(series)).phi)
    wires = range(1, width + 2)
    gates = [
        qml.StatePrep(start, wires=wires[1:]),
        qml.Hadamard(0),
        qml.QSVT(qml.QubitUnitary(dilation, wires), [qml.IsingZZ(-2 * phase, [0, 1]) for phase in phases[::-1]]),
        qml.Hadamard(0),
    ]
    (state,) = qml.execute([qml.tape.QuantumScript(gates, [qml.state()])], qml.device("default.qubit", wires=width + 2))
    state = np.asarray(state)[: len(matrix)]
    degree = len(series) - 1
    rounds, cx, success = amplified(degree, float(np.linalg.norm(state) ** 2))
    error = direction_error(state, np.linalg.solve(matrix, rhs))
    return Outcome(f"QSVT, degree {degree:,}, K = {rounds}", width + 2, cx, success, error)
