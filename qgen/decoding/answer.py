"""An answer in the user's units, and how it is printed."""

import json
import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np

from qgen.arrays import Array, Reals

QUANTITIES = {"det": "det A", "inverse": "inverse of A", "solve": "x", "multiply": "A B"}
SAMPLING_ONLY = "Error bars are one standard error, and cover sampling only: not the noise of a device."


def _scaled(values: Array, exponent: int) -> Array:
    with np.errstate(over="ignore", under="ignore"):
        return np.ldexp(values, exponent) + 0.0


def _decimal(value: float, exponent: int) -> Decimal:
    return Decimal(float(value) + 0.0) * Decimal(2) ** exponent


def _spelled(value: float, exponent: int, digits: int) -> str:
    """A number times a power of two, even beyond the range of a float."""
    plain = float(_scaled(np.array(value), exponent))
    if value == 0 or not np.isfinite(value) or 1e-300 < abs(plain) < 1e300:
        return f"{plain:.{digits}g}"
    return re.sub(r"\.?0*e", "e", f"{_decimal(value, exponent):.{digits - 1}e}")


@dataclass(frozen=True, eq=False, repr=False)
class Answer:
    """det A, the inverse, x or A B, with one standard error of sampling for each entry.

    If `signed` is false, one circuit's counts gave magnitudes only, and `quantity` says of what.
    """

    quantity: str
    signed: bool
    success_probability: float
    source: str  # the engine or the counts that it came from
    _values: Array
    _errors: Reals | None = None
    _log2_scale: int = 0
    _log10_success: float | None = None
    notes: tuple[str, ...] = field(default=())

    @property
    def value(self) -> Any:
        """A number or an array; real unless an entry is complex. Past the range of a float, see `log10_abs`."""
        real = _scaled(self._values.real, self._log2_scale)
        if not self._values.imag.any():
            return real[()]
        result = np.array(real, dtype=np.complex128)
        result.imag = _scaled(self._values.imag, self._log2_scale)
        return result[()]

    @property
    def stderr(self) -> Any:
        errors = np.zeros(self._values.shape) if self._errors is None else self._errors
        return _scaled(errors, self._log2_scale)[()]

    @property
    def log10_abs(self) -> Any:
        with np.errstate(divide="ignore"):
            return (np.log10(np.abs(self._values)) + self._log2_scale * np.log10(2))[()]

    def to_json(self) -> str:
        """A value beyond the range of a float is written in full, as JSON allows; `log10_abs` then follows."""
        parts = (
            {"real": self._values.real, "imag": self._values.imag} if self.signed else {"magnitudes": self._values.real}
        )
        parts["stderr"] = np.zeros(self._values.shape) if self._errors is None else self._errors
        fields = {key: self._json_numbers(values.tolist()) for key, values in parts.items()}
        others: dict[str, object] = {"success_probability": self.success_probability}
        if self._values.ndim == 0 and abs(self.log10_abs) > 300 and self._values:
            others |= {"log10_abs": self.log10_abs, "phase": float(np.angle(self._values))}
        others |= {"quantity": self.quantity, "source": self.source, "notes": list(self.notes)}
        fields |= {key: json.dumps(value) for key, value in others.items()}
        return "{" + ", ".join(f'"{key}": {text}' for key, text in fields.items()) + "}"

    def _json_numbers(self, values: Any) -> str:
        if isinstance(values, list):
            return f"[{', '.join(map(self._json_numbers, values))}]"
        plain = float(_scaled(np.array(values), self._log2_scale))
        if values == 0 or 1e-300 < abs(plain) < 1e300:
            return repr(plain)
        return _spelled(values, self._log2_scale, 17) if np.isfinite(values) else "null"

    def _cell(self, value: complex, error: float | None) -> str:
        digits = 8 if not error else int(np.clip(np.log10(max(abs(value) / error, 1)) + 2.5, 2, 8))
        text = _spelled(value.real, self._log2_scale, digits)
        if value.imag:
            text += f"{'-' if value.imag < 0 else '+'}{_spelled(abs(value.imag), self._log2_scale, digits)}i"
        return text if error is None else f"{text} +/- {_spelled(error, self._log2_scale, 2)}"

    def __str__(self) -> str:
        errors = [None] * self._values.size if self._errors is None else self._errors.ravel().tolist()
        cells = list(map(self._cell, self._values.ravel().tolist(), errors))
        if self._values.ndim == 0:
            lines = [f"{self.quantity} = {cells[0]}"]
        else:
            columns = self._values.size // len(self._values)
            widths = [max(map(len, cells[column::columns])) for column in range(columns)]
            rows = (cells[start : start + columns] for start in range(0, len(cells), columns))
            lines = [f"{self.quantity} =", *("  " + "   ".join(map(str.rjust, row, widths)) for row in rows)]
        success = f"{self.success_probability:.5g}"
        if self._log10_success is not None and -np.inf < self._log10_success < -300:
            success = f"10^{self._log10_success:.1f}"
        return "\n".join([*lines, f"success probability {success}, from {self.source}", *self.notes])

    __repr__ = __str__
