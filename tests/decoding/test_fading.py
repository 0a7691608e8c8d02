"""The swept decoder fits how far noise has faded the counts, and so takes that bias out of the answer."""

import pytest
from oracles import assert_close, numpy_answer, random_inputs

import qgen
from qgen.engines.dense import state_vector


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
