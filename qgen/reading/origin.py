"""Where a matrix comes from, and the messages about it."""

import logging
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from qgen.support import MAX_INPUT_BYTES, MAX_N, Array, InputError

# Room for titles, headers and labels around a matrix of the largest size.
MAX_TABLE_SIDE = MAX_N + 64
MOST_PARTS = 4096
_RIGHT_HAND_SIDE = re.compile(r"(?i)(?:.*\.)?(?:b|f|rhs)")
_OTHER_VECTOR = re.compile(r"(?i)(?:.*\.)?(?:[xu](?:0|_.*)?|sol.*|eig.*|shape|size|dims?|index|columns|labels)")


def printable(text: str, limit: int = 40) -> str:
    """User text on one short line, with control characters escaped."""
    if len(text) > limit:
        text = f"{text[: limit // 2]}...{text[-(limit // 2) :]}"
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def quote(text: str) -> str:
    return f"'{printable(text)}'"


def listing(names: Sequence[str]) -> str:
    return ", ".join(map(quote, names[:5])) + (", ..." if len(names) > 5 else "")


def located(row: str, column: int | None) -> str:
    return row if column is None else f"{row}, column {column + 1}"


@dataclass
class Origin:
    """One input being read. Notes are held back until it has been read, so that a failure is one line."""

    what: str
    expects: str = "any"  # any, square, tall, vector, or system: square, or with its right-hand side as a column
    file: str = ""
    part: str | None = None
    size: int = 1  # the least side of a Pauli sum with numbered qubits, or of a sparse printout of a vector
    reading: str = ""  # plain or indexed, if the user has chosen between the two
    notes: list[tuple[int, str]] = field(default_factory=list)
    ranks: dict[str, int] = field(default_factory=dict)  # of each part: 0 for a number, 1 for a vector, 2 for a matrix
    rows: Sequence[str] = ()  # the labels of the rows; tabs part several that one row has
    columns: Sequence[str] = ()
    constants: Array | None = None  # the right-hand side of typed equations
    gap: str = ""  # the place of a skipped cell that may have been meant as an entry of a vector

    @property
    def vector(self) -> bool:
        return self.expects == "vector"

    def _message(self, text: str, place: str) -> str:
        part = "" if self.part is None else f":{printable(self.part)}"
        name = f"{self.what} {printable(self.file, 160)}".strip() + part
        return f"{name}, {place}: {text}" if place else f"{name}: {text}"

    def error(self, text: str, place: str = "") -> InputError:
        return InputError(self._message(text, place))

    def note(self, text: str, place: str = "") -> None:
        self.notes.append((logging.INFO, self._message(text, place)))

    def warn(self, text: str, place: str = "") -> None:
        self.notes.append((logging.WARNING, self._message(text, place)))

    def limit(self, count: int, most: int, subject: str) -> None:
        """Refuse a count that no matrix of the largest size needs. `subject` may have {} where the count goes."""
        if count > most:
            raise self.error(f"{subject.format(count)} is past the limit of {MAX_N} x {MAX_N}; give a smaller matrix")

    def check_shape(self, shape: Sequence[int]) -> None:
        if len(shape) > 2:
            raise self.error(f"the array has {len(shape)} dimensions; give a matrix or a vector")
        size = printable(" x ".join(map(str, shape)))
        self.limit(max(shape, default=0), MAX_N, f"a {'size' if len(shape) == 2 else 'length'} of {size}")
        if any(side < 1 for side in shape):
            raise self.error("the matrix is empty; give at least one number")

    def check_bytes(self, size: int, subject: str = "the input") -> None:
        if size > MAX_INPUT_BYTES:
            raise self.error(f"{subject} is past the limit of {MAX_INPUT_BYTES >> 20} MiB; save the matrix alone")

    def choose(self, parts: Sequence[tuple[str, Sequence[int]]], kind: str) -> str:
        """Of the names and shapes in a container, the one asked for with file:name, or the one that fits best."""
        names = [name for name, _ in parts]
        if not names:
            raise self.error(f"there is no {kind} that holds numbers; save the matrix in it")
        if len(names) > MOST_PARTS:
            raise self.error(f"there are more than {MOST_PARTS} {kind}s; save the matrix alone")
        if self.part is None and self.reading in names:
            self.part, self.reading = self.reading, ""
        self.ranks = {name: min(sum(side > 1 for side in shape), 2) for name, shape in parts}
        inside = [name for name in self.ranks if self.part is None or name.startswith(f"{self.part}.")]
        found = [self.part] if self.part in names else self._fittest(inside, self.expects)
        if not found:
            raise self.error(f"no {kind} of that name holds numbers; pick from {listing(names)}")
        if len(found) > 1:
            example = printable(f"{self.file}:{found[0]}", 160)
            raise self.error(f"there are {len(inside)} {kind}s ({listing(inside)}); pick one, as in {example}")
        if names.count(found[0]) > 1:
            raise self.error(f"several {kind}s are named {quote(found[0])}; keep one")
        if self.part != found[0] and len(inside) > 1:
            self.note(f"took the {kind} {quote(found[0])} of {listing(inside)}; to pick another, add :NAME")
        self.part = found[0]
        return self.part

    def _fittest(self, names: list[str], expects: str) -> list[str]:
        def fit(name: str) -> tuple[int, ...]:
            rank, is_outermost = self.ranks[name], "." not in name
            is_right = rank < 2 and bool(_RIGHT_HAND_SIDE.fullmatch(name))
            if expects == "vector":
                return rank == 1, is_right, not _OTHER_VECTOR.fullmatch(name), is_outermost
            # The SuiteSparse collection stores other matrices beside Problem.A.
            is_main = name == "Problem.A"
            if expects == "any":
                return rank > 0, is_main, is_outermost
            return not is_right, rank, is_main, is_outermost

        best = max(map(fit, names), default=None)
        return [name for name in names if fit(name) == best]

    def right_hand_side(self) -> str | None:
        """The one part beside the chosen matrix that can be its right-hand side."""
        scopes = ("", (self.part or "").rpartition(".")[0])
        names = [name for name in self.ranks if name != self.part and name.rpartition(".")[0] in scopes]
        vectors = [name for name in names if self.ranks[name] == 1 or _RIGHT_HAND_SIDE.fullmatch(name)]
        found = self._fittest([name for name in vectors if not _OTHER_VECTOR.fullmatch(name)], "vector")
        return found[0] if len(found) == 1 else None

    def is_indexed(self, indexed: str, plain: str, is_likely: bool) -> bool:
        """Whether the user chose the first of two readings. With no choice, stop if it is likely, or else say so."""
        name = printable(":".join(filter(None, (self.file, self.part))), 160)
        if not self.reading and is_likely:
            save, name = ("", name) if name else ("save it as a file, and ", "FILE")
            choice = f"{save}give {name}:indexed for the first, or {name}:plain for the second"
            raise self.error(f"this may be {indexed}, or {plain}; {choice}")
        if not self.reading and name:
            self.note(f"read this as {plain}; if it is {indexed}, give {name}:indexed")
        return self.reading == "indexed"

    @contextmanager
    def library(self, form: str) -> Iterator[None]:
        """Run a library's parser, which may raise or warn of anything on a damaged file."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except InputError:
            raise
        except Exception as error:
            cause = printable(str(error) or type(error).__name__, 100)
            raise self.error(f"this {form} is damaged or cut short ({cause}); save it again") from None
