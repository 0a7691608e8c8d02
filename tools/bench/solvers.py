"""CX for each accepted shot of the fermionic solver, beside the recorded figures of public solvers."""

from typing import NamedTuple

import numpy as np
from qiskit import qasm3
from qiskit.quantum_info import Statevector

import qgen
from tools.bench.counting import cost_of
from tools.matrices import Array
from tools.pages import table


class Recorded(NamedTuple):
    """Measured separately, as docs/benchmarks.md describes."""

    solver: str
    cx: int
    success: float


def _uniform(order: int) -> tuple[Array, Array]:
    generator = np.random.default_rng(1)
    matrix, rhs = generator.uniform(-1, 1, (order, order)), generator.uniform(-1, 1, order)
    return matrix, rhs / np.linalg.norm(rhs)


PROBLEMS = {
    "P1": (np.array([[0.2, 0.4, 0.8], [0.4, 0.8, 0.2], [0.8, 0.2, 0.4]]), np.array([0.6, 0, 0.8])),
    "P2": (np.array([[1, -1 / 3], [-1 / 3, 1]]), np.array([1.0, 0])),
    "P3": _uniform(3),
    "P4": _uniform(7),
}
BEST_PUBLIC = {
    "P1": Recorded("QSVT, degree 7", 137, 0.431),
    "P2": Recorded("HHL", 14, 0.625),
    "P3": Recorded("QSVT, degree 25", 467, 0.083),
    "P4": Recorded("QSVT, degree 25", 2383, 0.044),
}


def _cx_and_success(matrix: Array, rhs: Array) -> tuple[int, float]:
    """Only the states that hold an entry of x count as accepted."""
    program = qgen.build("solve", matrix, rhs, method="fermionic", gates="cx", measure="none")
    state, entries = Statevector(qasm3.loads(program.text)).data, program.info()["entries"]
    accepted = np.array([state[sum(1 << qubit for qubit in entry["ones"])] for entry in entries])
    found = accepted * [complex(*entry["factor"]) for entry in entries]
    solution = np.linalg.solve(matrix, rhs)
    if not np.isclose(abs(np.vdot(found, solution)), np.linalg.norm(found) * np.linalg.norm(solution), 1e-9, 0):
        raise ArithmeticError("the accepted state is not the solution, so its cost means nothing")
    return cost_of(program.text).cx, float(np.linalg.norm(accepted) ** 2)


def _three_digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def solvers() -> dict[str, str]:
    rows = []
    for name, problem in PROBLEMS.items():
        (cx, success), public = _cx_and_success(*problem), BEST_PUBLIC[name]
        ours, theirs = cx / success, public.cx / public.success
        verdict = f"{'wins' if ours < theirs else '**loses**'}, {max(ours / theirs, theirs / ours):.1f}×"
        qgen_cells = [cx, f"{success:.3g}", _three_digits(ours)]
        rows.append([name, public.solver, public.cx, public.success, _three_digits(theirs), *qgen_cells, verdict])
    heads = ["Problem", "Best public solver", "its CX", "its success", "CX / success"]
    return {"solvers": table([*heads, "qgen's CX", "its success", "CX / success", "qgen"], rows, text_columns=2)}
