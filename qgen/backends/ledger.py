"""The record of a run's jobs. With a folder, each change is written at once, so that a crash loses no shots."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from qgen.compiler.sets import CircuitSet
from qgen.decoding.counts import Counts, read_counts
from qgen.ir import Header
from qgen.qasm.dialects import dialect_of
from qgen.running.folders import read_circuits, readout_members, save_readout
from qgen.support import InputError, read_text, shown, whole_number, write_files

JOBS, COUNTS = "jobs.json", "counts.json"
MARK, FORMAT = "qgen jobs", 2
_ELSEWHERE = "repeat the call that made it, or keep this run in another folder"


@dataclass
class Entry:
    id: str
    circuits: list[str]
    shots: int  # of each circuit
    counts: list[dict[str, int]] | None = None  # in the order of bits of the circuits' target
    failed: bool = False


class Ledger:
    def __init__(self, circuits: CircuitSet, backend: str, folder: Path | None = None) -> None:
        """If the folder holds this run already, its circuits stand in for `circuits`: the jobs ran those."""
        self.circuits, self._backend, self.folder = circuits, backend, folder
        self.entries: list[Entry] = []
        self._totals: dict[str, Counts] = {name: Counter() for name in circuits}
        if folder is None:
            return
        if (folder / JOBS).exists():
            self._resume(folder)
        elif (folder / COUNTS).exists() or (readout_members(folder) and not self._is_like(read_circuits(folder))):
            raise InputError(f"{shown(folder)} holds other circuits or counts; keep this run in another folder")
        if not self.entries:
            save_readout(folder, circuits)
        self.save()

    def _resume(self, folder: Path) -> None:
        text = read_text(folder / JOBS, "file")
        try:
            content = json.loads(text)
            backend, entries = content["backend"], [Entry(**entry) for entry in content["jobs"]]
            if content[MARK] != FORMAT or not all(map(_is_whole, entries)):
                raise ValueError
        except (LookupError, TypeError, ValueError, RecursionError):
            raise InputError(
                f"{shown(folder / JOBS)} is damaged, or of a newer qgen; restore it, or choose another folder"
            ) from None
        if not entries:
            return
        kept = read_circuits(folder)
        if backend != self._backend:
            raise InputError(f"{shown(folder)} holds the jobs of another back end, {shown(backend)}; {_ELSEWHERE}")
        if not self._is_like(kept) or not all(set(entry.circuits) <= kept.keys() for entry in entries):
            raise InputError(f"{shown(folder)} holds a run with another matrix or other options; {_ELSEWHERE}")
        self.circuits, self.entries = kept, entries
        for entry in entries:
            for name, table in zip(entry.circuits, entry.counts or (), strict=False):
                header = kept[name].header
                what = f"the counts of {name}"
                self._totals[name].update(read_counts(table, header.measured, dialect_of(header).toolchain, what))

    def _is_like(self, kept: CircuitSet) -> bool:
        return kept.keys() == self.circuits.keys() and all(
            _same_task(kept[name].header, source.header) for name, source in self.circuits.items()
        )

    @property
    def standing(self) -> list[Entry]:
        """The jobs that have given their shots, or still may."""
        return [entry for entry in self.entries if not entry.failed]

    def shots_of(self, name: str) -> int:
        return sum(entry.shots for entry in self.standing if name in entry.circuits)

    def add(self, entry: Entry) -> None:
        self.entries.append(entry)
        self.save()

    def record(self, entry: Entry, results: Sequence[Counts]) -> None:
        entry.counts = []
        for name, counts in zip(entry.circuits, results, strict=True):
            self._totals[name].update(counts)
            entry.counts.append(_as_bit_strings(counts, self.circuits[name].header) if self.folder else {})
        self.save()

    def counts(self) -> dict[str, Counts]:
        return self._totals

    def save(self) -> None:
        if self.folder is not None:
            jobs = {MARK: FORMAT, "backend": self._backend, "jobs": list(map(asdict, self.entries))}
            totals = {
                name: _as_bit_strings(each, self.circuits[name].header) for name, each in self._totals.items() if each
            }
            files = {JOBS: jobs, COUNTS: totals}
            write_files({self.folder / name: json.dumps(content) + "\n" for name, content in files.items()})


def _is_whole(entry: Entry) -> bool:
    whole_number(entry.shots, "shots", 1)
    tables = [{}] * len(entry.circuits) if entry.counts is None else entry.counts
    return all(
        isinstance(name, str) and isinstance(table, dict) and all(isinstance(hits, int) for hits in table.values())
        for name, table in zip(entry.circuits, tables, strict=True)
    )


def _same_task(kept: Header, wanted: Header) -> bool:
    """A device's name may hold the day of its calibration, and so does not count."""
    if replace(kept.options, device=None) != replace(wanted.options, device=None) or kept.shape != wanted.shape:
        return False
    if kept.problem is None or wanted.problem is None:  # the user's own parametric set
        return False
    pairs = (kept.problem.matrix, wanted.problem.matrix), (kept.problem.rhs, wanted.problem.rhs), (kept.q, wanted.q)
    return all(old is None or new is None or np.allclose(old, new, rtol=1e-9, atol=0) for old, new in pairs)


def _as_bit_strings(counts: Counts, header: Header) -> dict[str, int]:
    order = header.measured[::-1] if dialect_of(header).toolchain == "qiskit" else header.measured
    return {"".join(str(state >> qubit & 1) for qubit in order): hits for state, hits in sorted(counts.items()) if hits}
