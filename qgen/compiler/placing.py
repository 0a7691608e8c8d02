"""The pass that puts a circuit on a device, or on a plain register without one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, compress, pairwise
from typing import TYPE_CHECKING

from qgen.compiler.finish import named_qubits
from qgen.ir.circuit import Block, Circuit, flattened_blocks, gates_of
from qgen.ir.gates import qubits_of
from qgen.methods import method_of
from qgen.qasm.dialects import with_idle_qubits_touched
from qgen.support import progress

if TYPE_CHECKING:
    from qgen.devices.device import Device


def _cuts(circuit: Circuit) -> list[int]:
    """Where gates must not be merged.

    If the loaders entangle just one pair, merging would multiply them out, and the device only prepare the answer.
    """
    blocks = list(flattened_blocks(circuit.blocks))
    loads = [block.loads for block in blocks]
    loading = list(gates_of(compress(blocks, loads)))
    if len(qubits_of([gate for gate in loading if len(gate.qubits) > 1] or loading)) > 2:
        return []
    ends = accumulate(len(block.gates) for block in blocks)
    return [end for end, pair in zip(ends, pairwise(loads), strict=False) if any(pair)]


def placed_set(circuits: Sequence[Circuit], device: "Device | None") -> list[Circuit]:
    """The longest circuit chooses the qubits, and the others take the same where they can."""
    if device is None:
        return list(map(with_idle_qubits_touched, circuits))
    done: dict[int, Circuit] = {}
    like = None
    longest_first = sorted(enumerate(circuits), key=lambda each: -each[1].size)
    for index, circuit in progress.track(longest_first, f"placing on {device.name}"):
        done[index], layout = _placed(circuit, device, like)
        like = like or layout
    return [done[index] for index in range(len(circuits))]


def _placed(circuit: Circuit, device: "Device", like: Mapping[int, int] | None) -> tuple[Circuit, Mapping[int, int]]:
    from qgen.devices.device import SMALLER, way_to_fewer_gates  # heavy, and most circuits are for no device

    header = circuit.header
    gates, layout, fidelity, duration = device.place(
        list(circuit.gates()),
        keep={*named_qubits(header), *header.checked, *(header.reference.ones if header.reference else ())},
        measured=header.measured,
        cuts=_cuts(circuit),
        waits=header.options.noise == "full",
        like=like,
        way_out=way_to_fewer_gates(header),
        narrower=f"use --method {better}" if (better := method_of(header.options).better) else SMALLER,
    )

    def moved(qubits: Sequence[int]) -> tuple[int, ...]:
        return tuple(layout[qubit] for qubit in qubits if qubit in layout)

    header = replace(
        header,
        registers={name: moved(qubits) for name, qubits in header.registers.items() if moved(qubits)},
        checked=moved(header.checked),
        measured=moved(header.measured),
        reference=header.reference and header.reference._replace(ones=moved(header.reference.ones)),
        fidelity=fidelity,
        duration=duration,
    )
    return Circuit(header, max(qubits_of(gates) | set(layout.values())) + 1, (Block("native gates", gates),)), layout
