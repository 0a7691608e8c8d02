"""The last passes: the global phase and the measurements, and a read-out basis."""

from dataclasses import replace
from math import pi, remainder, tau

from qgen.ir import Block, Circuit, Header, gates_of, rz, z
from qgen.methods import method_of
from qgen.methods.draft import Draft


def finished(draft: Draft) -> Circuit:
    space, phase = draft.request.space, remainder(draft.phase, tau)
    # rz on a qubit that is still |0> is a global phase, and every consumer takes it.
    first = next(gates_of(draft.lowered), z(0)).qubits[0]
    opening = [Block("phase", [rz(-2 * round(phase / (pi / 8)) * (pi / 8), first)])] if abs(phase) > 1e-9 else []
    header = replace(draft.request.header, registers=space.registers, checked=tuple(draft.checked))
    header = replace(header, measured=_measured(header), reference=draft.reference)
    return Circuit(header, space.width, (*opening, *draft.lowered))


def named_qubits(header: Header) -> list[int]:
    names = ("flag", "copy", *method_of(header.options).answer_registers, "select")
    return [qubit for name in names for qubit in header.registers.get(name, ())]


def _measured(header: Header) -> tuple[int, ...]:
    if header.options.measure == "none":
        return ()
    if "flag" not in header.registers:
        return tuple(sorted({*named_qubits(header), *header.checked}))
    # A device misreads a flag more often than it raises one; the checked qubits then give the shot away.
    return (*named_qubits(header), *(header.checked if header.options.device else ()))


def with_setting(circuit: Circuit, name: str) -> Circuit:
    if circuit.header.setting is None:
        return circuit
    header = replace(circuit.header, setting=circuit.header.setting._replace(name=name))
    basis = method_of(header.options).basis_change(header)
    return Circuit(header, circuit.width, circuit.blocks + ((Block("basis", basis),) if basis else ()))
