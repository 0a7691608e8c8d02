"""Clifford+T files that no state vector holds: each block against the exact circuit, which an engine can follow."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from qgen.checks.expectation import before_basis_change, expectation_for
from qgen.compiler.pipeline import circuits_for
from qgen.ir import Circuit, Gate, flattened_blocks, matrix_of
from qgen.methods import method_of
from qgen.running.exact import own_engine
from qgen.support import CheckFailedError, Complexes, InconclusiveError, OutOfReachError, progress
from qgen.synthesis.cancel import cancel_inverses
from qgen.synthesis.merging import merged_rotations

_OTHER_LAYOUT = "its blocks are not laid out as this qgen writes them"


@cache
def _fixed_matrix(name: str) -> Complexes:
    return matrix_of(Gate(name, ()))


def _runs(gates: Iterable[Gate]) -> tuple[list[Gate], defaultdict[tuple[int, int], Complexes]]:
    """The gates on several qubits, and each qubit's product of the others since the last of those on it."""
    wide: list[Gate] = []
    since: dict[int, int] = {}
    products = defaultdict[tuple[int, int], Complexes](lambda: np.eye(2, dtype=np.complex128))
    for gate in gates:
        if len(gate.qubits) > 1:
            wide.append(gate)
            since |= dict.fromkeys(gate.qubits, len(wide))
        else:
            key = gate.qubits[0], since.get(gate.qubits[0], 0)
            products[key] = (matrix_of(gate) if gate.angles else _fixed_matrix(gate.name)) @ products[key]
    return wide, products


def _distance(written: Sequence[Gate], exact: Sequence[Gate], *, any_phase: bool) -> float:
    """A bound on the norm of the difference: the sum over the runs of one-qubit gates, and the global phase."""
    merged, lacking = merged_rotations(exact)
    (wide, found), (exact_wide, wanted) = _runs(cancel_inverses(written)), _runs(cancel_inverses(merged))
    if wide != exact_wide:
        raise InconclusiveError(_OTHER_LAYOUT)
    total, phase = 0.0, np.exp(-1j * np.pi / 8 * lacking)
    for key in sorted({*found, *wanted}):
        turn = np.exp(1j * np.angle(np.vdot(wanted[key], found[key])))
        total, phase = total + float(np.linalg.norm(found[key] - turn * wanted[key], 2)), phase * turn
    return total + (0 if any_phase else float(abs(phase - 1)))


def check_words(circuit: Circuit) -> str:
    header, epsilon = circuit.header, circuit.header.options.epsilon or 0.0
    exact_header = replace(header, options=replace(header.options, gates="cx", epsilon=None))
    exact = dict(circuits_for(exact_header)).get(header.setting.name if header.setting else "")
    if exact is None or not (engine := own_engine(before_basis_change(exact))):
        raise OutOfReachError("no engine follows the exact circuit of these options")
    expectation = expectation_for(exact.header)
    expectation.compare(engine.amplitudes(expectation.states))

    written = [(block.label, block.gates) for block in flattened_blocks(circuit.blocks) if block.gates]
    bodies, wanted = dict(written), [(block.label, block.gates) for block in flattened_blocks(exact.blocks)]
    if [name for name, _ in written] != [name for name, _ in wanted if name in bodies]:
        raise InconclusiveError(_OTHER_LAYOUT)
    distances: dict[tuple[int, int], float] = {}
    for name, gates in progress.track(wanted, "checking words"):
        body = bodies.get(name, ())
        if (key := (id(body), id(gates))) not in distances:
            distances[key] = _distance(body, gates, any_phase=method_of(header.options).free_phase)
        if distances[key] > epsilon:
            raise CheckFailedError(f"'{name}' misses its exact gates by up to {distances[key]:.2g}, past --epsilon")
    worst = max(distances.values(), default=0)
    return f"each block is within {worst:.2g} of the exact circuit, whose amplitudes match NumPy"
