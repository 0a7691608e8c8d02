"""A circuit as a diagram, through Qiskit's drawer."""

import re

from qgen.ir import Circuit, Header
from qgen.methods import method_of
from qgen.pictures.as_image import MARGIN, image_of
from qgen.pictures.canvas import IMAGE_FORMATS
from qgen.pictures.views import View, block_view, boxes_on, gate_view, register_wires
from qgen.problem import Options
from qgen.support import InputError, progress

MOST_WIRES = 64
MOST_BOXES = 160
MOST_GATES = 1000
TEXT_WIDTH = 120
_SMALLER = "draw a smaller matrix"
_BY_BLOCK = "leave out --by-gate to draw its blocks"


def diagram(circuit: Circuit, format: str, *, by_gate: bool = False) -> str | bytes:
    """Text and SVG as str, and PNG as bytes."""
    if format not in ("text", *IMAGE_FORMATS):
        raise InputError(f"a diagram cannot be of format {format!r}; choose from text, svg, png")
    view = _view(circuit, by_gate, margin="" if format == "text" else MARGIN)
    progress.stage("drawing")
    if format == "text":
        return _text_of(view)
    image = image_of(view, format)
    return image.decode("utf-8") if format == "svg" else image


def refuse_large_size(size: int, options: Options, *, by_gate: bool) -> None:
    """Before compiling: a row of a square matrix takes a box and a qubit, and by some methods two registers."""
    if options.alg == "multiply":
        return
    if size - 1 > (MOST_WIRES // 2 if method_of(options).register_per_row else MOST_BOXES):
        raise InputError(f"N = {size} is too large to draw; {_SMALLER}")
    if by_gate and size > MOST_WIRES:
        raise InputError(f"N = {size} is too large to draw gate by gate; {_BY_BLOCK}")


def refuse_large_header(header: Header, *, by_gate: bool) -> None:
    """From the header alone, before the gates are read."""
    refuse_large_size(header.size, header.options, by_gate=by_gate)
    _limit(len(header.registers), MOST_WIRES, "registers", _SMALLER)


def _limit(count: int, most: int, what: str, way_out: str) -> None:
    if count > most:
        raise InputError(f"this circuit is too large to draw: it has {count:,} {what}, past {most:,}; {way_out}")


def _view(circuit: Circuit, by_gate: bool, margin: str) -> View:
    refuse_large_header(circuit.header, by_gate=by_gate)
    if by_gate:
        _limit(circuit.size, MOST_GATES, "gates", _BY_BLOCK)
        _limit(len(circuit.qubits_in_use), MOST_WIRES, "qubits", _BY_BLOCK)
        return gate_view(circuit)
    wires = register_wires(circuit)
    boxes = boxes_on(wires, circuit)
    printed = circuit.header.options.opt == "none"
    _limit(len(boxes), MOST_BOXES, "blocks", "use --opt gates" if printed else _SMALLER)
    return block_view(circuit, wires, boxes, margin)


def _text_of(view: View) -> str:
    lines = view.draw("text", fold=TEXT_WIDTH, vertical_compression="medium", barrier_label_len=40).lines()
    if view.boxes:
        grid = [list(line) for line in lines]
        for top, line in enumerate(lines):
            for lid in re.finditer("[┌├]─+[┐┤]", line):
                _tidy_box(grid, top, lid.start(), lid.end() - 1)
        lines = ["".join(row) for row in grid]
    return "\n".join([*(line.rstrip() for line in lines), *view.captions]) + "\n"


def _tidy_box(grid: list[list[str]], top: int, left: int, right: int) -> None:
    """Qiskit numbers the wires that a box acts on, and hides the others. Show those passing through instead."""
    rows = []
    for row in grid[top + 1 :]:
        if len(row) <= right or row[left] + row[right] not in ("┤├", "││"):
            break
        rows.append(row)
    if len(rows) < 3:
        return
    name, width = "", right - left - 1
    for row in rows:
        inside = "".join(row[left + 1 : right])
        name = name or inside.lstrip("0123456789").strip()
        passes = row[left] == "┤" and not inside[0].isdigit()
        row[left : right + 1] = f"┼{'─' * width}┼" if passes else f"{row[left]}{' ' * width}{row[right]}"
    free = [index for index, row in enumerate(rows) if row[left] == "│"]
    rows[free[(len(free) - 1) // 2]][left + 1 : right] = name.center(width)
