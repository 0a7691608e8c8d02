"""An answer with its error bars."""

from decimal import Decimal
from math import floor, log10
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from qgen.decoding.answer import Answer
from qgen.pictures.canvas import FAINT, IMAGE_FORMATS, INK, encoded, new_figure
from qgen.support import InputError, Reals, shown

MOST_BARS = 36
MOST_LABELLED_BARS = 12
_COLOURS = ("#3b7dc4", "#e58e26")


def format_of(path: str | PathLike[str]) -> str:
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in IMAGE_FORMATS:
        raise InputError(f"cannot tell which kind of picture {shown(path)} is to be; end its name in .png or .svg")
    return format


def plot(answer: Answer, format: str) -> bytes:
    if format not in IMAGE_FORMATS:
        raise InputError(f"a plot cannot be of format {format!r}; choose from png, svg")
    parts, errors, exponent = in_range(answer)
    shape = answer.scaled.values.shape
    as_map = len(shape) == 2 and min(shape) > 1 and answer.scaled.values.size > MOST_BARS
    panels = len(parts) + (errors is not None)
    width = 4.2 * panels if as_map else float(np.clip(2.6 + 0.55 * answer.scaled.values.size * len(parts), 5.2, 10))
    with new_figure(width, 3.8, layout="constrained") as figure:
        if as_map:
            _maps(figure, parts, errors, exponent, answer.signed)
        else:
            _entries(figure.add_subplot(), parts, errors, exponent, answer)
        figure.suptitle("x in A x = b" if answer.quantity == "x" else answer.quantity, color=INK, size=13)
        figure.supxlabel(_caption(answer, errors, len(parts), as_map), color=FAINT, size=8, parse_math=False)
        return encoded(figure, format)


def in_range(answer: Answer) -> tuple[dict[str, Reals], Reals | None, int]:
    """The real and any imaginary parts, and the errors, all in units of a power of ten that brings them near 1."""
    values, errors = answer.scaled.values, answer.scaled.errors
    sizes = np.append(np.abs(values), [] if errors is None else errors)
    largest = float(sizes[np.isfinite(sizes)].max(initial=0))
    digits = log10(largest) + answer.scaled.exponent * log10(2) if largest else 0.0
    exponent = 0 if -3 <= digits < 5 else floor(digits + 1e-9)

    def scaled(numbers: Reals) -> Reals:
        return np.asarray(numbers / (largest or 1) * 10 ** (digits - exponent))

    parts = {"real part": scaled(values.real)}
    if values.imag.any():
        parts["imaginary part"] = scaled(values.imag)
    return parts, None if errors is None else scaled(errors), exponent


def _unit(exponent: int) -> str:
    return f"in units of $10^{{{exponent}}}$" if exponent else ""


def _caption(answer: Answer, errors: Reals | None, parts: int, as_map: bool) -> str:
    lines = [f"From {answer.source}."]
    if not answer.signed:
        lines.append("Magnitudes only: signs and phases need the read-out set.")
    if errors is not None and not as_map:
        lines.append(f"Error bars: one standard error of sampling{', of both parts together' * (parts > 1)}.")
    if errors is not None and not np.isfinite(errors).all():
        lines.append("Too few shots: entries shown without an error have an unbounded one.")
    return "\n".join(lines)


def _entries(axes: Any, parts: dict[str, Reals], errors: Reals | None, exponent: int, answer: Answer) -> None:
    shape, count = answer.scaled.values.shape, answer.scaled.values.size
    spread = None if errors is None else np.where(np.isfinite(errors), errors, np.nan).ravel()
    width = 0.7 / len(parts)
    for number, (name, part) in enumerate(parts.items()):
        places, style = np.arange(count) + (number - (len(parts) - 1) / 2) * width, {"color": _COLOURS[number]}
        if count > MOST_BARS:
            axes.errorbar(places, part.ravel(), spread, fmt=".", elinewidth=0.8, label=name, **style)
            continue
        bars = axes.bar(places, part.ravel(), width * 0.92, yerr=spread, capsize=3, ecolor=INK, label=name, **style)
        if count * len(parts) <= MOST_LABELLED_BARS:
            axes.bar_label(bars, _value_labels(part.ravel(), spread, exponent), padding=3, size=8, color=INK)
    if count <= MOST_BARS:
        places_named = [",".join(map(str, index)) for index in np.ndindex(shape)]
        names = map(shown, answer.unknowns) if answer.unknowns and len(shape) == 1 else places_named
        axes.set_xticks(range(count), list(names), parse_math=False)
        axes.set_xlim(-0.5 - 0.5 * (count == 1), count - 0.5 + 0.5 * (count == 1))
        axes.tick_params("x", length=0, labelsize=9 if count <= 20 else 7)
    axes.set_xlabel(("", "entry", "row, column")[len(shape)] if count <= MOST_BARS else "entry")
    axes.set_ylabel(_unit(exponent))
    axes.use_sticky_edges = not answer.signed
    axes.margins(y=0.22)
    axes.axhline(0, color=INK, linewidth=0.8)
    axes.grid(axis="y", color="#e4e7eb")
    axes.set_axisbelow(True)
    axes.spines[["top", "right", "bottom"]].set_visible(False)
    if len(parts) > 1:
        axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False, fontsize=9)


def _value_labels(values: Reals, errors: Reals | None, exponent: int) -> list[str]:
    def spelled(number: float, digits: int) -> str:
        text = f"{number + 0.0:.{digits}g}"
        return f"{Decimal(text).scaleb(exponent):e}" if exponent and number else text

    labels = [spelled(value, 4) for value in values]
    if errors is not None:
        labels = [
            f"{label}\n± {spelled(error, 2)}" if error > 0 else label
            for label, error in zip(labels, errors, strict=True)
        ]
    return [label.replace("-", "−") for label in labels]


def _maps(figure: Any, parts: dict[str, Reals], errors: Reals | None, exponent: int, signed: bool) -> None:
    from matplotlib.ticker import MaxNLocator

    top = max(float(np.abs(part[np.isfinite(part)]).max(initial=0)) for part in parts.values()) or 1.0
    scale = {"cmap": "RdBu_r", "vmin": -top, "vmax": top} if signed else {"cmap": "Blues", "vmin": 0, "vmax": top}
    panels = [(name if len(parts) > 1 else "value" if signed else "magnitude", parts[name], scale) for name in parts]
    if errors is not None:
        panels.append(("standard error of sampling", errors, {"cmap": "Greys", "vmin": 0}))
    for axes, (title, values, colours) in zip(figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True):
        figure.colorbar(axes.imshow(values, aspect="auto", **colours), label=_unit(exponent))
        axes.set(xlabel="column", ylabel="row")
        axes.set_title(title, size=10)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True))
