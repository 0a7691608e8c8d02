"""Circuits against NumPy, signs and phases included."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from oracles import (
    ALGORITHMS,
    EVERY_METHOD,
    assert_close,
    built,
    entry_amplitudes,
    numpy_answer,
    random_inputs,
    read_entries,
    slow,
    undivided_answer,
)

import qgen

# Few values, so that zeros, repeated rows and singular matrices come up often.
REAL = st.sampled_from([0, 0, 1, -1, 2, -0.5, 3.25])
COMPLEX = st.sampled_from([0, 0, 1, -1, 1j, -2j, 0.5 - 1.5j, -3 + 0.25j])


@pytest.mark.parametrize(("alg", "method"), EVERY_METHOD)
@settings(max_examples=25)
@given(data=st.data())
def test_entries_match_numpy_in_qiskit(alg, method, data):
    order = data.draw(st.integers(2, 4)) - (alg in ("inverse", "solve"))
    values = data.draw(st.sampled_from([REAL, COMPLEX]))
    inner = data.draw(st.integers(1, 5)) if alg == "multiply" else order
    matrix = data.draw(arrays(complex, (order, inner), elements=values, fill=st.nothing()))
    rhs_shape = {"solve": order, "multiply": (inner, data.draw(st.integers(1, 3)))}.get(alg)
    rhs = None if rhs_shape is None else data.draw(arrays(complex, rhs_shape, elements=values, fill=st.nothing()))
    heavy = (alg, method, order) == ("solve", "paper", 3)
    options = {
        "opt": data.draw(st.sampled_from(["gates", "depth"] if heavy else ["gates", "depth", "none"])),
        "gates": data.draw(st.sampled_from(["toffoli", "cx"])),
        "no_flag": data.draw(st.booleans()),
    }
    if method == "swept":  # only ratios mean anything, and a singular matrix is refused
        assume(alg == "det" or abs(np.linalg.det(matrix)) > 1e-9)
        value = built(alg, matrix, rhs, method=method, **options).run(backend="qiskit").value
        np.testing.assert_allclose(value, numpy_answer(alg, matrix, rhs), rtol=1e-9, atol=1e-10)
        return
    program = qgen.build(alg, matrix, rhs, method=method, **options)
    expected = undivided_answer(alg, matrix, rhs)
    np.testing.assert_allclose(read_entries(program), np.ravel(expected), rtol=1e-9, atol=1e-10)
    if alg in ("inverse", "solve") and abs(np.linalg.det(matrix)) < 1e-9:
        with pytest.raises(qgen.InputError, match="singular"):
            program.run()
    else:
        np.testing.assert_allclose(program.run().value, numpy_answer(alg, matrix, rhs), rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize("alg", ALGORITHMS)
@pytest.mark.parametrize("size", [2, 3, 4])
def test_every_option_keeps_the_printed_amplitudes(alg, size):
    inputs = random_inputs(alg, size)
    printed = entry_amplitudes(qgen.build(alg, *inputs, opt="none", no_flag=(alg, size) == ("solve", 4)))
    for opt in ("gates", "depth"):
        for gates in ("toffoli", "cx"):
            for no_flag in (False, True):
                program = qgen.build(alg, *inputs, opt=opt, gates=gates, no_flag=no_flag)
                assert_close(entry_amplitudes(program), printed, 1e-12)


@pytest.mark.parametrize("alg", ALGORITHMS[:3])
@pytest.mark.parametrize("size", [5, 6, 7, 8])
@pytest.mark.parametrize(("opt", "gates"), [("gates", "toffoli"), ("gates", "cx"), ("depth", "cx")])
def test_dense_complex_matrices_beyond_a_state_vector(alg, size, opt, gates):
    inputs = random_inputs(alg, size)
    assert_close(qgen.build(alg, *inputs, opt=opt, gates=gates).run().value, numpy_answer(alg, *inputs))


@pytest.mark.parametrize("alg", ALGORITHMS[:3])
@pytest.mark.parametrize("size", [5, 6, *slow(8)])
def test_printed_and_optimised_succeed_equally_beyond_a_state_vector(alg, size):
    inputs = random_inputs(alg, size)
    printed, optimised = (qgen.build(alg, *inputs, opt=opt, gates="cx").run() for opt in ("none", "gates"))
    assert_close(printed.value, numpy_answer(alg, *inputs))
    assert optimised.success_probability == pytest.approx(printed.success_probability, rel=1e-10)


@pytest.mark.parametrize("alg", ALGORITHMS[:3])
@pytest.mark.parametrize("complex_data", [False, True])
@pytest.mark.parametrize("opt", ["none", "gates", "depth"])
def test_fermionic_circuits_of_every_small_size(alg, complex_data, opt):
    for size in range(2, 8 if alg == "inverse" else 11):
        inputs = random_inputs(alg, size, complex_data=complex_data)
        program = qgen.build(alg, *inputs, method="fermionic", opt=opt)
        assert_close(read_entries(program), undivided_answer(alg, *inputs))
        assert_close(program.run().value, numpy_answer(alg, *inputs))


@pytest.mark.parametrize("alg", ALGORITHMS[:3])
@pytest.mark.parametrize(("complex_data", "opt"), [(False, "gates"), (True, "depth")])
def test_fermionic_circuits_far_beyond_a_state_vector(alg, complex_data, opt):
    inputs = random_inputs(alg, 41, complex_data=complex_data)
    answer = qgen.build(alg, *inputs, method="fermionic", opt=opt).run()
    assert_close(answer.value, numpy_answer(alg, *inputs))
    assert "free-fermion" in answer.source


@pytest.mark.parametrize(("rows", "inner"), [(7, 10), pytest.param(70, 100, marks=pytest.mark.slow)])
def test_a_rectangular_product_too_wide_for_a_state_vector(rows, inner):
    generator = np.random.default_rng(3)
    left, right = generator.normal(size=(rows, inner)), generator.normal(size=(inner, 3)) * 1j
    assert_close(qgen.build("multiply", left, right).run().value, left @ right)


def test_run_reads_the_gates_and_not_the_recorded_matrix():
    text = qgen.build("solve", [[3, 4], [0, 2]], [1, 2]).text
    assert_close(qgen.loads(text.replace("row 0: 3.0 4.0", "row 0: 4.0 3.0")).run().value, [-1, 1])
