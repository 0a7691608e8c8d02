"""The swept decoder fits how far noise has faded the counts, and so takes that bias out of the answer."""

import numpy as np
import pytest
from oracles import assert_close, numpy_answer, random_inputs

import qgen
from qgen.engines.dense import state_vector
from qgen.methods import answer_map


def depolarised(readout, strength, shots=10**12):
    """Counts without sampling error, in which this share of the shots is spread evenly over all outcomes."""
    counts = {}
    for name, program in readout.items():
        circuit = program._source.circuit
        chances = state_vector(circuit, "qiskit").marginal(circuit.header.measured)
        noisy = (1 - strength) * chances + strength / len(chances)
        counts[name] = {index: round(chance * shots) for index, chance in enumerate(noisy)}
    return counts


@pytest.mark.parametrize("alg", ["solve", "inverse"])
@pytest.mark.parametrize("complex_data", [False, True])
def test_depolarising_noise_is_fitted_out_of_the_answer(alg, complex_data):
    inputs = random_inputs(alg, 4, complex_data=complex_data)
    readout = qgen.build_readout(alg, *inputs, method="swept")
    assert_close(readout.decode(depolarised(readout, 0.3)).value, numpy_answer(alg, *inputs), 1e-3)


@pytest.mark.parametrize(("strength", "warned"), [(0.3, False), (0.9, True)])
def test_a_signal_that_has_mostly_faded_gets_a_warning(strength, warned):
    readout = qgen.build_readout("solve", *random_inputs("solve", 4, complex_data=False), method="swept")
    warnings = readout.decode(depolarised(readout, strength)).warnings
    assert any("noise has faded" in warning for warning in warnings) == warned


@pytest.mark.parametrize(("complex_data", "strength"), [(False, 0.7), (True, 0.6)])
def test_heavy_noise_that_is_not_flat_leaves_the_direction_alone(complex_data, strength):
    inputs = random_inputs("solve", 4, complex_data=complex_data)
    readout, exact = qgen.build_readout("solve", *inputs, method="swept", q=0.3), numpy_answer("solve", *inputs)
    counts = depolarised(readout, strength)
    assert_close(readout.decode(counts).value, exact, 0.02)
    where = answer_map(readout._circuits.header)
    for table in counts.values():
        table[where.states[0]] += 10**12 // 50
    found = readout.decode(counts).value
    assert_close(found / np.linalg.norm(found), exact / np.linalg.norm(exact), 1e-3)
