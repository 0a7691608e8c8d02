"""A circuit as a Qiskit circuit that is only for drawing: by registers and blocks, or gate by gate."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby
from typing import Any, NamedTuple

from qgen.ir import Block, Circuit, Header, Role, Tunable, flattened_blocks, gates_of, qubits_of
from qgen.qasm.inputs import inputs_in_use

MOST_BOXES_OF_A_ROUTINE = 18
_COLLAPSED = {Role.ROUND: Role.ROUND, Role.REPETITION: Role.REPETITION, Role.INTERLUDE: Role.REPETITION}


class Wire(NamedTuple):
    name: str
    qubits: tuple[int, ...]


class Box(NamedTuple):
    name: str
    wires: list[int]
    role: Role


class View(NamedTuple):
    circuit: Any
    wires: list[Wire]
    boxes: list[Box]  # none if it shows single gates
    captions: list[str]

    def draw(self, output: str, **style: Any) -> Any:
        by_gate = not self.boxes
        style |= {"plot_barriers": by_gate, "cregbundle": by_gate and self.circuit.num_clbits > 0}
        return self.circuit.draw(output, idle_wires=True, reverse_bits=False, measure_arrows=True, **style)


def _plain(name: str) -> str:
    """Names come from comments, and must mean nothing to a typesetter."""
    return re.sub(r"[^A-Za-z0-9_ :=.+-]", "?", name)[:40]


def register_wires(circuit: Circuit) -> list[Wire]:
    wires = [Wire(_plain(name), qubits) for name, qubits in circuit.header.registers.items() if qubits]
    others = set(circuit.qubits_in_use).difference(*(wire.qubits for wire in wires))
    return wires + ([Wire("others", tuple(sorted(others)))] if others else [])


def _collapsed(blocks: Sequence[Block]) -> Iterator[Block]:
    """All rounds of amplification as one block, and likewise a repeated routine, after its first use if it is short."""
    for role, run in groupby(blocks, lambda block: _COLLAPSED.get(block.heading.role)):
        members = list(run)
        if role is None:
            yield from members
            continue
        groups = list(dict.fromkeys(block.heading for block in members if block.heading.role is role))
        first = list(flattened_blocks(block for block in members if block.heading in groups[:1]))
        if role is Role.REPETITION and groups and len(first) <= MOST_BOXES_OF_A_ROUTINE:
            yield from (replace(block, group=None) if block.name else block for block in first)
            del groups[0]
        if groups:
            gates = list(gates_of({id(block.gates): block for block in members}.values()))
            yield Block(f"{'amplify' if role is Role.ROUND else groups[0].series} x {len(groups)}", gates, role)


def boxes_on(wires: Sequence[Wire], circuit: Circuit) -> list[Box]:
    boxes = []
    for block in _collapsed(circuit.blocks):
        qubits = qubits_of(block.gates)
        touched = [index for index, wire in enumerate(wires) if qubits.intersection(wire.qubits)]
        # Loading the first basis vector takes no gate.
        touched = touched or [index for index, wire in enumerate(wires) if block.registers == (wire.name,)]
        if touched:
            boxes.append(Box(_plain(block.label) or "gates", touched, block.role))
    return boxes


def _empty_circuit(labels: Sequence[str], bits: int) -> Any:
    from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister

    # Qiskit wants distinct names, which a file edited by hand may lack.
    unique = [" " * labels[:index].count(label) + label for index, label in enumerate(labels)]
    return QuantumCircuit(
        *(QuantumRegister(1, label) for label in unique), *([ClassicalRegister(bits, "c")] if bits else [])
    )


def block_view(circuit: Circuit, wires: list[Wire], boxes: list[Box], margin: str) -> View:
    from qiskit.circuit import Gate

    header = circuit.header
    measured = [index for qubit in header.measured for index, wire in enumerate(wires) if qubit in wire.qubits]
    drawn = _empty_circuit([f"{wire.name} [{len(wire.qubits)}]" for wire in wires], bits=min(len(measured), 1))
    # Barriers are not shown. They keep the file's order, and let only the loaders share a column.
    for number, (_, run) in enumerate(groupby(boxes, lambda box: box.role is Role.LOADER or box.name)):
        if number:
            drawn.barrier()
        for box in run:
            drawn.append(Gate("block", len(box.wires), [], label=box.name + margin), box.wires)
    for index in dict.fromkeys(measured):
        drawn.barrier()
        drawn.measure(index, 0)

    captions = []
    if any(box.wires[-1] - box.wires[0] >= len(box.wires) for box in boxes):
        captions.append("A wire drawn through a box takes no part in it.")
    if steps := dict.fromkeys(block.name for block in circuit.blocks if block.heading.role is Role.ROUND):
        captions.append(f"Each round of amplification: {', '.join(map(_plain, steps))}.")
    series = {block.heading.role: block.heading.series for block in circuit.blocks}
    if (repeated := series.get(Role.REPETITION)) and (between := series.get(Role.INTERLUDE)):
        captions.append(
            f"{repeated.title()}s load the rows back and forth, with a {between} of every qubit between each two."
        )
    if partly := [wire.name for wire in wires if 0 < len(set(wire.qubits) & set(header.measured)) < len(wire.qubits)]:
        captions.append(f"Measured only in part: {', '.join(partly)}.")
    return View(drawn, wires, boxes, captions + _captions(header))


def gate_view(circuit: Circuit) -> View:
    from qiskit.circuit import Gate, Parameter

    header = circuit.header
    names = {
        qubit: wire.name + f"[{bit}]" * (len(wire.qubits) > 1)
        for wire in register_wires(circuit)
        for bit, qubit in enumerate(wire.qubits)
    }
    operand = "${}" if header.options.device else "q{}"
    wires = [Wire(f"{names[qubit]} {operand.format(qubit)}", (qubit,)) for qubit in circuit.qubits_in_use]
    place = {wire.qubits[0]: index for index, wire in enumerate(wires)}
    drawn = _empty_circuit([wire.name for wire in wires], len(header.measured))
    inputs = map(cache(Parameter), (angle.name for angle in inputs_in_use(circuit)))
    # Loaders with registers of their own share a column.
    blocks = flattened_blocks(circuit.blocks)
    for title, run in groupby(blocks, lambda block: "load" if block.registers else _plain(block.label)):
        drawn.barrier(label=title)
        for gate in gates_of(run):
            angles = [next(inputs) if isinstance(angle, Tunable) else angle for angle in gate.angles]
            operands = [place[qubit] for qubit in gate.qubits]
            if hasattr(drawn, gate.name):
                getattr(drawn, gate.name)(*angles, *operands)
            else:
                drawn.append(Gate(gate.name, len(operands), angles), operands)
    if header.measured:
        drawn.barrier()
        drawn.measure([place[qubit] for qubit in header.measured], range(len(header.measured)))
    return View(drawn, wires, [], _captions(header))


def _captions(header: Header) -> list[str]:
    options = header.options
    notes = [
        (options.measure == "repeat", "All qubits are reset and the gates repeated until flag reads 1."),
        (options.measure == "controlled", "copy is measured only if flag reads 1."),
        (options.device is not None, "Routing moves qubits: each wire has the name of what it holds at the end."),
    ]
    return [text for applies, text in notes if applies]
