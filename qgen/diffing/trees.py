"""Folders that hold circuits and read-out sets, at any depth."""

import os
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from qgen.diffing.headers import abridged
from qgen.qasm.parser import looks_emitted
from qgen.running.folders import readout_members
from qgen.support import InputError, log, read_text, shown


def circuits_under(root: Path) -> dict[str, Path]:
    """Each file and each set's folder, by its path from the root. Hidden folders and links to folders are left out."""
    found, foreign = list[Path](), list[Path]()
    for name, folders, files in os.walk(root, onerror=_refuse):
        folders[:] = (folder for folder in folders if not folder.startswith("."))
        if members := readout_members(Path(name)):
            found.append(Path(name))
        for path in {Path(name, file) for file in files if file.endswith(".qasm")} - members.keys():
            (found if _is_emitted(path) else foreign).append(path)
    if foreign:
        log.info("passing over what qgen did not write: %s", abridged(sorted(map(shown, foreign)), 3))
    return {path.relative_to(root).as_posix(): path for path in sorted(found)}


def nothing_under(root: Path) -> InputError:
    return InputError(
        f"{shown(root)} holds no circuits that qgen wrote; give a folder with .qasm files from qgen build"
    )


def _refuse(error: OSError) -> NoReturn:
    raise InputError(f"cannot list {shown(error.filename)}: {error.strerror}; give a folder that you may read")


def _is_emitted(path: Path) -> bool:
    """What cannot be read may be, so it counts, and opening it says what is wrong."""
    with suppress(InputError):
        return looks_emitted(read_text(path, "file"))
    return True
