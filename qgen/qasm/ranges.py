"""The range of each field of a header that was read. A ValueError names the first one outside its range."""

from collections.abc import Iterator
from math import hypot

from qgen.ir import Header
from qgen.problem.encoding import NORM_RANGE
from qgen.support import MAX_GATES


def check_ranges(header: Header) -> None:
    for holds, fault in _rules(header):
        if not holds:
            raise ValueError(fault)


def _rules(header: Header) -> Iterator[tuple[bool, str]]:
    options, q, fidelity = header.options, header.q, header.fidelity
    yield q is None or 1e-30 < q < 1, "q is not between 0 and 1"
    yield options.rounds <= MAX_GATES, "'amplify' has more rounds than a file can hold"
    yield int(options.sweeps or 0) <= MAX_GATES, "'sweeps' is more than a file can hold"
    yield (
        0 <= header.quarter_turn <= 2 * options.rounds + bool(options.rounds),
        "the quarter turn is past the last round",
    )
    yield options.device != "", "'device' is empty"
    yield (fidelity is None) == (options.device is None), "a device and an estimated fidelity go together"
    yield fidelity is None or 0 <= fidelity <= 1, "the estimated fidelity is not between 0 and 1"
    held = [qubit for register in header.registers.values() for qubit in register]
    for name, qubits in {"the registers": held, "'checked'": header.checked, "'measured'": header.measured}.items():
        yield len(set(qubits)) == len(qubits), f"a qubit stands twice in {name}"
    yield all(header.registers.values()), "a register is empty"
    for name in ("flag", "copy", "select"):
        yield len(header.registers.get(name, ())) <= 1, f"the register {name} has more than one qubit"
    yield bool(header.measured) == (options.measure != "none"), "'measure' and 'measured' disagree"
    yield options.measure != "controlled" or len(header.measured) > 1, "'measured' lacks the flag's copy"
    if header.setting:
        yield options.measure == "final", "a read-out circuit must end in plain measurements"
        yield options.mitigate or not header.setting.twin, "a twin circuit needs 'mitigate'"
    if reference := header.reference:
        yield options.divides and not header.setting, "this circuit has no rejected reference"
        yield 1e-30 < hypot(reference.weight.real, reference.weight.imag) < 1e30, "the reference weight is out of range"
    if header.scales:
        least, most = NORM_RANGE
        norms = header.scales.norms + header.scales.rhs_norms
        yield all(norm == 0 or least / 10 <= norm <= most * 1e3 for norm in norms), "a norm is out of range"
