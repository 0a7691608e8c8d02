"""From a circuit to OpenQASM text. The emitter knows spelling, and no algorithm."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from string import Template

import numpy as np

from qgen.ir import Circuit, Gate, Routine, Tunable, flattened_blocks
from qgen.ir.delays import Delayed
from qgen.qasm import dialects
from qgen.qasm.definitions import ANGLE, OPERAND, routines_to_define
from qgen.qasm.dialects import with_idle_qubits_touched
from qgen.qasm.header import header_lines
from qgen.qasm.inputs import inputs_in_use
from qgen.support import InputError, progress, read_text, shown

PLACEHOLDERS = ("header", "declarations", "gates", "measurements")
_PACKAGE = Path(__file__).parents[1]


def builtin_template(target: str) -> Template:
    # A wheel holds the skeletons inside the package, and a checkout beside it.
    folder = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"
    return Template((folder / f"{target}.qasm").read_text(encoding="utf-8"))


def read_template(path: Path) -> Template:
    template = Template(read_text(path, "template", limit=2**20))
    names = [found["named"] or found["braced"] for found in template.pattern.finditer(template.template)]
    if tuple(name for name in names if name) != PLACEHOLDERS:
        raise InputError(
            f"template {shown(path)} must hold {', '.join('$' + name for name in PLACEHOLDERS)}, "
            "once each and in that order, and no other $name; write $$ for a dollar sign"
        )
    return template


def parameter_values(circuit: Circuit) -> dict[str, float]:
    return {angle.name: float(angle) + 0.0 for angle in inputs_in_use(circuit)}


def gate_lines(
    gates: Iterable[Gate], target: str, operand: str = "q[{}]", inputs: Iterator[str] | None = None
) -> list[str]:
    names = dialects.DIALECTS[target].gate_names
    operands = [", ".join([operand] * count) + ";" for count in range(4)]
    lines = []
    for gate in gates:
        name, qubits, angles, _ = gate
        if isinstance(gate, Delayed):
            lines.append(f"delay[{_decimal(gate.nanoseconds)}ns] {operands[1].format(*qubits)}")
        arguments = ""
        if angles:
            spelled = (next(inputs) if inputs and isinstance(a, Tunable) else _decimal(a) for a in angles)
            arguments = f"({', '.join(spelled)})"
        lines.append(f"{names[name]}{arguments} {operands[len(qubits)].format(*qubits)}")
    return lines


def _decimal(angle: float) -> str:
    text = repr(angle + 0.0)
    # PyZX reads no exponent, and OpenQASM 2 wants a point in every real.
    return np.format_float_positional(angle, trim="0") if "e" in text else text


def respelled(circuit: Circuit, target: str, *, inputs: bool = False) -> str:
    """The same program in another dialect. Unless `inputs` are to stay, they take their present values."""
    options = replace(circuit.header.options, target=target, parametric=inputs)
    return emit(with_idle_qubits_touched(replace(circuit, header=replace(circuit.header, options=options))))


def _definition(routine: Routine, target: str, width: int) -> str:
    parameter = "" if routine.angle is None else f"({ANGLE})"
    lines = []
    for block in routine.blocks:
        spelled = gate_lines(block.gates, target, OPERAND)
        if parameter:
            spelled = [re.sub(r"\(.*\)", parameter, line) for line in spelled]
        lines += [f"// {dialects.BLOCK}{block.label}", *spelled]
    opening = f"gate {routine.name}{parameter} {', '.join(map(OPERAND.format, range(width)))} {{"
    return "\n  ".join([opening, *lines]) + "\n}\n"


def emit(circuit: Circuit, template: Template | None = None) -> str:
    header = circuit.header
    target = header.options.target
    inputs = [angle.name for angle in inputs_in_use(circuit)] if header.options.parametric else []
    unused_inputs = iter(inputs) if inputs else None
    opening, closing = dialects.around_gates(header, circuit.width)
    body = list(opening)
    uses_ecr = header.options.device and any(gate.name == "ecr" for gate in circuit.gates())
    definitions = [dialects.ECR_DEFINITION] if uses_ecr else []
    routines = routines_to_define(circuit)
    definitions += [_definition(routine, target, circuit.width) for routine in routines.values()]
    everywhere = ", ".join(map("q[{}]".format, range(circuit.width))) if routines else ""
    blocks = circuit.blocks if routines else list(flattened_blocks(circuit.blocks))
    for block in progress.track(blocks, "writing OpenQASM"):
        gates = block.gates
        body.append(f"\n// {dialects.BLOCK}{block.label}")
        if isinstance(gates, Routine) and gates.name in routines:
            body.append(f"{gates.name}{'' if gates.angle is None else f'({_decimal(gates.angle)})'} {everywhere};")
        else:
            body.append("\n".join(gate_lines(gates, target, dialects.operand_format(header), unused_inputs)))
    return (template or builtin_template(target)).safe_substitute(
        header="\n".join(f"// {line}" for line in header_lines(header)),
        declarations="\n".join(definitions + dialects.declarations(header, circuit.width, list(dict.fromkeys(inputs)))),
        gates="\n".join(filter(None, body + closing)),
        measurements="\n".join(["", *dialects.measurements(header), f"// {dialects.END}"]),
    )
