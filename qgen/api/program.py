"""The objects that the Python API hands out."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Unpack

from qgen.api.info import describe
from qgen.api.notebook import program_html, readout_html
from qgen.api.options import RunOptions, StrPath, checked
from qgen.backends.exports import as_braket, as_qiskit
from qgen.checks.outcome import Report
from qgen.checks.suite import verify
from qgen.compiler.pipeline import bound
from qgen.compiler.sets import CircuitSet
from qgen.decoding.answer import Answer
from qgen.devices.device import Device
from qgen.pictures.diagram import diagram, refuse_large_header
from qgen.problem import Description, make_problem
from qgen.qasm.source import Source
from qgen.running.answers import decode
from qgen.running.folders import save_readout
from qgen.solving.order import Order
from qgen.solving.runs import run
from qgen.support import InputError, naming_arguments, refuse_overwrite, write_files


class Program:
    """One OpenQASM program. Get it from `qgen.build` or `qgen.load`."""

    def __init__(self, source: Source, device: Device | None = None) -> None:
        self._source, self._device = source, device
        self._circuits = CircuitSet([source], readout=False, device=device)

    @property
    def text(self) -> str:
        """The OpenQASM."""
        return self._source.text

    @naming_arguments
    def save(self, path: StrPath) -> None:
        """Write the text whole, or not at all."""
        refuse_overwrite([Path(path)], self._source.inputs)
        write_files({Path(path): self.text})

    @naming_arguments
    def bind(self, matrix: object = None, rhs: object = None, *, rows: object = None) -> "Program":
        """The same parametric program, with its inputs set for this data."""
        header = self._source.header
        if not header.options.parametric:
            raise InputError(f"{self._source.name} holds its own matrix; give data only to a --parametric file")
        size = header.size if matrix is None and rows is None else None
        problem = make_problem(Description(N=size, matrix=matrix, rhs=rhs, rows=rows, q=header.q), header.options)
        return Program(bound(self._source, problem), self._device)

    @naming_arguments
    def info(self, *, precision: float = 0.01) -> dict[str, Any]:
        """Resources, predictions and the answer map, as `qgen info --json` prints them."""
        return describe(self._source, precision)

    @naming_arguments
    def run(self, **options: Unpack[RunOptions]) -> Answer:
        """Simulate the text, or run it on a back end. One circuit's shots give magnitudes only; see `Readout`."""
        if options.get("keep") is not None:
            raise InputError("keep stores a read-out set; build one with qgen.build_readout")
        return run(self._circuits, Order(**checked(options, RunOptions)))

    @naming_arguments
    def decode(self, counts: object, *, bit_order: str | None = None) -> Answer:
        """Magnitudes with error bars, from a dictionary, a toolchain's result or the path of a JSON file."""
        return decode(self._circuits, counts, bit_order)

    def verify(self, *, thorough: bool = False) -> Report:
        """The checks of `qgen verify`."""
        return verify(self._source, thorough=thorough, device=self._device)

    @naming_arguments
    def to_qiskit(self) -> Any:
        """A `QuantumCircuit`, with its measurements, and with parameters if the program has inputs."""
        return as_qiskit(self._source, self._device)

    @naming_arguments
    def to_braket(self) -> Any:
        """A `braket.ir.openqasm.Program`, with the values of any inputs."""
        return as_braket(self._source)

    @naming_arguments
    def draw(self, format: str = "text", *, by_gate: bool = False) -> str | bytes:
        """A diagram of registers and blocks, or of single gates: "text" or "svg" as str, "png" as bytes."""
        refuse_large_header(self._source.header, by_gate=by_gate)
        return diagram(self._source.circuit, format, by_gate=by_gate)

    def _repr_html_(self) -> str:
        return program_html(self._source, self._repr_svg_())

    def _repr_svg_(self) -> str | None:
        try:
            return str(self.draw("svg"))
        except InputError:
            return None  # too large to draw: the notebook shows the figures alone

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        header = self._source.header
        return f"<qgen.Program: {header.stated.alg}, {header.options.method} method, N = {header.stated.size}>"


class Readout(Mapping[str, Program]):
    """The programs, by name, whose counts determine the whole answer. See `qgen.build_readout`."""

    def __init__(self, programs: Mapping[str, Program]) -> None:
        self._programs = dict(programs)
        members = list(programs.values())
        self._circuits = CircuitSet((each._source for each in members), readout=True, device=members[0]._device)

    @classmethod
    def _of(cls, circuits: CircuitSet) -> "Readout":
        return cls({name: Program(source, circuits.given_device) for name, source in circuits.items()})

    def __getitem__(self, name: str) -> Program:
        return self._programs[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._programs)

    def __len__(self) -> int:
        return len(self._programs)

    @naming_arguments
    def save(self, folder: StrPath) -> None:
        """Write NAME.qasm for each program, and remove what is left there of an earlier read-out set."""
        save_readout(Path(folder), self._circuits)

    @naming_arguments
    def bind(self, matrix: object = None, rhs: object = None, *, rows: object = None) -> "Readout":
        """The same parametric set, with its inputs set for this data."""
        circuits = self._circuits
        first = Program(circuits.lead).bind(matrix, rhs, rows=rows)._source
        return Readout._of(circuits.of(source.with_data_of(first) for source in circuits.members))

    @naming_arguments
    def run(self, **options: Unpack[RunOptions]) -> Answer:
        """Run each program `shots` times and decode: on a back end, or simulated with the noise of the set's device."""
        return run(self._circuits, Order(**checked(options, RunOptions)))

    @naming_arguments
    def decode(self, counts: object, *, bit_order: str | None = None) -> Answer:
        """The answer with error bars, from each program's counts by name, or the path of such a JSON file."""
        return decode(self._circuits, counts, bit_order)

    def _repr_html_(self) -> str:
        return readout_html(self._circuits)

    def __repr__(self) -> str:
        return f"<qgen.Readout: {', '.join(self)}>"


def wrapped(circuits: CircuitSet) -> Program | Readout:
    return Readout._of(circuits) if circuits.is_readout else Program(circuits.lead, circuits.given_device)
