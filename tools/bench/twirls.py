"""What twirls and echoes gain on the tests' harsh back end, whose coherent errors no calibration shows."""

import runpy
from pathlib import Path

import numpy as np

import qgen
from tools.matrices import relative_error
from tools.pages import table

SHOTS, SEEDS = 40_000, range(3)
HARSH = Path(__file__).parents[2] / "tests" / "harsh.py"


def _cell(answer: qgen.Answer, exact: object) -> str:
    return f"{relative_error(answer, exact):.1%}" + (", warned" if answer.warnings else "")


def twirls() -> dict[str, str]:
    chip, rows = runpy.run_path(str(HARSH))["HarshBackend"], []
    for seed in SEEDS:
        random = np.random.default_rng(seed)
        matrix, rhs = np.eye(5) + random.uniform(-1, 1, (5, 5)) / np.sqrt(5), random.uniform(-1, 1, 5)
        corner, backend = matrix[:4, :4], chip(seed)
        solves = (qgen.solve(matrix, rhs, backend=backend, shots=SHOTS, twirl=twirl) for twirl in (False, True))
        dets = (
            qgen.det(corner, backend=backend, shots=SHOTS, twirl=twirl, mitigate=mitigate)
            for twirl, mitigate in ((True, False), (False, True), (True, True))
        )
        cells = [_cell(answer, np.linalg.solve(matrix, rhs)) for answer in solves]
        rows.append([*cells, *(_cell(answer, np.linalg.det(corner)) for answer in dets)])
    titles = ["`solve`", "Twirled", "`det`, twirled", "With twins", "With both"]
    return {"twirls": table(titles, rows, text_columns=0)}
