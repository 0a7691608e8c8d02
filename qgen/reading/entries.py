"""Lists with one entry to a line, as Matrix Market and Octave write them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qgen.reading.origin import Origin, located
from qgen.reading.scalars import parse_rows
from qgen.support import MAX_N, Array


class Entries(NamedTuple):
    rows: Array
    columns: Array
    values: Array
    lines: list[int]

    def matrix(self, shape: tuple[int, int], origin: Origin, symmetry: str = "general") -> Array:
        if symmetry != "general" and shape[0] != shape[1]:
            raise origin.error(f"a {symmetry} matrix cannot be {shape[0]} x {shape[1]}; correct the header")
        matrix = np.zeros(shape, dtype=self.values.dtype)
        with np.errstate(all="ignore"):
            np.add.at(matrix, (self.rows, self.columns), self.values)
        if np.bincount(self.rows * shape[1] + self.columns).max(initial=0) > 1:
            origin.warn("some positions are listed more than once; their values were added")
        return matrix if symmetry == "general" else self._mirrored(matrix, symmetry, origin)

    def _mirrored(self, half: Array, symmetry: str, origin: Origin) -> Array:
        given = np.zeros(half.shape, dtype=bool)
        given[self.rows, self.columns] = True
        image: Array = {"symmetric": half.T, "skew-symmetric": -half.T, "hermitian": half.conj().T}[symmetry]
        on_diagonal = self.rows == self.columns
        differs = (half != image)[self.rows, self.columns]
        for faults, problem in (
            (on_diagonal & differs, f"a {symmetry} matrix cannot have this diagonal entry"),
            (~on_diagonal & given[self.columns, self.rows], f"a {symmetry} file lists both triangles"),
        ):
            if faults.any():
                place = f"line {self.lines[int(np.argmax(faults))]}" if self.lines else ""
                raise origin.error(f"{problem}; correct it, or declare no symmetry in the header", place)
        return np.where(given, half, image)


def read_entries(
    lines: Iterable[tuple[int, str]], count: int, value_count: int, origin: Origin, shape: tuple[int, int] | None = None
) -> Entries:
    """Read exactly `count` lines of `value_count` numbers, after a row and a column if `shape` is given."""
    origin.limit(count, 2 * MAX_N**2, "a list of {} entries")
    width = value_count + (2 if shape else 0)
    words: list[str] = []
    numbers: list[int] = []
    for number, text in lines:
        fields = text.split(maxsplit=width)
        if len(numbers) == count:
            raise origin.error(f"there are more than the {count} entries declared; correct the size", f"line {number}")
        if len(fields) != width:
            problem = f"an entry of this kind of file has {width} fields; correct the line or the header"
            raise origin.error(problem, f"line {number}")
        words += fields
        numbers.append(number)
    if len(numbers) < count:
        raise origin.error(f"the file ends after {len(numbers)} of its {count} entries; save or download it again")
    table = parse_rows([words], origin, lambda _, at: located(f"line {numbers[(at or 0) // width]}", (at or 0) % width))
    table = table.reshape(count, width)
    indices = np.zeros((count, 2), dtype=np.intp)
    if shape:
        given, table = table[:, :2], table[:, 2:]
        wrong = ((given != np.floor(given.real)) | (given.real < 1) | (given.real > shape)).any(axis=1)
        if wrong.any():
            problem = f"the position is not within {shape[0]} x {shape[1]}; count rows and columns from 1"
            raise origin.error(problem, f"line {numbers[int(np.argmax(wrong))]}")
        indices = given.real.astype(np.intp) - 1
    values = table @ [1, 1j][:value_count] if value_count else np.ones(count)
    return Entries(indices[:, 0], indices[:, 1], values, numbers)
