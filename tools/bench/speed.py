"""Wall time and peak memory of whole processes."""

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

from tools.matrices import dense, dense_problem
from tools.pages import DOCS, table, versions

Command = Sequence[str | Path]
QGEN = Path(sys.executable).with_name("qgen")
LARGE_SIZES = (64, 128, 256, 512)
INPUT_REFUSED = 2


class Timing(NamedTuple):
    seconds: float
    megabytes: float


class RefusedError(RuntimeError):
    pass


def _timed(command: Command) -> Timing:
    # An installed package has bytecode caches, so the first run must be able to write them.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    stopwatch: Command = [sys.executable, "-m", "tools.bench.stopwatch", *command]
    done = subprocess.run(stopwatch, env=environment, cwd=DOCS.parent, capture_output=True, text=True, check=True)
    status, seconds, peak = map(float, done.stdout.split())
    if status:
        failure = RefusedError if status == INPUT_REFUSED else RuntimeError
        raise failure(f"{' '.join(map(str, command))} exited with {status:.0f}: {done.stderr.strip()}")
    return Timing(seconds, peak / 1e6)


def _best(runs: int, *commands: Command) -> list[Timing]:
    """The commands take turns, so that a busy moment falls on all alike."""
    rounds = [[_timed(command) for command in commands] for _ in range(runs)]
    return [min(timings) for timings in zip(*rounds, strict=True)]


def _build(folder: Path, alg: str, size: int, gates: str) -> Command:
    """Save the data as matrix.npy and rhs.npy, and return the command that compiles it to out.qasm."""
    command: list[str | Path] = [QGEN, "--alg", alg, "--gates", gates, "-o", folder / "out.qasm"]
    for name, values in zip(("matrix", "rhs"), dense_problem(alg, size), strict=True):
        if values is not None:
            np.save(folder / f"{name}.npy", values)
            command += [f"--{name}", folder / f"{name}.npy"]
    return command


def _side_by_side(folder: Path) -> str:
    qiskit: Command = [sys.executable, "-m", "tools.bench.baseline", folder / "matrix.npy", folder / "qiskit.qasm"]
    races = [
        ("det, N = 32", "build, transpile and dump in Qiskit", _best(3, _build(folder, "det", 32, "cx"), qiskit)),
        (
            "det, N = 4",
            '`python -c "import numpy"`',
            _best(10, _build(folder, "det", 4, "cx"), [sys.executable, "-c", "import numpy"]),
        ),
    ]
    rows = [
        [job, rival, f"{ours.seconds:.3f}", f"{theirs.seconds:.3f}", f"{theirs.seconds / ours.seconds:.2f}"]
        for job, rival, (ours, theirs) in races
    ]
    return table(["`--gates cx`", "Beside", "qgen, s", "The other, s", "Other / qgen"], rows, text_columns=2)


def _growth(folder: Path) -> str:
    rows: list[list[object]] = []
    for gates in ("toffoli", "cx"):
        for size in LARGE_SIZES:
            try:
                (timing,) = _best(2 if size <= 128 else 1, _build(folder, "det", size, gates))
            except RefusedError as refusal:
                if size != LARGE_SIZES[-1]:
                    raise
                print(f"  {refusal}", file=sys.stderr)
                rows.append([f"`{gates}`", size, "refused", None, None])
                continue
            written = (folder / "out.qasm").stat().st_size / 1e6
            rows.append([f"`{gates}`", size, f"{timing.seconds:.2f}", round(timing.megabytes), f"{written:.1f}"])
    return table(["`--gates`", "N", "Seconds", "Peak memory, MB", "Output, MB"], rows)


def _checking(folder: Path) -> str:
    jobs = [(alg, 8, gates) for alg in ("det", "inverse", "solve") for gates in ("toffoli", "cx")]
    timings = {}
    for alg, size, gates in [*jobs, ("det", 32, "toffoli"), ("det", 32, "cx")]:
        _timed(_build(folder, alg, size, gates))
        timings[f"`verify`: {alg}, N = {size}, `--gates {gates}`"] = _timed([QGEN, "verify", folder / "out.qasm"])
    np.save(folder / "matrix.npy", dense(67, 67, real=True))
    run: Command = [QGEN, "run", "--alg", "det", "--method", "fermionic", "--matrix", folder / "matrix.npy"]
    timings["`run`: det, real 67×67, `--method fermionic`"] = _timed(run)
    rows = [[job, f"{timing.seconds:.1f}", round(timing.megabytes)] for job, timing in timings.items()]
    return table(["Command", "Seconds", "Peak memory, MB"], rows)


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
        return {
            "machine": _machine(),
            "side by side": _side_by_side(folder),
            "growth": _growth(folder),
            "checking": _checking(folder),
        }
