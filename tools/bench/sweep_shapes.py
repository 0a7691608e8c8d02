"""What a swept circuit with a given number of sweeps costs on a device, where time counts."""

import qgen
from tools.bench.solvers import system
from tools.pages import table

SWEEPS = {"random:7": 5, "poisson:15": 9, "dominant:40": 3, "fit:30x3": 1}


def _row(name: str, sweeps: int) -> list[object]:
    alg = "lstsq" if name.startswith("fit") else "solve"
    info = qgen.build(alg, *system(name), method="swept", sweeps=sweeps, device="fake_kingston").info()
    return [f"`{name}`", sweeps, info["qubits"], info["two_qubit_gates"], info["two_qubit_depth"]]


def sweep_shapes() -> dict[str, str]:
    return {"shapes": table(["System", "Sweeps", "Qubits", "CZ", "Depth"], [_row(*case) for case in SWEEPS.items()])}
