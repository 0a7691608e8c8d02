"""Whatever the condition number, a call answers or refuses within a cap on memory."""

import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
from oracles import slow

import qgen
from qgen.methods.swept import phases

CAP = 2**30  # bytes of address space, beyond what the imports take
TESTS = Path(__file__).parents[1]


def conditioned(generator, size, condition):
    left, right = (np.linalg.qr(generator.normal(size=(size, size)))[0] for _ in range(2))
    return left * np.geomspace(1, 1 / condition, size) @ right


def call_under_cap(seed, shots, digits):
    pages = int(Path("/proc/self/statm").read_text().split()[0])
    resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + CAP,) * 2)
    generator = np.random.default_rng(seed)
    for condition in 10.0 ** np.array(digits):
        matrix = conditioned(generator, generator.integers(2, 7), condition)
        rhs = generator.normal(size=len(matrix))
        for call, data, oracle in [
            (qgen.solve, (matrix, rhs), np.linalg.solve),
            (qgen.inverse, (matrix,), np.linalg.inv),
            (qgen.det, (matrix,), np.linalg.det),
        ]:
            try:
                answer = call(*data, shots=shots)
            except qgen.InputError:
                assert condition > (1e3 if shots else 1e13)
                continue
            truth = oracle(*data)
            error = np.linalg.norm(answer.value - truth) / np.linalg.norm(truth)
            assert (error < 0.5 or answer.warnings) if shots else error < 1e-13 * condition


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
@pytest.mark.parametrize(
    "case",
    [(0, None, list(range(15))), (0, 4000, [1, 14]), *slow((1, None, list(range(15))), (1, 4000, [0, 2, 3, 8, 11]))],
    ids=str,
)
def test_default_calls_answer_or_refuse_under_a_cap_on_memory(case):
    paths = [str(folder) for folder in (TESTS.parent, TESTS, Path(__file__).parent)]
    script = f"import sys; sys.path[:0] = {paths}; import test_default_calls as calls; calls.call_under_cap(*{case})"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr[-2000:]


@pytest.fixture
def no_tuning(monkeypatch):
    for search in ("trial", "sweep_phases"):
        monkeypatch.setattr(phases, search, lambda *_: pytest.fail("phases were tuned for sweeps that cannot serve"))


def test_textbook_matrices_are_answered_without_planning_sweeps(no_tuning):
    assert np.allclose(qgen.solve(scipy.linalg.hilbert(6), np.ones(6)).value, [-6, 210, -1680, 5040, -6300, 2772])
    assert np.allclose(qgen.solve(scipy.linalg.hilbert(4), np.ones(4)).value, [-4, 60, -180, 140])
    assert np.allclose(qgen.inverse(scipy.linalg.hilbert(5)).value, scipy.linalg.invhilbert(5))
    assert np.isclose(qgen.det(scipy.linalg.pascal(8)).value, 1)


@pytest.mark.parametrize(
    "matrix", [scipy.linalg.hilbert(6), 2 * np.eye(200) - np.eye(200, k=1) - np.eye(200, k=-1)], ids=len
)
def test_too_many_sweeps_are_refused_before_their_phases(no_tuning, matrix):
    with pytest.raises(qgen.InputError, match=r"condition number of \d.*; use method=.fermionic"):
        qgen.solve(matrix, np.ones(len(matrix)), method="swept")


def test_a_stage_that_takes_too_many_sweeps_is_refused_before_any_phases(no_tuning):
    with pytest.raises(qgen.InputError, match="condition number of"):
        qgen.build_readout("det", scipy.linalg.hilbert(9), method="swept")
