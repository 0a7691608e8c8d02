"""From Toffoli ladders to the gates that a file holds.

`and`, `raise`, `mux` and their inverses are exact gates at the Toffoli level. At the CX level they are
cheaper gates with the same action up to signs, and whoever uses them owes the proof that the signs vanish:

- `and` (3 CX) is exact on a target in |0>, and is its own inverse;
- `raise` (4 CX) is exact unless it fires on a target in |1>, and `lower` is its inverse;
- `mux` (4 CX) must be undone by `unmux`.
"""

from collections.abc import Iterable
from itertools import cycle
from math import pi

from qgen.ir import Gate, conjugated, cx, h, inverted, ry, rz, x
from qgen.problem.options import CLIFFORD_T

_EIGHTH = pi / 4


def partial_and(first: int, second: int, target: int, angle: float) -> list[Gate]:
    """Take the target from |0> to cos(angle)|0> + sin(angle)|1> if both controls are 1; else leave it."""
    return conjugated([ry(pi / 2 - angle / 2, target), cx(second, target), ry(angle / 2, target)], [cx(first, target)])


def _toffoli_tail(a: int, b: int, target: int) -> list[Gate]:
    """A Toffoli after its opening h(target), cx(b, target)."""
    return [
        *(rz(-_EIGHTH, target), cx(a, target), rz(_EIGHTH, target), cx(b, target)),
        *(rz(-_EIGHTH, target), cx(a, target), rz(_EIGHTH, target), h(target)),
        *(rz(_EIGHTH, b), cx(a, b), rz(_EIGHTH, a), rz(-_EIGHTH, b), cx(a, b)),
    ]


_RAISE = [gate for control in (0, 1, 0, 1) for gate in (ry((-1) ** control * _EIGHTH, 2), cx(control, 2))]
# Under the select bit, a Hadamard exchanges the roles of an X from `first` and a Z from `second`.
_MUX = conjugated([ry(_EIGHTH, 3), cx(0, 3), ry(-_EIGHTH, 3)], [cx(1, 3), h(3), cx(2, 3), h(3)])
# The swap's opening CX fuses with the Toffoli's: 7 CX in all, the count of Cruz and Murta (arXiv:2305.18128).
_CSWAP = [rz(-pi / 2, 1), cx(2, 1), rz(pi / 2, 1), rz(pi / 2, 2), h(2), *_toffoli_tail(0, 1, 2), cx(2, 1)]
_EXACT_MUX = [cx(1, 3), *conjugated([cx(1, 2)], [Gate("ccx", (0, 2, 3))])]

# Each gate's replacement on operands 0, 1, ..., and the global phase that the replacement lacks.
RULES: dict[str, dict[str, tuple[list[Gate], float]]] = {
    "toffoli": {
        **{name: ([Gate("ccx", (0, 1, 2))], 0.0) for name in ("and", "raise", "lower")},
        **dict.fromkeys(("mux", "unmux"), (_EXACT_MUX, 0.0)),
    },
    "cx": {
        "and": (partial_and(0, 1, 2, pi / 2), 0.0),
        "raise": (_RAISE, 0.0),
        "lower": (inverted(_RAISE), 0.0),
        "mux": (_MUX, 0.0),
        "unmux": (inverted(_MUX), 0.0),
        "ccx": ([h(2), cx(1, 2), *_toffoli_tail(0, 1, 2)], pi / 8),
        "cswap": (_CSWAP, 3 * pi / 8),
    },
    "qasm2": {"cswap": (conjugated([cx(2, 1)], [Gate("ccx", (0, 1, 2))]), 0.0)},
}


def _turned(rule: list[Gate]) -> list[Gate]:
    """The rule in a frame where the target's Y is Z and its X is still X, so that each ry becomes one T gate."""
    (target,) = rule[0].qubits
    quarter = Gate("s", (target,))
    # The frame's Hadamard exchanges X and Y, but for a phase that the second of each pair takes back.
    hadamards = cycle([[quarter, x(target)], inverted([quarter, x(target)])])
    inner: list[Gate] = []
    for gate in rule:
        inner += next(hadamards) if gate.name == "h" else [gate._replace(name="rz") if gate.angles else gate]
    return conjugated([h(target), quarter, h(target)], inner)


RULES[CLIFFORD_T] = RULES["cx"] | {
    "and": (_turned(RULES["cx"]["and"][0]), 0.0),
    "raise": (_turned(_RAISE), 0.0),
    "lower": (inverted(_turned(_RAISE)), 0.0),
    "mux": (_turned(_MUX), 0.0),
    "unmux": (inverted(_turned(_MUX)), 0.0),
}


def lower(gates: Iterable[Gate], level: str) -> tuple[list[Gate], float]:
    """The gates rewritten for a level, and the global phase to add to them."""
    rules = RULES[level]
    result: list[Gate] = []
    uses = dict.fromkeys(rules, 0)
    for gate in gates:
        if gate.name not in rules:
            result.append(gate)
            continue
        uses[gate.name] += 1
        operand = gate.qubits.__getitem__
        result += [Gate(step.name, tuple(map(operand, step.qubits)), step.angles) for step in rules[gate.name][0]]
    # Every phase is a multiple of pi/8, so counting modulo 16 keeps the sum exact.
    return result, sum(count % 16 * rules[name][1] for name, count in uses.items())


def lowered_size(gates: Iterable[Gate], level: str) -> int:
    rules = RULES[level]
    return sum(len(rules[gate.name][0]) if gate.name in rules else 1 for gate in gates)
