"""A Clifford loader U† P U as a sum of Pauli strings, found by carrying the string P out through U."""

from collections.abc import Iterable
from math import cos, pi, sin

from qgen.ir import Block, Gate, inverse_of, qubits_of
from qgen.support import OutOfReachError

ROUNDING = 1e-15
_ABOUT_Z = {"s": pi / 2, "sdg": -pi / 2, "t": pi / 4, "tdg": -pi / 4}


class Pauli:
    """weight * X^flips * Z^signs, with one bit for each qubit."""

    __slots__ = ("flips", "signs", "weight")

    def __init__(self, flips: int, signs: int, weight: complex) -> None:
        self.flips, self.signs, self.weight = flips, signs, weight


def conjugate(terms: list[Pauli], gates: Iterable[Gate], limit: int) -> None:
    """Replace a sum S by G S G†, for each gate G in turn."""
    for name, qubits, angles, _ in gates:
        first, last = 1 << qubits[0], 1 << qubits[-1]
        mask = first | last
        for term in [term for term in terms if term.flips & mask or term.signs & mask]:
            flip, sign = bool(term.flips & first), bool(term.signs & first)
            if name == "cx":
                term.flips ^= last * flip
                term.signs ^= first * bool(term.signs & last)
            elif name == "h":
                term.flips ^= first * (flip != sign)
                term.signs ^= first * (flip != sign)
                term.weight *= -1 if flip and sign else 1
            elif name in ("x", "z"):
                term.weight *= -1 if (sign if name == "x" else flip) else 1
            elif name == "rz" or name in _ABOUT_Z:
                if flip:
                    angle = angles[0] if angles else _ABOUT_Z[name]
                    _rotate(terms, term, Pauli(term.flips, term.signs ^ first, 1j), angle)
            elif name == "ry":
                if flip != sign:
                    _rotate(terms, term, Pauli(term.flips ^ first, term.signs ^ first, -1 if flip else 1), angles[0])
            else:
                raise OutOfReachError(f"a loader holds the gate {name}")
        if name in ("t", "tdg"):  # eighth turns mix the same strings again and again
            terms[:] = [
                Pauli(*string, weight) for string, weight in weights_of(terms).items() if abs(weight) > ROUNDING
            ]
        if len(terms) > limit:
            raise OutOfReachError("a loader is not a sum of single fermion operators")


def weights_of(terms: Iterable[Pauli]) -> dict[tuple[int, int], complex]:
    weights: dict[tuple[int, int], complex] = {}
    for term in terms:
        weights[term.flips, term.signs] = weights.get((term.flips, term.signs), 0) + term.weight
    return weights


def _rotate(terms: list[Pauli], term: Pauli, partner: Pauli, angle: float) -> None:
    partner.weight *= term.weight * sin(angle)
    if abs(cos(angle)) < ROUNDING:
        term.flips, term.signs, term.weight = partner.flips, partner.signs, partner.weight
        return
    term.weight *= cos(angle)
    if abs(sin(angle)) > ROUNDING * min(abs(angle), 1):  # a tiny angle is data, but the sine of pi is rounding
        terms.append(partner)


def undoes(first: Gate, second: Gate) -> bool:
    undone = inverse_of(first)
    return undone[:2] == second[:2] and all(
        abs(a - b) < 1e-13 for a, b in zip(undone.angles, second.angles, strict=True)
    )


def pauli_sum(block: Block, selector: int | None = None) -> list[Pauli]:
    """With a selector, the block must do nothing where that is 0, and this is what it does elsewhere."""
    gates, outer = block.gates, 0
    while 2 * outer + 1 < len(gates) and undoes(gates[outer], gates[-1 - outer]):
        outer += 1
    middle = gates[outer : len(gates) - outer]
    controlled = [(gate.name, gate.qubits[0]) for gate in middle] == [("cx", selector)]
    plain = selector is None and all(gate.name == "z" for gate in middle)
    if not (plain or controlled) or selector in qubits_of(gates[:outer]):
        raise OutOfReachError(f"'{block.label}' is not a Clifford loader: its two halves do not undo each other")
    string = 0
    for gate in middle:
        string ^= 1 << gate.qubits[-1]
    terms = [Pauli(string, 0, 1) if controlled else Pauli(0, string, 1)]
    conjugate(terms, gates[len(gates) - outer :], 4 * len(qubits_of(gates)) + 8)
    return terms
