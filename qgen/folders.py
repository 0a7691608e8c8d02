"""A read-out set as a folder of files."""

from collections.abc import Mapping
from pathlib import Path

from qgen.document import Document
from qgen.errors import InputError
from qgen.files import read_text, shown, write_files
from qgen.header import Header
from qgen.readout import setting_names


def read_document(path: Path) -> Document:
    return Document.from_text(read_text(path, "file"), "standard input" if str(path) == "-" else shown(path))


def readout_members(folder: Path) -> dict[Path, Document]:
    """The read-out circuits in a folder that still bear their own names. Other files are the user's."""
    found = {}
    for path in sorted(folder.glob("*.qasm")):
        try:
            document = read_document(path)
        except InputError:
            continue
        if document.header.setting and document.header.setting.name == path.stem:
            found[path] = document
    return found


def save_readout(folder: Path, texts: Mapping[str, str]) -> None:
    contents = {folder / f"{name}.qasm": text for name, text in texts.items()}
    outdated = readout_members(folder).keys() - contents.keys()
    write_files(contents)
    for path in outdated:
        path.unlink()


def _description(header: Header) -> object:
    return header.options, header.shape, header.q, header.scales, header.setting and header.setting.complex_data


def read_readout(folder: Path) -> dict[str, Document]:
    first = next(iter(readout_members(folder).values()), None)
    if first is None or first.header.setting is None:
        for path in sorted(folder.glob("*.qasm"))[:1]:
            read_document(path)  # says what is wrong with it, if it is damaged
        raise InputError(f"{shown(folder)} holds no read-out circuits; write them with qgen build --readout -o FOLDER")
    documents = {}
    for name in setting_names(first.header.options, first.header.shape[0], first.header.setting.complex_data):
        path = folder / f"{name}.qasm"
        if not path.exists():
            raise InputError(f"{shown(folder)} lacks the circuit {path.name}; build the read-out set again")
        document = documents[name] = read_document(path)
        setting = document.header.setting
        if setting is None or setting.name != name or _description(document.header) != _description(first.header):
            raise InputError(f"{document.name} and {first.name} are not of one read-out set; build the set again")
    return documents
