"""Amplitude amplification (Brassard, Hoyer, Mosca and Tapp)."""

from qgen.circuit import Block, conjugated, gates_of, inverted, mcz, qubits_of
from qgen.frontends.core import Core


def one_round(core: Core, restored: set[int]) -> list[Block]:
    """Minus the Grover iterate. Qubits that the core always returns to |0> need no reflection."""
    forward = list(gates_of(core.blocks))
    start = dict.fromkeys(sorted(qubits_of(forward) - restored), 0)
    return [
        Block("reflect accepted", conjugated(core.before_test, map(mcz, core.patterns))),
        Block("undo", inverted(forward)),
        Block("reflect start", [mcz(start)]),
        Block("redo", forward),
    ]
