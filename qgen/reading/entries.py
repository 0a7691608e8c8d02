"""Lists with one entry to a line, as Matrix Market and Octave write them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qgen.reading.lines import Line
from qgen.reading.origin import Origin
from qgen.reading.scalars import NumberError, parse_numbers
from qgen.support import MAX_N, Array


class Entries(NamedTuple):
    rows: Array
    columns: Array
    values: Array
    lines: list[int]

    def matrix(self, shape: tuple[int, int], origin: Origin) -> Array:
        matrix = np.zeros(shape, dtype=self.values.dtype)
        with np.errstate(all="ignore"):
            np.add.at(matrix, (self.rows, self.columns), self.values)
        if np.bincount(self.rows * shape[1] + self.columns).max(initial=0) > 1:
            origin.warn("some positions are listed more than once; their values were added")
        return matrix


def read_entries(
    lines: Iterable[Line], count: int, value_count: int, origin: Origin, shape: tuple[int, int] | None = None
) -> Entries:
    """Read exactly `count` lines of `value_count` numbers, after a row and a column if `shape` is given."""
    if count > 2 * MAX_N**2:
        raise origin.too_large(f"a list of {count} entries")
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
        problem = f"the file ends after {len(numbers)} of its {count} entries; save or download it again"
        raise origin.error(problem)
    try:
        table = np.array(parse_numbers(words)).reshape(count, width)
    except NumberError as error:
        entry, field = divmod(error.index, width)
        raise origin.error(str(error), f"line {numbers[entry]}, column {field + 1}") from None
    indices = np.zeros((count, 2), dtype=np.intp)
    if shape:
        given, table = table[:, :2], table[:, 2:]
        wrong = ((given != np.floor(given.real)) | (given.real < 1) | (given.real > shape)).any(axis=1)
        if wrong.any():
            problem = f"the position is not within {shape[0]} x {shape[1]}; count rows and columns from 1"
            raise origin.error(problem, f"line {numbers[int(np.argmax(wrong))]}")
        indices = given.real.astype(np.intp) - 1
    values = table[:, 0] if value_count else np.ones(count)
    if value_count == 2:
        values = values + 1j * table[:, 1]
    return Entries(indices[:, 0], indices[:, 1], values, numbers)
