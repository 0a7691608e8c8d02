"""Awkward but legitimate inputs."""

import json
from decimal import Decimal

import numpy as np
import pytest
import scipy.io
from oracles import EVERY_METHOD, assert_close, built, numpy_answer, programs_in, random_inputs

import qgen

METHODS = ["paper", "fermionic"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("matrix", "rhs", "x"),
    [
        ([[19.98, -10], [-10, 19.98]], [-2.8653, 0.6344], [-0.170136, -0.053401]),
        (
            [[0, 0, 1.585, 0], [0, 0, -0.585, 1], [1.585, -0.585, 0, 0], [0, 1, 0, 0]],
            [1, 0, 0, 0],
            [0, 0, 0.630915, 0.369085],
        ),
        (-np.eye(2) / 2, [2, 2], [-4, -4]),
    ],
)
def test_systems_that_public_solvers_got_wrong(matrix, rhs, x, method):
    np.testing.assert_allclose(qgen.build("solve", matrix, rhs, method=method).run().value, x, atol=1e-6)


@pytest.mark.parametrize(("alg", "method"), EVERY_METHOD)
@pytest.mark.parametrize("opt", ["none", "gates"])
@pytest.mark.parametrize("value", [-4.0, 2j])
def test_one_by_one(alg, method, opt, value):
    rhs = [[3.0]] if alg in ("solve", "multiply") else None
    made = built(alg, [[value]], rhs, method=method, opt=opt)
    assert_close(made.run().value, numpy_answer(alg, np.array([[value]]), rhs))
    assert all(program.verify().passed for program in programs_in(made))


@pytest.mark.parametrize(("alg", "method"), EVERY_METHOD)
def test_rows_three_hundred_orders_apart(alg, method):
    unit, rhs = random_inputs(alg, 3 + (alg in ("inverse", "solve")))
    scales = np.array([1e-150, 1.0, 1e150])
    expected = numpy_answer(alg, unit, rhs)
    expected = {"inverse": lambda: expected / scales, "multiply": lambda: scales[:, None] * expected}.get(
        alg, lambda: expected
    )()
    made = built(alg, scales[:, None] * unit, rhs * scales if alg == "solve" else rhs, method=method)
    np.testing.assert_allclose(made.run().value, expected, rtol=1e-9)
    for program in programs_in(made):
        assert program.verify().passed
        json.dumps(program.info(), allow_nan=False)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("exponent", [150, -150])
def test_a_determinant_beyond_the_range_of_a_float(cli, method, exponent):
    flags = [
        "run",
        "--alg",
        "det",
        "--method",
        method,
        "--matrix",
        f"0 2e{exponent} 0; 1e{exponent} 0 0; 0 0 3e{exponent}",
    ]
    assert f"det A = -6e{3 * exponent:+}\n" in cli(*flags).out
    data = json.loads(cli(*flags, "--json").out, parse_float=Decimal)
    assert abs(data["real"] / Decimal(f"-6e{3 * exponent}") - 1) < 1e-12
    assert float(data["log10_abs"]) == pytest.approx(3 * exponent + np.log10(6))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "matrix", ["1 2 3; 4 5 6; 7 8 9", "1 2; 0 0", "0 0; 0 0", "0 1; 0 2", "1 1 1; 2 2 2; 3 3 3", "0"]
)
def test_singular_matrices(cli, tmp_path, method, matrix):
    flags = ["--method", method, "--matrix", matrix]
    assert cli("run", "--alg", "det", *flags, "--json").json["real"] == 0
    for alg in (["inverse"], ["solve", "--rhs", " ".join("1" * (matrix.count(";") + 1))]):
        built = cli("--alg", *alg, *flags, "-o", tmp_path / "c.qasm")
        assert built.status == 0
        assert "warning: the matrix is singular" in built.err
        assert cli("run", "--alg", *alg, *flags).refused("singular")
        assert cli("run", "--alg", *alg, *flags, "--shots", 100).refused("the matrix is singular")
    assert cli("verify", tmp_path / "c.qasm").status == 0


@pytest.mark.parametrize("shots", [[], ["--shots", 100]])
def test_a_run_refuses_a_singular_matrix_before_it_writes_gates(cli, monkeypatch, shots):
    monkeypatch.setattr("qgen.compiler.pipeline.circuit_set", lambda *_: pytest.fail("gates were written"))
    assert cli("run", "--alg", "inverse", "--matrix", "1 2; 2 4", *shots).refused("the matrix is singular")


@pytest.mark.parametrize("method", METHODS)
def test_a_zero_right_hand_side_gives_zero(method):
    program = qgen.build("solve", [[1, 2], [3, 4]], [0, 0], method=method)
    assert program.run().value.tolist() == [0, 0]
    assert program.verify().passed
    assert qgen.build_readout("solve", [[1, 2], [3, 4]], [0, 0], method=method).run(shots=10**5).value.tolist() == [
        0,
        0,
    ]


def test_a_zero_factor_gives_a_zero_product():
    program = qgen.build("multiply", np.zeros((2, 2)), np.eye(2))
    assert program.run().value.tolist() == [[0, 0], [0, 0]]
    assert program.verify().passed


@pytest.mark.parametrize("method", METHODS)
def test_ill_conditioning_gets_a_warning(cli, method):
    outcome = cli(
        "run", "--alg", "solve", "--method", method, "--matrix", "1 1; 1 1.00000001", "--rhs", "2 2.00000001", "--json"
    )
    assert "ill-conditioned" in outcome.err
    assert_close(outcome.json["real"], [1, 1], 1e-6)


def test_a_warning_names_the_option_that_helps_a_hopeless_circuit(cli):
    (warning,) = [line for line in cli("--alg", "det", "--N", 8).err.splitlines() if "warning" in line]
    assert "hopeless" in warning
    assert "--method fermionic" in warning
    assert "warning" not in cli("--alg", "det", "--N", 8, "--method", "fermionic").err


def test_predictions_do_not_underflow(cli):
    matrix = np.eye(48) * 1e-4
    matrix[:, 0] = 1
    info = cli("info", "--alg", "det", "--matrix", json.dumps(matrix.tolist()), "--json").json
    assert info["log10_success"] == pytest.approx(-8 * 47 - (48 * 6 - 63) * np.log10(2))
    assert info["log10_shots"] == pytest.approx(np.log10(5000) - info["log10_success"])


def test_public_matrices(cli, shared):
    def run(alg, name, *flags):
        data = cli("run", "--alg", alg, "--matrix", shared / "matrices" / name, *flags, "--json").json
        return np.array(data["real"]) + 1j * np.array(data["imag"])

    def read(name):
        matrix = scipy.io.mmread(shared / "matrices" / name)
        return matrix.toarray() if hasattr(matrix, "toarray") else matrix

    assert run("det", "full_symmetric.mtx") == pytest.approx(-156470.84, abs=0.005)
    assert_close(run("inverse", "array_hermitian.mtx"), np.linalg.inv(read("array_hermitian.mtx")))
    assert run("det", "west0067.mtx", "--method", "fermionic") == pytest.approx(-4.07453e-05, rel=2e-6)
    x = run("solve", "ginkgo_A.mtx", "--rhs", shared / "matrices" / "ginkgo_b.mtx", "--method", "fermionic")
    assert_close(x, np.linalg.solve(read("ginkgo_A.mtx"), read("ginkgo_b.mtx")))
