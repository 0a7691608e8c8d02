"""The life of a job: it is put on record, submitted, found again after a crash, and read."""

import socket
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from uuid import uuid4

import numpy as np

from qgen.backends.errors import JobFailedError, UnsettledJobError
from qgen.backends.ledger import Entry, Ledger
from qgen.backends.service import Job, Service
from qgen.backends.terms import Limits
from qgen.support import InputError, log, progress
from qgen.support.files import WriteError

MOST_JOBS = 10_000
Waiting = list[tuple[Entry, Job]]


def batches(missing: Mapping[str, int], limits: Limits) -> Iterator[tuple[list[str], int]]:
    """The circuits and the shots of each job."""
    for shots in dict.fromkeys(count for count in missing.values() if count > 0):
        names = [name for name, count in missing.items() if count == shots]
        parts = -(-shots // limits.most_shots)
        if parts * len(names) > MOST_JOBS * limits.most_circuits:
            raise InputError(f"at {limits.most_shots:,} shots a job, this takes over {MOST_JOBS:,} jobs; take fewer")
        for part in range(parts):
            share = limits.executed(max(shots // parts + (part < shots % parts), limits.fewest_shots))
            size = max(1, min(limits.most_circuits, limits.most_in_all // share))
            yield from ((names[start : start + size], share) for start in range(0, len(names), size))


def buy(ledger: Ledger, service: Service, missing: Mapping[str, int], seed: int) -> Waiting:
    """Jobs that can be found again queue side by side. Others would die with this process, so they go one by one."""
    plan, waiting = list(batches(missing, service.limits)), []
    seeds = np.random.SeedSequence(seed).generate_state(len(ledger.standing) + len(plan)).tolist()
    for names, share in progress.track(plan, f"taking shots ({service.name})"):
        entry = Entry(None, names, share)
        job = _submitted(entry, ledger, service, seeds[len(ledger.standing)])
        if service.finds_jobs:
            waiting.append((entry, job))
        else:
            _receive(entry, job, ledger, service)
    return waiting


def _submitted(entry: Entry, ledger: Ledger, service: Service, seed: int) -> Job:
    """A paid job is on the disk, under a tag, before the service hears of it."""
    sources = ledger.sources(entry)
    submit, tag = service.prepare(sources, entry.shots, seed), f"qgen-{uuid4().hex}"
    if not service.is_paid:
        job = submit(tag)
        entry.id = job.id
        ledger.entries.append(entry)
        return job
    entry.tag, entry.cost = tag, service.tariff.of(sources, entry.shots) if service.tariff else None
    ledger.add(entry)
    handled = sys.exception()
    try:
        job = submit(tag)
    except Exception as error:
        if not service.finds_tags and _was_turned_away(error, handled):
            with suppress(WriteError):
                ledger.drop(entry)
        raise
    entry.id = job.id
    log.info("submitted job %s to %s", job.id, service.name)
    try:
        ledger.save()
    except WriteError as error:
        error.add_note(f"the job {tag} was submitted, and its id is {job.id}")
        raise
    return job


def _was_turned_away(error: BaseException | None, handled: BaseException | None) -> bool:
    """Whether the request surely made no job. After any other error, only the reply may have been lost.

    The chain of causes ends at any error that was being `handled` already, which is of an earlier request.
    """
    while not (error is None or error is handled or isinstance(error, TimeoutError | ConnectionResetError)):
        status = getattr(getattr(error, "response", None), "status_code", getattr(error, "status_code", None))
        if isinstance(error, ConnectionRefusedError | socket.gaierror) or status in (400, 401, 402, 403, 413, 422):
            return True
        error = error.__cause__ or error.__context__
    return False


def unfinished(ledger: Ledger, service: Service) -> Waiting:
    """The jobs of an earlier call that have given no counts. If one stays in doubt, nothing new may be bought."""
    waiting, doubts = [], []
    for entry in ledger.standing:
        if entry.counts is None and not _read_stored(entry, ledger, service):
            try:
                if job := _found(entry, ledger, service):
                    waiting.append((entry, job))
            except Exception as error:  # the vendors have no common class
                doubts.append(_with_way_out(error, entry, ledger))
    if doubts:
        fetch(ledger, service, waiting)
        raise doubts[0]
    return waiting


def _read_stored(entry: Entry, ledger: Ledger, service: Service) -> bool:
    if not service.is_paid:
        return False
    try:
        counts = service.read(ledger.stored_result(entry), ledger.sources(entry), "a stored result")
    except InputError:
        return False
    ledger.record(entry, counts)
    return True


def _found(entry: Entry, ledger: Ledger, service: Service) -> Job | None:
    """None if the shots must be taken again."""
    if entry.id is None and entry.tag and service.finds_tags:
        entry.id = service.id_of(entry.tag)
        if entry.id is None:
            ledger.drop(entry)
            return None
        ledger.save()
    if entry.id is not None and service.finds_jobs:
        job = service.find(entry.id)
    elif service.is_paid:
        raise _unsettled(entry, ledger, service)
    else:
        job = None
    if job is None or job.has_failed():
        ledger.mark_failed(entry)
        return None
    return job


def _unsettled(entry: Entry, ledger: Ledger, service: Service) -> UnsettledJobError:
    state = "was submitted" if entry.id else "may have been submitted"
    found = ", adding found_as=ID if the service's own list shows it" if service.finds_jobs else ""
    return UnsettledJobError(
        f"the job {entry.name} of {entry.billed_shots:,} shots {state}, and {service.name} cannot be asked for it, "
        f"so nothing more was bought; to go on, call {ledger.writing_off(entry)}{found}"
    )


def _with_way_out(error: Exception, entry: Entry, ledger: Ledger) -> Exception:
    if ledger.folder is not None and not isinstance(error, UnsettledJobError | JobFailedError | WriteError):
        error.add_note(f"if this job is lost for good, {ledger.writing_off(entry)} lets its shots be bought again")
    return error


def fetch(ledger: Ledger, service: Service, waiting: Sequence[tuple[Entry, Job]]) -> None:
    failures = []
    for entry, job in progress.track(waiting, f"waiting for {len(waiting)} job(s) on {service.name}"):
        try:
            _receive(entry, job, ledger, service)
        except Exception as error:  # the other jobs' counts are still worth keeping
            failures.append(_with_way_out(error, entry, ledger))
    if failures:
        raise failures[0]


def _receive(entry: Entry, job: Job, ledger: Ledger, service: Service) -> None:
    try:
        result = job.result()
    except Exception as error:
        if isinstance(error, JobFailedError) or (service.is_paid and _has_surely_failed(job)):
            ledger.mark_failed(entry)
            raise JobFailedError(f"job {job.id} failed on {service.name}: {error}") from error
        raise
    if service.is_paid:
        with suppress(Exception):  # whatever bars this must not bar the reading too
            ledger.store_result(entry, result)
    ledger.record(entry, service.read(result, ledger.sources(entry), f"the result of job {job.id}"))


def _has_surely_failed(job: Job) -> bool:
    try:
        return job.has_failed()
    except Exception:  # the service is out of reach, and the first error says more
        return False
