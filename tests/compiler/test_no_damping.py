"""--no-damping: the same answer, more often, from fewer gates."""

import numpy as np
import pytest
from oracles import assert_close, numpy_answer, random_inputs, read_entries, slow, undivided_answer

import qgen

GATE_SETS = [{"gates": "toffoli"}, {"gates": "cx"}, {"gates": "clifford+t", "epsilon": 1e-10}]


@pytest.mark.parametrize("options", GATE_SETS, ids=lambda options: options["gates"])
@pytest.mark.parametrize("size", [2, 3, 4, *slow(5, 6, 7, 8)])
@pytest.mark.parametrize("alg", ["det", "inverse", "solve"])
def test_the_answer_is_the_same(alg, size, options):
    inputs = random_inputs(alg, size)
    program = qgen.build(alg, *inputs, no_damping=True, **options)
    answer = program.run()
    assert_close(answer.value, numpy_answer(alg, *inputs), 1e-7)
    assert answer.success_probability == pytest.approx(program.info()["success_probability"], rel=1e-6)
    if size <= 3:
        assert_close(read_entries(program), undivided_answer(alg, *inputs), 1e-7)


@pytest.mark.parametrize(
    ("gates", "size", "gains"),
    [
        *((gates, 4, [4 / 3, 16 / 3, 64 / 3]) for gates in ("toffoli", "cx")),
        ("cx", 8, [16 / 9, 128 / 9, 1024 / 9]),
        ("clifford+t", 4, [1, 4, 16]),
        pytest.param("clifford+t", 8, [1, 8, 64], marks=pytest.mark.slow),
    ],
)
def test_it_comes_more_often_from_fewer_gates(gates, size, gains):
    for alg, gain in zip(["det", "inverse", "solve"], gains, strict=True):
        damped, free = (qgen.build(alg, N=size, gates=gates, no_damping=flag).info() for flag in (False, True))
        assert free["success_probability"] == pytest.approx(gain * damped["success_probability"])
        saved = sum(damped["gate_counts"].values()) - sum(free["gate_counts"].values())
        # At the CX level the flag carries the damping in its angles, at no extra gate.
        assert np.sign(saved) == (gain > 1 and gates != "cx")


@pytest.mark.parametrize("size", [9, *slow(11, 13, 16, 23, 32)])
@pytest.mark.parametrize(("alg", "gates"), [("det", "cx"), ("solve", "clifford+t")])
def test_wide_files_verify_on_sampled_paths(alg, gates, size):
    report = qgen.build(alg, N=size, gates=gates, no_damping=True).verify()
    assert report.passed, str(report)
