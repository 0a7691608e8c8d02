"""Programs and read-out sets as a notebook shows them."""

from base64 import b64encode
from collections.abc import Iterable
from html import escape

from qgen.compiler.sets import CircuitSet
from qgen.ir import GATES, Header
from qgen.qasm.source import Source

MOST_ROWS = 12
MOST_PARSED = 2_000_000  # characters: showing an object must not take long


def _title(header: Header) -> str:
    options = header.options
    where = f", on {options.device}" if options.device else ""
    return escape(f"{header.stated.subject} by {header.title}, {'×'.join(map(str, header.stated.shape))}{where}")


def _figures(source: Source) -> dict[str, str]:
    figures = {"characters": f"{len(source.text):,}"}
    if len(source.text) <= MOST_PARSED:
        circuit = source.circuit
        pairs = sum(GATES[gate.name].cx for gate in circuit.gates())
        figures = {
            "qubits": f"{len(circuit.qubits_in_use):,}",
            "gates": f"{circuit.size:,}",
            "two-qubit gates": f"{pairs:,}",
        }
    if source.header.fidelity is not None:
        figures["estimated fidelity"] = f"{source.header.fidelity:.2g}"
    return figures


def _row(cells: Iterable[str], tag: str = "td") -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def program_html(source: Source, svg: str | None) -> str:
    figures = _figures(source)
    table = f"<table>{_row(figures, 'th')}{_row(figures.values())}</table>"
    # As an image, the diagram shrinks to the page, and its styles stay its own.
    image = svg and f'<img alt="diagram" src="data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}">'
    return f"<p><b>qgen.Program</b>: {_title(source.header)}</p>{table}{image or ''}"


def readout_html(sources: CircuitSet) -> str:
    shown = {name: _figures(sources[name]) for name in list(sources)[:MOST_ROWS]}
    columns = list(dict.fromkeys(column for figures in shown.values() for column in figures))
    rows = [_row([name, *(figures.get(column, "") for column in columns)]) for name, figures in shown.items()]
    more = f"<p>and {len(sources) - MOST_ROWS:,} more</p>" if len(sources) > MOST_ROWS else ""
    title = f"{len(sources):,} circuit(s) for {_title(sources.header)}"
    return f"<p><b>qgen.Readout</b>: {title}</p><table>{_row(['circuit', *columns], 'th')}{''.join(rows)}</table>{more}"
