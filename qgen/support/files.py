"""Reading text files, and writing them whole or not at all."""

import codecs
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from qgen.support.errors import InputError
from qgen.support.limits import MAX_PROGRAM_BYTES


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
    except UnicodeDecodeError:
        raise InputError(f"{what} {shown(path)} is not a text file; check the name") from None
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"cannot read {what} {shown(path)}: {_reason(error)}; check the path") from None


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file under a passing name first, so that a failure or Ctrl-C leaves the old ones as they were."""
    staged: dict[Path, Path] = {}
    made: list[Path] = []
    path = Path()
    try:
        for path, content in contents.items():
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
        for draft, real in staged.items():
            draft.replace(real)
        made.clear()
    except BrokenPipeError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {shown(path)}: {_reason(error)}; choose another path") from None
    finally:
        for draft in staged:
            with suppress(OSError):
                draft.unlink()
        for folder in reversed(made):
            with suppress(OSError):
                folder.rmdir()
