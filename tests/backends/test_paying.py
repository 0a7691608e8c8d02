"""A price before, a cap during, and no shot bought twice or lost."""

import errno
import json
import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from backends.clouds import Amazon, Forgetful, Tagged, Untagged
from devices.test_devices_support import properties
from qiskit.primitives import BackendSamplerV2
from qiskit.providers import JobStatus

import qgen
from qgen import InputError
from qgen.backends.account import Account
from qgen.backends.errors import CapReachedError, JobFailedError, UnsettledJobError
from qgen.backends.ledger import write_off
from qgen.backends.service import service_for
from qgen.support.files import WriteError

MATRIX, RHS, X = [[2, 1], [1, -3]], [1, 2], [5 / 7, -3 / 7]
FIXTURES = Path(__file__).parents[1] / "fixtures"


def solve(backend, keep=None, **options):
    """Three circuits, which the Qiskit clouds take in two jobs."""
    options = {"method": "fermionic", "shots": 1000, "twirl": 0} | options
    return qgen.solve(MATRIX, RHS, backend=getattr(backend, "sampler", backend), keep=keep, **options)


def once(cloud, call, error, number=1):
    """Have the cloud raise at its next such call, or at a later one."""
    seen = []

    def on(name, job=None):
        seen.append(name)
        if name == call and seen.count(call) == number:
            raise error

    cloud.on = on


def jobs_in(folder):
    return json.loads((folder / "jobs.json").read_text())["jobs"]


def amazon(price=0.08):
    content = properties("iqm")
    content["service"] |= {"deviceCost": {"price": price, "unit": "shot"}, "shotsRange": [100, 500]}
    return Amazon(content)


def test_a_first_round_past_the_cap_submits_nothing(tmp_path):
    cloud = Untagged()
    with pytest.raises(CapReachedError, match="3,000 shots would pass the cap of 2,999"):
        solve(cloud, tmp_path, max_shots=2999)
    assert not cloud.submitted
    assert solve(cloud, tmp_path, max_shots=3000).value == pytest.approx(X, abs=0.1)


def test_the_cap_holds_over_rounds_and_resumptions(tmp_path):
    cloud = Untagged()
    for _ in range(2):
        answer = solve(cloud, tmp_path, refine=1e-9, max_shots=6000)
        assert cloud.bill == 6000
        assert any("cap" in warning for warning in answer.warnings)
        assert answer.value == pytest.approx(X, abs=0.02)
    with pytest.raises(CapReachedError, match="after the 6,000 shots so far"):
        solve(cloud, tmp_path, shots=1001, max_shots=6000)


def test_another_second_right_hand_side_is_another_run(tmp_path):
    qgen.solve(MATRIX, [[1, 2], [3, 4]], shots=500, keep=tmp_path)
    with pytest.raises(InputError, match="another matrix"):
        qgen.solve(MATRIX, [[1, 2], [3, 5]], shots=500, keep=tmp_path)


def test_the_most_shots_are_what_the_caps_allow():
    service, circuits = (
        service_for(amazon().device()),
        qgen.build_readout("solve", MATRIX, RHS, method="fermionic")._circuits,
    )
    count = len(circuits)
    assert Account(service, None, max_shots=count * 700 + 1).most_shots(1, circuits) == 700
    # A second task has its own fee, and a task takes at least 100 shots.
    assert Account(service, None, max_cost=count * 40.6).most_shots(1, circuits) == 500
    assert Account(service, None, max_cost=count * 40.68).most_shots(1, circuits) == 501
    assert Account(service, None, max_shots=count * 99).most_shots(1, circuits) == 0


@pytest.mark.parametrize("cap", [0, -1, float("nan"), float("inf"), True, "5"])
def test_a_cap_is_a_positive_number(cap):
    for name in ("max_cost", "max_shots"):
        with pytest.raises(InputError, match=name):
            solve(None, **{name: cap})


def test_a_cap_on_an_unknown_price_is_refused():
    with pytest.raises(InputError, match="knows no price"):
        solve(cloud := Untagged(), max_cost=5)
    assert not cloud.submitted


def test_the_purchase_is_announced_once_and_without_logging_set_up(monkeypatch, capsys):
    import logging

    cloud, said = Untagged(), []
    monkeypatch.setattr(logging.getLogger("qgen"), "propagate", False)
    monkeypatch.setattr(logging.getLogger("qgen"), "handlers", [])
    cloud.on = lambda call, job=None: call == "submit" and said.append(capsys.readouterr().err)
    solve(cloud, refine=1e-3)
    assert "about to buy 3,000 shots on generic_backend_3q, in 2 job(s)" in said[0]
    assert len(said) > 2
    assert "buy" not in "".join(said[1:])


@pytest.mark.parametrize("is_built", [False, True])
def test_a_warning_of_noise_comes_before_the_purchase(caplog, is_built):
    cloud = Untagged()
    for calibration in cloud.target["cx"].values():
        calibration.error = 0.2
    once(cloud, "submit", ConnectionRefusedError())
    readout = qgen.build_readout("solve", MATRIX, RHS, method="fermionic")
    with pytest.raises(ConnectionRefusedError):
        readout.run(shots=1000, backend=cloud) if is_built else solve(cloud)
    assert "drown" in caplog.messages[0]
    assert "about to buy" in caplog.messages[-1]


def test_braket_is_priced_tagged_and_not_rewired(tmp_path, caplog):
    session = amazon()
    with pytest.raises(CapReachedError, match=r"1,500 shots for about \$120.90 would pass the cap of \$120.00"):
        solve(session.device(), tmp_path, shots=500, max_cost=120)
    once(session, "reply", TimeoutError(), 2)
    with pytest.raises(TimeoutError):
        solve(session.device(), tmp_path, shots=500, max_cost=120.9)
    assert "about to buy 1,500 shots for about $120.90 on Mock" in caplog.text
    assert solve(session.device(), tmp_path, shots=500, max_cost=120.9).value == pytest.approx(X, abs=0.25)
    assert len(session.requests) == 3
    for request in session.requests:
        assert json.loads(request["deviceParameters"])["paradigmParameters"]["disableQubitRewiring"]
    # What was bought at the old price stays at it.
    session.properties["service"]["deviceCost"]["price"] = 0.01
    with pytest.raises(CapReachedError, match=r"after the 1,500 shots for about \$120.90"):
        solve(session.device(), tmp_path, shots=600, max_cost=124)


def test_a_second_process_is_kept_out_until_the_first_dies(tmp_path):
    hold = "import sys, filelock; lock = filelock.FileLock(sys.argv[1]); lock.acquire(); print(flush=True); input()"
    cloud, pipes = Untagged(), {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", hold, tmp_path / ".qgen.lock"], **pipes) as other:
        other.stdout.readline()
        with pytest.raises(InputError, match="another run is using"):
            solve(cloud, tmp_path)
        assert not cloud.submitted
        other.kill()

    def intrude(call, job=None):
        with pytest.raises(InputError, match="another run is using"):
            solve(Untagged(), tmp_path)

    cloud.on = intrude
    solve(cloud, tmp_path)
    assert cloud.bill == 3000


def test_the_intent_is_flushed_before_the_service_hears_of_it(tmp_path, monkeypatch):
    flushed, fsync, cloud = set(), os.fsync, Tagged()
    monkeypatch.setattr(os, "fsync", lambda file: (flushed.add(os.fstat(file).st_ino), fsync(file)))

    def on(call, job=None):
        if call == "reply":
            assert job.tags == ["mine", jobs_in(tmp_path)[-1]["tag"]]
            assert jobs_in(tmp_path)[-1]["id"] is None
            assert {
                path.stat().st_ino for path in (tmp_path, tmp_path / "jobs.json", *tmp_path.glob("*.qasm"))
            } <= flushed

    cloud.on = on
    solve(cloud, tmp_path)
    assert cloud.sampler.options.environment.job_tags == ["mine"]


@pytest.mark.parametrize(("found_as", "bill"), [("job-1", 3000), (None, 4000)])
def test_a_lost_reply_stops_the_run_until_the_user_settles_it(tmp_path, found_as, bill):
    cloud = Untagged()
    once(cloud, "reply", ConnectionResetError(), 2)
    with pytest.raises(ConnectionResetError):
        solve(cloud, tmp_path)
    tag = jobs_in(tmp_path)[1]["tag"]
    with pytest.raises(UnsettledJobError, match=rf"qgen.write_off\(.*'{tag}'\), adding found_as"):
        solve(cloud, tmp_path)
    assert jobs_in(tmp_path)[0]["counts"]
    with pytest.raises(InputError, match=f"give one of {tag}"):
        write_off(tmp_path, "job-0")
    with pytest.raises(InputError, match="does not know yet"):
        write_off(tmp_path, tag, found_as="job-0")
    write_off(tmp_path, tag, found_as=found_as)
    if not found_as:
        with pytest.raises(CapReachedError):
            solve(cloud, tmp_path, max_shots=3999)
    assert solve(cloud, tmp_path).value.tolist() == solve(Untagged()).value.tolist()
    assert cloud.bill == bill


def test_an_earlier_refusal_says_nothing_of_a_later_request(tmp_path):
    cloud = Untagged()
    once(cloud, "submit", ConnectionRefusedError())
    try:
        solve(cloud, tmp_path)
    except ConnectionRefusedError:
        assert jobs_in(tmp_path) == []
        once(cloud, "reply", RuntimeError())
        with pytest.raises(RuntimeError):
            solve(cloud, tmp_path)
    assert [job["id"] for job in jobs_in(tmp_path)] == [None]


@pytest.mark.parametrize("through_sampler", [False, True])
def test_a_job_that_cannot_be_found_is_not_bought_again_unasked(tmp_path, through_sampler):
    cloud = Untagged() if through_sampler else Forgetful()
    backend = BackendSamplerV2(backend=cloud) if through_sampler else cloud
    once(cloud, "result", ConnectionResetError())
    with pytest.raises(ConnectionResetError):
        solve(backend, tmp_path)
    with pytest.raises(UnsettledJobError, match="of 2,000 shots was submitted"):
        solve(backend, tmp_path)
    assert cloud.bill == 2000
    write_off(tmp_path, jobs_in(tmp_path)[0]["id"])
    assert solve(backend, tmp_path).value == pytest.approx(X, abs=0.1)
    assert cloud.bill == 5000


def test_an_expired_job_can_be_written_off(tmp_path):
    cloud = Untagged()
    once(cloud, "result", KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        solve(cloud, tmp_path)
    once(cloud, "retrieve", LookupError("no such job"))
    with pytest.raises(LookupError) as failure:
        solve(cloud, tmp_path)
    assert f"qgen.write_off({str(tmp_path)!r}, 'job-0')" in failure.value.__notes__[0]
    write_off(tmp_path, "job-0")
    assert solve(cloud, tmp_path).value == pytest.approx(X, abs=0.1)
    assert cloud.bill == 5000


def test_a_failure_that_ionq_raises_in_place_of_the_job_is_a_failure(tmp_path, monkeypatch):
    failure = type("IonQJobFailureError", (Exception,), {})
    monkeypatch.setitem(sys.modules, "qiskit_ionq.exceptions", type("Module", (), {"IonQJobFailureError": failure}))
    cloud = Untagged()
    once(cloud, "result", KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        solve(cloud, tmp_path)
    once(cloud, "retrieve", failure())
    assert solve(cloud, tmp_path).value == pytest.approx(X, abs=0.1)
    assert [job["failed"] for job in jobs_in(tmp_path)] == [True, False, False]


def test_results_without_a_header_are_read():
    cloud = Forgetful()

    def behead(call, job=None):
        for result in job.results if call == "reply" else ():
            result["data"]["counts"] = {f"{int(key, 16):03b}": hits for key, hits in result["data"]["counts"].items()}
            del result["header"]

    cloud.on = behead
    assert solve(cloud).value.tolist() == solve(Forgetful()).value.tolist()


def test_a_result_is_stored_before_it_is_read(tmp_path, monkeypatch):
    cloud = Forgetful()
    with monkeypatch.context() as patch:
        patch.setattr("qiskit.result.Result.get_counts", lambda _: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            solve(cloud, tmp_path)
    assert len(list(tmp_path.glob("result_*.json"))) == 1
    assert solve(cloud, tmp_path).value.tolist() == solve(Forgetful()).value.tolist()
    assert cloud.bill == 3000
    assert not list(tmp_path.glob("result_*.json"))


@pytest.mark.parametrize("submitted", [1, 2])
def test_broken_links_do_not_block_paid_shots(tmp_path, submitted):
    cloud = Untagged()
    once(cloud, *(("submit", ConnectionRefusedError(), 2) if submitted == 1 else ("result", KeyboardInterrupt())))
    with pytest.raises((ConnectionRefusedError, KeyboardInterrupt)):
        solve(cloud, tmp_path)
    for calibration in cloud.target["cx"].values():
        calibration.error = 1.0
    if submitted == 1:
        with pytest.raises(InputError, match="reports as broken"):
            solve(cloud, tmp_path)
    else:
        assert solve(cloud, tmp_path).value == pytest.approx(X, abs=0.1)
    assert [bool(job["counts"]) for job in jobs_in(tmp_path)] == [True] * submitted


def test_later_rounds_are_placed_with_the_calibration_of_their_day(tmp_path):
    cloud, dead = Untagged(width=5), []

    def break_a_qubit(call, job=None):
        if call == "result" and not dead:
            dead.append(qgen.load(tmp_path)._circuits.header.measured[0])
            cloud.target["sx"][dead[0],].error = 1.0

    cloud.on = break_a_qubit
    assert solve(cloud, tmp_path, refine=1e-3).residual < 1e-3
    assert dead[0] not in qgen.load(tmp_path / "round_2")._circuits.header.measured


def test_a_round_whose_jobs_all_failed_is_placed_anew(tmp_path):
    cloud = Untagged(width=5)
    cloud.on = lambda call, job=None: call == "reply" and setattr(job, "state", JobStatus.ERROR)
    with pytest.raises(JobFailedError):
        solve(cloud, tmp_path)
    cloud.target["sx"][qgen.load(tmp_path)._circuits.header.measured[0],].error = 1.0
    cloud.on = lambda call, job=None: None
    assert solve(cloud, tmp_path).value == pytest.approx(X, abs=0.1)


def test_the_shots_that_ibms_twirling_adds_count_towards_the_cap():
    from qiskit_ibm_runtime import SamplerV2
    from qiskit_ibm_runtime.fake_provider import FakeManilaV2

    sampler = SamplerV2(FakeManilaV2())
    sampler.options.twirling.enable_gates = True
    with pytest.raises(CapReachedError, match="384 shots would pass"):
        solve(sampler, shots=100, twirl=None, max_shots=300)
    assert solve(sampler, shots=100, twirl=None, max_shots=384).shots == 384


def test_more_shots_do_not_ruin_a_refined_run(tmp_path):
    cloud = Untagged()
    for shots in (1000, 1500):
        assert solve(cloud, tmp_path, shots=shots, refine=1e-6).value == pytest.approx(X, abs=1e-5)
    solve(cloud, tmp_path, shots=2500)
    assert solve(cloud, tmp_path, shots=2500, refine=1e-8).value == pytest.approx(X, abs=1e-7)


def test_a_round_without_signal_is_the_last():
    cloud = Untagged()

    def scramble(call, job=None):
        for result in job.results if call == "reply" else ():
            hits = np.random.default_rng(len(cloud.submitted) + len(result["data"]["counts"])).multinomial(
                1000, [1 / 8] * 8
            )
            result["data"]["counts"] = {hex(state): int(count) for state, count in enumerate(hits)}

    cloud.on = scramble
    assert solve(cloud, refine=1e-6).warnings
    assert cloud.bill == 3000


def test_an_error_in_a_later_round_carries_the_best_answer(tmp_path, monkeypatch):
    cloud = Untagged()
    cloud.on = lambda call, job=None: call == "reply" and job.id == "job-4" and setattr(job, "state", JobStatus.ERROR)
    with pytest.raises(JobFailedError, match="job-4") as failure:
        solve(cloud, refine=1e-9)
    assert failure.value.answer.value == pytest.approx(X, abs=0.02)
    write = Path.write_bytes

    def full_in_round_2(path, data):
        if path.parent.name == "round_2":
            raise OSError(errno.ENOSPC, "No space left on device")
        return write(path, data)

    monkeypatch.setattr(Path, "write_bytes", full_in_round_2)
    with pytest.raises(WriteError, match="no space left on device; make room") as failure:
        solve(cloud := Untagged(), tmp_path, refine=1e-9)
    assert failure.value.answer.rounds == 1
    assert cloud.bill == 3000


def test_the_ledger_counts_the_shots_received(tmp_path):
    cloud = Untagged()
    cloud.gives = lambda shots: min(shots, 800)
    assert "of 3,000 shots" in solve(cloud, tmp_path).source
    assert [job["shots"] for job in jobs_in(tmp_path)] == [1000, 1000, 200, 200]
    cloud.submitted.clear()
    assert "of 2,400 shots" in solve(cloud, max_shots=3000).source
    assert cloud.bill == 3000
    cloud.submitted.clear()
    cloud.gives = lambda shots: shots - 2
    assert "of 2,994 shots" in solve(cloud).source
    assert cloud.bill == 3000


def test_the_seed_holds_on_brakets_simulator():
    from braket.devices import LocalSimulator

    generator = np.random.default_rng
    first, again, other = (solve(LocalSimulator(), seed=seed, shots=200).value.tolist() for seed in (1, 1, 2))
    assert first == again != other
    assert np.random.default_rng is generator


def test_limits_are_those_that_hold_today():
    from qiskit_ibm_runtime.fake_provider import FakeManilaV2

    cloud = Forgetful()
    cloud.MAX_SHOTS = 2000  # where AQT's back ends keep theirs
    solve(cloud, shots=None)
    assert [job.shots for job in cloud.submitted.values()] == [4000, 2000] * 2
    assert FakeManilaV2().configuration().max_shots < service_for(FakeManilaV2()).limits.most_shots == 10**7


def test_whole_numbers_in_quotes_are_counts(tmp_path):
    answer = solve(None, tmp_path)
    counts = json.loads((tmp_path / "counts.json").read_text())
    quoted = {name: {bits: str(hits) for bits, hits in table.items()} for name, table in counts.items()}
    assert qgen.load(tmp_path).decode(quoted).value.tolist() == answer.value.tolist()
    for bad in ("1.5", "-3", "", "many"):
        with pytest.raises(InputError, match="no whole number of shots"):
            qgen.load(tmp_path).decode(quoted | {"real_0": {"000": bad}})


def test_a_simulated_run_keeps_the_format_of_the_last_release(tmp_path):
    solve(None, tmp_path)
    assert json.loads((tmp_path / "jobs.json").read_text())["qgen jobs"] == 2
    assert all(job.keys() == {"id", "circuits", "shots", "counts", "failed"} for job in jobs_in(tmp_path))


def test_a_stored_ledger_of_format_3_opens(tmp_path):
    """It holds a job that was written off, one with counts, and one whose reply was lost."""
    folder, cloud = shutil.copytree(FIXTURES / "format_3" / "paid", tmp_path / "paid"), Forgetful()
    with pytest.raises(UnsettledJobError):
        solve(cloud, folder)
    write_off(folder, jobs_in(folder)[2]["tag"])
    with pytest.raises(CapReachedError, match="after the 5,000 shots so far"):
        solve(cloud, folder, max_shots=5999)
    assert solve(cloud, folder).value == pytest.approx(X, abs=0.1)
    assert cloud.bill == 1000


@pytest.mark.parametrize("cap", [160, 300, 550])
def test_automatic_shots_stop_under_a_cap_that_counts_each_batchs_fees(cap):
    cloud = amazon()
    answer = solve(cloud.device(), shots="auto", max_cost=cap)
    assert answer.value == pytest.approx(X, abs=0.15)
    assert sum(0.3 + 0.08 * request["shots"] for request in cloud.requests) <= cap
    assert any("stopped at their cap" in warning for warning in answer.warnings)


def test_automatic_shots_name_their_cap_before_and_a_cap_too_low_its_cause(caplog):
    with pytest.raises(CapReachedError, match=r"would pass the cap of \$20"):
        solve(amazon().device(), shots="auto", max_cost=20)
    solve(Untagged(), shots="auto", max_shots=30_000)
    assert "automatic batches may follow, up to 30,000 shots in all" in caplog.text


def test_a_cap_on_more_shots_keeps_the_last_round_that_is_paid_for(tmp_path):
    cloud = Tagged()
    first, bill = solve(cloud, tmp_path, refine=1e-6), cloud.bill
    again = solve(cloud, tmp_path, refine=1e-6, shots=2000, max_shots=bill + 1000)
    assert (again.value.tolist(), cloud.bill) == (first.value.tolist(), bill)


UNTUNED = {"method": "swept", "tuning": "none"}


@pytest.mark.parametrize("options", [{"max_shots": 3500}, {"twirl": -1}])
def test_no_pilot_is_bought_for_a_run_that_cannot_follow(options):
    cloud = Untagged()
    with pytest.raises(InputError, match=r"raise the cap|twirl must be"):
        solve(cloud, **UNTUNED, **options)
    assert not cloud.submitted


def test_no_pilot_is_bought_in_the_folder_of_another_run(tmp_path):
    cloud = Untagged()
    solve(cloud, tmp_path)
    with pytest.raises(InputError, match="other options"):
        solve(cloud, tmp_path, **UNTUNED)
    assert cloud.bill == 3000


def test_pilots_leave_room_for_the_run_and_end_with_its_first_job(tmp_path):
    cloud, system = Untagged(), ([[1, 1], [1, 1.4]], [1, -1])
    call = {"backend": cloud, "keep": tmp_path, "shots": 1000, "twirl": 0, **UNTUNED}
    capped = qgen.solve(*system, max_shots=4800, **call)
    assert capped.shots == cloud.bill == 4800
    assert qgen.solve(*system, **call).value.tolist() == capped.value.tolist()
    assert (cloud.bill, qgen.estimate("solve", *system, **call).shots) == (4800, 0)


def test_every_kept_pilot_counts_towards_the_cap(tmp_path):
    cloud, system = Untagged(), ([[1, 0.98], [0.98, 1]], RHS)
    call = {"backend": cloud, "keep": tmp_path, "twirl": 0, "max_shots": 9000, **UNTUNED}
    once(cloud, "result", KeyboardInterrupt(), 8)
    with pytest.raises(KeyboardInterrupt):
        qgen.solve(*system, shots=1000, **call)
    with pytest.raises(CapReachedError, match="after the 3,600 shots so far, would pass the cap of 9,000"):
        qgen.solve(*system, shots=2700, **call)
    assert qgen.solve(*system, shots=1000, **call).shots == cloud.bill <= 9000


@pytest.mark.usefixtures("braket_seed")
def test_automatic_shots_under_a_cap_on_cost_resume_with_the_same_batches(tmp_path):
    def asked(killed_at):
        content = properties("iqm")
        content["service"] |= {"deviceCost": {"price": 0.00145, "unit": "shot"}, "shotsRange": [1, 20_000]}
        cloud = Amazon(content)
        once(cloud, "reply", KeyboardInterrupt(), killed_at)
        call = {"keep": tmp_path / str(killed_at), "shots": "auto", "max_cost": 60, "refine": 1e-3}
        for _ in range(2):
            with suppress(KeyboardInterrupt):
                qgen.solve([[1, 0.8], [0.8, 1]], RHS, backend=cloud.device(), method="fermionic", **call)
        return [request["shots"] for request in cloud.requests[:6]]

    assert asked(4) == asked(0)
