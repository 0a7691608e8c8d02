"""The engine for fermionic circuits, and their check loader by loader, which holds however small the amplitudes."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from qgen.classical.allowance import compare_rows
from qgen.engines.tracing import Modes
from qgen.ir import Circuit
from qgen.methods import harmless_error
from qgen.methods.fermionic.engine import creation_matrix, minor_amplitudes
from qgen.methods.protocol import Engine, Simulator
from qgen.support import Array, CheckFailedError, OutOfReachError


class OwnSimulator(Simulator):
    def piecewise_checks(self, circuit: Circuit) -> dict[str, Callable[[], str]]:
        if self.engine(circuit) is None:
            return {}
        header = circuit.header
        rows, states = self.writer.encode(header.data[0], header).rows, self.readout.answer_map(header).all_states
        return {"loaders": partial(_check_loaders, circuit, rows, states)}

    def modes(self, circuit: Circuit) -> Modes | None:
        header = circuit.header
        if header.options.rounds or self.readout.selects(header):
            return None
        named = (qubit for name in self.readout.answer_registers for qubit in header.registers.get(name, ()))
        return Modes.of(circuit, named, (g.qubits[0] for g in self.readout.basis_change(header) if g.name == "h"))

    def engine(self, circuit: Circuit) -> Engine | None:
        options = circuit.header.options
        rewritten = options.device or options.epsilon  # such gates are no longer those of free fermions
        plain = not (options.rounds or rewritten or options.dynamic or self.readout.selects(circuit.header))
        return Engine(partial(minor_amplitudes, circuit)) if plain and circuit.width > 2 else None


def _check_loaders(circuit: Circuit, rows: Array, states: Sequence[int]) -> str:
    """If the loaders are fermion operators with the rows as coefficients, every amplitude is its minor."""
    try:
        found = creation_matrix(circuit, states)
    except OutOfReachError as reason:
        raise CheckFailedError(str(reason)) from None
    registers = circuit.header.registers
    shared, own = registers["columns"] + registers.get("b", ()), registers.get("rows", ())
    if len(shared) + bool(own) != rows.shape[1]:
        raise CheckFailedError("the header's registers do not have one qubit for each column")
    wanted = np.zeros_like(found)
    wanted[:, shared] = rows[:, : len(shared)]
    for row, qubit in zip(range(len(rows)), own, strict=False):
        wanted[row, qubit] = rows[row, -1]
    names = [f"load row {row}" for row in range(len(rows))]
    gates = max(len(block.gates) for block in circuit.blocks)
    return compare_rows(circuit.header, names, found, wanted, gates, harmless_error(circuit.header))
