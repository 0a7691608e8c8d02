"""Options that are each right alone must be right together."""

import random

import pytest
from oracles import EVERY_METHOD, assert_close, numpy_answer, random_inputs, slow

import qgen

CHOICES = {
    "opt": ["none", "gates", "gates", "depth"],
    "gates": ["toffoli", "cx"],
    "ancillas": [None, None, 0, 1, 5],
    "no_flag": [False, False, True],
    "amplify": [0, 0, 1],
    "measure": ["final", "final", "final", "none", "controlled", "repeat"],
    "parametric": [False, False, False, True],
    "target": ["qasm3", "braket", "qasm2"],
}


FORMAT_2 = CHOICES | {"gates": ["cx", "clifford+t", "clifford+t"], "no_damping": [False, True]}


def accepted_mix(seed, choices=CHOICES):
    """The inputs and programs of the first random request that qgen does not refuse."""
    choose = random.Random(seed).choice
    while True:
        alg, method = choose(EVERY_METHOD)
        options = {name: choose(values) for name, values in choices.items()}
        inputs = random_inputs(alg, choose([2, 2, 3]), seed, complex_data=choose([False, True]))
        try:
            if choose([False, True]):
                return alg, inputs, list(qgen.build_readout(alg, *inputs, method=method, **options).values())[-1], True
            return alg, inputs, qgen.build(alg, *inputs, method=method, **options), False
        except qgen.InputError:
            continue


@pytest.mark.parametrize("seed", [*range(12), *slow(*range(12, 300))])
def test_a_random_mix_of_options_verifies(seed):
    alg, inputs, program, reads_out = accepted_mix(seed)
    report = program.verify()
    assert report.passed, f"{report}\n{program.text}"
    if not reads_out:
        assert_close(program.run().value, numpy_answer(alg, *inputs))


@pytest.mark.parametrize("seed", [*range(4), *slow(*range(4, 150))])
def test_a_random_mix_with_clifford_t_or_without_damping_verifies(seed):
    alg, inputs, program, reads_out = accepted_mix(seed, FORMAT_2)
    report = program.verify()
    assert report.passed, str(report)
    if reads_out:
        return
    info = program.info()
    if alg in ("inverse", "solve") and info["method"] == "paper" and info["success_probability"] > 1 - 1e-12:
        with pytest.raises(qgen.InputError, match="one round fewer"):  # nothing is left of the rejected det A
            program.run()
    else:
        assert_close(program.run().value, numpy_answer(alg, *inputs), info.get("epsilon_error", 1e-9))


@pytest.mark.parametrize(
    "options", [{}, {"gates": "clifford+t"}, {"target": "braket"}, {"target": "qasm2"}, {"device": "fake_manila"}]
)
def test_a_circuit_that_needs_no_gate(options):
    program = qgen.build("det", [[3]], no_flag=True, **options)
    assert program.verify().passed
    assert_close(program.run().value, 3)
