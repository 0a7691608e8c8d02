"""Getting each circuit its shots, in jobs that keep to a service's limits."""

from collections.abc import Iterator, Mapping

import numpy as np

from qgen.backends.fitting import refuse_unfit
from qgen.backends.ledger import Entry, Ledger
from qgen.backends.service import Job, Limits, Service
from qgen.support import InputError, log, progress

MOST_JOBS = 10_000


def batches(missing: Mapping[str, int], limits: Limits) -> Iterator[tuple[list[str], int]]:
    """The circuits and the shots of each job."""
    for shots in dict.fromkeys(count for count in missing.values() if count > 0):
        names = [name for name, count in missing.items() if count == shots]
        parts = -(-shots // limits.most_shots)
        if parts * len(names) > MOST_JOBS * limits.most_circuits:
            raise InputError(f"at {limits.most_shots:,} shots a job, this takes over {MOST_JOBS:,} jobs; take fewer")
        for part in range(parts):
            share = max(shots // parts + (part < shots % parts), limits.fewest_shots)
            size = max(1, min(limits.most_circuits, limits.most_in_all // share))
            yield from ((names[start : start + size], share) for start in range(0, len(names), size))


def collect(ledger: Ledger, service: Service, shots: int, seed: int) -> None:
    try:
        _collect(ledger, service, shots, seed)
    except BaseException as error:
        if ledger.folder is not None:
            error.add_note(f"qgen kept the jobs and counts so far in {ledger.folder}; repeat the call to go on")
        elif service.finds_jobs and ledger.standing:
            jobs = ", ".join(entry.id for entry in ledger.standing)
            error.add_note(f"qgen had submitted the jobs {jobs}; with keep=FOLDER, a repeated call goes on from them")
        raise


def _collect(ledger: Ledger, service: Service, shots: int, seed: int) -> None:
    waiting = _from_an_earlier_call(ledger, service)
    plan = list(batches({name: shots - ledger.shots_of(name) for name in ledger.circuits}, service.limits))
    for name in dict.fromkeys(name for names, _ in plan for name in names):
        refuse_unfit(ledger.circuits[name], service)
    seeds = np.random.SeedSequence(seed).generate_state(len(ledger.standing) + len(plan)).tolist()
    for names, share in progress.track(plan, f"taking shots ({service.name})"):
        job = service.submit([ledger.circuits[name] for name in names], share, seeds[len(ledger.standing)])
        ledger.add(entry := Entry(job.id, names, share))
        # Jobs that can be found again queue side by side. Others would die with this process, so they go one by one.
        if service.finds_jobs:
            log.info("submitted job %s to %s", job.id, service.name)
            waiting.append((entry, job))
        else:
            ledger.record(entry, job.wait())
    failures = []
    for entry, job in progress.track(waiting, f"waiting for {len(waiting)} job(s) on {service.name}"):
        try:
            ledger.record(entry, job.wait())
        except Exception as error:  # the other jobs' counts are still worth keeping
            failures.append(error)
    if failures:
        raise failures[0]


def _from_an_earlier_call(ledger: Ledger, service: Service) -> list[tuple[Entry, Job]]:
    """If the service cannot be asked, its error ends the call: submitting again might pay twice."""
    waiting = []
    for entry in ledger.standing:
        if entry.counts is None:
            job = service.find(entry.id, [ledger.circuits[n] for n in entry.circuits]) if service.finds_jobs else None
            if job is None or job.has_failed():
                entry.failed = True
            else:
                waiting.append((entry, job))
    return waiting
