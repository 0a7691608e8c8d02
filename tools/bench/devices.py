"""How far a device's noise moves an answer: in one round, with twins, and after refinement."""

from argparse import Namespace
from pathlib import Path
from statistics import median
from typing import Any

import qgen
from tools.bench.solvers import system
from tools.device_report import REFINED, refined_row
from tools.matrices import relative_error
from tools.pages import table

KINGSTON = "fake_kingston"
BRAKET = {"IonQ": "ionq_forte_enterprise", "IQM": "iqm_garnet", "Rigetti": "rigetti"}
CASES = (
    ("swept", "solve", 4),
    ("swept", "solve", 8),
    ("fermionic", "solve", 4),
    ("fermionic", "inverse", 4),
    ("paper", "solve", 2),
)
SHOTS, TWIN_SHOTS, ENDLESS, SEEDS = 20_000, 200_000, 10**11, range(40)
# A system, the noise, and the number of seeds.
REACH = (
    ("random:7", "full", 10),
    ("water_8", "full", 10),
    ("dominant:15", "full", 10),
    ("dominant:40", "full", 1),
    ("poisson:11", "full", 10),
    ("nozzle_16", "full", 1),
    ("laplace_16", "full", 1),
    ("fit:10x3", "gates", 10),
    ("random:10", "gates", 10),
    ("poisson:11", "gates", 10),
    ("nozzle_16", "gates", 10),
)
SHOWN = ("Converged", "Median rounds", "Median shots", "Worst error of x")


def _median_error(readout: qgen.Readout, exact: qgen.Answer, shots: int) -> str:
    return f"{median(relative_error(readout.run(shots=shots, seed=seed), exact.value) for seed in SEEDS):.1%}"


def one_round(data: Path) -> dict[str, str]:
    files = {maker: data / "devices" / f"{name}_device_capabilities.json" for maker, name in BRAKET.items()}
    devices, rows = {"Noiseless": None, "Kingston": KINGSTON, **files}, []
    for method, alg, size in CASES:
        exact = qgen.build(alg, N=size, method=method).run()
        readouts = (qgen.build_readout(alg, N=size, method=method, device=device) for device in devices.values())
        rows.append([f"{method} `{alg}`", size, *(_median_error(readout, exact, SHOTS) for readout in readouts)])
    return {"devices": table(["Circuit", "N", *devices], rows)}


def twins() -> dict[str, str]:
    cases: dict[str, dict[str, Any]] = {
        "fermionic, `random:4`": {"method": "fermionic", "matrix": system("random:4")[0]},
        "fermionic, built-in 4×4": {"method": "fermionic", "N": 4},
        "paper, built-in 2×2": {"N": 2},
    }
    rows = []
    for name, options in cases.items():
        exact = qgen.build("det", **options).run()
        plain, twinned = (qgen.build_readout("det", device=KINGSTON, mitigate=on, **options) for on in (False, True))
        errors = [_median_error(readout, exact, TWIN_SHOTS) for readout in (plain, twinned)]
        rows.append([name, *errors, f"{relative_error(twinned.run(shots=ENDLESS), exact.value):.2%}"])
    return {"twins": table(["Circuit", "Error", "With twins", "Their bias"], rows)}


def refinement(data: Path) -> dict[str, str]:
    common, rows = {"device": KINGSTON, "shots": "auto", "max_shots": 4_000_000, "first_seed": 0}, []
    for name, noise, seeds in REACH:
        flags = Namespace(**common, systems=data / "systems", noise=noise, seeds=seeds)
        cells = dict(zip(REFINED, refined_row(name, flags), strict=True))
        rows.append([cells["System"], noise, *(cells[head] for head in SHOWN)])
    return {"refinement": table(["System", "Noise", *SHOWN], rows, text_columns=2)}
