"""What the swept method's planning and sampling cost, over the time of a fermionic build in the same run."""

from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time
from timeit import repeat

import qgen
from tools.bench.solvers import system
from tools.bench.speed import QGEN, Command, best, saved
from tools.pages import table

METHODS = ("fermionic", "swept")


def _in_process(method: str) -> float:
    matrix, rhs = system("random:15")
    return min(repeat(lambda: qgen.build("solve", matrix, rhs, method=method), timer=process_time, number=1))


def planning() -> dict[str, str]:
    run: Command = [QGEN, "run", "--alg", "solve", "--method", "swept"]
    with TemporaryDirectory() as name:
        flags = saved(Path(name), *system("random:15"))
        unit, swept = best(5, *([QGEN, "--alg", "solve", "--method", method, *flags] for method in METHODS))
        (close,) = best(1, [*run, "--matrix", "1 1; 1 1.0001", "--rhs", "1 2"])
        (long,) = best(1, [*run, "--shots", "20000", *saved(Path(name), *system("dominant:256"))])
    cases = {
        "Build `random:15`": swept,
        "Solve `1 1; 1 1.0001` exactly": close,
        "Solve `dominant:256` from 20,000 shots": long,
    }
    rows = [[case, f"{each.seconds:.1f}", f"{each.seconds / unit.seconds:.1f}"] for case, each in cases.items()]
    quick, slow = map(_in_process, METHODS)
    note = f"Without start-up, the swept build takes {slow / quick:.1f} times as long as the fermionic one."
    return {"planning": f"{table(['Swept command', 'Seconds', 'Ratio'], rows)}\n\n{note}"}
