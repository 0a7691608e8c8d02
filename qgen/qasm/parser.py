"""From emitted text back to a circuit.

The reference parser reads some 200 lines a second, so qgen reads the subset that it writes by itself,
in any layout. It skips no statement that it does not know.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from qgen.ir import GATES, Block, Circuit, Gate, Header, Routine, gates_of, qubits_of
from qgen.ir.delays import delayed
from qgen.qasm import dialects
from qgen.qasm.angles import angle_of
from qgen.qasm.definitions import Definition, split_definitions
from qgen.qasm.header import CLOSING, OPENING, read_header
from qgen.qasm.inputs import named
from qgen.qasm.roles import labelled
from qgen.support import InputError, progress
from qgen.support.limits import MAX_GATES

_COMMENT = r"//[^\n]*+|/\*.*?(?:\*/|\Z)"
_QUOTED = r'"[^"\n]*+"'
PIECE = re.compile(
    rf'{_COMMENT}|#?pragma\b[^\n]*|(?=\S)(?:[^;{{}}/"]++|{_QUOTED}|{_COMMENT}|[/"])++[;{{}}]?|[;{{}}]', re.DOTALL
)
_OPERAND = r"(?:q\s*\[\s*\d{1,9}\s*\]|\$\d{1,9})"
_GATE = re.compile(rf"(\w++)\s*+(?:\(([^\[$]*)\))?\s*+({_OPERAND}(?:\s*,\s*{_OPERAND})*+)\s*;", re.ASCII)
_ECR_DEFINITION = re.compile(r"\s*".join(map(re.escape, re.findall(r"\w+|\S", dialects.ECR_DEFINITION))))
_DIGITS = re.compile(r"\d+")
_REGISTER = re.compile(r"qubit\[(\d{1,6})\]q;|qreg q\[(\d{1,6})\];")
_OPENING = re.compile(r"(OPENQASM|include)\b")
_INPUT = re.compile(r"\binput\s+float\s*\[\s*64\s*\]\s*([^\W\d]\w*)\s*;")
_BARRIER = re.compile(rf"barrier\b\s*(?:(?:{_OPERAND}|q)(?:\s*,\s*(?:{_OPERAND}|q))*+)?\s*;", re.ASCII)
_DELAY = re.compile(r"delay\s*\[\s*(\d{1,12}(?:\.\d*)?)\s*ns\s*\]\s*\$(\d{1,9})\s*;", re.ASCII)
_HARMLESS = re.compile(rf"OPENQASM\s+[\w.]+\s*;|include\s*(?:{_QUOTED}|'[^'\n]*')\s*;|#?pragma\b.*|;")
_STRUCTURE = re.compile(r"(qubit|bit|qreg|creg|c|measure|if|while|reset|box)\b|\}")
_FOREIGN = "is no statement that qgen writes for this target"


class BodyError(InputError):
    """The header is sound, but a statement is not one that qgen could have written."""


def looks_emitted(text: str) -> bool:
    """Whether it is a program with qgen's header, however damaged, and not some document that quotes one."""
    first = next((found[0] for found in PIECE.finditer(text) if not found[0].startswith(("//", "/*"))), "OPENQASM")
    conflict = first.startswith("<<<<<<<")  # a failed merge
    opens = conflict or _OPENING.match(first) or _HARMLESS.match(first) or _STRUCTURE.match(first)
    return bool(opens and re.search(rf"//[ \t]*{OPENING}\b", text))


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
    inputs = dict.fromkeys(input_names(text) if header.options.parametric else (), 0.0)
    if values is not None:
        if values.keys() != inputs.keys():
            raise BodyError("its inputs are not those of a circuit of this shape; build the file again")
        inputs = dict(values)

    text, definitions = split_definitions(text) if header.format > 1 else (text, {})
    progress.stage("reading OpenQASM", len(text))
    reader = _Reader(text, names, definitions, dialects.operand_format(header)[0])
    blocks, statements = reader.read(text, inputs)
    circuit = Circuit(header, 0, blocks, statements)
    if circuit.size > MAX_GATES:
        raise BodyError(f"it holds {circuit.size:,} gates, past the limit of {MAX_GATES:,}; build the file again")
    return replace(circuit, width=_width(circuit, reader.highest_barrier))


class _Reader:
    def __init__(self, text: str, names: Mapping[str, str], definitions: Mapping[str, Definition], sigil: str) -> None:
        self._text, self._names, self._definitions = text, names, definitions
        self._calls: dict[str, Routine] = {}
        self._delays: dict[tuple[int, ...], float] = {}  # until the next gate on that qubit
        self._expanded = 0
        self._foreign_sigil = "$" if sigil == "q" else "q"
        self.highest_barrier = 0

    def read(
        self, text: str, inputs: Mapping[str, float], inside: Definition | None = None
    ) -> tuple[tuple[Block, ...], tuple[str, ...]]:
        """The blocks and the other statements of the whole text, or of the body of one definition."""
        gates: list[Gate] = []
        blocks = [Block("", gates)]
        statements: list[str] = []
        seen: dict[str, Gate] = {}
        declared = dict(inputs) if inside else {}
        for position, piece in ((found.start(), found[0]) for found in PIECE.finditer(text)):
            try:
                gate = seen.get(piece)
                if not gate and piece.startswith(("//", "/*")):
                    if piece[1] == "*" and not piece[2:].endswith("*/"):
                        raise ValueError("opens a comment that never ends")
                    if (comment := piece[2:].strip()).startswith(dialects.BLOCK):
                        progress.advance(None if inside else position)
                        gates = []
                        blocks.append(labelled(comment.removeprefix(dialects.BLOCK), gates))
                    continue
                piece = piece if gate else without_comments(piece)
                found = None if gate else _GATE.fullmatch(piece)
                if found and self._foreign_sigil in found[3]:
                    raise ValueError("mixes physical qubits with those of a register")
                if found and found[1] in self._names:
                    kind = GATES[name := self._names[found[1]]]
                    gate = seen[piece] = Gate(name, *_arguments(found[2], found[3], declared, kind.qubits, kind.angles))
                if gate:
                    waits = self._delays and gate.qubits in self._delays
                    gates.append(delayed(gate, self._delays.pop(gate.qubits)) if waits else gate)
                elif found and found[1] in self._definitions and not inside:
                    holder = Block("", ()) if gates else blocks.pop()
                    gates = []
                    blocks += [holder.with_gates(self._called(found, position)), Block("", gates)]
                elif inside:
                    raise ValueError(_FOREIGN)
                else:
                    self._other(piece, position, statements, inputs, declared)
                    continue
            except BodyError:
                raise
            except ValueError as error:
                line = self._text.count("\n", 0, inside.position if inside else 0) + text.count("\n", 0, position) + 1
                raise BodyError(f"line {line}: {piece.strip()[:60]!r} {error}; build the file again") from None
            if statements[-1:] != [dialects.GATES_HERE]:
                statements.append(dialects.GATES_HERE)
        return tuple(block for block in blocks if block.label or block.gates), tuple(statements)

    def _other(
        self, piece: str, position: int, statements: list[str], inputs: Mapping[str, float], declared: dict[str, float]
    ) -> None:
        """Note a statement that is no gate."""
        if _STRUCTURE.match(piece):
            statements.append(squeezed(piece))
        elif (found := _INPUT.fullmatch(piece)) and found[1] in inputs and found[1] not in declared:
            declared[found[1]] = inputs[found[1]]
        elif _BARRIER.fullmatch(piece) and self._foreign_sigil not in piece:
            self.highest_barrier = max(self.highest_barrier, *map(int, _DIGITS.findall(piece)), 0)
        elif (found := _DELAY.fullmatch(piece)) and self._foreign_sigil not in piece:
            self._delays[int(found[2]),] = self._delays.get((int(found[2]),), 0.0) + float(found[1])
        elif not _HARMLESS.fullmatch(piece):
            raise ValueError(_FOREIGN)
        elif piece.startswith("OPENQASM") and without_comments(self._text[:position]).strip():
            raise ValueError("must be the first statement")

    def _called(self, call: re.Match[str], position: int) -> Routine:
        definition = self._definitions[call[1]]
        if position < definition.position:
            raise ValueError("comes before its definition")
        if call[0] not in self._calls:
            qubits, angles = _arguments(call[2], call[3], {}, definition.operands, int(bool(definition.parameter)))
            blocks, _ = self.read(
                definition.body, dict(zip([definition.parameter or ""], angles, strict=False)), definition
            )
            self._expanded += sum(len(block.gates) for block in blocks)
            if self._expanded > MAX_GATES:
                raise ValueError(f"takes the file past the limit of {MAX_GATES:,} gates")
            placed = [block.with_gates([_on(qubits, gate) for gate in block.gates]) for block in blocks]
            uniform = angles and all(gate.angles == angles for gate in gates_of(placed))
            # A definition whose angles are not all its parameter cannot be written again as one.
            name = call[1] if uniform or not angles else f"{call[1]}_{len(self._calls)}"
            self._calls[call[0]] = Routine(name, placed, angles[0] if uniform else None)
        return self._calls[call[0]]


def _on(qubits: Sequence[int], gate: Gate) -> Gate:
    return Gate(gate.name, tuple(qubits[index] for index in gate.qubits), tuple(map(float, gate.angles)))


def without_comments(text: str) -> str:
    if "/" not in text:
        return text
    return re.sub(rf"({_QUOTED})|{_COMMENT}", lambda found: found[1] or " ", text, flags=re.DOTALL)


def input_names(text: str) -> list[str]:
    return _INPUT.findall(without_comments(text))


def preamble(text: str) -> list[str]:
    """The version and the includes that stand before any gate, in one spelling."""
    lines = []
    for piece in (without_comments(found[0]).replace("'", '"') for found in PIECE.finditer(text)):
        if opening := _OPENING.match(piece):
            lines.append(f"{opening[0]} {squeezed(piece[opening.end() :])}")
        elif piece.startswith("gate") or ((found := _GATE.fullmatch(piece)) and found[1] not in ("barrier", "qreg")):
            break
    return lines


def squeezed(statement: str) -> str:
    """Without comments, and with spaces only between words."""
    return re.sub(r"(?<![\w$]) | (?!\w)", "", " ".join(without_comments(statement).split()))


def _arguments(
    arguments: str | None, operands: str, inputs: Mapping[str, float], qubit_count: int, angle_count: int
) -> tuple[tuple[int, ...], tuple[float, ...]]:
    qubits = tuple(map(int, _DIGITS.findall(operands)))
    spelled = map(str.strip, arguments.split(",") if arguments else ())
    angles = [named(each, inputs[each]) if each in inputs else angle_of(each) for each in spelled]
    if not len(set(qubits)) == len(qubits) == qubit_count or len(angles) != angle_count:
        raise ValueError(f"needs {qubit_count} different qubit(s) and {angle_count} angle(s)")
    return qubits, tuple(angles)


def _width(circuit: Circuit, highest_barrier: int) -> int:
    header = circuit.header
    used = qubits_of(circuit.distinct_gates()).union(header.measured, header.checked, *header.registers.values())
    needed = max(used.union(header.reference.ones if header.reference else ()), default=0) + 1
    if header.options.device and needed < 2**20:
        return needed
    needed = max(needed, highest_barrier + 1)
    declared = [int(found[1] or found[2]) for line in circuit.statements if (found := _REGISTER.fullmatch(line))]
    if len(declared) != 1 or declared[0] < needed:
        raise BodyError(f"it must declare one register q that holds qubit {needed - 1}; build the file again")
    return declared[0]
