"""The last resorts, where amplitudes cannot be compared: the gates against those compiled anew."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from qgen.checks.expectation import before_basis_change, expectation_for
from qgen.compiler.body import with_body
from qgen.compiler.finish import finished, with_setting
from qgen.compiler.flag import with_flag
from qgen.compiler.passes import compiled, planned
from qgen.compiler.pipeline import namesake
from qgen.compiler.twirls import twirls
from qgen.devices.device import Device
from qgen.devices.loading import device_for
from qgen.ir import Block, Circuit, Gate, Header, flattened_blocks, matrix_of
from qgen.ir.gate_table import fixed_matrix
from qgen.ir.gates import first_difference
from qgen.methods import harmless_error, method_of
from qgen.running.simulators import own_engine
from qgen.support import CheckFailedError, Complexes, InconclusiveError, InputError, OutOfReachError, progress
from qgen.synthesis.merging import cancel_inverses, merged_rotations
from qgen.synthesis.paulis import pauli_sum, weights_of

_OTHER_LAYOUT = "its blocks are not laid out as this qgen writes them"


def check_rebuilt(circuit: Circuit, device: Device | None) -> str:
    """Another release may write other gates, so a difference fails no file; it only leaves it unverified."""
    header, name = circuit.header, circuit.header.options.device
    if name and (device := device_for(name, device)) is None:
        raise OutOfReachError(f"give the properties of {name} with --device to compile it anew")
    try:
        plan = planned(header.data[0], header.options, readout=header.setting is not None, device=device)
        if plan.plan != header.plan:  # pinned sweeps may settle on other copies and orders
            plan = planned(*header.asked, readout=header.setting is not None, device=device)
        fresh = namesake(header, compiled(plan, device))
        if fresh and header.twirl:
            fresh = twirls(fresh, device)[header.twirl.number]
    except InputError as reason:
        raise OutOfReachError(str(reason)) from None
    if fresh is None or (fresh.header.registers, fresh.header.reference) != (header.registers, header.reference):
        raise InconclusiveError("its header is not what this qgen makes of the recorded matrix")
    if (index := first_difference(circuit.gates(), fresh.gates(), harmless_error(header))) is not None:
        raise InconclusiveError(f"gate {index + 1} is not what this qgen compiles from the recorded matrix")
    return "every gate is what this qgen compiles from the recorded matrix; that rules out damage to the file"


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
            products[key] = (matrix_of(gate) if gate.angles else fixed_matrix(gate.name)) @ products[key]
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


def _loader_distance(written: Block, exact: Block, selector: int | None) -> float:
    """For another layout. The norm of a real sum of Pauli strings that anticommute is that of their weights."""
    try:
        wanted = weights_of(pauli_sum(exact, selector))
    except OutOfReachError:
        raise InconclusiveError(_OTHER_LAYOUT) from None
    try:
        found = weights_of(pauli_sum(written, selector))
    except OutOfReachError:
        raise CheckFailedError(f"'{written.label}' is not a sum of single fermion operators") from None
    strings = sorted({*found, *wanted})
    if not all(((x & w) ^ (z & v)).bit_count() % 2 for (x, z), (v, w) in combinations(strings, 2)):
        raise CheckFailedError(f"'{written.label}' is not a sum of the right fermion operators")
    return float(np.linalg.norm([found.get(string, 0) - wanted.get(string, 0) for string in strings]))


def _unrounded(header: Header) -> Iterator[Circuit]:
    """The drafts for Clifford+T, with exact rotations. Those for another gate set may be laid out differently."""
    for draft in method_of(header.options).writer.drafts(header):
        request = draft.request
        request.options = replace(request.options, gates="cx", epsilon=None)
        request.header = replace(request.header, options=request.options)
        shared = finished(with_flag(with_body(draft)))
        yield from [with_setting(shared, name) for name in draft.settings] or [shared]


def check_words(circuit: Circuit) -> str:
    """For Clifford+T: each block against the exact circuit, which an engine can follow."""
    header, epsilon = circuit.header, circuit.header.options.epsilon or 0.0
    exact = None if header.options.rounds else namesake(header, _unrounded(header))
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
            try:
                distances[key] = _distance(body, gates, any_phase=method_of(header.options).free_phase)
            except InconclusiveError:
                (selector,) = header.registers.get("select", (None,))
                distances[key] = _loader_distance(Block(name, body), Block(name, gates), selector)
        if distances[key] > epsilon:
            raise CheckFailedError(f"'{name}' misses its exact gates by up to {distances[key]:.2g}, past --epsilon")
    worst = max(distances.values(), default=0)
    return f"each block is within {worst:.2g} of the exact circuit, whose amplitudes match NumPy"
