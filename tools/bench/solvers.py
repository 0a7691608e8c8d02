"""qgen's solvers beside a public QSVT solver, each simulated on the same systems."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
from scipy.io import mmread
from scipy.sparse import coo_array

import qgen
from tools.bench.qsvt import Outcome, direction_error, solved_by_qsvt
from tools.matrices import Array
from tools.pages import table, versions

System = tuple[Array, Array]
# Matrix Market files NAME_A.mtx and NAME_b.mtx, in an optional folder beside the checkout.
PUBLIC = Path(__file__).resolve().parents[3] / "shared" / "systems"
SHOTS, NOISY_SHOTS, DETERMINANT_SHOTS, SEEDS = 50_000, 20_000, 100_000, 9


def uniform(order: int) -> System:
    generator = np.random.default_rng(1)
    return generator.uniform(-1, 1, (order, order)), generator.uniform(-1, 1, order)


def poisson(order: int) -> System:
    return 2 * np.eye(order) - np.eye(order, k=1) - np.eye(order, k=-1), np.ones(order)


def _own_systems() -> dict[str, System]:
    paper = np.array([[0.2, 0.4, 0.8], [0.4, 0.8, 0.2], [0.8, 0.2, 0.4]]), np.array([0.6, 0, 0.8])
    random = {f"random {order}": uniform(order) for order in (3, 7, 15, 31)}
    return {"the paper's": paper, **random, **{f"Poisson {order}": poisson(order) for order in (7, 15, 31)}}


def _public_systems() -> dict[str, System]:
    names = sorted(
        (path.name.removesuffix("_A.mtx") for path in PUBLIC.glob("*_A.mtx")),
        key=lambda name: (int(name.split("_")[1]), name),
    )
    read = {name: [coo_array(mmread(PUBLIC / f"{name}_{part}.mtx")).toarray() for part in "Ab"] for name in names}
    return {name: (matrix, rhs.ravel()) for name, (matrix, rhs) in read.items()}


def _solved_by_qgen(system: System, method: str) -> Outcome:
    """The text is simulated. Only the states that hold an entry of x count as landing on it."""
    program = qgen.build("solve", *system, method=method)
    info, answer = program.info(), program.run()
    ratios = answer.value * info["reference"]["factor"][0] / [entry["factor"][0] for entry in info["entries"]]
    share = 1 - 1 / (1 + np.linalg.norm(ratios) ** 2)
    setting = f"{method}, L = {info['sweeps']}" if info["sweeps"] else method
    error = direction_error(answer.value, np.linalg.solve(*system))
    return Outcome(setting, info["qubits"], info["two_qubit_gates"], float(answer.success_probability * share), error)


def _short(value: float) -> str:
    return f"{float(f'{value:.3g}'):,.0f}" if 100 <= value < 1e9 else f"{value:.3g}"


def _error(answer: qgen.Answer, truth: Array) -> float:
    return float(np.linalg.norm(np.ravel(answer.value - truth)) / np.linalg.norm(np.ravel(truth)))


def _comparison(systems: Mapping[str, System]) -> str:
    rows = []
    for name, system in systems.items():
        outcomes = [*(_solved_by_qgen(system, method) for method in ("swept", "fermionic")), solved_by_qsvt(*system)]
        best = min(each.cx / each.success for each in outcomes)
        for index, (setting, qubits, cx, success, error) in enumerate(outcomes):
            cost = f"**{_short(best)}**" if cx / success == best else _short(cx / success)
            rows.append(["" if index else name, setting, qubits, cx, f"{success:.2g}", cost, f"{error:.0e}"])
    return table(
        ["System", "Solver", "Qubits", "CX", "Success", "CX for each accepted shot", "Error"], rows, text_columns=2
    )


def _from_shots(systems: Mapping[str, System]) -> Iterator[list[object]]:
    for name, system in systems.items():
        answer = qgen.build_readout("solve", *system, method="swept").run(shots=SHOTS)
        yield [name, "solve", "none", SHOTS, f"{_error(answer, np.linalg.solve(*system)):.1%}"]


def _other_answers() -> Iterator[list[object]]:
    matrix = uniform(7)[0]
    answer = qgen.build_readout("inverse", matrix, method="swept").run(shots=SHOTS)
    yield ["random 7", "inverse", "none", SHOTS, f"{_error(answer, np.linalg.inv(matrix)):.1%}"]
    for order in (15, 31):
        matrix = uniform(order)[0]
        answer = qgen.build_readout("det", matrix, method="swept").run(shots=DETERMINANT_SHOTS)
        yield [f"random {order}", "det", "none", DETERMINANT_SHOTS, f"{_error(answer, np.linalg.det(matrix)):.1%}"]
    for name, system in {"random 7": uniform(7), "Poisson 7": poisson(7)}.items():
        readout = qgen.build_readout("solve", *system, method="swept", device="fake_kingston")
        errors = [_error(readout.run(shots=NOISY_SHOTS, seed=seed), np.linalg.solve(*system)) for seed in range(SEEDS)]
        yield [name, "solve", f"Kingston's, median of {SEEDS} seeds", NOISY_SHOTS, f"{np.median(errors):.1%}"]


def solvers() -> dict[str, str]:
    """Without the public systems, their table is left as it is."""
    peers = versions(["pennylane", "nlft-qsp", "qiskit"])
    tables = {"solvers": f"{_comparison(_own_systems())}\n\nMeasured with {peers}."}
    if public := _public_systems():
        tables["public solvers"] = _comparison(public)
    return tables


def shots() -> dict[str, str]:
    heads = ["System", "Algorithm", "Noise", "Shots a circuit", "Error"]
    random = {f"random {order}": uniform(order) for order in (7, 15, 31)}
    tables = {"shots": table(heads, [*_from_shots(random), *_other_answers()], text_columns=3)}
    if public := _public_systems():
        tables["public shots"] = table(heads, _from_shots(public), text_columns=3)
    return tables
