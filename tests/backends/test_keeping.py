"""Paid shots are never lost, and jobs keep to a service's limits."""

import json
import shutil
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from devices.test_devices_support import MATRIX, RHS
from hypothesis import given
from hypothesis import strategies as st
from qiskit.providers import JobStatus
from qiskit.providers.fake_provider import GenericBackendV2

import qgen
from qgen import InputError
from qgen.backends.collecting import batches
from qgen.backends.terms import Limits

FIXTURES = Path(__file__).parents[1] / "fixtures" / "format_2"


class Flaky(GenericBackendV2):
    """Qiskit's fake back end, with small jobs, and a service that goes down after some of them."""

    max_circuits = 2

    def __init__(self, fails_after=None, seed=1):
        super().__init__(5, coupling_map=[[q, q + 1] for q in range(4)], seed=seed)
        self.options.set_validator("shots", (1, 1024))
        self.fails_after, self.jobs, self.sizes = fails_after, {}, []

    def run(self, circuits, **options):
        if len(self.sizes) == self.fails_after:
            raise ConnectionRefusedError("the service is down")
        self.sizes.append((len(circuits), options["shots"]))
        job = super().run(circuits, **options)
        self.jobs[job.job_id()] = job
        return job


class Remote(Flaky):
    """One whose jobs outlive the caller. `spoil` may change each as it is submitted."""

    spoil = None

    def run(self, circuits, **options):
        job = super().run(circuits, **options)
        if self.spoil:
            self.spoil(job, len(self.sizes))
        return job

    def retrieve_job(self, job_id):
        return self.jobs[job_id]


def raising(error):
    def fail(*_):
        raise error

    return fail


def solve(backend, keep=None, **options):
    return qgen.solve(
        MATRIX, RHS, **{"method": "fermionic", "shots": 2000, "twirl": 0} | options, backend=backend, keep=keep
    )


@pytest.fixture(scope="module")
def unbroken():
    backend = Flaky()
    answer = solve(backend)
    assert backend.sizes == [(2, 1000)] * 4
    assert np.abs(answer.value - np.linalg.solve(MATRIX, RHS)).max() < 0.15
    return answer.value.tolist()


@pytest.mark.parametrize("kind", [Flaky, Remote])
def test_a_run_that_fails_half_way_goes_on(kind, unbroken, tmp_path):
    backend = kind(fails_after=2)
    with pytest.raises(ConnectionError) as failure:
        solve(backend, tmp_path)
    assert "repeat the call" in failure.value.__notes__[0]
    assert [job["id"] for job in json.loads((tmp_path / "jobs.json").read_text())["jobs"]] == list(backend.jobs)
    backend.fails_after = None
    for _ in range(2):
        assert solve(backend, tmp_path).value.tolist() == unbroken
        assert len(backend.sizes) == 4
    assert qgen.load(tmp_path).decode(tmp_path / "counts.json").value.tolist() == unbroken


def test_jobs_are_found_again_after_an_interrupt(unbroken, tmp_path):
    backend = Remote()
    backend.spoil = lambda job, _: setattr(job, "result", raising(KeyboardInterrupt()))
    with pytest.raises(KeyboardInterrupt):
        solve(backend, tmp_path)
    for job in backend.jobs.values():
        del job.result
    backend.retrieve_job = raising(ConnectionError())
    with pytest.raises(ConnectionError):
        solve(backend, tmp_path)
    del backend.retrieve_job
    assert solve(backend, tmp_path).value.tolist() == unbroken
    assert len(backend.sizes) == 4


def test_only_the_failed_job_is_submitted_again(tmp_path):
    def second_fails(job, number):
        if number == 2:
            job.result, job.status = raising(RuntimeError("job failed")), lambda: JobStatus.ERROR

    backend = Remote()
    backend.spoil = second_fails
    with pytest.raises(RuntimeError, match="job failed"):
        solve(backend, tmp_path)
    assert "of 8,000 shots" in solve(backend, tmp_path).source
    assert len(backend.sizes) == 5


def test_a_new_calibration_changes_no_circuit_that_has_run(tmp_path):
    with pytest.raises(ConnectionError):
        solve(Flaky(fails_after=1), tmp_path)
    before = {path: path.read_text() for path in tmp_path.glob("*.qasm")}
    recalibrated = Flaky(seed=2)
    assert (
        qgen.build_readout("solve", MATRIX, RHS, method="fermionic", device=recalibrated)["real_0"].text
        not in before.values()
    )
    assert np.abs(solve(recalibrated, tmp_path).value - np.linalg.solve(MATRIX, RHS)).max() < 0.15
    assert before == {path: path.read_text() for path in before}


def test_more_shots_add_to_those_kept(tmp_path):
    backend = Flaky()
    solve(backend, tmp_path, shots=500)
    assert "of 3,200 shots" in solve(backend, tmp_path, shots=800).source
    assert backend.sizes == [(2, 500)] * 2 + [(2, 300)] * 2


def test_refinement_goes_on_in_the_round_where_it_stopped(tmp_path):
    whole, broken = Flaky(), Flaky(fails_after=3)
    expected = solve(whole, shots=1000, refine=1e-3)
    with pytest.raises(ConnectionError):
        solve(broken, tmp_path, shots=1000, refine=1e-3)
    broken.fails_after = None
    assert solve(broken, tmp_path, shots=1000, refine=1e-3).value.tolist() == expected.value.tolist()
    assert len(broken.sizes) == len(whole.sizes) > 3


def test_a_parametric_set_is_kept_with_its_data(tmp_path):
    readout = qgen.build_readout("solve", N=4, method="fermionic", parametric=True).bind(MATRIX, RHS)
    first, again = (readout.run(shots=20_000, seed=seed, keep=tmp_path).value for seed in (0, 1))
    assert first.tolist() == again.tolist() == pytest.approx(np.linalg.solve(MATRIX, RHS), abs=0.1)
    assert qgen.load(tmp_path)["real_0"].verify().passed


def test_a_folder_with_another_run_is_left_alone(tmp_path):
    solve(None, tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match="another matrix"):
        qgen.solve(MATRIX, -RHS, shots=2000, keep=tmp_path)
    with pytest.raises(InputError, match="another back end"):
        solve(Flaky(), tmp_path)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}
    (tmp_path / "jobs.json").write_text("[]")
    with pytest.raises(InputError, match="is damaged"):
        solve(None, tmp_path)
    (tmp_path / "jobs.json").unlink()
    with pytest.raises(InputError, match="other circuits or counts"):
        solve(None, tmp_path)


def test_braket_tasks_keep_to_the_range_of_shots(tmp_path):
    from braket.device_schema.iqm import IqmDeviceCapabilities
    from braket.emulation.local_emulator import LocalEmulator
    from devices.test_devices_support import properties

    content = properties("iqm")
    content["service"]["shotsRange"] = [100, 500]
    emulator = LocalEmulator.from_device_properties(IqmDeviceCapabilities.parse_obj(content))
    qgen.det(MATRIX[:2, :2], method="fermionic", backend=emulator, shots=1001, keep=tmp_path)
    answer = qgen.det(MATRIX[:2, :2], method="fermionic", backend=emulator, shots=1002, keep=tmp_path)
    assert [job["shots"] for job in json.loads((tmp_path / "jobs.json").read_text())["jobs"]] == [334, 334, 333, 100]
    assert qgen.load(tmp_path).decode(tmp_path / "counts.json").value == answer.value == pytest.approx(4.5, rel=0.3)


@given(
    st.lists(st.integers(0, 5000), min_size=1, max_size=9), st.integers(1, 50), st.integers(50, 900), st.integers(1, 5)
)
def test_batches_give_every_shot_within_the_limits(wanted, fewest, most, circuits):
    missing, given_shots = {str(index): shots for index, shots in enumerate(wanted)}, Counter()
    for names, shots in batches(missing, Limits(fewest, most, circuits, 1000)):
        assert fewest <= shots <= most
        assert len(names) <= min(circuits, 1000 // shots)
        given_shots.update(dict.fromkeys(names, shots))
    assert all(
        given_shots[name] >= shots and (fewest > 1 or given_shots[name] == shots) for name, shots in missing.items()
    )


def test_a_stored_run_still_opens_and_needs_no_new_job(tmp_path):
    folder, backend = shutil.copytree(FIXTURES / "kept", tmp_path / "kept"), Flaky(fails_after=0)
    answer = qgen.solve([[2, 1], [1, -3]], [1, 2], shots=1000, backend=backend, keep=folder)
    assert answer.value == pytest.approx([5 / 7, -3 / 7], abs=0.1)


def test_a_folder_that_does_not_say_what_was_given_resumes(tmp_path):
    """As format 2 was first written."""
    call = {"method": "swept", "sweeps": 3, "q": 0.6, "shots": 500, "keep": tmp_path}
    first = qgen.solve("2 1; 1 -3", "1 2", **call)
    for path in tmp_path.glob("*.qasm"):
        path.write_text(path.read_text().replace("// given: q sweeps\n", ""))
    assert qgen.solve("2 1; 1 -3", "1 2", seed=1, **call).value.tolist() == first.value.tolist()
    with pytest.raises(InputError, match="other options"):
        qgen.solve("2 1; 1 -3", "1 2", **call | {"sweeps": 5})
