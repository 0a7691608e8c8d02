"""What planning costs: swept builds and runs, each over the time of a fermionic build in the same run."""

import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.linalg import hilbert

import qgen
from tools.bench.solvers import uniform
from tools.pages import table


def _seconds(call: Callable[[], object], repeats: int) -> float:
    def once() -> float:
        start = sum(os.times()[:4])
        call()
        return sum(os.times()[:4]) - start

    return min(once() for _ in range(repeats))


def _build(method: str) -> None:
    matrix, rhs = uniform(15)
    data = ["--matrix", str(matrix.tolist()), "--rhs", str(rhs.tolist())]
    command = [sys.executable, "-m", "qgen", "--alg", "solve", "--method", method, *data]
    subprocess.run(command, capture_output=True, check=True)


def planning() -> dict[str, str]:
    cases = {
        "The command that builds `random:15`, fermionic": _seconds(partial(_build, "fermionic"), 5),
        "The same, swept": _seconds(partial(_build, "swept"), 5),
        "Solve `1 1; 1 1.0001`, swept and exactly": _seconds(
            partial(qgen.solve, "1 1; 1 1.0001", "1 2", method="swept"), 2
        ),
        "Solve the 4×4 Hilbert system from 4,000 shots": _seconds(
            partial(qgen.solve, hilbert(4), np.ones(4), shots=4000), 1
        ),
    }
    unit = next(iter(cases.values()))
    rows = [[name, f"{seconds:.2g}", f"{seconds / unit:.1f}"] for name, seconds in cases.items()]
    return {"planning": table(["Case", "CPU seconds", "Times the first"], rows)}
