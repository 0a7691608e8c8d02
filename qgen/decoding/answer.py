"""An answer in the user's units, and how it is printed."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from html import escape
from typing import Any

import numpy as np

from qgen.decoding import derived
from qgen.decoding.scaled import Scaled
from qgen.reading import read_matrix
from qgen.support import Array, InputError, Reals, naming_arguments, norm_of, shifted, shown

MOST_SHOWN = 20
SAMPLING_ONLY = "Error bars are one standard error, and cover sampling only: not the noise of a device."
_A_CHECK = "classical_error is only a check: the relative distance from the answer of classical linear algebra."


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
    residual_norm: Any = None  # of a fit: |b - A x| for the decoded x, and one for each right-hand side
    unknowns: tuple[str, ...] | None = None  # the names that the input gave to the entries of x
    shots: int | None = None  # in all, over every circuit and round
    _effort: str | None = None  # what the circuits took, in words. The one call sets it, and then prints plainly.
    _scatter: Array | None = None  # errors of redrawn counts, over `stderr`: they hold how the entries err together
    _undivided: bool = False  # it holds adj A or adj(A) b, since the counts do not show det A
    _normalised: bool = False  # it is over its own 2-norm, since a loop hides the chance of success

    @property
    def value(self) -> Any:
        """A number or an array; real unless an entry is complex. Past the range of a float, see `log10_abs`."""
        values = self.scaled.values
        return shifted(values if values.imag.any() else values.real, self.scaled.exponent)[()]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(self.value, dtype=dtype)

    def __getitem__(self, index: Any) -> Any:
        """An entry of `value`, by its place or by the name of its unknown."""
        if isinstance(index, str):
            index = {name: place for place, name in enumerate(self.unknowns or ())}[index]
        return self.value[index]

    def __len__(self) -> int:
        return len(self.value)

    def __bool__(self) -> bool:
        return True  # whatever its length

    def __float__(self) -> float:
        return float(np.asarray(self.value).item())  # which refuses to drop an imaginary part

    def __complex__(self) -> complex:
        return complex(self.value)

    def __matmul__(self, other: Any) -> Any:
        return self.value @ np.asarray(other)

    def __rmatmul__(self, other: Any) -> Any:
        return other @ self.value

    @property
    def _errors(self) -> Reals:
        return np.zeros(self.scaled.values.shape) if self.scaled.errors is None else self.scaled.errors

    @property
    def stderr(self) -> Any:
        """One standard error of sampling for each entry; 0 without shots."""
        return shifted(self._errors, self.scaled.exponent)[()]

    @property
    def error_bound(self) -> Any:
        """The true value lies within this of `value`. From counts, only a refined answer has one."""
        return None if self.scaled.bounds is None else shifted(self.scaled.bounds, self.scaled.exponent)[()]

    @property
    def log10_abs(self) -> Any:
        """The logarithms of the magnitudes, which hold past the range of a float."""
        with np.errstate(divide="ignore"):
            return (np.log10(np.abs(self.scaled.values)) + self.scaled.exponent * np.log10(2))[()]

    @property
    @naming_arguments
    def normalised(self) -> "Answer":
        """The state x / |x|, worked out from the decoded x."""
        return self._derived("x / |x|", self.scaled.values.shape, derived.states, derived.state_bounds)

    @naming_arguments
    def expectation(self, observable: object) -> "Answer":
        """<x|M|x> / <x|x>, worked out from the decoded x. M takes any form that a matrix may have."""
        shape = self.scaled.values.shape
        matrix = read_matrix(observable, what="--observable", square=True, size=max(shape[:1], default=1))
        if shape and matrix.shape != shape[:1] * 2:
            rows, columns = matrix.shape
            raise InputError(
                f"--observable is {rows}x{columns}, but x has {shape[0]} entries; give a square one that fits"
            )
        answer = self._derived(
            "<x|M|x> / <x|x>", shape[1:], partial(derived.means, matrix), partial(derived.mean_bounds, matrix)
        )
        return replace(answer, unknowns=None)

    def _derived(
        self,
        quantity: str,
        shape: tuple[int, ...],
        of: Callable[[Array], Array],
        bound: Callable[[Array, Reals], Reals],
    ) -> "Answer":
        if self.quantity != "x":
            way_out = "use it with solve or lstsq" if self.signed else "decode a read-out set, which gives signs"
            raise InputError(f"{quantity} is worked out from x, and this answer is {self.quantity}; {way_out}")
        values, errors, _, bounds = self.scaled
        vectors = values.reshape(len(values), -1)
        if not vectors.any(axis=0).all():
            raise InputError(f"x is 0, so {quantity} is not defined; give another right-hand side")
        if errors is not None:
            scatter = self._scatter
            if scatter is None or scatter.shape[1:] != values.shape:
                scatter = np.random.default_rng(0).standard_normal((400, *values.shape))
            errors = np.std(of((values + errors * scatter).reshape(-1, *vectors.shape)), axis=0).reshape(shape)
        if bounds is not None:
            bounds = bound(vectors, bounds.reshape(vectors.shape)).reshape(shape)
        return replace(
            self,
            quantity=quantity,
            scaled=Scaled(of(vectors).reshape(shape).astype(complex), errors, 0, bounds),
            notes=(f"{quantity} was worked out from the decoded x, and so were its errors.", *self.notes),
            classical_error=None,
            _scatter=None,
        )

    def to_json(self) -> str:
        """A value beyond the range of a float is written in full, as JSON allows; `log10_abs` then follows."""
        values = self.scaled.values
        parts = {"real": values.real, "imag": values.imag} if self.signed else {"magnitudes": values.real}
        parts |= {"stderr": self._errors} | ({} if self.scaled.bounds is None else {"error_bound": self.scaled.bounds})
        fields = {key: self.scaled.as_json(part.tolist()) for key, part in parts.items()}
        others: dict[str, object] = {"success_probability": self.success_probability}
        if values.ndim == 0 and abs(self.log10_abs) > 300 and values:
            others |= {"log10_abs": self.log10_abs, "phase": float(np.angle(values))}
        optional: dict[str, object] = {
            "classical_error": self.classical_error,
            "rounds": self.rounds,
            "residual": self.residual,
        }
        optional |= {"residual_norm": np.asarray(self.residual_norm).tolist(), "unknowns": self.unknowns}
        optional |= {"shots": self.shots}
        others |= {key: value for key, value in optional.items() if value is not None}
        notes = self._notes if self.classical_error is None else [_A_CHECK, *self._notes]
        others |= {"quantity": self.quantity, "source": self.source, "warnings": self.warnings, "notes": notes}
        fields |= {key: json.dumps(value) for key, value in others.items()}
        return "{" + ", ".join(f'"{key}": {text}' for key, text in fields.items()) + "}"

    @property
    def _notes(self) -> list[str]:
        return [*self.scaled.precision_notes(), *self.notes]

    def __str__(self) -> str:
        values, cells = self.scaled.values, self.scaled.cells()
        if values.ndim == 0:
            lines = [f"{self.quantity} = {cells[0]}"]
            if not values and (bound := self.scaled.bounds):
                lines = [f"{self.quantity} is too small to resolve, below {self.scaled.spelled_up(float(bound))}"]
        else:
            columns = values.size // len(values)
            widths = [max(map(len, cells[column::columns])) for column in range(columns)]
            rows = (cells[start : start + columns] for start in range(0, len(cells), columns))
            body = ("  " + "   ".join(map(str.rjust, row, widths)) for row in rows)
            lines = [f"{self.quantity} =", *map(str.__add__, self._labels, body)]
        return "\n".join([*lines, *self._remarks])

    __repr__ = __str__

    @property
    def _labels(self) -> list[str]:
        names = list(map(shown, self.unknowns or ()))
        return [f"  {name:<{max(map(len, names))}}" for name in names] or [""] * len(np.atleast_1d(self.scaled.values))

    @property
    def _trust(self) -> str:
        values, errors, _, bounds = self.scaled
        size, spread = norm_of(values), norm_of(self._errors if bounds is None else bounds)
        error = (
            f"relative error is %s {spread / size * 1.05:.2g}"
            if size > spread
            else f"error is %s {self.scaled.spelled_up(spread)}"
        )
        if self.warnings:
            return "Do not rely on this answer before you have read its warnings."
        if bounds is None:
            return f"The {error % 'about'}." if errors is not None else "The answer was not checked."
        return f"The {error % 'at most'}, by {'a classical check' if errors is None else 'the last corrections'}."

    @property
    def _remarks(self) -> list[str]:
        success = f"{self.success_probability:.5g}"
        if self._log10_success is not None and -np.inf < self._log10_success < -300:
            success = f"10^{self._log10_success:.1f}"
        fit = [] if self.residual_norm is None else [f"{norm:.6g}" for norm in np.ravel(self.residual_norm)]
        residual = [f"|b - A x| = {', '.join(fit)}, worked out from the decoded x"] if fit else []
        if self._effort:
            return [*residual, self._trust, *self._notes, self._effort]
        return [*residual, f"success probability {success}, from {self.source}", *self._notes]

    def _repr_html_(self) -> str:
        def corner(part: Any) -> Any:
            return None if part is None else part.reshape(len(np.atleast_1d(part)), -1)[:MOST_SHOWN, :MOST_SHOWN]

        values, errors, exponent, bounds = self.scaled
        part = Scaled(corner(values), corner(errors), exponent, corner(bounds))
        rows = np.reshape([f"<td>{escape(cell)}</td>" for cell in part.cells()], part.values.shape)
        cut = [f"Only the first {MOST_SHOWN} rows and columns are shown."] * (part.values.size < values.size)
        remarks = [*cut, *self._remarks, *(f"Warning: {warning}" for warning in self.warnings)]
        heads = (f"<th>{escape(label.strip())}</th>" if label else "" for label in self._labels)
        body = "".join(f"<tr>{head}{''.join(row)}</tr>" for head, row in zip(heads, rows, strict=False))
        table = f"<table><caption>{escape(self.quantity)}</caption>{body}</table>"
        return f"{table}<p>{'<br>'.join(map(escape, remarks))}</p>"
