"""Reading text files, and writing them whole or not at all."""

import codecs
import errno
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from qgen.support.errors import InputError
from qgen.support.limits import MAX_PROGRAM_BYTES


class WriteError(InputError):
    """A file could not be written."""


def shown(path: object) -> str:
    """A file name as it may stand in a one-line message."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in str(path))


def read_text(path: Path, what: str, limit: int = MAX_PROGRAM_BYTES) -> str:
    try:
        if str(path) != "-" and path.stat().st_size > limit:
            raise InputError(f"{what} {shown(path)} is past the limit of {limit >> 20} MB; use a smaller one")
        with open(sys.stdin.fileno() if str(path) == "-" else path, "rb", closefd=str(path) != "-") as stream:
            data = stream.read(limit)
        utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return data.decode("utf-16" if utf16 else "utf-8-sig").replace("\r\n", "\n")
    except UnicodeDecodeError as error:
        if b"\0" in data or utf16:
            raise InputError(f"{what} {shown(path)} is not a text file; check the name") from None
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{what} {shown(path)} is not in the encoding UTF-8, as line {line} shows; save it as UTF-8"
        ) from None
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"cannot read {what} {shown(path)}: {_reason(error)}; check the path") from None


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()


def input_files(values: Iterable[object], base: Path | None = None) -> tuple[Path, ...]:
    """The existing files that some values name. A colon may start the name of a part of a file, such as a sheet."""
    files = []
    for name in (os.fspath(value) for value in values if isinstance(value, str | os.PathLike)):
        for end in [found.start() for found in re.finditer(":", name[:4096])] + [len(name)]:
            if os.path.isfile(file := os.path.join(base or "", os.path.expanduser(name[:end].replace("\0", "")))):
                files.append(Path(file).absolute())
    return tuple(files)


def _identity(file: Path | int) -> tuple[int, int] | None:
    try:
        found = os.stat(file)
    except (OSError, ValueError):
        return None
    return (found.st_dev, found.st_ino) if stat.S_ISREG(found.st_mode) else None


def refuse_overwrite(outputs: Iterable[Path], inputs: Iterable[Path | int]) -> None:
    """Links and other spellings of a name count too. An input may be an open file's descriptor."""
    taken = set(map(_identity, inputs)) - {None}
    for path in outputs:
        if _identity(path) in taken:
            raise InputError(f"the output would overwrite {shown(path)}, which is an input; choose another path")


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except (BrokenPipeError, InputError):
        raise
    except (OSError, ValueError) as error:
        is_full = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT) and not path.is_char_device()
        way_out = "make room, and repeat the call" if is_full else "choose another path"
        raise WriteError(f"cannot write {shown(path)}: {_reason(error)}; {way_out}") from None


def flush(paths: Iterable[Path]) -> None:
    """Have files, or the names in folders, outlast a power cut."""
    for path in paths:
        if os.name == "nt" and path.is_dir():
            continue  # Windows cannot open a folder
        with writing(path):
            descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
            try:
                os.fsync(descriptor)
            except OSError as error:
                if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some file systems cannot do it
                    raise
            finally:
                os.close(descriptor)


def write_files(contents: Mapping[Path, str | bytes], *, durable: bool = False) -> None:
    """Write every file under a passing name first, so that a failure or Ctrl-C leaves the old ones as they were."""
    staged: dict[Path, Path] = {}
    made: list[Path] = []
    try:
        for path, content in contents.items():
            with writing(path):
                data = content.encode("utf-8") if isinstance(content, str) else content
                if path.exists() and not path.is_file():
                    path.write_bytes(data)  # a device or a pipe cannot be replaced, and a folder says why
                    continue
                real = path.resolve()
                for folder in reversed(real.parents):
                    if not folder.exists():
                        folder.mkdir()
                        made.append(folder)
                draft = real.with_name(f".qgen-{os.getpid()}-{len(staged)}.tmp")
                staged[draft] = real
                draft.write_bytes(data)
                if real.exists():
                    draft.chmod(real.stat().st_mode)
        flush(staged if durable else ())
        for draft, real in staged.items():
            with writing(real):
                draft.replace(real)
        made.clear()
        flush({real.parent for real in staged.values()} if durable else ())
    finally:
        for draft in staged:
            with suppress(OSError):
                draft.unlink()
        for folder in reversed(made):
            with suppress(OSError):
                folder.rmdir()
