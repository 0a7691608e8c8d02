"""The objects that the Python API hands out. Each method loads its toolchain only when it is called."""

from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgen.compiler.pipeline import bound
from qgen.problem import Description, make_problem
from qgen.qasm.source import Source
from qgen.support import InputError, refuse_overwrite, write_files

if TYPE_CHECKING:
    from qgen.checks.outcome import Report
    from qgen.decoding.answer import Answer
    from qgen.devices.device import Device

StrPath = str | PathLike[str]


class Program:
    """One OpenQASM program. Get it from `qgen.build` or `qgen.load`."""

    def __init__(self, source: Source, device: "Device | None" = None) -> None:
        self._source, self._device = source, device

    @property
    def text(self) -> str:
        return self._source.text

    def save(self, path: StrPath) -> None:
        refuse_overwrite([Path(path)], self._source.inputs)
        write_files({Path(path): self.text})

    def bind(self, matrix: object = None, rhs: object = None, *, rows: object = None) -> "Program":
        """The same parametric program, with its inputs set for this data."""
        header = self._source.header
        if not header.options.parametric:
            raise InputError(f"{self._source.name} holds its own matrix; give data only to a --parametric file")
        size = header.size if matrix is None and rows is None else None
        problem = make_problem(Description(N=size, matrix=matrix, rhs=rhs, rows=rows, q=header.q), header.options)
        return Program(bound(self._source, problem), self._device)

    def info(self, *, precision: float = 0.01) -> dict[str, Any]:
        """Resources, predictions and the answer map, as `qgen info --json` prints them."""
        from qgen.api.info import describe

        return describe(self._source, precision)

    def run(
        self, *, shots: int | None = None, seed: int = 0, backend: object = None, refine: float | None = None
    ) -> "Answer":
        """Simulate the text, or run it on a back end. One circuit's shots give magnitudes only; see `Readout`."""
        from qgen.solving.runs import Order, run

        return run({"": self._source}, self._device, Order(shots, seed, backend, None, refine))

    def decode(self, counts: object, *, bit_order: str | None = None) -> "Answer":
        """Magnitudes with error bars, from a dictionary, a toolchain's result or the path of a JSON file."""
        from qgen.running import answers

        return answers.decode_one(self._source, counts, bit_order)

    def verify(self, *, thorough: bool = False) -> "Report":
        from qgen.checks.suite import verify

        return verify(self._source, thorough=thorough, device=self._device)

    def to_qiskit(self) -> Any:
        """A `QuantumCircuit`, with its measurements, and with parameters if the program has inputs."""
        from qgen.hardware.exports import as_qiskit

        return as_qiskit(self._source, self._device)

    def to_braket(self) -> Any:
        """A `braket.ir.openqasm.Program`, with the values of any inputs."""
        from qgen.hardware.exports import as_braket

        return as_braket(self._source)

    def draw(self, format: str = "text", *, by_gate: bool = False) -> str | bytes:
        """A diagram of registers and blocks, or of single gates: "text" or "svg" as str, "png" as bytes."""
        from qgen.pictures.diagram import diagram, refuse_large_header

        refuse_large_header(self._source.header, by_gate=by_gate)
        return diagram(self._source.circuit, format, by_gate=by_gate)

    def _repr_html_(self) -> str:
        from qgen.api.notebook import program_html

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
        return f"<qgen.Program: {header.options.alg}, {header.options.method} method, N = {header.size}>"


class Readout(Mapping[str, Program]):
    """The programs, by name, whose counts determine the whole answer. See `qgen.build_readout`."""

    def __init__(self, programs: Mapping[str, Program]) -> None:
        self._programs = dict(programs)

    def __getitem__(self, name: str) -> Program:
        return self._programs[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._programs)

    def __len__(self) -> int:
        return len(self._programs)

    @property
    def _sources(self) -> dict[str, Source]:
        return {name: program._source for name, program in self.items()}

    def save(self, folder: StrPath) -> None:
        """Write NAME.qasm for each program, and remove what is left there of an earlier read-out set."""
        from qgen.running.folders import save_readout

        refuse_overwrite([Path(folder, f"{name}.qasm") for name in self], next(iter(self._sources.values())).inputs)
        save_readout(Path(folder), {name: program.text for name, program in self.items()})

    def bind(self, matrix: object = None, rhs: object = None, *, rows: object = None) -> "Readout":
        first = next(iter(self.values())).bind(matrix, rhs, rows=rows)._source
        return Readout({name: Program(source.with_data_of(first)) for name, source in self._sources.items()})

    def run(
        self,
        *,
        shots: int | None = None,
        seed: int = 0,
        backend: object = None,
        keep: StrPath | None = None,
        refine: float | None = None,
    ) -> "Answer":
        """Run each program `shots` times and decode: on a back end, or simulated with the noise of the set's device."""
        from qgen.solving.runs import Order, run

        return run(self._sources, next(iter(self.values()))._device, Order(shots, seed, backend, keep, refine))

    def decode(self, counts: object, *, bit_order: str | None = None) -> "Answer":
        """The answer with error bars, from each program's counts by name, or the path of such a JSON file."""
        from qgen.running import answers

        return answers.decode_set(self._sources, counts, bit_order)

    def _repr_html_(self) -> str:
        from qgen.api.notebook import readout_html

        return readout_html(self._sources)

    def __repr__(self) -> str:
        return f"<qgen.Readout: {', '.join(self)}>"
