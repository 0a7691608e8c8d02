"""Print the tables of docs/hardware.md: how far each device's noise model moves the decoded answer.

python tools/device_report.py fake_kingston ionq.json iqm.json rigetti.json
python tools/device_report.py fake_kingston --shots 4000 --refine random:7 poisson:9 example:15:1
"""

import argparse
import logging
from collections.abc import Iterable, Sequence
from statistics import median
from typing import Any

import numpy as np

import qgen
from qgen.problem.examples import seeded_matrix

CASES = (("fermionic", "solve", 4), ("fermionic", "inverse", 4), ("paper", "solve", 2), ("paper", "det", 2))
COLUMNS = ("Device", "Method", "Algorithm", "N", "Two-qubit gates", "Fidelity", "Median error", "Worst error")
REFINED = ("System", "Condition number", "Two-qubit gates", "Fidelity", "Rounds", "Error of x")
DIAGONALS = {"poisson": 2, "dominant": 4}  # of tridiagonal matrices, with -1 beside them


def row(device: str | None, method: str, alg: str, size: int, shots: int, seeds: int) -> list[object]:
    exact = qgen.build(alg, N=size, method=method).run().value
    readout = qgen.build_readout(alg, N=size, method=method, device=device)
    circuits = [program.info() for program in readout.values()]
    errors = [
        float(np.linalg.norm(readout.run(shots=shots, seed=seed).value - exact) / np.linalg.norm(exact))
        for seed in range(seeds)
    ]
    return [
        circuits[0]["device"] or "no noise",
        method,
        alg,
        size,
        max(circuit["two_qubit_gates"] for circuit in circuits),
        f"{min(circuit['fidelity'] for circuit in circuits):.2f}" if device else 1,
        f"{median(errors):.1%}",
        f"{max(errors):.1%}",
    ]


def refined_row(device: str, system: str, shots: int) -> list[object]:
    kind, digits, *given = system.split(":")
    options: dict[str, Any] = {"method": "swept", "device": device, "sweeps": int(given[0]) if given else "auto"}
    size, random = int(digits), np.random.default_rng(1)
    matrix, rhs = random.uniform(-1, 1, (size, size)), random.uniform(-1, 1, size)
    if kind in DIAGONALS:
        matrix = DIAGONALS[kind] * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1)
    elif kind == "example":
        matrix = seeded_matrix(size, 0)
    circuit = next(iter(qgen.build_readout("solve", matrix, rhs, **options).values())).info()
    figures = [f"`{system}`", f"{np.linalg.cond(matrix):.0f}", circuit["two_qubit_gates"], f"{circuit['fidelity']:.2g}"]
    try:
        answer = qgen.solve(matrix, rhs, shots=shots, refine=1e-6, **options)
    except qgen.InputError as refusal:
        return [*figures, "", refusal]
    exact = np.linalg.solve(matrix, rhs)
    return [*figures, answer.rounds, f"{np.linalg.norm(answer.value - exact) / np.linalg.norm(exact):.0e}"]


def print_table(columns: Sequence[str], rows: Iterable[list[object]]) -> None:
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    for cells in rows:
        print(f"| {' | '.join(map(str, cells))} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("devices", nargs="+", help="IBM snapshot names or Braket device-properties files")
    parser.add_argument("--shots", type=int, default=20_000, help="for each circuit")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--refine", nargs="+", metavar="KIND:N[:SWEEPS]", help="random, example, poisson or dominant")
    options = parser.parse_args()
    logging.getLogger("qgen").setLevel(logging.ERROR)
    if options.refine:
        print_table(REFINED, (refined_row(options.devices[0], system, options.shots) for system in options.refine))
    else:
        devices = (None, *options.devices)
        print_table(COLUMNS, (row(device, *case, options.shots, options.seeds) for case in CASES for device in devices))


if __name__ == "__main__":
    main()
