"""The last passes: the global phase and the measurements, and a read-out basis."""

from dataclasses import replace
from math import pi, remainder, tau

from qgen.compiler.clifford_t import in_clifford_t
from qgen.ir import Block, Circuit, Header, Role, gates_of, rz, z
from qgen.methods import method_of
from qgen.methods.draft import Draft
from qgen.synthesis.rotations import global_phase


def finished(draft: Draft) -> Circuit:
    space = draft.request.space
    header = replace(draft.request.header, registers=dict(space.registers), checked=tuple(draft.checked))
    header = replace(header, measured=_measured(header), reference=draft.reference)
    return Circuit(header, space.width, _with_phase(draft))


def _with_phase(draft: Draft) -> tuple[Block, ...]:
    turns = round(remainder(draft.phase, tau) / (pi / 8))
    if not turns:
        return draft.lowered
    first = next(gates_of(draft.lowered), z(0)).qubits[0]
    if draft.request.options.epsilon:
        return (*draft.lowered, Block("phase", global_phase(turns, first)))
    # rz on a qubit that is still |0> is a global phase, and every consumer takes it.
    return (Block("phase", [rz(-2 * turns * (pi / 8), first)]), *draft.lowered)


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
    basis = method_of(header.options).readout.basis_change(header)
    if header.options.epsilon:
        basis = in_clifford_t(basis, header.options.epsilon)
    return Circuit(header, circuit.width, circuit.blocks + ((Block("basis", basis, Role.BASIS),) if basis else ()))
