"""An answer in the user's units, and how it is printed."""

import json
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from qgen.support import Array, Reals, shifted

SAMPLING_ONLY = "Error bars are one standard error, and cover sampling only: not the noise of a device."


class Scaled(NamedTuple):
    """Numbers in units of 2^exponent, which hold past the range of a float."""

    values: Array
    errors: Reals | None = None  # of sampling
    exponent: int = 0

    def spelled(self, number: float, digits: int) -> str:
        plain = float(shifted(np.array(number), self.exponent))
        if number == 0 or not np.isfinite(number) or 1e-300 < abs(plain) < 1e300:
            return f"{plain:.{digits}g}"
        return re.sub(r"\.?0*e", "e", f"{Decimal(float(number)) * Decimal(2) ** self.exponent:.{digits - 1}e}")

    def cell(self, value: complex, error: float | None = None) -> str:
        digits = 8 if not error else int(np.clip(np.log10(max(abs(value) / error, 1)) + 2.5, 2, 8))
        text = self.spelled(value.real, digits)
        if value.imag:
            text += f"{'-' if value.imag < 0 else '+'}{self.spelled(abs(value.imag), digits)}i"
        return text if error is None else f"{text} +/- {self.spelled(error, 2)}"

    def as_json(self, numbers: Any) -> str:
        if isinstance(numbers, list):
            return f"[{', '.join(map(self.as_json, numbers))}]"
        plain = float(shifted(np.array(numbers), self.exponent))
        if numbers == 0 or 1e-300 < abs(plain) < 1e300:
            return repr(plain)
        return self.spelled(numbers, 17) if np.isfinite(numbers) else "null"


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """det A, the inverse, x or A B, with one standard error of sampling for each entry.

    If `signed` is false, one circuit's counts gave magnitudes only, and `quantity` says of what.
    """

    quantity: str
    signed: bool
    success_probability: float
    source: str  # the engine or the counts that it came from
    scaled: Scaled
    _log10_success: float | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # reasons to doubt it
    classical_error: float | None = None  # a check: the relative distance from the classical answer, in the 2-norm
    rounds: int | None = None  # of refinement
    residual: float | None = None  # after refinement

    @property
    def value(self) -> Any:
        """A number or an array; real unless an entry is complex. Past the range of a float, see `log10_abs`."""
        values = self.scaled.values
        return shifted(values if values.imag.any() else values.real, self.scaled.exponent)[()]

    @property
    def _errors(self) -> Reals:
        return np.zeros(self.scaled.values.shape) if self.scaled.errors is None else self.scaled.errors

    @property
    def stderr(self) -> Any:
        return shifted(self._errors, self.scaled.exponent)[()]

    @property
    def log10_abs(self) -> Any:
        with np.errstate(divide="ignore"):
            return (np.log10(np.abs(self.scaled.values)) + self.scaled.exponent * np.log10(2))[()]

    def to_json(self) -> str:
        """A value beyond the range of a float is written in full, as JSON allows; `log10_abs` then follows."""
        values = self.scaled.values
        parts = {"real": values.real, "imag": values.imag} if self.signed else {"magnitudes": values.real}
        fields = {key: self.scaled.as_json(part.tolist()) for key, part in (parts | {"stderr": self._errors}).items()}
        others: dict[str, object] = {"success_probability": self.success_probability}
        if values.ndim == 0 and abs(self.log10_abs) > 300 and values:
            others |= {"log10_abs": self.log10_abs, "phase": float(np.angle(values))}
        optional = {"classical_error": self.classical_error, "rounds": self.rounds, "residual": self.residual}
        others |= {key: value for key, value in optional.items() if value is not None}
        others |= {"quantity": self.quantity, "source": self.source, "warnings": self.warnings, "notes": self.notes}
        fields |= {key: json.dumps(value) for key, value in others.items()}
        return "{" + ", ".join(f'"{key}": {text}' for key, text in fields.items()) + "}"

    def __str__(self) -> str:
        values, errors = self.scaled.values, self.scaled.errors
        bars = [None] * values.size if errors is None else errors.ravel().tolist()
        cells = list(map(self.scaled.cell, values.ravel().tolist(), bars))
        if values.ndim == 0:
            lines = [f"{self.quantity} = {cells[0]}"]
        else:
            columns = values.size // len(values)
            widths = [max(map(len, cells[column::columns])) for column in range(columns)]
            rows = (cells[start : start + columns] for start in range(0, len(cells), columns))
            lines = [f"{self.quantity} =", *("  " + "   ".join(map(str.rjust, row, widths)) for row in rows)]
        success = f"{self.success_probability:.5g}"
        if self._log10_success is not None and -np.inf < self._log10_success < -300:
            success = f"10^{self._log10_success:.1f}"
        return "\n".join([*lines, f"success probability {success}, from {self.source}", *self.notes])

    __repr__ = __str__
