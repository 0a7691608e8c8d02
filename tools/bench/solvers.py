"""qgen's solvers beside a public QSVT solver, each simulated on the same systems."""

import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

import qgen
from qgen.running.folders import read_circuits
from tools.bench.qsvt import solved_by_qsvt
from tools.device_report import system_named
from tools.matrices import Array, relative_error
from tools.pages import table, versions

System = tuple[Array, Array]
OWN = ("random:7", "random:15", "random:31", "poisson:15", "poisson:31")
PUBLIC = ("grid_4", "portfolio_6", "nozzle_8", "water_8", "cavity_16", "laplace_16", "nozzle_16", "cavity_64")
HEADS = ("System", "Swept", "Fermionic", "QSVT", "QSVT's error", "Sampled error")
SHOTS, SEEDS = 50_000, range(3)


def system(name: str, folder: Path = Path()) -> System:
    return system_named(name, folder)[:2]


def cx_for_each_accepted_shot(program: qgen.Program) -> float:
    """The text is simulated. Only the states that hold an entry of x count as landing on it."""
    info, answer = program.info(), program.run()
    ratios = answer.value * info["reference"]["factor"][0] / [entry["factor"][0] for entry in info["entries"]]
    share = 1 - 1 / (1 + np.linalg.norm(ratios) ** 2)
    return float(info["two_qubit_gates"] / (answer.success_probability * share))


def _short(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.0f}" if value < 1e7 else f"{value:.1e}"


def _untuned(matrix: Array, rhs: Array) -> float:
    """With the sweeps and the weight that the pilot shots chose."""
    with TemporaryDirectory() as folder:
        qgen.solve(matrix, rhs, method="swept", tuning="none", shots=1000, keep=folder)
        header = read_circuits(Path(folder)).header
    sweeps = int(header.options.sweeps or 1)
    program = qgen.build("solve", matrix, rhs, method="swept", tuning="none", sweeps=sweeps, q=header.q)
    return cx_for_each_accepted_shot(program)


def _row(name: str, folder: Path = Path()) -> list[object]:
    print(f"  {name}", file=sys.stderr)
    matrix, rhs = system(name, folder)
    ours = (cx_for_each_accepted_shot(qgen.build("solve", matrix, rhs, method=each)) for each in ("swept", "fermionic"))
    theirs, sampled = solved_by_qsvt(matrix, rhs), qgen.solve(matrix, rhs, method="swept", shots=SHOTS)
    errors = theirs.error, relative_error(sampled, np.linalg.solve(matrix, rhs))
    return [f"`{name}`", *map(_short, (*ours, theirs.cx / theirs.success)), *(f"{error:.1%}" for error in errors)]


def solvers() -> dict[str, str]:
    rows = [[*_row(name), _short(_untuned(*system(name)))] for name in OWN]
    peers = versions(["pennylane", "nlft-qsp"])
    return {"solvers": f"{table([*HEADS, 'Untuned'], rows)}\n\nMeasured with {peers}."}


def public_solvers(data: Path) -> dict[str, str]:
    return {"public": table(HEADS, [_row(name, data / "systems") for name in PUBLIC])}


def shots() -> dict[str, str]:
    """The swept method's other answers."""
    small, large, fit = system("random:7")[0], system("random:31")[0], system("fit:30x3")
    close = np.ones((5, 5)) + 0.01 * np.eye(5)
    cases = [
        ("inverse", "`random:7`", [small], np.linalg.inv(small), SHOTS),
        ("lstsq", "`fit:30x3`", fit, np.linalg.lstsq(*fit)[0], 20_000),
        ("det", "`random:31`", [large], np.linalg.det(large), 100_000),
        ("det", "5×5 `ones + 0.01 I`", [close], np.linalg.det(close), 100_000),
    ]
    rows = []
    for alg, name, inputs, exact, count in cases:
        readout = qgen.build_readout(alg, *inputs, method="swept")
        error = median(relative_error(readout.run(shots=count, seed=seed), exact) for seed in SEEDS)
        rows.append([f"`{alg}` of {name}", count, f"{error:.1%}"])
    return {"shots": table(["Answer", "Shots", "Error"], rows)}
