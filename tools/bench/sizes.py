"""CX counts and two-qubit depths, of qgen and of the printed circuit in other compilers."""

import sys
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
    counts, depths = [], []
    for (alg, size), by_tool in costs.items():
        gates, depth, qiskit, pytket = by_tool["gates"], by_tool["depth"], by_tool.get("qiskit"), by_tool.get("pytket")
        ratio = qiskit and f"{qiskit.cx / gates.cx:.1f}"
        counts.append([alg, size, gates.cx, qiskit and qiskit.cx, pytket and pytket.cx, ratio])
        depths.append(
            [alg, size, qiskit and qiskit.depth, gates.depth, gates.qubits, depth.depth, depth.qubits, depth.cx]
        )
    depth_heads = ["Qiskit", "`--opt gates`", "its qubits", "`--opt depth`", "its qubits", "its CX"]
    return {
        "cx": table(["Algorithm", "N", "qgen", "Qiskit", "pytket", "Qiskit / qgen"], counts)
        + f"\n\nMeasured with {versions(['qiskit', 'pytket'])}.",
        "depth": table(["Algorithm", "N", *depth_heads], depths),
    }


def fermionic() -> dict[str, str]:
    rows = []
    for alg in ALGORITHMS:
        for size in SIZES:
            line = [_qgen(alg, size, real=real, method="fermionic") for real in (True, False)]
            trees = [_qgen(alg, size, real=real, method="fermionic", opt="depth") for real in (True, False)]
            pairs = [[cost.cx for cost in line], [cost.depth for cost in line]]
            pairs += [[cost.cx for cost in trees], [cost.depth for cost in trees]]
            rows.append([alg, size, line[1].qubits, *(f"{real:,} / {complex_:,}" for real, complex_ in pairs)])
    heads = ["Algorithm", "N", "Qubits", "CX", "Depth", "CX, `--opt depth`", "Depth, `--opt depth`"]
    return {"fermionic": table(heads, rows)}
