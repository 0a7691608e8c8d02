"""The objects that the Python API hands out. Each method loads its toolchain only when it is called."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgen.document import Document
from qgen.errors import InputError
from qgen.files import shown, write_files
from qgen.placement import Target
from qgen.problem import make_problem

if TYPE_CHECKING:
    from qgen.checks.outcome import Report
    from qgen.decoding.answer import Answer

StrPath = str | PathLike[str]


class Program:
    """One OpenQASM program. Get it from `qgen.build` or `qgen.load`."""

    def __init__(self, document: Document, device: Target | None = None) -> None:
        self._document, self._device = document, device

    @property
    def text(self) -> str:
        return self._document.text

    def save(self, path: StrPath) -> None:
        write_files({Path(path): self.text})

    def bind(self, matrix: object = None, rhs: object = None, *, rows: object = None) -> "Program":
        """The same parametric program, with its inputs set for this data."""
        header = self._document.header
        if not header.options.parametric:
            raise InputError(f"{self._document.name} holds its own matrix; give data only to a --parametric file")
        size = header.size if matrix is None and rows is None else None
        problem = make_problem(header.options, size=size, matrix=matrix, rhs=rhs, rows=rows, q=header.q)
        return Program(self._document.bound_to(problem), self._device)

    def info(self, *, precision: float = 0.01) -> dict[str, Any]:
        """Resources, predictions and the answer map, as `qgen info --json` prints them."""
        from qgen.info import describe

        return describe(self._document, precision)

    def run(self, *, shots: int | None = None, seed: int = 0, backend: str | None = None) -> "Answer":
        """Simulate the text. One circuit's shots give magnitudes only; see `qgen.build_readout`."""
        from qgen import running

        return running.run_single(self._document, self._device, shots, seed, backend)

    def decode(self, counts: object, *, bit_order: str | None = None) -> "Answer":
        """Magnitudes with error bars, from a dictionary, a toolchain's result or the path of a JSON file."""
        from qgen import running

        return running.decode_one(self._document, counts, bit_order)

    def verify(self, *, thorough: bool = False) -> "Report":
        from qgen.checks.suite import verify

        return verify(self._document, thorough=thorough, device=self._device)

    def to_qiskit(self) -> Any:
        """A `QuantumCircuit`, with its measurements, and with parameters if the program has inputs."""
        from qgen.exports import as_qiskit

        return as_qiskit(self._document)

    def to_braket(self) -> Any:
        """A `braket.ir.openqasm.Program`, with the values of any inputs."""
        from qgen.exports import as_braket

        return as_braket(self._document)

    def draw(self, format: str = "text", *, by_gate: bool = False) -> str | bytes:
        """A diagram of registers and blocks, or of single gates: "text" or "svg" as str, "png" as bytes."""
        from qgen.pictures.diagram import diagram, refuse_large_header

        refuse_large_header(self._document.header, by_gate=by_gate)
        return diagram(self._document.listing, format, by_gate=by_gate)

    def _repr_svg_(self) -> str | None:
        try:
            return str(self.draw("svg"))
        except InputError:
            return None  # too large to draw: the notebook falls back on __repr__

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        header = self._document.header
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
    def _documents(self) -> dict[str, Document]:
        return {name: program._document for name, program in self.items()}

    def save(self, folder: StrPath) -> None:
        """Write NAME.qasm for each program, and remove what is left there of an earlier read-out set."""
        from qgen.folders import save_readout

        if Path(folder).exists() and not Path(folder).is_dir():
            raise InputError(f"{shown(folder)} is a file, and a read-out set needs a folder; choose another path")
        save_readout(Path(folder), {name: program.text for name, program in self.items()})

    def bind(self, matrix: object = None, rhs: object = None, *, rows: object = None) -> "Readout":
        first = next(iter(self.values())).bind(matrix, rhs, rows=rows)._document
        return Readout(
            {
                name: Program(
                    replace(
                        document, header=replace(first.header, setting=document.header.setting), values=first.values
                    )
                )
                for name, document in self._documents.items()
            }
        )

    def run(self, *, shots: int, seed: int = 0, backend: str | None = None) -> "Answer":
        """Sample each program `shots` times, under a device's noise if it was built for one, and decode."""
        from qgen import running

        return running.run_readout(self._documents, next(iter(self.values()))._device, shots, seed, backend)

    def decode(self, counts: object, *, bit_order: str | None = None) -> "Answer":
        """The answer with error bars, from each program's counts by name, or the path of such a JSON file."""
        from qgen import running

        return running.decode_set(self._documents, counts, bit_order)

    def __repr__(self) -> str:
        return f"<qgen.Readout: {', '.join(self)}>"
