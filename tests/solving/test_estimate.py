"""An estimate buys nothing, and says what the run then does."""

import json

import numpy as np
import pytest
from backends.clouds import Untagged
from backends.test_paying import MATRIX, RHS, X, amazon, solve

import qgen


def estimated(**options):
    options = {"method": "fermionic", "shots": 1000, "twirl": 0} | options
    return qgen.estimate("solve", MATRIX, RHS, **options)


@pytest.mark.parametrize("twirl", [0, 4])
def test_it_counts_what_the_run_then_buys(tmp_path, twirl):
    cloud, keep = Untagged(), tmp_path / "run"
    before = estimated(backend=cloud, keep=keep, twirl=twirl)
    assert not cloud.submitted
    assert not keep.exists()
    solve(cloud, keep, twirl=twirl)
    assert (before.circuits, before.jobs, before.shots) == (3 * (twirl or 1), len(cloud.submitted), cloud.bill)
    assert (before.rounds, before.cost) == (1, None)
    assert estimated(backend=cloud, keep=keep, twirl=twirl).shots == 0
    assert estimated(backend=cloud, keep=keep, twirl=twirl, shots=1200).shots == 600


def test_braket_bills_tasks_and_shots():
    session = amazon(price=0.08)
    found = estimated(backend=session.device())
    assert (found.jobs, found.cost, found.unit) == (6, pytest.approx(6 * 0.3 + 3000 * 0.08), "USD")
    assert "$241.80" in str(found)
    assert json.loads(found.to_json())["leaves_out"] == list(found.leaves_out) != []
    assert "would submit nothing" in estimated(backend=session.device(), max_cost=241).warnings[0]
    capped = estimated(backend=session.device(), refine=1e-9, max_cost=500)
    assert (capped.rounds, capped.shots) == (2, 6000)
    assert "after round 2" in capped.warnings[0]
    assert not session.requests


def test_ibm_bills_the_duration_and_the_delay():
    from qiskit_ibm_runtime.fake_provider import FakeManilaV2

    found, delay = estimated(device="fake_manila"), FakeManilaV2().configuration().default_rep_delay
    assert (found.jobs, found.unit) == (1, "seconds")
    assert 5e-6 < (found.cost - 2) / 3000 - delay < 3e-5  # the read-out alone takes 5.4 microseconds


def test_the_error_and_the_rounds_are_near_those_of_runs():
    misses = [np.linalg.norm(solve(None, seed=seed).value - X) / np.linalg.norm(X) for seed in range(30)]
    assert estimated().error == pytest.approx(np.sqrt(np.mean(np.square(misses))), rel=0.3)
    assert abs(estimated(refine=1e-9).rounds - solve(None, refine=1e-9).rounds) <= 1
    assert estimated(shots="auto").shots == pytest.approx(solve(None, shots="auto").shots, rel=0.3)


def test_an_exact_run_takes_no_shots():
    found = estimated(shots=None)
    assert (found.shots, found.jobs, found.error) == (0, 0, None)
    assert "exactly" in str(found)
