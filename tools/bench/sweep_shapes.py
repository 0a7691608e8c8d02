"""What one sweep costs: sparse rows in stretches that load side by side, and least-squares fits."""

import numpy as np

import qgen
from qgen.methods.swept import travellers
from qgen.methods.swept.sweep import sweep_cost, sweep_depth
from tools.pages import table

SIZES = (15, 40, 127)
STRETCHES = (1, 2, 4, 8)
FITS = ((10, 3), (30, 3), (100, 3), (100, 10), (3, 30))


def _tridiagonal(size: int, stretches: int) -> str:
    """The counts that planning uses, which the tests compare with the gates."""
    pattern = np.column_stack([np.abs(np.subtract.outer(range(size), range(size))) <= 1, np.ones(size, dtype=bool)])
    layout = travellers.with_one_copy(pattern) if stretches == 1 else travellers.in_stretches(pattern, stretches)
    rows = travellers.tied(pattern, layout) != 0
    return f"{sweep_cost(layout, rows, packed=False)} / {sweep_depth(layout, rows, packed=False)}"


def _fit(rows: int, columns: int) -> list[object]:
    random = np.random.default_rng(1)
    matrix, rhs = random.uniform(-1, 1, (rows, columns)), random.uniform(-1, 1, rows)
    info = qgen.build("lstsq", matrix, rhs, method="swept", sweeps=1).info()
    count = info["two_qubit_gates"]
    return [f"{rows}×{columns}", count, f"{count / matrix.size:.1f}", info["two_qubit_depth"]]


def sweep_shapes() -> dict[str, str]:
    heads = ["Unknowns", *(f"CX / depth, k = {count}" for count in STRETCHES)]
    return {
        "stretches": table(heads, [[size, *(_tridiagonal(size, count) for count in STRETCHES)] for size in SIZES]),
        "fits": table(["A", "CX a sweep", "For each entry", "Depth"], [_fit(*shape) for shape in FITS]),
    }
