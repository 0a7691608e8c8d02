"""The benchmark and the interoperability run are only as good as their baseline, counter and judges."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator

import qgen
from tools.bench.baseline import condition, holding, printed_circuit, transpiled
from tools.bench.counting import cost_of
from tools.bench.qsvt import best_amplified, reflections_cx
from tools.bench.solvers import cx_for_each_accepted_shot, system
from tools.interop.cases import SAMPLED, Case
from tools.interop.judging import TOLERANCE, amplitude_error, counts_agree, damaged
from tools.matrices import dense_problem
from tools.pages import rewrite, table


def indices(built):
    return [sum(1 << qubit for qubit in ones) for ones in built.expected]


@pytest.mark.parametrize(("alg", "size"), [("det", 3), ("det", 4), ("inverse", 3), ("solve", 3)])
def test_the_transpiled_baseline_has_numpys_amplitudes_and_accepts_nothing_else(alg, size):
    matrix, rhs = dense_problem(alg, size)
    built = Case("", alg, matrix, rhs, {"opt": "none"}).build("qasm3")
    circuit = transpiled(printed_circuit(alg, matrix, rhs))
    circuit.save_statevector()
    state = AerSimulator(max_parallel_threads=1).run(circuit).result().get_statevector()
    assert amplitude_error(built, state.data[indices(built)]) < TOLERANCE
    flag = built.measured[0]
    success = sum(abs(amplitude) ** 2 for ones, amplitude in built.expected.items() if flag in ones)
    assert state.probabilities([flag])[1] == pytest.approx(success)


@pytest.mark.parametrize("controls", range(1, 7))
def test_a_baseline_condition_acts_on_its_pattern_alone_and_leaves_no_phase(controls):
    value = 0b100110 % 2**controls
    circuit = QuantumCircuit(controls + 2)
    circuit.h(range(controls))
    with condition(circuit, holding(range(controls), value), [controls, controls + 1]) as holds:
        circuit.z(holds)
    signs = np.where(np.arange(2**controls) == value, -1, 1)
    assert np.allclose(Statevector(circuit).data[: 2**controls], signs / 2 ** (controls / 2))


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps])
def test_the_counter_agrees_with_qiskit(dumps):
    circuit = transpiled(printed_circuit("det", *dense_problem("det", 3)))
    depth = circuit.depth(lambda gate: len(gate.qubits) == 2)
    assert cost_of(dumps(circuit)) == (circuit.num_qubits, circuit.count_ops()["cx"], depth)


@pytest.mark.parametrize(("success", "reflections"), [(0.7, 7), (0.2, 7), (0.2, 500), (0.03, 7), (0.001, 40)])
def test_the_qsvt_baseline_gets_the_cheapest_rounds_of_a_simulated_amplification(success, reflections):
    first = state = np.sqrt([success, 1 - success])
    cx, choices = 100, []
    for rounds in range(60):
        choices.append((rounds, cx, state[0] ** 2))
        marked = state * [-1, 1]
        state, cx = 2 * (first @ marked) * first - marked, cx + 2 * 100 + reflections
    assert best_amplified(100, success, reflections) == pytest.approx(min(choices, key=lambda each: each[1] / each[2]))


def test_the_reflections_on_three_qubits_cost_a_cz_and_a_toffoli():
    assert reflections_cx(3) == 1 + 6


@pytest.mark.parametrize("method", ["fermionic", "swept"])
def test_a_solvers_cost_counts_only_the_shots_that_land_on_x(method):
    program = qgen.build("solve", *system("random:3"), method=method, gates="cx")
    chances = Statevector(program.to_qiskit().remove_final_measurements(inplace=False)).probabilities()
    on_x = sum(chances[sum(1 << qubit for qubit in entry["ones"])] for entry in program.info()["entries"])
    assert cx_for_each_accepted_shot(program) == pytest.approx(cost_of(program.text).cx / on_x)


def test_the_counter_refuses_toffolis():
    with pytest.raises(ValueError, match="ccx"):
        cost_of(qgen.build("det", N=4).text)


def test_the_amplitude_judge_sees_a_wrong_sign_and_a_global_phase():
    built = SAMPLED.build("qasm2")
    right, wrong = (
        Statevector(qasm2.loads(text).remove_final_measurements(inplace=False)).data[indices(built)]
        for text in (built.text, damaged(built).text)
    )
    assert amplitude_error(built, right) < TOLERANCE
    assert amplitude_error(built, 1j * right) > 1
    assert np.allclose(abs(wrong), abs(right))
    assert amplitude_error(built, wrong) > 0.1


def test_the_counts_judge_sees_the_wrong_bit_order_and_a_loop_that_did_not_run():
    built = SAMPLED.build("qasm2")
    counts = AerSimulator().run(qasm2.loads(built.text), shots=1000, seed_simulator=1).result().get_counts()
    in_order = {bits[::-1]: count for bits, count in counts.items()}
    assert counts_agree(built, in_order)
    assert not counts_agree(built, counts)
    assert not counts_agree(built, in_order, always_accepted=True)


def test_a_table_replaces_only_what_is_between_its_markers(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("above\n<!-- begin a -->\nold\n<!-- end a -->\nbelow\n")
    rewrite(page, "a", table(["N", "CX"], [["4", 1200]]))
    assert page.read_text() == (
        "above\n<!-- begin a -->\n\n| N | CX |\n| --- | --: |\n| 4 | 1,200 |\n\n<!-- end a -->\nbelow\n"
    )
    with pytest.raises(ValueError, match="begin b"):
        rewrite(page, "b", "")
