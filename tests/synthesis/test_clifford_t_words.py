"""Blocks in Clifford and T gates against the gates that they stand for, global phase included."""

from functools import partial
from math import pi

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Operator

from qgen.compiler.budgets import as_preparation
from qgen.compiler.clifford_t import in_clifford_t
from qgen.engines.dense import qiskit_circuit
from qgen.ir import Gate, cx, h, ry, rz, x, z
from qgen.synthesis.loaders import load_states
from qgen.synthesis.lowering import lower


def unitary(gates, width):
    return Operator(qiskit_circuit(gates, range(width))).data


def t_count(gates):
    return sum(gate.name in ("t", "tdg") for gate in gates)


@pytest.mark.parametrize(
    ("name", "width", "count"),
    [("and", 3, 4), ("raise", 3, 4), ("lower", 3, 4), ("mux", 4, 4), ("unmux", 4, 4), ("ccx", 3, 7), ("cswap", 3, 7)],
)
def test_each_toffoli_is_exactly_that_of_the_cx_level(name, width, count):
    gate = Gate(name, tuple(range(width)))
    (theirs, their_phase), (ours, phase) = lower([gate], "cx"), lower([gate], "clifford+t")
    spelled = in_clifford_t(ours, 0.1, phase=phase)
    np.testing.assert_allclose(unitary(spelled, width), np.exp(1j * their_phase) * unitary(theirs, width), atol=1e-14)
    assert t_count(spelled) == count


ANGLE = st.sampled_from([0.3, -0.3, 2.2, 1e-9, pi / 8, pi / 4, -pi / 4, pi / 4 + 1e-7, pi / 2, pi, -2 * pi, 7.0])
QUBIT = st.integers(0, 1)
GATE = st.one_of(
    st.builds(ry, ANGLE, QUBIT),
    st.builds(rz, ANGLE, QUBIT),
    st.sampled_from([h(0), h(1), x(0), z(0), z(1), cx(0, 1), cx(1, 0)]),
)


@given(st.lists(GATE, max_size=10), st.sampled_from([0.1, 1e-3, 1e-10]))
def test_any_block_stays_within_epsilon(gates, epsilon):
    spelled = in_clifford_t(gates, epsilon)
    assert not any(gate.angles for gate in spelled)
    assert np.linalg.norm(unitary(spelled, 2) - unitary(gates, 2), 2) <= epsilon


@given(st.integers(1, 3), st.booleans(), st.sampled_from([0.1, 1e-3, 1e-10]), st.integers(0, 99))
def test_a_loader_prepares_its_state_within_epsilon(width, real, epsilon, seed):
    generator = np.random.default_rng(seed)
    state = generator.normal(size=2**width) + (0 if real else 1j * generator.normal(size=2**width))
    state /= np.linalg.norm(state)
    (gates,) = load_states(state[None], [range(width)])
    spelled = in_clifford_t(gates, epsilon, spell=partial(as_preparation, selector=None))
    assert np.linalg.norm(unitary(spelled, width)[:, 0] - state) <= epsilon


@pytest.mark.parametrize("spell", [{}, {"spell": partial(as_preparation, selector=None)}])
def test_a_phase_that_no_exact_word_has_is_approximated(spell):
    spelled = in_clifford_t([ry(pi / 4, 0)], 1e-4, **spell)
    assert np.linalg.norm(unitary(spelled, 1)[:, 0] - [np.cos(pi / 8), np.sin(pi / 8)]) <= 1e-4


@pytest.mark.parametrize(
    "gates", [[ry(0.4, 0), z(0), ry(-0.4, 0)], [rz(0.4, 0), cx(0, 1), rz(0.4, 0)], [rz(0.4, 0), h(0), h(0), rz(0.4, 0)]]
)
def test_rotations_about_one_axis_cost_one_word(gates):
    assert t_count(in_clifford_t(gates, 1e-6)) <= t_count(in_clifford_t([rz(0.8, 0)], 1e-6))
