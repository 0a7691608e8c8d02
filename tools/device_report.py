"""Print how far refinement gets under a device's noise model.

python tools/device_report.py fake_kingston --shots 4000 --seeds 1 --refine random:7 poisson:9 example:15:1
python tools/device_report.py fake_kingston --shots auto --max-shots 4000000 --noise gates --seeds 10 \\
    --systems FOLDER --refine random:10 fit:10x3 nozzle_16
"""

import argparse
import logging
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

import qgen
from qgen.problem.examples import seeded_matrix

REFINED = (
    *("System", "Condition number", "Two-qubit gates", "Fidelity", "Converged"),
    *("Median rounds", "Median shots", "Worst error of x", "Bound held"),
)
TOLERANCE = 1e-6
DIAGONALS = {"poisson": 2, "dominant": 4}  # of tridiagonal matrices, with -1 beside them


def system_named(name: str, folder: Path) -> tuple[Any, Any, int | None]:
    """A, b, and any number of sweeps that the name gives."""
    if ":" not in name:
        matrix, rhs = (
            scipy.sparse.coo_array(scipy.io.mmread(folder / f"{name}_{part}.mtx")).toarray() for part in "Ab"
        )
        return matrix, rhs.ravel(), None
    kind, digits, *given = name.split(":")
    sizes, random = list(map(int, digits.split("x"))), np.random.default_rng(1)
    size = sizes[0]
    matrix, rhs = random.uniform(-1, 1, (size, sizes[-1])), random.uniform(-1, 1, size)
    if kind in DIAGONALS:
        matrix = DIAGONALS[kind] * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1)
    elif kind == "example":
        matrix = seeded_matrix(size, 0)
    return matrix, rhs, int(given[0]) if given else None


def refined_row(name: str, flags: argparse.Namespace) -> list[object]:
    """Each seed's own line goes to standard error."""
    matrix, rhs, sweeps = system_named(name, flags.systems)
    alg, call = ("solve", qgen.solve) if len(matrix) == matrix.shape[1] else ("lstsq", qgen.lstsq)
    options: dict[str, Any] = {"method": "swept", "device": flags.device, "noise": flags.noise, "sweeps": sweeps}
    circuit = next(iter(qgen.build_readout(alg, matrix, rhs, **options).values())).info()
    figures = [f"`{name}`", f"{np.linalg.cond(matrix):.0f}", circuit["two_qubit_gates"], f"{circuit['fidelity']:.2g}"]
    options |= {"shots": flags.shots, "max_shots": flags.max_shots, "refine": TOLERANCE}
    exact, answers, errors = np.linalg.lstsq(matrix, rhs)[0], [], []
    for seed in range(flags.first_seed, flags.first_seed + flags.seeds):
        try:
            answer = call(matrix, rhs, seed=seed, **options)
        except qgen.InputError as refusal:
            print(name, seed, refusal, file=sys.stderr)
            continue
        answers.append(answer)
        errors.append(float(np.linalg.norm(answer.value - exact) / np.linalg.norm(exact)))
        print(name, seed, f"{errors[-1]:.1e}", answer.shots, *answer.notes[:2], *answer.warnings, file=sys.stderr)
    converged = sum(answer.residual is not None and answer.residual <= TOLERANCE for answer in answers)
    held = [(np.abs(each.value - exact) <= each.error_bound).all() for each in answers if each.error_bound is not None]
    return [
        *figures,
        f"{converged} of {flags.seeds}",
        f"{median([answer.rounds or 0 for answer in answers] or [0]):g}",
        f"{median([answer.shots or 0 for answer in answers] or [0]):,.0f}",
        f"{max(errors):.0e}" if errors else "",
        f"{sum(held)} of {len(held)}",
    ]


def print_table(columns: Sequence[str], rows: Iterable[list[object]]) -> None:
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    for cells in rows:
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("device", help="the name of an IBM snapshot, or a device file")
    parser.add_argument(
        "--shots", type=lambda text: text if text == "auto" else int(text), default=20_000, help="of a circuit, or auto"
    )
    parser.add_argument("--seeds", type=int, default=20)
    refining = parser.add_argument_group("refinement")
    refining.add_argument(
        "--refine",
        nargs="+",
        required=True,
        metavar="SYSTEM",
        help="KIND:N[:SWEEPS] of the kind random, example, poisson or dominant; fit:MxN; or a NAME from --systems",
    )
    refining.add_argument("--systems", type=Path, default=Path(), help="the folder of NAME_A.mtx and NAME_b.mtx")
    refining.add_argument("--max-shots", type=int, help="of a whole run")
    refining.add_argument("--noise", choices=("full", "gates"), default="full")
    refining.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    logging.getLogger("qgen").setLevel(logging.ERROR)
    print_table(REFINED, (refined_row(system, options) for system in options.refine))


if __name__ == "__main__":
    main()
