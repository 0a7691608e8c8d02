"""Parities: CX networks for sums modulo 2, and the sign of a permutation."""

from collections.abc import Sequence

from qgen.ir import Gate, cx


def running_sums(qubits: Sequence[int], *, shallow: bool) -> list[Gate]:
    """Replace each qubit by the XOR of itself and all before it: a chain, or twice the gates in log depth."""
    if not shallow or len(qubits) < 10:
        return [cx(qubits[i - 1], qubits[i]) for i in range(1, len(qubits))]
    pairs = [cx(qubits[i - 1], qubits[i]) for i in range(1, len(qubits), 2)]
    gaps = [cx(qubits[i - 1], qubits[i]) for i in range(2, len(qubits), 2)]
    return [*pairs, *running_sums(qubits[1::2], shallow=True), *gaps]


def copied_out(qubits: Sequence[int]) -> list[Gate]:
    """Copy the first qubit into the others, which are clean, in log depth."""
    return [cx(qubits[i - (1 << i.bit_length() - 1)], qubits[i]) for i in range(1, len(qubits))]


def summed_into_first(qubits: Sequence[int]) -> list[Gate]:
    return [cx(*reversed(gate.qubits)) for gate in reversed(copied_out(qubits))]


def permutation_parity(values: Sequence[int]) -> int:
    images, swaps = list(values), 0
    for index in range(len(images)):
        while (image := images[index]) != index:
            images[index], images[image] = images[image], image
            swaps += 1
    return swaps & 1
