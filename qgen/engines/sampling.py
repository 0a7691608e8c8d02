"""Shots from a simulator without noise, by basis state, with qubit k as bit k and unmeasured qubits 0."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from qgen.engines.dense import state_vector
from qgen.ir import Circuit, ones_in, state_of
from qgen.qasm.emitter import respelled
from qgen.support import InputError, progress

# Seconds for one gate, and for each amplitude it touches: rough, and only used to refuse hours of work.
_GATE_SECONDS = {"qiskit": (2e-6, 2e-9), "braket": (5e-4, 2e-8)}
MOST_SECONDS = 1800


def sample(circuit: Circuit, shots: int, seed: int, backend: str) -> Counter[int]:
    """Draw from the state vector, which takes the same time for any number of shots."""
    header = circuit.header
    weights = state_vector(circuit, backend).marginal(header.measured)
    if header.options.dynamic:
        drawn = _run_dynamic(circuit, shots, seed, backend, success=float(weights[1::2].sum()))
    else:
        hits = np.random.default_rng(seed).multinomial(shots, weights / weights.sum())
        drawn = {index: int(hits[index]) for index in np.flatnonzero(hits).tolist()}
    if header.measured == tuple(range(len(header.measured))):
        return Counter(drawn)
    return Counter({state_of(header.measured[bit] for bit in ones_in(value)): count for value, count in drawn.items()})


def _run_dynamic(circuit: Circuit, shots: int, seed: int, backend: str, success: float) -> Mapping[int, int]:
    """Branches and loops are run for real, shot by shot. Bit k of a key is c[k]."""
    runs = shots / max(success, 1e-30) if circuit.header.options.measure == "repeat" else shots
    each_gate, each_amplitude = _GATE_SECONDS[backend]
    if runs * circuit.size * (each_gate + each_amplitude * 2 ** len(circuit.qubits_in_use)) > MOST_SECONDS:
        raise InputError(
            f"simulating {shots:,} shots one by one means about {runs:.2g} runs of the circuit, which would take "
            "too long; build it with --measure final"
        )
    progress.stage(f"running {shots:,} shots")
    # Aer seeds shot k with the seed plus k, so neighbouring seeds would share nearly all their shots.
    seed = int(np.random.default_rng(seed).integers(2**62))
    if backend == "qiskit":
        from qiskit import qasm3
        from qiskit_aer import AerSimulator

        job = AerSimulator().run(qasm3.loads(respelled(circuit, "qasm3")), shots=shots, seed_simulator=seed)
        return dict(job.result().get_counts().int_outcomes())
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import Program

    with seeded_braket(seed):
        result = LocalSimulator().run(Program(source=respelled(circuit, "braket")), shots=shots).result()
    return {int(bits[::-1], 2): hits for bits, hits in result.measurement_counts.items()}


@contextmanager
def seeded_braket(seed: int) -> Iterator[None]:
    """Braket's simulators take no seed: they draw from a new generator, or in old versions the global one."""
    state, generator, children = np.random.get_state(), np.random.default_rng, np.random.SeedSequence(seed)
    np.random.seed(seed % 2**32)
    np.random.default_rng = lambda seed=None: generator(children.spawn(1)[0] if seed is None else seed)
    try:
        yield
    finally:
        np.random.default_rng = generator
        np.random.set_state(state)
