"""The programs that each consumer is given, and the amplitudes that NumPy expects of them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

import qgen
from tools.matrices import Array, dense_problem, numerators

Ones = tuple[int, ...]  # a basis state, by the qubits that are 1


@dataclass(frozen=True)
class Built:
    text: str
    width: int
    measured: list[int]  # the qubit behind each bit
    inputs: dict[str, float]
    expected: dict[Ones, complex]
    allowance: float = 0.0  # the relative error that --epsilon permits
    any_factor: bool = False  # whether only the ratios of the amplitudes carry the answer


@dataclass(frozen=True)
class Case:
    name: str
    alg: str
    matrix: Array
    rhs: Array | None = None
    options: dict[str, Any] = field(default_factory=dict)
    example: bool = False  # `matrix` is qgen's built-in example, so it is not passed

    def build(self, target: str, **more: Any) -> Built:
        matrix, rhs = (None, None) if self.example else (self.matrix, self.rhs)
        program = qgen.build(self.alg, matrix, rhs, target=target, **self.options, **more)
        info = program.info()
        inputs, allowance = info.get("parameters") or {}, info.get("epsilon_error", 0.0)
        expected, swept = self._expected(info), info["method"] == "swept"
        return Built(program.text, info["qubits"], info["measured"], inputs, expected, allowance, swept)

    def _expected(self, info: dict[str, Any]) -> dict[Ones, complex]:
        answer = numerators(self.alg, self.matrix, self.rhs)
        places = [(entry, answer[tuple(entry["index"])]) for entry in info["entries"]]
        if "reference" in info:
            places.append((info["reference"], np.linalg.det(self.matrix)))
        return {
            tuple(place["ones"]): complex(value / complex(*place["factor"]) / 2 ** info["log2_scale"])
            for place, value in places
        }


def _dense(alg: str, size: int, *, real: bool = False, **options: Any) -> Case:
    words = [alg, f"N = {size}", "real" if real else "complex", *(f"--{key} {value}" for key, value in options.items())]
    return Case(", ".join(words), alg, *dense_problem(alg, size, real=real), options)


PAPER_MATRIX = np.array([[0.2, 0.4, 0.8], [0.4, 0.8, 0.2], [0.8, 0.2, 0.4]])
SIZES = {
    "paper": {"det": 4, "inverse": 3, "solve": 3, "multiply": 3},
    "fermionic": {"det": 5, "inverse": 4, "solve": 4},
}
WITH_CSWAP = _dense("det", 5)
CASES = [
    Case("--alg inverse --N 4", "inverse", PAPER_MATRIX, options={"N": 4}, example=True),
    *(
        _dense(alg, size, method=method, gates=gates)
        for method, sizes in SIZES.items()
        for alg, size in sizes.items()
        for gates in ("toffoli", "cx")
    ),
    _dense("solve", 5, real=True, method="fermionic"),
    WITH_CSWAP,
    _dense("solve", 3, no_damping=True),
    _dense("solve", 4, method="swept", sweeps=3),
    _dense("det", 3, real=True, gates="clifford+t", epsilon=1e-3),
    _dense("solve", 3, method="fermionic", gates="clifford+t", epsilon=1e-3),
]
# So long that it defines its sweep as a gate, which not every consumer takes.
LONG = _dense("solve", 8, method="swept", sweeps=15)
# Narrow enough to simulate shot by shot, and rejected often enough for a loop to matter.
SAMPLED = _dense("solve", 4, method="fermionic")
