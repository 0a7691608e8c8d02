"""Figures that need no display, leave the user's Matplotlib settings alone, and give the same bytes every time."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

IMAGE_FORMATS = ("png", "svg")
INK, FAINT = "#1f2933", "#616e7c"
DPI, MOST_PIXELS = 150, 24e6


@contextmanager
def new_figure(width: float, height: float, layout: Literal["constrained"] | None = None) -> Iterator[Any]:
    from matplotlib import style
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    # Without a salt, the identifiers in an SVG are random.
    with style.context(["default", {"svg.hashsalt": "qgen"}]):
        figure = Figure(figsize=(width, height), facecolor="white", layout=layout)
        FigureCanvasAgg(figure)
        yield figure


def encoded(figure: Any, format: str) -> bytes:
    width, height = figure.get_size_inches()
    stream = io.BytesIO()
    figure.savefig(
        stream,
        format=format,
        dpi=min(DPI, (MOST_PIXELS / (width * height)) ** 0.5),
        bbox_inches="tight",
        metadata={"Date": None, "Creator": None} if format == "svg" else {"Software": None},
    )
    return stream.getvalue()
