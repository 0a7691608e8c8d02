"""Exact amplitudes of the paper's circuits, far past the reach of a state vector.

The circuit is run backwards from each wanted basis state, and each qubit is projected on |0> at its first
gate. About N! terms survive to the loaders, whose states are computed densely and looked up.
"""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from qgen.engines.fusion import ZERO, Step, fused
from qgen.engines.small import evolve
from qgen.engines.terms import Terms, sum_of_products
from qgen.ir import Amplitudes, Block, Circuit, Gate, gates_of, ones_in, qubits_of
from qgen.support import Complexes, OutOfReachError, progress

NAME = "the sparse backward engine"
TERMS_AT_ONCE = 2**20
MAX_TERMS = 2**25
CANCELLED = 1e-4  # a sum this far below its terms is taken again in higher precision
MAX_LOADER_WORK = 2**32  # gates times amplitudes


class Loader(NamedTuple):
    """A loader: the amplitude of each value of its own qubits, and above them of any qubit that it only reads."""

    name: str
    own: list[int]
    read: list[int]
    table: Complexes


def split_loaders(blocks: Sequence[Block]) -> tuple[list[Block], list[Loader], list[Block]]:
    """The blocks before the loaders, the loaders, and the rest."""
    first = next((index for index, block in enumerate(blocks) if block.loads), 0)
    # On a qubit still in |0>, rz is a global phase and z is nothing.
    plain = list(takewhile(lambda block: all(gate.name in ("rz", "z") for gate in block.gates), blocks[:first]))
    phase = np.exp(-0.5j * sum(angle for gate in gates_of(plain) for angle in gate.angles))
    loaders = [Loader("phase", [], [], np.array([phase]))]
    early = list(blocks[len(plain) : first])
    touched, loaded = qubits_of(gates_of(early)), set[int]()
    for block in progress.track(blocks[first:], "simulating loaders"):
        qubits = qubits_of(block.gates)
        if not block.loads or qubits & loaded or not (loader := _loader(block, qubits, touched)):
            break
        loaders.append(loader)
        loaded.update(loader.own)
    return early, loaders, list(blocks[first + len(loaders) - 1 :])


def _loader(block: Block, qubits: set[int], touched: set[int]) -> Loader | None:
    own, read = sorted(qubits - touched), sorted(qubits & touched)
    if len(block.gates) << len(qubits) > MAX_LOADER_WORK:
        raise OutOfReachError(f"simulating '{block.name}' on {len(qubits)} qubits would take too long")
    if not all(_only_reads(gate, read) for gate in block.gates):
        return None
    start = np.zeros((1 << len(qubits), 1), dtype=np.complex128)
    start[:: 1 << len(own)] = 1
    return Loader(block.name, own, read, evolve(start, block.gates, own + read)[:, 0])


def _only_reads(gate: Gate, qubits: Sequence[int]) -> bool:
    changed = () if gate.name == "rz" else gate.qubits[1:] if gate.name == "cx" else gate.qubits
    return not any(qubit in qubits for qubit in changed)


def _backwards(blocks: Sequence[Block]) -> list[Step]:
    return [(qubits, action.transposed) for block in blocks for qubits, action in fused(block.gates)][::-1]


def sparse_amplitudes(circuit: Circuit, each: int, states: Sequence[int]) -> Amplitudes:
    """`each` is the number of terms that sum to one amplitude."""
    if each * len(states) > MAX_TERMS:
        raise OutOfReachError(f"its {circuit.header.size}! permutations are too many to follow exactly")
    early, loaders, rest = split_loaders(circuit.blocks)
    body, opening = _backwards(rest), _backwards(early)
    everything = set(circuit.qubits_in_use).union(*map(ones_in, states))
    kept = qubits_of(gates_of(early)).union(*(loader.own for loader in loaders))

    values = np.zeros(len(states), dtype=np.complex128)
    noise = 0.0
    batch = max(1, TERMS_AT_ONCE // each)
    progress.stage("following permutations", -(-len(states) // batch) * len(body))
    for start in range(0, len(states), batch):
        chunk = states[start : start + batch]
        terms = Terms.of_states(chunk, everything)
        terms.advance(body, everything - kept)
        unit = float(np.abs(terms.amplitude).max(initial=0)) * 2.0**terms.log2_scale
        unweighed = terms.copy()
        for loader in loaders:
            terms.weigh(loader.own, loader.read, loader.table)
        terms.advance(opening, kept)
        amplitude = terms.amplitude * 2.0**terms.log2_scale
        for part, scale in ((amplitude.real, 1), (amplitude.imag, 1j)):
            values[start : start + batch] += scale * np.bincount(terms.run, part, len(chunk))
        sizes = np.bincount(terms.run, np.abs(amplitude), len(chunk))
        errors = ZERO * np.maximum(unit, sizes)
        cancelled = np.abs(values[start : start + batch]) < CANCELLED * sizes
        for run in () if early else np.flatnonzero(cancelled & (sizes > ZERO * unit)):
            values[start + run], errors[run] = _resummed(unweighed.of_run(int(run)), loaders)
        noise = max(noise, float(errors.max()))
    return Amplitudes(values, noise, NAME)


def _resummed(terms: Terms, loaders: Sequence[Loader]) -> tuple[complex, float]:
    """The weights of permutations differ by signs, and by rounding that must not outweigh the sum."""
    largest = terms.amplitude[np.abs(terms.amplitude).argmax()]
    ratios = terms.amplitude / largest
    weights = np.where(np.abs(ratios - np.round(ratios)) < 1e-13, np.round(ratios), ratios)
    places = [terms.value_of(loader.own + loader.read) for loader in loaders]
    factors = [loader.table[place] for loader, place in zip(loaders, places, strict=True)]
    # To first order, rounding a loaded amplitude moves the sum by that share of the terms which hold it.
    products, unit = weights * np.prod(factors, axis=0), largest * 2.0**terms.log2_scale
    held = sum(np.hypot(np.bincount(place, products.real), np.bincount(place, products.imag)).sum() for place in places)
    return complex(unit * sum_of_products(weights, factors)), float(ZERO * abs(unit) * held)
