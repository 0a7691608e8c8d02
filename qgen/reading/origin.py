"""Where a matrix comes from, and the messages about it."""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from qgen.support import MAX_INPUT_BYTES, MAX_N, InputError, log

# Room for titles, headers and labels around a matrix of the largest size.
MAX_TABLE_SIDE = MAX_N + 64


def printable(text: str, limit: int = 40) -> str:
    """User text on one short line, with control characters escaped."""
    if len(text) > limit:
        text = f"{text[: limit // 2]}...{text[-(limit // 2) :]}"
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quote(text: str) -> str:
    return f"'{printable(text)}'"


def listing(names: Sequence[str]) -> str:
    return ", ".join(map(quote, names[:5])) + (", ..." if len(names) > 5 else "")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")


class Origin:
    """One input being read. Notes are held back until it has been read, so that a failure is one line."""

    def __init__(self, what: str, *, vector: bool = False) -> None:
        self.what = what
        self.vector = vector
        self.file = ""
        self.part: str | None = None
        self._notes: list[tuple[int, str]] = []

    def _message(self, text: str, place: str) -> str:
        name = f"{self.what} {printable(self.file, 160)}".strip()
        if self.part is not None:
            name += f":{printable(self.part)}"
        return f"{name}, {place}: {text}" if place else f"{name}: {text}"

    def error(self, text: str, place: str = "") -> InputError:
        return InputError(self._message(text, place))

    def note(self, text: str, place: str = "") -> None:
        self._notes.append((logging.INFO, self._message(text, place)))

    def warn(self, text: str, place: str = "") -> None:
        self._notes.append((logging.WARNING, self._message(text, place)))

    def log_notes(self) -> None:
        for level, message in self._notes:
            log.log(level, "%s", message)

    def too_large(self, size: str, place: str = "") -> InputError:
        return self.error(f"{size} is past the limit of {MAX_N} x {MAX_N}; give a smaller matrix", place)

    def check_shape(self, shape: Sequence[int], place: str = "") -> None:
        if len(shape) > 2:
            raise self.error(f"the array has {len(shape)} dimensions; give a matrix or a vector", place)
        if any(side > MAX_N for side in shape):
            size = " x ".join(map(str, shape))
            raise self.too_large(f"a {'size' if len(shape) == 2 else 'length'} of {printable(size)}", place)
        if any(side < 1 for side in shape):
            raise self.error("the matrix is empty; give at least one number", place)

    def check_bytes(self, size: int, subject: str = "the input") -> None:
        if size > MAX_INPUT_BYTES:
            limit = f"{MAX_INPUT_BYTES // 2**20} MiB"
            raise self.error(f"{subject} is past the limit of {limit}; save the matrix alone, as .npy")

    def choose(self, names: Sequence[str], kind: str) -> str:
        """The part of a container to read: the one asked for with file:name, or the only one."""
        if not names:
            raise self.error(f"there is no {kind} that holds numbers; save the matrix in it")
        if self.part is None and len(names) > 1:
            example = printable(f"{self.file}:{names[0]}", 80)
            raise self.error(f"there are {len(names)} {kind}s ({listing(names)}); pick one, as in {example}")
        name = names[0] if self.part is None else self.part
        if name not in names:
            raise self.error(f"no {kind} of that name holds numbers; pick from {listing(names)}")
        if names.count(name) > 1:
            raise self.error(f"several {kind}s are named {quote(name)}; keep one")
        self.part = name
        return name

    def refuse_part(self) -> None:
        if self.part is not None:
            raise self.error(f"this file has no named parts; leave out {quote(':' + self.part)}")

    @contextmanager
    def library(self, form: str) -> Iterator[None]:
        """Run a library's parser, which may raise or warn of anything on a damaged file."""
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                yield
        except InputError:
            raise
        except Exception as error:
            cause = printable(str(error) or type(error).__name__, 100)
            raise self.error(f"this {form} is damaged or cut short ({cause}); save it again") from None
