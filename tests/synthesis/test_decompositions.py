"""Every construction against the gate or state that it stands for."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import Operator, Statevector

from qgen.engines.dense import qiskit_circuit
from qgen.ir.gate_table import GATES, matrix_of
from qgen.ir.gates import Gate, inverse_of, mcx, mcz
from qgen.qasm.dialects import DIALECTS
from qgen.support.errors import InputError
from qgen.synthesis.ladders import decompose
from qgen.synthesis.loaders import load_states
from qgen.synthesis.lowering import RULES, lower
from qgen.synthesis.merging import cancel_inverses
from qgen.synthesis.parity import running_sums
from qgen.synthesis.workspace import Workspace


def circuit_of(gates, width, level="cx"):
    lowered, phase = lower(gates, level)
    circuit = qiskit_circuit(lowered, range(width))
    circuit.global_phase = phase
    return circuit


def unitary(gates, width, level="cx"):
    return Operator(circuit_of(gates, width, level)).data


@pytest.mark.parametrize("level", ["toffoli", "cx"])
@pytest.mark.parametrize("kind", ["mcx", "mcz"])
@pytest.mark.parametrize(("budget", "idle"), [(1, 0), (2, 0), (9, 0), (0, 1)])
@pytest.mark.parametrize("controls", range(8))
def test_a_ladder_equals_its_gate_and_restores_its_ancillas(controls, budget, idle, kind, level):
    generator = np.random.default_rng(controls)
    space = Workspace(budget, frugal=False)
    data = space.add("data", controls + 1 + idle)
    pattern = {qubit: int(generator.integers(2)) for qubit in data[:controls]}
    gates = decompose([mcx(pattern, controls) if kind == "mcx" else mcz(pattern | {controls: 0})], space)
    assert space.width <= len(data) + budget
    if budget and controls >= 2:
        assert sum(len(gate.qubits) == 2 for gate in lower(gates, "cx")[0]) == 6 * controls - 6

    # A random state tells unitaries apart, with the work qubits in |0> before and after.
    start = np.zeros(2**space.width, dtype=complex)
    start[: 2 ** len(data)] = [1, 1j] @ generator.normal(size=(2, 2 ** len(data)))
    index = np.arange(len(start))
    fires = index % 2**controls == sum(value << qubit for qubit, value in pattern.items())
    if kind == "mcx":
        expected = start[np.where(fires, index ^ 1 << controls, index)]
    else:
        expected = np.where(fires & (index >> controls & 1 == 0), -start, start)
    np.testing.assert_allclose(
        Statevector(start).evolve(circuit_of(gates, space.width, level)).data, expected, atol=1e-12
    )


def test_a_gate_on_every_qubit_names_the_least_budget():
    space = Workspace(0, frugal=True)
    space.add("data", 4)
    with pytest.raises(InputError, match="the least that works is --ancillas 1"):
        decompose([mcx({0: 1, 1: 1, 2: 0}, 3)], space)


@pytest.mark.parametrize(("name", "level", "cx"), [("ccx", "cx", 6), ("cswap", "cx", 7), ("cswap", "qasm2", 2)])
def test_exact_rules_keep_the_global_phase(name, level, cx):
    gate = Gate(name, (0, 1, 2))
    np.testing.assert_allclose(unitary([gate], 3, level), matrix_of(gate), atol=1e-14)
    assert sum(step.name == "cx" for step in RULES[level][name][0]) == cx


@pytest.mark.parametrize(
    ("name", "width", "cx", "exact_inputs"),
    [("and", 3, 3, range(4)), ("raise", 3, 4, range(7)), ("lower", 3, 4, [0, 1, 2, 4, 5, 6, 7]), ("mux", 4, 4, [])],
)
def test_cheap_rules_differ_only_by_the_stated_signs(name, width, cx, exact_inputs):
    gate = Gate(name, tuple(range(width)))
    cheap, exact = unitary([gate], width), unitary([gate], width, "toffoli")
    np.testing.assert_allclose(np.abs(cheap), exact, atol=1e-14)
    np.testing.assert_allclose(cheap[:, exact_inputs], exact[:, exact_inputs], atol=1e-14)
    np.testing.assert_allclose(unitary([gate, inverse_of(gate)], width), np.eye(2**width), atol=1e-14)
    assert sum(step.name == "cx" for step in RULES["cx"][name][0]) == cx


@pytest.mark.parametrize("name", GATES)
def test_the_gate_table_agrees_with_braket(name):
    from braket.circuits import Circuit

    kind = GATES[name]
    gate = Gate(name, tuple(range(kind.qubits)), (0.7, -1.9)[: kind.angles])
    theirs = getattr(Circuit(), DIALECTS["braket"].gate_names[name])(*gate.qubits[::-1], *gate.angles).to_unitary()
    np.testing.assert_allclose(matrix_of(gate), theirs, atol=1e-14)


@given(
    width=st.integers(1, 6),
    kind=st.sampled_from(["real", "complex"]),
    zeros=st.sampled_from([0, 0.5, 0.9]),
    seed=st.integers(0, 99),
)
def test_a_loader_prepares_its_state_within_its_cx_bound(width, kind, zeros, seed):
    generator = np.random.default_rng(seed)
    state = generator.normal(size=2**width) + (1j * generator.normal(size=2**width) if kind == "complex" else 0)
    state[1:] *= generator.random(2**width - 1) >= zeros
    state = generator.permutation(state) / np.linalg.norm(state)
    (gates,) = load_states(state[None], [range(width)])
    np.testing.assert_allclose(Statevector(circuit_of(gates, width)).data, state, atol=1e-13)
    assert sum(gate.name == "cx" for gate in gates) <= 2**width - width - 1
    assert kind == "complex" or {gate.name for gate in gates} <= {"ry", "cx"}


@pytest.mark.parametrize("state", [np.full(16, 0.25), -np.eye(16)[11], np.kron([0.6, 0.8j], np.full(8, 8**-0.5))])
def test_a_product_state_needs_no_cx(state):
    (gates,) = load_states(state[None], [range(4)])
    np.testing.assert_allclose(Statevector(circuit_of(gates, 4)).data, state, atol=1e-14)
    assert all(gate.name != "cx" for gate in gates)


@pytest.mark.parametrize("count", [1, 9, 10, 23, 64])
def test_shallow_running_sums(count):
    held = [1 << qubit for qubit in range(count)]
    for control, target in (gate.qubits for gate in running_sums(range(count), shallow=True)):
        held[target] ^= held[control]
    assert held == [2 ** (qubit + 1) - 1 for qubit in range(count)]


GATE = st.sampled_from(
    [
        Gate("x", (0,)),
        Gate("h", (1,)),
        Gate("cx", (0, 1)),
        Gate("cx", (1, 0)),
        Gate("raise", (0, 1, 2)),
        Gate("lower", (0, 1, 2)),
    ]
)


@given(st.lists(GATE, max_size=14))
def test_cancelling_keeps_the_unitary(gates):
    np.testing.assert_allclose(unitary(cancel_inverses(gates), 3), unitary(gates, 3), atol=1e-13)
    assert cancel_inverses([*gates, *map(inverse_of, reversed(gates))]) == []
