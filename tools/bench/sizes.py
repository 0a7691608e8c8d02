"""CX counts and two-qubit depths, of qgen and of the printed circuit in other compilers."""

import sys
from itertools import product
from typing import Any

from pytket.passes import PeepholeOptimise2Q
from pytket.qasm import circuit_from_qasm_str, circuit_to_qasm_str
from qiskit import qasm2

import qgen
from tools.bench.baseline import printed_circuit, transpiled
from tools.bench.counting import Cost, cost_of
from tools.bench.plot import draw_scaling
from tools.matrices import dense_problem
from tools.pages import DOCS, table, versions

ALGORITHMS = ("det", "inverse", "solve")
SIZES = (4, 8, 16, 32, 64, 128)
TABULATED = (4, 8, 32)
LARGEST_FOR_QISKIT = 32
LARGEST_FOR_PYTKET = 8


def _qgen(alg: str, size: int, *, real: bool = False, **options: Any) -> Cost:
    return cost_of(qgen.build(alg, *dense_problem(alg, size, real=real), gates="cx", **options).text)


def _pytket(circuit: Any) -> Cost:
    unrolled = circuit_from_qasm_str(qasm2.dumps(transpiled(circuit, level=0)))
    PeepholeOptimise2Q().apply(unrolled)
    return cost_of(circuit_to_qasm_str(unrolled))


def _paper_costs(alg: str, size: int) -> dict[str, Cost]:
    print(f"  {alg}, N = {size}", file=sys.stderr)
    costs = {"gates": _qgen(alg, size), "depth": _qgen(alg, size, opt="depth")}
    if size <= LARGEST_FOR_QISKIT:
        circuit = printed_circuit(alg, *dense_problem(alg, size))
        costs["qiskit"] = cost_of(qasm2.dumps(transpiled(circuit)))
        if size <= LARGEST_FOR_PYTKET:
            costs["pytket"] = _pytket(circuit)
    return costs


def paper() -> dict[str, str]:
    costs = {(alg, size): _paper_costs(alg, size) for alg in ALGORITHMS for size in SIZES}
    draw_scaling(costs, DOCS / "images" / "scaling.png")
    rows = []
    for alg, size in product(ALGORITHMS, TABULATED):
        gates, depth, qiskit = (costs[alg, size][tool] for tool in ("gates", "depth", "qiskit"))
        rows.append([f"`{alg}`", size, gates.cx, qiskit.cx, gates.depth, depth.depth, qiskit.depth])
    saving = max(1 - each["pytket"].cx / each["qiskit"].cx for each in costs.values() if "pytket" in each)
    share = f"at most {saving:.0%}" if saving >= 0.005 else "none"
    note = f"Up to N = {LARGEST_FOR_PYTKET}, {versions(['pytket'])} saves {share} of Qiskit's CX."
    heads = ["Algorithm", "N", "CX", "Qiskit's", "Depth", "`--opt depth`", "Qiskit's"]
    return {"paper": f"{table(heads, rows)}\n\n{note}"}


def fermionic() -> dict[str, str]:
    rows = []
    for real in (True, False):
        line, trees = (_qgen("det", 32, real=real, method="fermionic", opt=opt) for opt in ("gates", "depth"))
        rows.append(["real" if real else "complex", line.cx, line.depth, trees.cx, trees.depth])
    return {"fermionic": table(["Data", "CX", "Depth", "CX, `--opt depth`", "Its depth"], rows)}
