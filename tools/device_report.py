"""Print the table of docs/hardware.md: how far each device's noise model moves the decoded answer.

python tools/device_report.py fake_kingston ionq.json iqm.json rigetti.json
"""

import argparse
import logging
from statistics import median

import numpy as np

import qgen

CASES = (
    ("fermionic", "solve", 4),
    ("fermionic", "inverse", 4),
    ("paper", "solve", 2),
    ("paper", "inverse", 2),
    ("paper", "det", 2),
)
COLUMNS = ("Device", "Method", "Algorithm", "N", "Two-qubit gates", "Fidelity", "Median error", "Worst error")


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("devices", nargs="+", help="IBM snapshot names or Braket device-properties files")
    parser.add_argument("--shots", type=int, default=20_000, help="for each circuit")
    parser.add_argument("--seeds", type=int, default=20)
    options = parser.parse_args()
    logging.getLogger("qgen").setLevel(logging.ERROR)
    print(f"| {' | '.join(COLUMNS)} |\n{'|---' * len(COLUMNS)}|")
    for case in CASES:
        for device in (None, *options.devices):
            print(f"| {' | '.join(map(str, row(device, *case, options.shots, options.seeds)))} |", flush=True)


if __name__ == "__main__":
    main()
