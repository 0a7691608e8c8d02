"""The pass that puts a circuit on a device."""

from collections.abc import Sequence
from dataclasses import replace

from qgen.compiler.finish import named_qubits
from qgen.devices.device import Device
from qgen.ir.circuit import Block, Circuit
from qgen.ir.gates import qubits_of
from qgen.support import progress


def placed(circuit: Circuit, device: Device) -> Circuit:
    header = circuit.header
    keep = {*named_qubits(header), *header.checked, *(header.reference.ones if header.reference else ())}
    progress.stage(f"placing on {device.name}")
    gates, layout, fidelity = device.place(list(circuit.gates()), keep=keep, measured=header.measured)

    def moved(qubits: Sequence[int]) -> tuple[int, ...]:
        return tuple(layout[qubit] for qubit in qubits if qubit in layout)

    header = replace(
        header,
        registers={name: moved(qubits) for name, qubits in header.registers.items() if moved(qubits)},
        checked=moved(header.checked),
        measured=moved(header.measured),
        reference=header.reference and header.reference._replace(ones=moved(header.reference.ones)),
        fidelity=fidelity,
    )
    return Circuit(header, max(qubits_of(gates) | set(layout.values())) + 1, (Block("native gates", gates),))
