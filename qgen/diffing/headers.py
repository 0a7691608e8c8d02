"""What changed between two headers: options, inputs, and the lines that follow from them."""

import cmath
import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from qgen.ir import Header
from qgen.qasm.header import header_lines
from qgen.support import Array

RELATIVE_NOISE = 1e-12
COMPUTED_KEY = re.compile(r"q|(?:rhs )?norm \d+|reference weight|estimated fidelity")


class Change(NamedTuple):
    name: str
    old: object
    new: object

    def __str__(self) -> str:
        return f"{self.name} {spelled(self.old)} -> {spelled(self.new)}"


class InputChange(NamedTuple):
    name: str
    old_shape: tuple[int, ...] | None
    new_shape: tuple[int, ...] | None
    rows: list[int]  # counted from 0, as in the header; empty if the shapes differ

    @property
    def what(self) -> str:
        if self.rows:
            return f"row{'s' * (len(self.rows) > 1)} {abridged(list(map(str, self.rows)), 12)}"
        return " -> ".join(spelled(shape and "x".join(map(str, shape))) for shape in (self.old_shape, self.new_shape))


def spelled(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "(none)" if value is None else str(value)


def abridged(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def same_computed_number(old: object, new: object) -> bool:
    try:
        return old == new or cmath.isclose(complex(str(old)), complex(str(new)), rel_tol=RELATIVE_NOISE)
    except ValueError:
        return False


def changes(old: dict[str, object], new: dict[str, object]) -> list[Change]:
    return [
        Change(key, old.get(key), new.get(key))
        for key in old | new
        if old.get(key) != new.get(key)
        and not (COMPUTED_KEY.fullmatch(key) and same_computed_number(old.get(key), new.get(key)))
    ]


def _options(header: Header) -> dict[str, object]:
    readout = header.setting and header.name
    stated = {"alg": header.stated.alg, "N": header.stated.size, "ridge": header.fit and header.fit.ridge}
    return {**asdict(header.options), **stated, "q": header.q, "readout": readout}


def option_changes(old: Header, new: Header) -> list[Change]:
    return changes(_options(old), _options(new))


def _input(header: Header, name: str) -> Array | None:
    found: Array | None = getattr(header.fit if header.fit and name == "matrix" else header.problem, name, None)
    if name != "rhs" or found is None or header.problem is None or header.options.alg != "solve":
        return found
    sides = header.problem.sides[:, : len((header.fit or header.problem).matrix)]
    return sides if len(sides) == 1 else sides.T  # several are columns, as the user gave them


def input_changes(old: Header, new: Header) -> list[InputChange]:
    found = []
    for name in ("matrix", "rhs"):
        before, after = (_input(header, name) for header in (old, new))
        shapes = [None if data is None else data.shape for data in (before, after)]
        if shapes[0] != shapes[1]:
            found.append(InputChange(name, shapes[0], shapes[1], []))
        elif before is not None and (rows := np.flatnonzero((before != after).any(axis=1)).tolist()):
            found.append(InputChange(name, shapes[0], shapes[1], rows))
    return found


def _lines(header: Header) -> dict[str, object]:
    fields = (line.partition(":") for line in header_lines(header)[2:-1])
    return {key: value.strip() for key, _, value in fields if key not in ("example", "given")}


def line_changes(old: Header, new: Header) -> list[Change]:
    """Every line that bears on the answer. Whether the data came from an example does not."""
    return changes(_lines(old), _lines(new))
