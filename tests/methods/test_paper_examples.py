"""The numbers in the paper's appendix."""

import numpy as np
import pytest
from oracles import assert_close, entry_amplitudes, gate_names, slow

import qgen

FLAG_PROBABILITY = {"det": 1.7312e-4, "inverse": 1.4700e-3, "solve": 7.546e-5}
ANSWER = {
    "det": 0.032 + 0.0672j,
    "inverse": np.array([[-5, 0, 10], [0, 10, -5], [10, -5, 0]]) / 7,
    "solve": np.array([5, -4, 6]) / 7,
}
PRINTED = [("det", "none"), ("inverse", "none"), pytest.param("solve", "none", marks=pytest.mark.slow)]


@pytest.mark.parametrize("backend", ["qiskit", "braket"])
@pytest.mark.parametrize(("alg", "opt"), [("det", "gates"), ("inverse", "gates"), ("solve", "gates"), *PRINTED])
def test_both_simulators_give_the_papers_numbers(alg, opt, backend):
    answer = qgen.build(alg, N=4, opt=opt).run(backend=backend)
    assert answer.success_probability == pytest.approx(FLAG_PROBABILITY[alg], rel=1e-4)
    assert_close(answer.value, ANSWER[alg])


@pytest.mark.parametrize("alg", FLAG_PROBABILITY)
@pytest.mark.parametrize("opt", ["gates", *slow("none")])
def test_the_flag_passes_the_answer_and_no_stray_term(alg, opt):
    checks = {check.name: check for check in qgen.build(alg, N=4, opt=opt).verify(thorough=True).checks}
    for simulator in ("qiskit", "braket"):
        assert checks[simulator].status == "passed"
        total = float(checks[simulator].detail.partition("success ")[2].split()[0])
        assert total == pytest.approx(FLAG_PROBABILITY[alg], rel=1e-4)


@pytest.mark.parametrize("gates", ["toffoli", "cx"])
@pytest.mark.parametrize("opt", ["none", "gates", "depth"])
def test_the_raw_amplitude_carries_the_determinants_argument(opt, gates):
    (amplitude,) = entry_amplitudes(qgen.build("det", N=4, opt=opt, gates=gates))
    assert np.angle(amplitude) == pytest.approx(1.126, abs=5e-4)
    assert amplitude == pytest.approx(ANSWER["det"] / 2**2.5, rel=1e-12)


@pytest.mark.parametrize("opt", ["none", "gates", "depth"])
@pytest.mark.parametrize(("alg", "printed"), [("det", 14), ("inverse", 18), ("solve", 21)])
def test_the_registers_are_the_papers(alg, printed, opt):
    info = qgen.build(alg, N=4, opt=opt).info()
    assert info["qubits"] - info["work_qubits"] == printed
    assert info["qubits"] <= 23
    assert [len(info["registers"][name]) for name in ("S0", "S3", "A0", "A1", "A2", "flag")] == [2, 2, 2, 2, 1, 1]


def test_opt_none_names_every_printed_operator():
    text = qgen.build("solve", N=4, opt="none").text
    for block in ("load S0", "load b", "W_SRC", "W_0: V S1 A0", "W_2: U S2 S3", "H_A", "X_S", "product", "flag"):
        assert f"// block {block}\n" in text
    assert gate_names(text) == {"x", "h", "ry", "cx", "ccx"}


def test_encoded_rows_give_the_same_circuit_as_the_plain_matrix():
    rows = [[0.5] * 4, [0.4, 0.2, 0.4, 0.8], [0.4, 0.4, 0.8, 0.2], [0.4, 0.8, 0.2, 0.4]]
    assert qgen.build("inverse", rows=rows).text == qgen.build("inverse", np.array(rows)[1:, 1:], q=0.4).text


def test_the_default_q_is_the_best():
    matrix = np.eye(4) + 0.1

    def success(**options):
        return qgen.build("inverse", matrix, **options).run().success_probability

    assert success() == pytest.approx(success(q=0.5))
    assert success(q=0.47) < success() > success(q=0.53)


def test_a_products_success_is_its_frobenius_norm_over_k():
    left, right = np.arange(1.0, 9).reshape(2, 4), np.arange(-5.0, 7).reshape(4, 3)
    expected = np.linalg.norm(left @ right / np.linalg.norm(left) / np.linalg.norm(right)) ** 2 / 4
    assert qgen.build("multiply", left, right).run().success_probability == pytest.approx(expected)
