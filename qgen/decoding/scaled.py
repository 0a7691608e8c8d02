"""Numbers in units of a power of two, and how they are spelled."""

import re
from decimal import Decimal
from math import frexp, isfinite, ldexp
from typing import Any, NamedTuple

import numpy as np

from qgen.support import Array, Reals, shifted

MOST_DIGITS = 8


class Scaled(NamedTuple):
    """Numbers in units of 2^exponent, which hold past the range of a float."""

    values: Array
    errors: Reals | None = None  # of sampling
    exponent: int = 0
    bounds: Reals | None = None  # on the error of values from exact amplitudes

    def spelled(self, number: float, digits: int) -> str:
        if number == 0 or not isfinite(number):
            return f"{number + 0.0:g}"
        if abs(frexp(number)[1] + self.exponent) < 996:
            return f"{ldexp(number, self.exponent):.{digits}g}"
        return re.sub(r"\.?0*e", "e", f"{Decimal(float(number)) * Decimal(2) ** self.exponent:.{digits - 1}e}")

    def spelled_up(self, bound: float) -> str:
        return self.spelled(bound * 1.05, 2)

    def digits_that_hold(self, number: float, bound: float) -> int:
        """The most digits to which every number within the bound rounds alike."""
        low, high = number - bound, number + bound
        return next((n for n in range(MOST_DIGITS, 0, -1) if self.spelled(low, n) == self.spelled(high, n)), 0)

    def _complex(self, value: complex, real_digits: int, imag_digits: int) -> str:
        imag = f"{'-' if value.imag < 0 else '+'}{self.spelled(abs(value.imag), imag_digits)}i" if value.imag else ""
        return self.spelled(value.real, real_digits) + imag

    def cell(self, value: complex, error: float | None = None) -> str:
        digits = int(np.clip(np.log10(max(abs(value) / error, 1)) + 2.5, 2, MOST_DIGITS)) if error else MOST_DIGITS
        return self._complex(value, digits, digits) + ("" if error is None else f" +/- {self.spelled(error, 2)}")

    def bounded_cell(self, value: complex, bound: float) -> str:
        if not value:
            return f"<{self.spelled_up(bound)}" if bound else "0"
        # Beside a part that is resolved, one within the bound of 0 is left out.
        real, imag = (0.0 if abs(part) <= bound < abs(value) / 20 else part for part in (value.real, value.imag))
        digits = [self.digits_that_hold(part, bound) if part else 1 for part in (real, imag)]
        if all(digits) and bound < abs(value) / 2:
            return self._complex(complex(real, imag), *digits)
        return f"{self._complex(value, 2, 2)} +/- {self.spelled_up(bound + abs(value) / 20)}"

    def cells(self) -> list[str]:
        values = self.values.ravel().tolist()
        if self.bounds is not None:
            # A refined answer has errors too, and its bound is shown as they are.
            return list(
                map(self.bounded_cell if self.errors is None else self.cell, values, self.bounds.ravel().tolist())
            )
        return list(
            map(self.cell, values, [None] * len(values) if self.errors is None else self.errors.ravel().tolist())
        )

    def precision_notes(self) -> list[str]:
        if self.bounds is None or self.errors is not None:
            return []
        sizes, notes = np.abs(self.values), []
        resolved = self.bounds < sizes / 2  # the others are printed with their bounds
        relative = (self.bounds[resolved] / sizes[resolved]).max(initial=0)
        if relative > 10**-MOST_DIGITS:
            where = " where no bound is given" if sizes[~resolved].any() else ""
            notes.append(
                f"Only digits that hold are shown. Unrounded, the relative error is below {relative * 1.05:.2g}{where}."
            )
        if sizes.ndim and self.bounds[sizes == 0].any():
            notes.append("An entry <X is too small to resolve, below X.")
        return notes

    def as_json(self, numbers: Any) -> str:
        if isinstance(numbers, list):
            return f"[{', '.join(map(self.as_json, numbers))}]"
        plain = float(shifted(np.array(numbers), self.exponent))
        if numbers == 0 or 1e-300 < abs(plain) < 1e300:
            return repr(plain)
        return self.spelled(numbers, 17) if np.isfinite(numbers) else "null"
