"""Stored programs: one file, or a read-out set as a folder of files."""

from collections.abc import Mapping
from pathlib import Path

from qgen.ir import Header
from qgen.methods import method_of
from qgen.qasm.parser import parse_header
from qgen.qasm.source import Source
from qgen.support import InputError, read_text, shown, write_files


def source_of(text: str, name: str) -> Source:
    try:
        header = parse_header(text)
        method_of(header.options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return Source(text, header, name)


def read_sources(path: Path) -> dict[str, Source]:
    """The name of a single file is empty."""
    return _read_readout(path) if path.is_dir() else {"": read_source(path)}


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
        if source.header.setting and source.header.setting.name == path.stem:
            found[path] = source
    return found


def save_readout(folder: Path, texts: Mapping[str, str]) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{shown(folder)} is a file, and a read-out set needs a folder; choose another path")
    contents = {folder / f"{name}.qasm": text for name, text in texts.items()}
    outdated = readout_members(folder).keys() - contents.keys()
    write_files(contents)
    for path in outdated:
        path.unlink()


def _description(header: Header) -> object:
    return header.options, header.shape, header.q, header.scales, header.setting and header.setting.complex_data


def _read_readout(folder: Path) -> dict[str, Source]:
    first = next(iter(readout_members(folder).values()), None)
    if first is None or first.header.setting is None:
        for path in sorted(folder.glob("*.qasm"))[:1]:
            read_source(path)  # says what is wrong with it, if it is damaged
        raise InputError(f"{shown(folder)} holds no read-out circuits; write them with qgen build --readout -o FOLDER")
    sources = {}
    for name in method_of(first.header.options).settings(first.header):
        path = folder / f"{name}.qasm"
        if not path.exists():
            raise InputError(f"{shown(folder)} lacks the circuit {path.name}; build the read-out set again")
        source = sources[name] = read_source(path)
        setting = source.header.setting
        if setting is None or setting.name != name or _description(source.header) != _description(first.header):
            raise InputError(f"{source.name} and {first.name} are not of one read-out set; build the set again")
    return sources
