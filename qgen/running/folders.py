"""Stored programs: one file, or a read-out set as a folder of files."""

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from qgen.compiler.sets import CircuitSet
from qgen.ir import Header
from qgen.ir.header import Twirl
from qgen.methods import method_of
from qgen.qasm.parser import looks_emitted, parse_header
from qgen.qasm.source import Source
from qgen.support import InputError, read_text, refuse_overwrite, shown, write_files

_AGAIN = "build the file again"


def source_of(text: str, name: str) -> Source:
    try:
        header = parse_header(text)
        _check_against_method(header)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return Source(text, header, name)


def _check_against_method(header: Header) -> None:
    """What only the method can tell of a header, asked once here so that no later step meets a damaged one."""
    method = method_of(header.options)
    if header.setting and header.setting.name not in method.readout.settings(header):
        raise InputError(f"its header is damaged (no read-out circuit is called {header.setting.name[:40]}); {_AGAIN}")
    if method.writer.has_flag(header.options) != ("flag" in header.registers) or method.readout.selects(header) > (
        "select" in header.registers
    ):
        raise InputError(f"the header lacks a register that its options call for, or has one too many; {_AGAIN}")


def read_circuits(path: Path) -> CircuitSet:
    return _read_readout(path) if path.is_dir() else CircuitSet([read_source(path)], readout=False)


def read_source(path: Path) -> Source:
    return source_of(read_text(path, "file"), "standard input" if str(path) == "-" else shown(path))


def readout_members(folder: Path) -> dict[Path, Source]:
    """The read-out circuits in a folder that still bear their own names. Other files are the user's."""
    found = {}
    for path in sorted(folder.glob("*.qasm")):
        try:
            source = read_source(path)
        except InputError:
            continue
        if source.header.setting and source.header.name == path.stem:
            found[path] = source
    return found


def refuse_foreign(path: Path) -> None:
    """Where the user has not named a file on the command line, qgen replaces only one of its own, or an empty one."""
    if not os.path.exists(path) or os.path.isdir(path):
        return
    with suppress(InputError):
        if path.is_file() and (not (text := read_text(path, "file")).strip() or looks_emitted(text)):
            return
    raise InputError(f"it would overwrite {shown(path)}, which qgen did not write; remove it, or choose another output")


def save_readout(folder: Path, circuits: CircuitSet) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{shown(folder)} is a file, and a read-out set needs a folder; choose another path")
    contents = {folder / f"{name}.qasm": source.text for name, source in circuits.items()}
    refuse_overwrite(contents, circuits.lead.inputs)
    for path in contents:
        refuse_foreign(path)
    outdated = readout_members(folder).keys() - contents.keys()
    write_files(contents)
    for path in outdated:
        path.unlink()


def _description(header: Header) -> object:
    """What all circuits of one build share. Norms alone would not tell a matrix from one with other signs."""
    data = header.problem and [np.asarray(part).tolist() for part in (header.problem.matrix, header.problem.rhs)]
    return header.options, header.shape, header.q, header.scales, data, header.setting and header.setting.complex_data


def _read_readout(folder: Path) -> CircuitSet:
    members = {path.stem: source for path, source in readout_members(folder).items()}
    if not members:
        for path in sorted(folder.glob("*.qasm"))[:1]:
            read_source(path)  # says what is wrong with it, if it is damaged
        raise InputError(f"{shown(folder)} holds no read-out circuits; write them with qgen build --readout -o FOLDER")
    first = min(members.values(), key=lambda source: source.header.is_twin)
    count = first.header.side[1] if first.header.side else 0
    sides: list[tuple[int, int] | None] = [(index, count) for index in range(count)]
    twins = (False, True) if first.header.options.mitigate else (False,)
    sources = [
        source for side in sides or [None] for twin in twins for source in _one_set(folder, members, side, twin=twin)
    ]
    for member in members.values():
        if member not in sources or _task(member.header) != _task(first.header):
            raise _mixed(member, first)
    return CircuitSet(sources, readout=True)


def _task(header: Header) -> object:
    """What the twins and the other right-hand sides of a set share with its first circuit."""
    if header.side:
        return header.asked[1], header.data[0].matrix.tolist()
    return header.options, header.shape


def _one_set(folder: Path, members: Mapping[str, Source], side: tuple[int, int] | None, *, twin: bool) -> list[Source]:
    first = next(
        (source for source in members.values() if (source.header.side, source.header.is_twin) == (side, twin)), None
    )
    if first is None or first.header.setting is None:
        kind = "twin circuits" if twin else f"circuits of right-hand side {side[0]}" if side else "main circuits"
        raise InputError(f"{shown(folder)} lacks the {kind}; build the set again")
    sources, description = [], _description(first.header)
    settings = method_of(first.header.options).readout.settings(first.header)
    count = (first.header.options.twirl or 1) if first.header.twirl else 1
    for setting, number in product(settings, range(count)):
        twirl = first.header.twirl and Twirl(number, ())
        name = replace(first.header, setting=first.header.setting._replace(name=setting), twirl=twirl).name
        path = folder / f"{name}.qasm"
        if not path.exists():
            raise InputError(f"{shown(folder)} lacks the circuit {path.name}; build the read-out set again")
        sources.append(source := members.get(name) or read_source(path))
        if name not in members or _description(source.header) != description:
            raise _mixed(source, first)
        if _layout(source.header) != _layout(sources[-1 - number].header):
            raise _mixed(source, sources[-1 - number])
    return sources


def _layout(header: Header) -> object:
    """What the twirls of one circuit must share for their counts to be pooled."""
    return header.measured, header.registers, header.plan


def _mixed(one: Source, other: Source) -> InputError:
    return InputError(f"{one.name} and {other.name} are not of one read-out set; build the set again")
