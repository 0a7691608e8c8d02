"""From emitted text back to a circuit.

The reference parser reads some 200 lines a second, so qgen reads the subset that it writes by itself,
in any layout. It skips no statement that it does not know.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from math import isfinite

from qgen.ir import GATES, Block, Circuit, Gate, Header, Tunable, qubits_of
from qgen.qasm import dialects
from qgen.qasm.header import CLOSING, OPENING, read_header
from qgen.support import InputError, progress

PIECE = re.compile(
    r"//[^\n]*|/\*.*?\*/|#?pragma\b[^\n]*|(?:[^\s;{}/]|/(?![/*]))[^;{}/]*(?:/(?![/*])[^;{}/]*)*[;{}]?|[;{}]", re.DOTALL
)
_GATE = re.compile(
    r"(\w+)\s*(?:\(([^()]*)\))?\s*((?:q\s*\[\s*\d+\s*\]|\$\d+)(?:\s*,\s*(?:q\s*\[\s*\d+\s*\]|\$\d+))*)\s*;"
)
_ECR_DEFINITION = re.compile(r"\s*".join(map(re.escape, re.findall(r"\w+|\S", dialects.ECR_DEFINITION))))
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
_DIGITS = re.compile(r"\d+")
_REGISTER = re.compile(r"qubit\[(\d{1,6})\]q;|qregq\[(\d{1,6})\];")
_HARMLESS = re.compile(r"(OPENQASM|include|#?pragma|barrier|input)\b|;")
_STRUCTURE = re.compile(r"(qubit|bit|qreg|creg|c|measure|if|while|reset|box)\b|\}")


class BodyError(InputError):
    """The header is sound, but a statement is not one that qgen could have written."""


def parse_header(text: str) -> Header:
    opening = re.search(rf"//[ \t]*(?={OPENING}\b)", text)
    if opening is None:
        raise InputError(f"it has no '// {OPENING}' header, so qgen did not write it; give a file from qgen build")
    closing = text.find(CLOSING, opening.start())
    if closing < 0 or not re.search(rf"//[ \t]*{dialects.END}", text):
        raise InputError(f"it is cut short, as its last line '// {dialects.END}' is missing; build or copy it again")
    lines = (line.strip() for line in text[opening.start() : closing].splitlines())
    return read_header([line[2:].strip() for line in lines if line.startswith("//")])


def parse(text: str, values: Mapping[str, float] | None = None) -> Circuit:
    """`values` binds the inputs of a parametric file; without them every input reads as 0."""
    header = parse_header(text)
    if header.options.device:
        text = _ECR_DEFINITION.sub(lambda found: "\n" * found[0].count("\n"), text, count=1)
    names = {spelled: name for name, spelled in dialects.dialect_of(header).gate_names.items()}
    inputs = dict.fromkeys(input_names(text), 0.0)
    if values is not None:
        if values.keys() != inputs.keys():
            raise BodyError("its inputs are not those of a circuit of this shape; build the file again")
        inputs = dict(values)

    gates: list[Gate] = []
    blocks = [Block("", gates)]
    statements: list[str] = []
    seen: dict[str, Gate] = {}
    progress.stage("reading OpenQASM", len(text))
    for position, piece in ((found.start(), found[0]) for found in PIECE.finditer(text)):
        gate = seen.get(piece)
        if gate is None and (found := _GATE.fullmatch(piece)) and found[1] in names:
            try:
                gate = seen[piece] = _gate(names[found[1]], found[2], found[3], inputs)
            except ValueError as error:
                raise _unreadable(text, position, piece, str(error)) from None
        if gate is not None:
            gates.append(gate)
            if statements[-1:] != [dialects.GATES_HERE]:
                statements.append(dialects.GATES_HERE)
        elif piece.startswith(("//", "/*")):
            if (comment := piece[2:].strip()).startswith(dialects.BLOCK):
                progress.advance(position)
                gates = []
                blocks.append(Block(comment.removeprefix(dialects.BLOCK), gates))
        elif _STRUCTURE.match(piece):
            statements.append(squeezed(piece))
        elif not _HARMLESS.match(piece):
            raise _unreadable(text, position, piece, "is no statement that qgen writes for this target")
    circuit = Circuit(header, 0, tuple(block for block in blocks if block.name or block.gates), tuple(statements))
    return replace(circuit, width=_width(circuit))


def input_names(text: str) -> list[str]:
    return re.findall(r"\binput\s+float\s*\[\s*64\s*\]\s*(\w+)", text)


def squeezed(statement: str) -> str:
    return "".join(statement.split())


def _gate(name: str, arguments: str | None, operands: str, inputs: Mapping[str, float]) -> Gate:
    qubits = tuple(map(int, _DIGITS.findall(operands)))
    angles = []
    for argument in map(str.strip, arguments.split(",") if arguments else ()):
        if argument not in inputs and not (_NUMBER.fullmatch(argument) and isfinite(float(argument))):
            raise ValueError("has an angle that is neither a decimal number nor a declared input")
        angles.append(Tunable(inputs[argument]) if argument in inputs else float(argument))
    if not len(set(qubits)) == len(qubits) == GATES[name].qubits or len(angles) != GATES[name].angles:
        raise ValueError(f"needs {GATES[name].qubits} different qubit(s) and {GATES[name].angles} angle(s)")
    return Gate(name, qubits, tuple(angles))


def _unreadable(text: str, position: int, piece: str, cause: str) -> BodyError:
    line = text.count("\n", 0, position) + 1
    return BodyError(f"line {line}: {piece.strip()[:60]!r} {cause}; build the file again")


def _width(circuit: Circuit) -> int:
    header = circuit.header
    used = qubits_of(circuit.gates()).union(header.measured, header.checked, *header.registers.values())
    needed = max(used, default=0) + 1
    if header.options.device and needed < 2**20:
        return needed
    declared = [int(found[1] or found[2]) for line in circuit.statements if (found := _REGISTER.fullmatch(line))]
    if len(declared) != 1 or declared[0] < needed:
        raise BodyError(f"it must declare one register q that holds qubit {needed - 1}; build the file again")
    return declared[0]
