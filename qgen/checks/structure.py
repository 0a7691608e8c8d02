"""Checks that need no simulation: the header against itself, and the statements against the header."""

import re
from math import pi

import numpy as np

from qgen.ir import Circuit, Header, state_of
from qgen.methods import answer_map, method_of, predict
from qgen.qasm import dialects
from qgen.qasm.emitter import builtin_template
from qgen.qasm.parser import preamble, squeezed
from qgen.support import CheckFailedError

GATE_SETS = {"cx": {"x", "h", "z", "ry", "rz", "cx"}}
GATE_SETS["toffoli"] = GATE_SETS["cx"] | {"ccx", "cswap"}
GATE_SETS["clifford+t"] = {"h", "s", "sdg", "t", "tdg", "x", "y", "z", "cx", "cz"}
VERSION_3 = "OPENQASM 3.0;"
STANDARD_INCLUDES = ('include "stdgates.inc";', 'include "qelib1.inc";')


def check_header(header: Header) -> str:
    writer, (problem, scales) = method_of(header.options).writer, header.data
    recorded, actual = (entry.norms + entry.rhs_norms for entry in (scales, writer.encode(problem, header).scales))
    if not np.allclose(recorded, actual, rtol=1e-12, atol=0):
        raise CheckFailedError("the recorded norms are not those of the recorded rows")
    if header.options.rounds:
        quarters = (2 * header.options.rounds + 1) * predict(header).angle / (pi / 2)
        if not -1e-9 <= quarters - header.quarter_turn <= 1 + 1e-9:
            raise CheckFailedError(f"amplification ends in quarter turn {int(quarters)}, not {header.quarter_turn}")
    where = answer_map(header)
    needed = state_of(header.registers.get("select", ()) + (() if writer.has_flag(header.options) else header.checked))
    for state in where.accepted_states:
        needed |= state
    if header.options.measure != "none" and needed & ~state_of(header.measured):
        raise CheckFailedError("a qubit that the answer needs is not measured")
    return "the recorded norms are those of the rows, and the answer's qubits are named"


def _check_opening(text: str, target: str) -> None:
    """No toolchain reads a long file, so the version and the includes are compared with the skeleton's."""
    found, wanted = (preamble(each) for each in (text, builtin_template(target).template))
    found = [re.sub(r"^OPENQASM 3(\.\d+)?;", VERSION_3, line) for line in found]
    if not any(line.startswith("OPENQASM") for line in found):
        found.append(VERSION_3)  # which alone may be left out
    for line in wanted:
        if line not in found:
            raise CheckFailedError(f"the file lacks {line} before its first gate")
    for line in found:
        if found.count(line) > 1 or (line in STANDARD_INCLUDES and line not in wanted):
            raise CheckFailedError(f"the file has one {line} too many for --target {target}")


def check_statements(circuit: Circuit, text: str) -> str:
    header = circuit.header
    _check_opening(text, header.options.target)
    opening, closing = dialects.around_gates(header, circuit.width)
    gates = [dialects.GATES_HERE] if circuit.size else []
    head = [*dialects.declarations(header, circuit.width), *opening, *gates, *closing]
    expected = [squeezed(line) for line in head + dialects.measurements(header) if not line.startswith("#")]
    found = list(circuit.statements)
    if header.options.measure == "final":
        tail = len(found) - len(header.measured)
        found[tail:], expected[tail:] = sorted(found[tail:]), sorted(expected[tail:])
    for has, needs in zip([*found, "nothing"], [*expected, "nothing"], strict=False):
        if has != needs:
            raise CheckFailedError(f"the file has {has} where its header calls for {needs}")
    foreign = {gate.name for gate in circuit.distinct_gates()} - GATE_SETS[header.options.gates]
    if foreign and not header.options.device:
        raise CheckFailedError(f"{min(foreign)} is not a gate of --gates {header.options.gates}")
    return f"{circuit.size:,} gates; declarations and measurements agree with the header"
