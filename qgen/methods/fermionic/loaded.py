"""The check of a fermionic circuit loader by loader, which holds however small its amplitudes are."""

from collections.abc import Sequence

import numpy as np

from qgen.ir import Circuit
from qgen.methods.fermionic.engine import creation_matrix
from qgen.methods.sensitivity import compare_rows
from qgen.support import Array, CheckFailedError, OutOfReachError


def check_loaders(circuit: Circuit, rows: Array, states: Sequence[int]) -> str:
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
    return compare_rows(circuit.header, names, found, wanted, max(len(block.gates) for block in circuit.blocks))
