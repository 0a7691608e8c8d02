"""Job files: many descriptions in one TOML file, built together or checked against what is on disk."""

import logging
import os
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from qgen.compiler.choosing import AUTO
from qgen.compiler.pipeline import compile_description
from qgen.diffing.headers import abridged
from qgen.diffing.staleness import why_stale
from qgen.problem import FIELDS, Description
from qgen.running.folders import readout_members, refuse_foreign
from qgen.support import MAX_INPUT_BYTES, InputError, input_files, log, read_text, shown, write_files

KEYS = (*FIELDS, "output")
_PATH_KEYS = ("matrix", "rhs", "rows", "template", "device")


@dataclass(frozen=True)
class _Job:
    name: str  # as errors call it
    output: Path
    description: Description


def build_jobs(path: Path) -> int:
    """Write every circuit of a job file, or none. Returns the number of files written."""
    texts, leftovers = _plan(path, checking=False)
    write_files(texts)
    for leftover in leftovers:
        try:
            leftover.unlink()
        except OSError as error:
            raise InputError(f"cannot remove the outdated {shown(leftover)}: {error.strerror}; delete it") from None
    return len(texts)


def stale_files(path: Path) -> list[str]:
    """One line for each file that `build_jobs` would change, with why."""
    texts, leftovers = _plan(path, checking=True)
    findings = []
    for file, text in texts.items():
        if not os.path.exists(file):
            findings.append(f"{shown(file)}: missing")
        elif reason := why_stale(file, text):
            findings.append(f"{shown(file)}: stale: {reason}")
    return findings + [f"{shown(file)}: stale: it is left from an earlier read-out set" for file in leftovers]


def _plan(path: Path, *, checking: bool) -> tuple[dict[Path, str], list[Path]]:
    """The text of each file, and the outdated members of read-out folders."""
    jobs = _read_jobs(path)
    claims = _Claims(path, jobs)
    for job in jobs:
        with _blaming(path, job.name):
            claims.add(job.output, job, folder=job.description.readout is True)
    texts, writers = {}, {}
    with _gathered_notes(logging.WARNING if checking else logging.INFO) as notes:
        for job in jobs:
            notes.subject = shown(job.output)
            with _blaming(path, job.name):
                # A check is silent about shots, unless they choose the method, as they did in the build.
                sampling = not checking or job.description.method == AUTO
                circuits = compile_description(job.description, base=path.parent, sampling=sampling)
                for name, source in circuits.items():
                    file = job.output / f"{name}.qasm" if circuits.is_readout else job.output
                    if circuits.is_readout:
                        claims.add(file, job, folder=False)
                    texts[file], writers[file] = source.text, job
        for file, job in () if checking else writers.items():
            with _blaming(path, job.name):
                refuse_foreign(file)
    members = (member for job in jobs if job.description.readout for member in readout_members(job.output))
    return texts, [member for member in members if not claims.holds(member)]


@contextmanager
def _blaming(path: Path, name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{shown(path)}, {name}: {error}") from None


def _read_jobs(path: Path) -> list[_Job]:
    text = read_text(path, "job file", MAX_INPUT_BYTES)
    try:
        content = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        cause = "it is nested too deeply" if isinstance(error, RecursionError) else shown(error)[:200]
        raise InputError(
            f"job file {shown(path)} is not valid TOML: {cause}; correct it, or give a matrix file with --matrix"
        ) from None
    tables = content.pop("circuit", [])
    for key in content:
        raise InputError(f"{shown(path)}: {key[:60]!r} has no meaning here; put every key under a line [[circuit]]")
    if not tables or not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{shown(path)} lists no circuits; start each with a line [[circuit]], in double brackets")
    jobs = []
    for number, table in enumerate(tables, start=1):
        output = table.get("output")
        name = f"circuit {number}" + (f" ({shown(output[:120])})" if output and isinstance(output, str) else "")
        with _blaming(path, name):
            jobs.append(_job(name, table, path.parent))
    return jobs


def _job(name: str, table: dict[str, Any], base: Path) -> _Job:
    values: dict[str, Any] = {}
    for key, value in table.items():
        field = key.replace("-", "_")
        if field not in KEYS:
            raise InputError(f"{key[:60]!r} is no key; {_suggestion(field)}")
        if field in values:
            raise InputError(f"{field} is given twice, with - and with _; keep one")
        if value == "-" and field in (*_PATH_KEYS, "output"):
            raise InputError(f"{key} cannot be - in a job file, which must stand alone; name a file")
        values[field] = value
    output = values.pop("output", None)
    if output is None:
        raise InputError('it has no output; add a line such as output = "circuit.qasm"')
    if not isinstance(output, str) or not output.strip() or "\0" in output:
        raise InputError('output must be a path in quotes, as in output = "circuit.qasm"')
    if not isinstance(values.get("readout", False), bool):
        raise InputError("readout must be true or false, without quotes")
    return _Job(name, base / os.path.expanduser(output), Description(**values))


def _suggestion(field: str) -> str:
    spellings = {key.lower(): key for key in KEYS} | {"algorithm": "alg", "o": "output", "b": "rhs"}
    near = get_close_matches(field.lower()[:60], spellings, n=1)
    return f"did you mean {spellings[near[0]]}?" if near else f"choose from {', '.join(KEYS)}"


def _identity(path: Path) -> Path:
    # Names that differ only in case are one file on macOS and Windows, where the project may be built too.
    return Path(os.path.realpath(path).casefold())


def _input_files(job: _Job, base: Path) -> tuple[Path, ...]:
    return input_files((getattr(job.description, key) for key in _PATH_KEYS), base)


class _Claims:
    """Who reads or writes each path, so that no output lands on an input or on another output."""

    def __init__(self, path: Path, jobs: Sequence[_Job]) -> None:
        self._taken = {
            _identity(file): f"an input of {job.name}" for job in jobs for file in _input_files(job, path.parent)
        }
        self._taken[_identity(path)] = "the job file itself"
        self._files = set(self._taken)
        self._folders: set[Path] = set()

    def holds(self, path: Path) -> bool:
        return _identity(path) in self._taken

    def add(self, path: Path, job: _Job, *, folder: bool) -> None:
        identity, way_out = _identity(path), "choose another output"
        if identity in self._taken:
            raise InputError(f"it would overwrite {shown(path)}, which is {self._taken[identity]}; {way_out}")
        if folder and os.path.isfile(path):
            raise InputError(f"{shown(path)} is a file, and a read-out set needs a folder; {way_out}")
        if not folder and (os.path.isdir(path) or identity in self._folders):
            raise InputError(f"{shown(path)} is a folder, and this circuit needs a file; {way_out}")
        if self._files.intersection(identity.parents) or any(map(os.path.isfile, path.parents)):
            raise InputError(f"{shown(path)} lies inside a file, not a folder; {way_out}")
        self._taken[identity] = f"the output of {job.name}"
        self._folders.update(identity.parents)
        if not folder:
            self._files.add(identity)


class _Notes(logging.Filter):
    """Holds back what is logged, and groups messages of one kind."""

    def __init__(self) -> None:
        super().__init__()
        self.subject = ""
        self.groups: dict[tuple[int, str], dict[str, list[str]]] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        self.groups.setdefault((record.levelno, record.msg), {}).setdefault(self.subject, []).append(
            record.getMessage()
        )
        return False


@contextmanager
def _gathered_notes(least_level: int) -> Iterator[_Notes]:
    notes = _Notes()
    log.addFilter(notes)
    try:
        yield notes
    finally:
        log.removeFilter(notes)
    for (level, _), by_subject in notes.groups.items():
        first, *others = by_subject
        likewise = f" (likewise {abridged(others, 2)})" if others else ""
        for message in by_subject[first] if level >= least_level else ():
            log.log(level, "%s: %s%s", first, message, likewise)
