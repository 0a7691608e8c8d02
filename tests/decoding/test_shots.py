"""The shots that `info` asks for, passed to --shots, give the precision."""

import numpy as np
import pytest
from oracles import EVERY_METHOD, numpy_answer, random_inputs, slow

import qgen
from qgen.engines.dense import state_vector

KINDS = ["complex", "near singular", "scaled", "amplified"]
QUICK_SWEPT = ("det", "complex")
CASES = [
    pytest.param(alg, method, kind, marks=[pytest.mark.slow] * (method == "swept" and (alg, kind) != QUICK_SWEPT))
    for alg, method in EVERY_METHOD
    for kind in KINDS
]


def rms_error(readout, shots, expected, seeds=40):
    circuits = {name: program._source.circuit for name, program in readout.items()}
    chances = {name: state_vector(each, "qiskit").marginal(each.header.measured) for name, each in circuits.items()}
    generator, errors = np.random.default_rng(0), []
    for _ in range(seeds):
        drawn = {name: generator.multinomial(shots, p / p.sum()) for name, p in chances.items()}
        counts = {
            name: {f"{index:0{len(hits).bit_length() - 1}b}": int(hits[index]) for index in np.flatnonzero(hits)}
            for name, hits in drawn.items()
        }
        answer = readout.decode(counts)
        assert not answer.warnings
        errors.append(np.linalg.norm(np.ravel(answer.value - expected)))
    return np.sqrt(np.mean(np.square(errors))) / np.linalg.norm(np.ravel(expected))


def inputs_of(kind, alg):
    matrix, rhs = random_inputs(alg, 3, seed=2, complex_data=kind == "complex")
    if kind == "near singular":
        matrix, rhs = np.array([[2, -1.9], [-1.9, 2]]), {"solve": np.ones(2), "multiply": np.ones((2, 2))}.get(alg)
    if kind == "scaled":
        matrix = matrix * np.logspace(0, 3, len(matrix))[:, None]
    return matrix, rhs


@pytest.mark.parametrize(("alg", "method", "kind"), CASES)
def test_the_shots_that_info_asks_for_give_that_precision(alg, method, kind):
    inputs = inputs_of(kind, alg)
    options = {"method": method, "amplify": "auto" if kind == "amplified" and method != "swept" else 0}
    readout = qgen.build_readout(alg, *inputs, **options)
    info = next(iter(readout.values())).info(precision=0.02)
    assert 0.5 < rms_error(readout, info["shots"], numpy_answer(alg, *inputs)) / 0.02 < 1.35
    assert info["total_shots"] == info["shots"] * len(readout)
    if (alg, method) != ("det", "swept"):  # which exists only as a set
        assert qgen.build(alg, *inputs, **options).info(precision=0.02)["shots"] >= info["shots"] - 1


@pytest.mark.parametrize("method", ["paper", "fermionic", *slow("swept")])
def test_the_command_line_gives_what_it_promises(cli, method):
    flags = ["--alg", "solve", "--matrix", "2 -1.9; -1.9 2", "--rhs", "1 1", "--method", method, "--json"]
    shots = cli("info", *flags).json["shots"]
    found = [cli("run", *flags, "--shots", shots, "--seed", seed).json["real"] for seed in range(12)]
    assert np.sqrt(np.mean((np.array(found) / 10 - 1) ** 2)) < 0.015
