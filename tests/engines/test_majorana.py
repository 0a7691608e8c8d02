"""The Majorana engine against Qiskit's state vector."""

from dataclasses import replace
from math import pi

import numpy as np
import pytest
from oracles import random_inputs
from qiskit.quantum_info import Statevector
from scipy.stats import chisquare

import qgen
from qgen.engines import gaussian
from qgen.engines.dense import qiskit_circuit
from qgen.engines.majorana import MajoranaState
from qgen.ir import Block, Circuit, conjugated, cx, h, ry, rz, x, z
from qgen.support import OutOfReachError

WIDTH = 5


def circuit_of(gates):
    header = replace(qgen.build("det", N=2)._source.header, registers={}, measured=tuple(range(WIDTH)))
    return Circuit(header, WIDTH, (Block("", gates),))


def matchgates(seed):
    """Rotations about Z and about XX, with Pauli gates and quarter turns among them."""
    generator, gates = np.random.default_rng(seed), []
    for _ in range(40):
        at, angle = (
            int(generator.integers(WIDTH - 1)),
            generator.choice([generator.normal(), generator.normal(), pi / 2]),
        )
        gates += conjugated([h(at), h(at + 1), cx(at, at + 1)], [rz(angle, at + 1)])
        gates += [rz(generator.normal(), at), (x, z)[generator.integers(2)](int(generator.integers(WIDTH)))]
    return gates


def vector_of(circuit):
    return Statevector(qiskit_circuit(circuit.gates(), range(circuit.width))).data


def assert_follows(counts, chances, shots):
    seen = np.bincount(list(counts), list(counts.values()), len(chances))
    possible = chances > 1e-12
    assert seen[possible].sum() == shots
    assert chisquare(seen[possible], chances[possible] / chances[possible].sum() * shots).pvalue > 1e-4


@pytest.mark.parametrize("seed", range(6))
def test_amplitudes_and_shots_of_any_matchgates(seed):
    circuit = circuit_of(matchgates(seed))
    vector, state = vector_of(circuit), MajoranaState(circuit)
    base = int(np.argmax(abs(vector)))
    states = [*(base ^ 1 << low ^ 1 << high for high in range(WIDTH) for low in range(high)), base]
    found = state.amplitudes(states)
    assert found.values * 2.0**found.log2_scale == pytest.approx(
        vector[states] * abs(vector[base]) / vector[base], abs=1e-12
    )
    assert_follows(state.sample(10**7, seed), abs(vector) ** 2, 10**7)


@pytest.mark.parametrize("alg", ["solve", "inverse", "det"])
@pytest.mark.parametrize("complex_data", [False, True])
@pytest.mark.parametrize("opt", ["gates", "depth"])
def test_shots_of_every_swept_circuit(alg, complex_data, opt):
    data = random_inputs(alg, 4 if alg == "inverse" else 6, complex_data=complex_data)
    for program in qgen.build_readout(alg, *data, method="swept", sweeps=5, opt=opt).values():
        circuit = qgen.loads(program.text)._source.circuit
        assert_follows(MajoranaState(circuit).sample(10**10, 0), abs(vector_of(circuit)) ** 2, 10**10)


@pytest.mark.parametrize("count", [0, 2, 3, 10])
def test_the_mean_of_a_product_of_majorana_operators(count):
    pauli_x, pauli_y, pauli_z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
    operators = np.array(
        [np.kron(p, np.eye(2)) for p in (pauli_x, pauli_y)] + [np.kron(pauli_z, p) for p in (pauli_x, pauli_y)]
    )
    vectors = np.random.default_rng(count).normal(size=(count, 4))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    product = np.eye(4)
    for vector in vectors:
        product = np.tensordot(vector, operators, 1) @ product
    assert gaussian.vacuum_mean(list(vectors), 2) == pytest.approx(product[0, 0], abs=1e-11)


@pytest.mark.parametrize("gates", [[ry(0.3, 2)], [h(0), cx(0, 2)], conjugated([cx(0, 1)], [rz(0.3, 1)])])
def test_other_circuits_are_refused_and_not_misread(gates):
    with pytest.raises(OutOfReachError):
        MajoranaState(circuit_of(gates)).sample(10, 0)
