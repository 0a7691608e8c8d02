"""The record of a round's jobs. With a folder, each change is written at once, so that a crash loses no shots."""

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from qgen.compiler.sets import CircuitSet
from qgen.decoding.counts import Counts, read_counts
from qgen.decoding.results import as_plain_data
from qgen.ir import Header
from qgen.problem import checked_path
from qgen.qasm.dialects import dialect_of
from qgen.qasm.source import Source
from qgen.running.folders import read_circuits, readout_members, save_readout
from qgen.support import InputError, read_text, shown, whole_number, write_files
from qgen.support.files import WriteError, flush, writing

JOBS, COUNTS, LOCK = "jobs.json", "counts.json", ".qgen.lock"
MARK = "qgen jobs"
NEARLY_ALL = 0.98  # IonQ rounds probabilities to counts, and what that loses is worth no job of its own
_FORMAT_2_KEYS = ("id", "circuits", "shots", "counts", "failed")
_ELSEWHERE = "repeat the call that made it, or keep this run in another folder"


@dataclass(eq=False)
class Entry:
    id: str | None  # None from the intent to submit until the service's reply
    circuits: list[str]
    shots: int  # asked for each circuit
    counts: list[dict[str, int]] | None = None  # in the order of bits of the circuits' target
    failed: bool = False
    tag: str | None = None  # by which a paid job can be found without its id
    cost: float | None = None  # by the tariff of its day
    written_off: bool = False  # it gives no shots, but may have been billed

    @property
    def name(self) -> str:
        return str(self.id or self.tag)

    @property
    def billed_shots(self) -> int:
        return 0 if self.failed else self.shots * len(self.circuits)


class Ledger:
    def __init__(self, circuits: CircuitSet, backend: str, folder: Path | None, entries: Sequence[Entry] = ()) -> None:
        self.circuits, self.backend, self.folder, self.entries = circuits, backend, folder, list(entries)
        self._received = {
            entry: {
                name: _read(table, circuits[name].header)
                for name, table in zip(entry.circuits, entry.counts, strict=True)
            }
            for entry in entries
            if entry.counts is not None
        }

    def open(self, files: Mapping[str, str], *, durable: bool) -> None:
        """The record comes first: without jobs it says that the circuits beside it may be written again."""
        if self.folder is None or self.entries:
            return
        if not (self.folder / JOBS).exists():
            strangers = (each for each in readout_members(self.folder).values() if not self._is_ours(each.header))
            if (self.folder / COUNTS).exists() or any(strangers):
                raise InputError(
                    f"{shown(self.folder)} holds other circuits or counts; keep this run in another folder"
                )
        self.save()
        save_readout(self.folder, self.circuits)
        write_files({self.folder / name: text for name, text in files.items()}, durable=durable)
        if durable:
            flush(self.folder / f"{name}.qasm" for name in self.circuits)
            with suppress(WriteError):  # the user may have no right to read it
                flush([self.folder.parent])

    def refuse_unlike(self, wanted: CircuitSet) -> None:
        if wanted is not self.circuits and not _same_task(self.circuits.header, wanted.header):
            raise InputError(f"{shown(self.folder)} holds a run with another matrix or other options; {_ELSEWHERE}")

    def _is_ours(self, header: Header) -> bool:
        return any(_same_task(header, source.header) for source in self.circuits.members)

    def sources(self, entry: Entry) -> list[Source]:
        return [self.circuits[name] for name in entry.circuits]

    @property
    def standing(self) -> list[Entry]:
        """The jobs that have given their shots, or still may."""
        return [entry for entry in self.entries if not entry.failed and not entry.written_off]

    def _credit(self, entry: Entry, name: str) -> int:
        """A finished job counts with the shots that it gave, and an unfinished one with those asked for."""
        received = self._received[entry][name].total() if entry in self._received else entry.shots
        return received if received < NEARLY_ALL * entry.shots else max(received, entry.shots)

    def missing(self, shots: int) -> dict[str, int]:
        had: Counter[str] = Counter()
        for entry in self.standing:
            had.update({name: self._credit(entry, name) for name in entry.circuits})
        lacking = {name: source.header.share_of(shots) - had[name] for name, source in self.circuits.items()}
        return {name: count for name, count in lacking.items() if count > 0}

    @property
    def billed_shots(self) -> int:
        return sum(entry.billed_shots for entry in self.entries)

    @property
    def recorded_cost(self) -> float:
        return sum(entry.cost or 0.0 for entry in self.entries if not entry.failed)

    @property
    def unpriced_shots(self) -> Counter[str]:
        shots: Counter[str] = Counter()
        for entry in self.entries:
            if entry.cost is None and not entry.failed:
                shots.update(dict.fromkeys(entry.circuits, entry.shots))
        return shots

    def counts(self, enough: int | None = None) -> dict[str, Counts]:
        """Those of each circuit's earliest jobs, until it has `enough` shots."""
        totals: dict[str, Counts] = {name: Counter() for name in self.circuits}
        had: Counter[str] = Counter()
        for entry in self.entries:
            for name, counts in self._received.get(entry, {}).items():
                if enough is None or had[name] < self.circuits[name].header.share_of(enough):
                    totals[name].update(counts)
                    had[name] += self._credit(entry, name)
        return totals

    def add(self, entry: Entry) -> None:
        self.entries.append(entry)
        self.save()

    def drop(self, entry: Entry) -> None:
        self.entries.remove(entry)
        self.save()

    def mark_failed(self, entry: Entry) -> None:
        entry.failed = True
        self.save()

    def record(self, entry: Entry, results: Sequence[Counts]) -> None:
        received = self._received[entry] = dict(zip(entry.circuits, results, strict=True))
        entry.counts = [
            _as_bit_strings(counts, self.circuits[name].header) if self.folder else {}
            for name, counts in received.items()
        ]
        self.save()
        if path := self._result_file(entry):
            with suppress(OSError):
                path.unlink()

    def _result_file(self, entry: Entry) -> Path | None:
        return self.folder and self.folder / f"result_{self.entries.index(entry)}_{entry.tag or 'untagged'}.json"

    def store_result(self, entry: Entry, result: object) -> None:
        """As it came, in case it cannot be read."""
        if path := self._result_file(entry):
            write_files({path: json.dumps(as_plain_data(result)) + "\n"}, durable=True)

    def stored_result(self, entry: Entry) -> Any:
        path = self._result_file(entry)
        with suppress(ValueError, RecursionError):
            return json.loads(read_text(path, "file")) if path else None
        return None

    def writing_off(self, entry: Entry) -> str:
        """The call that does it."""
        return f"qgen.write_off({str(self.folder)!r}, {entry.name!r})"

    def save(self) -> None:
        if self.folder is None:
            return
        is_paid = any(entry.tag or entry.written_off for entry in self.entries)
        jobs = [vars(entry) if is_paid else {key: vars(entry)[key] for key in _FORMAT_2_KEYS} for entry in self.entries]
        totals = {
            name: _as_bit_strings(each, self.circuits[name].header) for name, each in self.counts().items() if each
        }
        files = {JOBS: {MARK: 3 if is_paid else 2, "backend": self.backend, "jobs": jobs}, COUNTS: totals}
        write_files({self.folder / name: json.dumps(each) + "\n" for name, each in files.items()}, durable=is_paid)


def folder_of(keep: Path, number: int) -> Path:
    """The first round is the run without refinement, so either call can go on from the other."""
    return keep if number == 1 else keep / f"round_{number}"


@contextmanager
def locked(keep: Path) -> Iterator[None]:
    """The system frees the lock when its process dies."""
    from filelock import FileLock, Timeout  # loads asyncio

    if keep.exists() and not keep.is_dir():
        raise InputError(f"{shown(keep)} is a file, and a read-out set needs a folder; choose another path")
    lock = FileLock(keep / LOCK, blocking=False)
    with writing(keep):
        try:
            keep.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise InputError(f"another run is using {shown(keep)}; repeat this call when that has ended") from None
    try:
        yield
    finally:
        lock.release()


def kept_ledgers(keep: Path, backend: str | None) -> dict[int, Ledger]:
    """The rounds that have jobs, by their numbers."""
    later = (re.fullmatch(r"round_([2-9]|[1-9][0-9]+)", path.name) for path in keep.glob("round_*"))
    numbers = [1, *sorted(int(found[1]) for found in later if found)]
    ledgers = {number: ledger for number in numbers if (ledger := _kept(folder_of(keep, number)))}
    for ledger in ledgers.values():
        if backend not in (None, ledger.backend):
            raise InputError(f"{shown(keep)} holds the jobs of another back end, {shown(ledger.backend)}; {_ELSEWHERE}")
    return ledgers


def _kept(folder: Path) -> Ledger | None:
    if not (folder / JOBS).exists():
        return None
    text = read_text(folder / JOBS, "file")
    try:
        content = json.loads(text)
        backend, entries = content["backend"], [Entry(**entry) for entry in content["jobs"]]
        if content[MARK] not in (2, 3) or not all(map(_is_whole, entries)):
            raise ValueError
    except (LookupError, TypeError, ValueError, RecursionError):
        raise InputError(
            f"{shown(folder / JOBS)} is damaged, or of a newer qgen; restore it, or choose another folder"
        ) from None
    if all(entry.failed for entry in entries):  # nothing binds the round to its circuits
        return None
    circuits = read_circuits(folder)
    if not all(set(entry.circuits) <= circuits.keys() for entry in entries):
        raise InputError(f"{shown(folder)} holds other circuits than its jobs ran; keep this run in another folder")
    return Ledger(circuits, backend, folder, entries)


def write_off(keep: object, job: str, *, found_as: str | None = None) -> None:
    """Give up a job of a kept run, so that the next call buys its shots again. It still counts towards the caps.

    `job` is the id or the tag that the error named. If a job's id was never written down, and the service's own list
    shows it, give that id as `found_as`: then the next call fetches the job, and nothing is bought again.
    """
    folder = Path(checked_path(keep, "keep")).expanduser()
    if not (folder / JOBS).exists():
        raise InputError(f"{shown(folder)} holds no kept run; give the folder that the error named")
    with locked(folder):
        ledgers = kept_ledgers(folder, None).values()
        unread = {entry: ledger for ledger in ledgers for entry in ledger.standing if entry.counts is None}
        entry = next((entry for entry in unread if job and job in (entry.id, entry.tag)), None)
        if entry is None:
            names = ", ".join(entry.name for entry in unread)
            way_out = f"give one of {names}" if unread else "repeat the call that made the run"
            raise InputError(f"{shown(folder)} waits for no job {shown(job)}; {way_out}")
        if found_as is None:
            entry.written_off = True
        elif not isinstance(found_as, str) or any(found_as in ("", e.id) for each in ledgers for e in each.entries):
            raise InputError(f"found_as must be the id of a job that the run does not know yet, not {found_as!r}")
        else:
            entry.id = found_as
        unread[entry].save()


def _is_whole(entry: Entry) -> bool:
    whole_number(entry.shots, "shots", 1)
    if not 0 <= (entry.cost or 0) < inf or not re.fullmatch(r"[\w-]*", entry.tag or "") or not (entry.id or entry.tag):
        return False
    tables = [{}] * len(entry.circuits) if entry.counts is None else entry.counts
    return all(
        isinstance(name, str) and isinstance(table, dict) and all(isinstance(hits, int) for hits in table.values())
        for name, table in zip(entry.circuits, tables, strict=True)
    )


def _same_task(kept: Header, wanted: Header) -> bool:
    """Only what the user asked for counts. The compiler's choices, and a device's name, change with the calibration."""
    if kept.problem is None or wanted.problem is None:  # the user's own parametric set
        return False
    # An older header does not say which values were given, so those of either one must agree.
    given = tuple({*kept.given, *wanted.given})
    (old, old_options), (new, new_options) = (replace(each, given=given).asked for each in (kept, wanted))
    if replace(old_options, device=None, twirl=None) != replace(new_options, device=None, twirl=None):
        return False
    pairs: Any = (old.matrix, new.matrix), (old.rhs, new.rhs), (old.more_sides, new.more_sides), (old.q, new.q)
    return kept.shape == wanted.shape and all(
        one is other or (np.shape(one) == np.shape(other) and np.allclose(one, other, rtol=1e-9, atol=0))
        for one, other in pairs
    )


def _read(table: Mapping[str, int], header: Header) -> Counts:
    return read_counts(table, header.measured, dialect_of(header).toolchain, f"the counts of {header.name}")


def _as_bit_strings(counts: Counts, header: Header) -> dict[str, int]:
    order = header.measured[::-1] if dialect_of(header).toolchain == "qiskit" else header.measured
    return {"".join(str(state >> qubit & 1) for qubit in order): hits for state, hits in sorted(counts.items()) if hits}
