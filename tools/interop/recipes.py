"""Runs the recipes of the manual as they are printed there, and checks what they give."""

import re
from collections import Counter
from functools import cache
from typing import Any

import numpy as np

import qgen
from tools.interop.cases import Case
from tools.interop.judging import counts_agree
from tools.pages import DOCS, table, versions

SHOTS = 4000
ESTIMATED = [("solve", 4, "fermionic"), ("det", 4, "paper"), ("det", 8, "paper"), ("det", 16, "paper")]


def recipe_text(name: str) -> str:
    pages = "".join(page.read_text(encoding="utf-8") for page in sorted(DOCS.glob("*.md")))
    (code,) = re.findall(rf"<!-- recipe {name} -->\n```python\n(.*?)```", pages, re.DOTALL)
    return str(code)


@cache
def recipe(name: str) -> dict[str, Any]:
    """The names that the recipe has defined once it has run."""
    names: dict[str, Any] = {}
    exec(compile(recipe_text(name), f"the recipe for {name}", "exec"), names)
    return names


def _pennylane_faults() -> list[str]:
    determinant = recipe("pennylane")["determinant"]
    return [] if abs(determinant + 2) < 1e-9 else [f"the recipe for PennyLane gives {determinant}, not -2"]


def _qir_faults() -> list[str]:
    names, faults = recipe("qir"), []
    answer = names["answer"]
    if not np.all(np.abs(answer.value - np.array([0.2, 0.6])) < 5 * answer.stderr):
        faults.append(f"the recipe for QIR gives {answer.value}, not [0.2, 0.6]")
    matrix, rhs = np.array([[2.0, 1.0, 0.5], [1.0, -3.0, 0.2], [0.3, 1.0, 2.0]]), np.array([1.0, 2.0, 3.0])
    for gates in ("toffoli", "clifford+t"):
        built = Case("", "solve", matrix, rhs, {"method": "fermionic", "gates": gates}).build("qasm3")
        counts = Counter(names["sample"](names["to_qir"](built.text), SHOTS))
        if not counts_agree(built, counts) or counts_agree(built, {bits[::-1]: n for bits, n in counts.items()}):
            faults.append(f"the QIR of a file with --gates {gates} gives wrong counts")
    names["to_qir"](qgen.build("det", N=8, gates="clifford+t", epsilon=1e-3).text)
    return faults


def _estimates() -> tuple[str, list[str]]:
    estimate, rows = recipe("estimator")["smallest_machine"], list[list[Any]]()
    for alg, size, method in ESTIMATED:
        program = qgen.build(alg, N=size, method=method, gates="clifford+t", epsilon=1e-3)
        qubits, seconds = estimate(program.text)
        info = program.info()
        each = f"{seconds / info['success_probability']:.2g}"
        rows.append([f"`{alg}`, {method}", size, info["t_count"], qubits, f"{seconds * 1e3:.1f}", each])
    heads = ["Built-in example", "N", "T gates", "Physical qubits", "ms a shot", "Seconds for each accepted shot"]
    report = f"{table(heads, rows)}\n\nMeasured with {versions(['qdk'])}."
    determinants = [row[3] for row in rows[1:]]
    return report, [] if 0 < determinants[0] < determinants[1] < determinants[2] else ["the estimates do not grow"]


def run_recipes() -> tuple[str, list[str]]:
    """The table of physical estimates, and the failures."""
    report, faults = _estimates()
    return report, _pennylane_faults() + _qir_faults() + faults
