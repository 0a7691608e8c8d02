"""A view through Qiskit's Matplotlib drawer, finished in the manner of the paper's figures."""

import re
from typing import Any

from qgen.ir import Role
from qgen.pictures.canvas import FAINT, INK, encoded, new_figure
from qgen.pictures.views import View

INCHES_PER_WIRE = 0.42
FOLD = 36  # columns of one gate's width
MARGIN = "   "  # after a name, which Qiskit's box would fit too tightly
_TRIAL_INCHES = 12.0
_ABOVE_BOXES = 12
_COLOURS = {Role.LOADER: "#cfe8d5", Role.FLAG: "#fde3c3", Role.PLAIN: "#d3e3f7"}
_OTHER_COLOUR = "#e6dcf5"


def image_of(view: View, format: str) -> bytes:
    with new_figure(_TRIAL_INCHES, _TRIAL_INCHES) as figure:
        axes = figure.add_axes((0, 0, 1, 1))
        view.draw("mpl", ax=axes, style=_style(view), fold=FOLD)
        _resize(figure, axes)
        _name_wires(axes, view)
        if view.boxes:
            _finish_boxes(axes, view)
        if view.captions:
            caption = "\n".join(view.captions)
            axes.text(0.01, 0, caption, transform=axes.transAxes, va="top", size=9, color=FAINT, linespacing=1.5)
        return encoded(figure, format)


def _style(view: View) -> dict[str, Any]:
    if not view.boxes:
        return {"name": "iqp"}
    colours = {box.name + MARGIN: (_COLOURS.get(box.role, _OTHER_COLOUR), INK) for box in view.boxes}
    return {"name": "iqp", "linecolor": INK, "displaycolor": colours | {"measure": ("#e4e7eb", INK)}}


def _resize(figure: Any, axes: Any) -> None:
    """Qiskit fits its drawing to the axes that it is given. Bring it to one scale, whatever its size."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    figure.set_size_inches((right - left) * INCHES_PER_WIRE, (top - bottom) * INCHES_PER_WIRE)
    growth = figure.get_figwidth() / _TRIAL_INCHES
    for text in axes.texts:
        text.set_fontsize(text.get_fontsize() * growth)
    for stroke in (*axes.lines, *axes.patches):
        stroke.set_linewidth(min(stroke.get_linewidth() * growth, 1.1))


def _typeset(name: str) -> str:
    """S0 and W_SRC with subscripts."""
    return re.sub(r"\b([A-Z])(?:_([A-Z0-9]+)|(\d+))\b", r"$\\mathrm{\1_{\2\3}}$", name)


def _name_wires(axes: Any, view: View) -> None:
    labels = [text for text in axes.texts if text.get_ha() == "right" and text.get_text().startswith("$")]
    wires = [*view.wires, *[None] * bool(view.circuit.num_clbits)]
    for label in labels:
        # Wires lie one unit apart from 0 downwards, and each fold repeats them after a gap.
        wire = wires[-round(label.get_position()[1]) % (len(wires) + 1)]
        name = "c" if wire is None else _typeset(wire.name) if view.boxes else wire.name.replace("$", r"\$")
        label.set(text=name, color=INK, clip_on=False, fontsize=11 if view.boxes else 9)
        if wire and len(wire.qubits) > 1:
            x, y = label.get_position()
            axes.plot([x + 0.28, x + 0.4], [y - 0.13, y + 0.13], color=INK, linewidth=0.9)
            axes.text(x + 0.34, y + 0.17, str(len(wire.qubits)), ha="center", va="bottom", size=7, color=INK)


def _finish_boxes(axes: Any, view: View) -> None:
    """Qiskit numbers the wires that a box acts on, and hides the others. Show those passing through instead."""
    from matplotlib.patches import Rectangle

    names = {box.name + MARGIN for box in view.boxes}
    texts = [text for text in axes.texts if text.get_text() in names or text.get_text().isdigit()]
    for patch in [patch for patch in axes.patches if isinstance(patch, Rectangle)]:
        bounds = patch.get_bbox()
        inside = [text for text in texts if bounds.contains(*text.get_position())]
        if bounds.height < 0:
            continue  # a mask over the margin
        patch.set(edgecolor=INK, linewidth=0.9)
        numbers = [text for text in inside if text.get_text() not in names]
        levels = range(round(bounds.y0), round(bounds.y1) + 1)
        passing = set(levels) - {round(text.get_position()[1]) for text in numbers} if numbers else set()
        for level in sorted(passing):
            axes.plot(bounds.intervalx, [level] * 2, color=FAINT, linewidth=0.8, dashes=(2, 2), zorder=_ABOVE_BOXES)
        middle = (levels[0] + levels[-1]) / 2
        for text in inside:
            if text in numbers:
                text.set_visible(False)
            else:
                position = (bounds.intervalx.mean(), middle + 0.5 * (middle in passing))
                text.set(text=_typeset(text.get_text().strip()).replace(" x ", " × "), position=position, fontsize=9)
