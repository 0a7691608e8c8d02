"""Checks that need no simulation: the header against itself, and the statements against the header."""

from math import pi

import numpy as np

from qgen import dialects
from qgen.advice import prediction_for
from qgen.answer_map import answer_map, state_of
from qgen.checks.outcome import CheckFailedError
from qgen.encoding import encode
from qgen.header import Header
from qgen.listing import Listing
from qgen.parser import squeezed

GATE_SETS = {"cx": {"x", "h", "z", "ry", "rz", "cx"}}
GATE_SETS["toffoli"] = GATE_SETS["cx"] | {"ccx", "cswap"}


def check_header(header: Header) -> str:
    assert header.problem is not None
    assert header.scales is not None
    scales = encode(header.problem, header.options).scales
    recorded, actual = (entry.norms + entry.rhs_norms for entry in (header.scales, scales))
    if not np.allclose(recorded, actual, rtol=1e-12, atol=0):
        raise CheckFailedError("the recorded norms are not those of the recorded rows")
    if header.options.rounds:
        quarters = (2 * header.options.rounds + 1) * prediction_for(header).angle / (pi / 2)
        if not -1e-9 <= quarters - header.quarter_turn <= 1 + 1e-9:
            raise CheckFailedError(f"amplification ends in quarter turn {int(quarters)}, not {header.quarter_turn}")
    where = answer_map(header)
    needed = state_of(header.registers.get("select", ()) + (() if header.options.has_flag else header.checked))
    for state in where.accepted_states:
        needed |= state
    if header.options.measure != "none" and needed & ~state_of(header.measured):
        raise CheckFailedError("a qubit that the answer needs is not measured")
    return "the recorded norms are those of the rows, and the answer's qubits are named"


def check_statements(listing: Listing) -> str:
    header = listing.header
    opening, closing = dialects.around_gates(header, listing.width)
    gates = [dialects.GATES_HERE] if listing.size else []
    head = [*dialects.declarations(header, listing.width), *opening, *gates, *closing]
    expected = [squeezed(line) for line in head + dialects.measurements(header) if not line.startswith("#")]
    found = list(listing.statements)
    if header.options.measure == "final":
        tail = len(found) - len(header.measured)
        found[tail:], expected[tail:] = sorted(found[tail:]), sorted(expected[tail:])
    for has, needs in zip([*found, "nothing"], [*expected, "nothing"], strict=False):
        if has != needs:
            raise CheckFailedError(f"the file has {has} where its header calls for {needs}")
    foreign = {gate.name for gate in listing.gates()} - GATE_SETS[header.options.gates]
    if foreign and not header.options.device:
        raise CheckFailedError(f"{min(foreign)} is not a gate of --gates {header.options.gates}")
    return f"{listing.size:,} gates; declarations and measurements agree with the header"
