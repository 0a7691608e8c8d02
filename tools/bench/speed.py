"""CPU time and peak memory of whole processes."""

import os
import platform
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from tools.matrices import Array, dense_problem
from tools.pages import DOCS, table, versions

Command = Sequence[str | Path]
QGEN = Path(sys.executable).with_name("qgen")


class Timing(NamedTuple):
    seconds: float
    megabytes: float


def _timed(command: Command) -> Timing:
    # An installed package has bytecode caches, so the first run must be able to write them.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    environment |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}  # idle threads spin, and would count
    stopwatch: Command = [sys.executable, "-m", "tools.bench.stopwatch", *command]
    done = subprocess.run(stopwatch, env=environment, cwd=DOCS.parent, capture_output=True, text=True, check=True)
    status, seconds, peak = map(float, done.stdout.split())
    if status:
        raise RuntimeError(f"{' '.join(map(str, command))} exited with {status:.0f}: {done.stderr.strip()}")
    return Timing(seconds, peak / 1e6)


def best(runs: int, *commands: Command) -> list[Timing]:
    """The commands take turns, so that a busy moment falls on all alike."""
    rounds = [[_timed(command) for command in commands] for _ in range(runs)]
    return [min(timings) for timings in zip(*rounds, strict=True)]


def saved(folder: Path, matrix: Array, rhs: Array | None) -> Command:
    """Save the data as matrix.npy and rhs.npy, and return the flags that name them."""
    flags: list[str | Path] = []
    for name, values in {"matrix": matrix, "rhs": rhs}.items():
        if values is not None:
            np.save(folder / f"{name}.npy", values)
            flags += [f"--{name}", folder / f"{name}.npy"]
    return flags


def _build(folder: Path, size: int) -> Command:
    data = saved(folder, *dense_problem("det", size))
    return [QGEN, "--alg", "det", "--gates", "cx", "-o", folder / "out.qasm", *data]


def _machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", cpuinfo.read_text()) if cpuinfo.exists() else None
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"Measured on {model[1] if model else platform.machine()} with {os.cpu_count()} cores and {memory:.0f} GiB: "
        f"{platform.system()}, Python {platform.python_version()}, {versions(['numpy', 'qiskit'])}."
    )


def speed() -> dict[str, str]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        qiskit: Command = [sys.executable, "-m", "tools.bench.baseline", folder / "matrix.npy", folder / "qiskit.qasm"]
        timings = {
            ("Import NumPy", "Build at N = 4"): best(5, [sys.executable, "-c", "import numpy"], _build(folder, 4)),
            ("Build at N = 32", "The baseline in Qiskit", "Verify at N = 32"): best(
                2, _build(folder, 32), qiskit, [QGEN, "verify", folder / "out.qasm"]
            ),
            ("Build at N = 512",): best(1, _build(folder, 512)),
        }
    rows = [
        [job, f"{timing.seconds:.2f}", round(timing.megabytes)]
        for jobs, race in timings.items()
        for job, timing in zip(jobs, race, strict=True)
    ]
    return {"speed": f"{table(['Command', 'Seconds', 'Peak MB'], rows)}\n\n{_machine()}"}
