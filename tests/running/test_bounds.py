"""An exact run's value lies within its bound, its printed digits hold, or it says that it cannot tell."""

import json
import re
from decimal import Decimal

import mpmath
import numpy as np
import pytest
from hard_matrices import KINDS, as_floats, hard_matrix, hilbert, true_answer, vandermonde
from oracles import ALGORITHMS, random_inputs, slow

import qgen
from qgen.classical.certified import certified
from qgen.classical.rationals import is_singular
from qgen.methods import METHODS
from qgen.problem import Problem

CASES = [(alg, method) for method in METHODS for alg in ALGORITHMS if alg != "multiply" or method == "paper"]


def run(alg, matrix, rhs=None, backend=None, **options):
    build = qgen.build_readout if (alg, options.get("method")) == ("det", "swept") else qgen.build
    return build(alg, as_floats(matrix), rhs, **options).run(shots=None, backend=backend)


def assert_honest(answer, truth):
    data = json.loads(answer.to_json(), parse_float=mpmath.mpf)
    assert np.shape(data["error_bound"]) == np.shape(data["real"])
    real, imag, bounds = (np.ravel(data[key]) for key in ("real", "imag", "error_bound"))
    for a, b, bound, true in zip(real, imag, bounds, truth, strict=True):
        assert abs(mpmath.mpc(a, b) - true) <= bound + abs(true) * mpmath.mpf(10) ** -100
    for cell, true in zip(answer.scaled.cells(), truth, strict=True):
        if cell.startswith("<"):
            assert abs(true) < mpmath.mpf(cell[1:])
        elif cell == "0":
            assert abs(true) < mpmath.mpf(10) ** -400
        elif "i" not in cell:
            value, _, error = cell.partition(" +/- ")
            half_a_digit = mpmath.mpf(10) ** Decimal(value).as_tuple().exponent / 2
            assert abs(mpmath.mpf(value) - mpmath.re(true)) <= (mpmath.mpf(error) if error else half_a_digit * 1.000001)
    assert not answer.warnings


@pytest.mark.parametrize(("alg", "method"), CASES)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seeds", [range(2), *slow(range(2, 24))], ids=["few", "many"])
def test_each_result_is_within_its_bound_or_refused(alg, method, kind, seeds):
    for seed in seeds:
        size = 2 + seed % 4 if method != "fermionic" else 3 + 5 * seed % 12
        matrix = hard_matrix(kind, size, seed)
        rhs = {"solve": np.arange(1.0, size + 1), "multiply": np.linalg.pinv(as_floats(matrix))}.get(alg)
        try:
            answer = run(alg, matrix, rhs, method=method, **({"sweeps": 3} if method == "swept" else {}))
        except qgen.InputError as refusal:
            reason = str(refusal)
        else:
            assert_honest(answer, true_answer(alg, matrix, rhs))
            continue
        assert re.search(
            "too small to resolve, below|ill-conditioned|singular but for the rounding", reason
        ) or is_singular(as_floats(matrix))
        assert np.linalg.cond(as_floats(matrix)) > 1e6, reason


@pytest.mark.parametrize(("alg", "method"), CASES)
@pytest.mark.parametrize("options", [{}, {"backend": "qiskit"}, {"amplify": 1}, {"gates": "cx", "no_flag": True}])
def test_the_bound_of_well_conditioned_input_is_tight(alg, method, options):
    inputs = random_inputs(alg, 3)
    answer = run(alg, *inputs, method=method, **({} if method == "swept" and "amplify" in options else options))
    assert_honest(answer, true_answer(alg, *inputs))
    assert np.all(answer.error_bound < 1e-12 * np.abs(answer.value).max())


@pytest.mark.parametrize(
    ("alg", "method", "matrix", "rhs", "digits"),
    [
        ("det", "fermionic", vandermonde(12), None, 2),
        ("det", "fermionic", hilbert(10), None, 2),
        ("det", "fermionic", hilbert(11), None, 1),
        ("det", "paper", [[1, 2e-15], [3, 4e-15]], None, 12),
        ("det", "fermionic", [[1, 2e-15], [3, 4e-15]], None, 1),
        ("solve", "paper", [[2, 1, 0], [1, 3, 0], [0, 0, 1e-12]], [1, 1, 1], 2),
        ("solve", "fermionic", [[2, 1, 0], [1, 3, 0], [0, 0, 1e-12]], [1, 1, 1], 2),
        ("inverse", "paper", hilbert(6), None, 7),
        ("det", "paper", hilbert(7), None, 6),
    ],
)
def test_hard_cases_keep_their_digits(alg, method, matrix, rhs, digits):
    answer = run(alg, matrix, rhs, method=method)
    assert_honest(answer, true_answer(alg, matrix, rhs))
    assert np.all(answer.error_bound < 10.0**-digits * np.abs(answer.value))


@pytest.mark.parametrize("flags", [["--method", "fermionic"], ["--method", "fermionic", "--backend", "qiskit"]])
def test_what_cannot_be_resolved_is_neither_zero_nor_singular(cli, flags):
    flags = [*flags, "--matrix", json.dumps(as_floats(hilbert(14)).tolist())]
    found = cli("run", "--alg", "det", *flags)
    below = re.match(r"det A is too small to resolve, below (\S+)\n", found.out)
    assert true_answer("det", hilbert(14))[0] < float(below[1])
    refusal = cli("run", "--alg", "inverse", *flags[:2], *flags[-2:])
    assert refusal.refused("too small to resolve, below")
    assert "singular" not in found.err + refusal.err + cli("--alg", "inverse", *flags[:2], *flags[-2:]).err


def test_the_bound_allows_for_approximate_gates():
    inputs = random_inputs("solve", 3, complex_data=False)
    answer = run("solve", *inputs, gates="clifford+t", epsilon=1e-3)
    assert_honest(answer, true_answer("solve", *inputs))
    assert 1e-7 < answer.error_bound.max() < 0.1


def test_a_damaged_file_keeps_its_own_answer_and_gets_a_warning():
    text = qgen.build("det", "3 4; 0 1").text.replace("norm 0: 5.0", "norm 0: 10.0")
    answer = qgen.loads(text).run()
    assert (answer.value, answer.classical_error) == pytest.approx((6, 1))
    assert "qgen verify" in answer.warnings[0]


@pytest.mark.parametrize("alg", ["det", "inverse", "solve"])
@pytest.mark.parametrize("kind", ["graded", "scaled columns", "complex"])
def test_the_classical_bound_holds_where_exact_arithmetic_is_too_slow(monkeypatch, alg, kind):
    monkeypatch.setattr("qgen.classical.certified.solve_exactly", lambda *_: None)
    for seed in range(6):
        matrix, rhs = hard_matrix(kind, 9, seed), np.ones((1, 9)) if alg == "solve" else None
        values, radius, exponents = np.broadcast_arrays(*certified(alg, Problem(matrix, rhs, None)))
        for *found, true in zip(values.flat, radius.flat, exponents.flat, true_answer(alg, matrix, rhs), strict=True):
            assert abs(complex(found[0]) - true / mpmath.mpf(2) ** int(found[2])) <= found[1]


@pytest.mark.parametrize("scale", [1, 1j, 2.0**-900])
def test_singular_means_exactly_singular(scale):
    matrix = np.random.default_rng(0).integers(-9, 9, (60, 60)) * scale
    matrix[7] = matrix[3] * (1j if scale == 1j else 1) - 2 * matrix[40]
    assert is_singular(matrix)
    matrix[7, 5] += scale * 2.0**-45
    assert not is_singular(matrix)


@pytest.mark.parametrize("error", [0, 1e-17])
def test_a_large_singular_inverse_takes_no_factorisation_for_each_entry(monkeypatch, error):
    matrix = np.random.default_rng(0).normal(size=(40, 40))
    matrix[-1] = matrix[0]
    matrix[[0, -1], 0] = 0, error
    program, svd, calls = qgen.build("inverse", matrix, method="fermionic"), np.linalg.svd, []
    monkeypatch.setattr(np.linalg, "svd", lambda *given, **named: calls.append(1) or svd(*given, **named))
    with pytest.raises(qgen.InputError, match="singular but for the rounding" if error else "singular"):
        program.run()
    assert len(calls) < 20


def test_info_predicts_no_bare_zero_for_a_regular_matrix():
    program = qgen.build("det", as_floats(vandermonde(12)), method="fermionic")
    assert program.info()["log10_success"] == pytest.approx(np.log10(program.run().success_probability), abs=0.5)


def test_entries_near_zero_do_not_spoil_the_note_on_digits():
    answer = qgen.build("inverse", N=4, method="fermionic", gates="clifford+t").run()
    stated = float(re.search(r"relative error is below (\S+) where no bound is given", str(answer))[1])
    exact = qgen.build("inverse", N=4).run().value
    large = np.abs(exact) > 0.1
    assert np.abs(answer.value[large] / exact[large] - 1).max() < stated < 1e-4
