"""A circuit as a diagram, through Qiskit's drawer."""

from qgen.ir import Circuit, Header
from qgen.methods import method_of
from qgen.pictures.as_image import MARGIN, image_of
from qgen.pictures.as_text import text_of
from qgen.pictures.canvas import IMAGE_FORMATS
from qgen.pictures.views import View, block_view, boxes_on, gate_view, register_wires
from qgen.problem import Options
from qgen.support import InputError, progress

MOST_WIRES = 64
MOST_BOXES = 160
MOST_GATES = 1000
_SMALLER = "draw a smaller matrix, or list the blocks with qgen info"
_BY_BLOCK = "leave out --by-gate to draw its blocks, or draw a smaller matrix"


def diagram(circuit: Circuit, format: str, *, by_gate: bool = False) -> str | bytes:
    """Text and SVG as str, and PNG as bytes."""
    if format not in ("text", *IMAGE_FORMATS):
        raise InputError(f"a diagram cannot be of format {format!r}; choose from text, svg, png")
    view = _view(circuit, by_gate, margin="" if format == "text" else MARGIN)
    progress.stage("drawing")
    if format == "text":
        return text_of(view)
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
    _limit(len(boxes), MOST_BOXES, "blocks", "use --opt gates, or a smaller matrix" if printed else _SMALLER)
    return block_view(circuit, wires, boxes, margin)
