"""How each target spells gates, declarations, measurements and control flow."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from qgen.ir import GATES, Block, Circuit, Header, qubits_of, z

BLOCK = "block "
END = "end of program"
GATES_HERE = "<gates>"
# IBM's ecr is not in stdgates.inc. This body has its exact phase.
ECR_DEFINITION = "gate ecr a, b { rz(pi/2) a; sx b; cx a, b; x a; }"


class Dialect(NamedTuple):
    renamed: Mapping[str, str] = {}
    qubits: str = "qubit[{}] q;"
    bits: str = "bit[{}] c;"
    measure: str = "c[{bit}] = measure {qubit};"
    if_flag: tuple[str, ...] = ("if (c[0]) {{", "{}", "}}")
    toolchain: str = "qiskit"  # the one that reads it, and so the order of its counts
    defines_gates: bool = True

    @property
    def gate_names(self) -> dict[str, str]:
        return {name: self.renamed.get(name, name) for name in GATES}


DIALECTS = {
    "qasm3": Dialect(),
    "braket": Dialect(
        {"cx": "cnot", "ccx": "ccnot", "sx": "v", "sdg": "si", "tdg": "ti"}, toolchain="braket", defines_gates=False
    ),
    # Only c[0] has been written at the test, so OpenQASM 2 may test the whole register.
    "qasm2": Dialect({}, "qreg q[{}];", "creg c[{}];", "measure {qubit} -> c[{bit}];", ("if (c == 1) {}",)),
}


def dialect_of(header: Header) -> Dialect:
    return DIALECTS[header.options.target]


def operand_format(header: Header) -> str:
    return "${}" if header.options.device else "q[{}]"


def declarations(header: Header, width: int, inputs: Sequence[str] = ()) -> list[str]:
    dialect, bits = dialect_of(header), len(header.measured)
    return [
        *(f"input float[64] {name};" for name in inputs),
        *([] if header.options.device else [dialect.qubits.format(width)]),
        *([dialect.bits.format(bits)] if bits else []),
    ]


def around_gates(header: Header, width: int) -> tuple[list[str], list[str]]:
    """The lines that open and close the box or loop that holds the gates."""
    if header.options.device and header.options.target == "braket":
        return ["#pragma braket verbatim", "box {"], ["}"]
    if header.options.measure != "repeat":
        return [], []
    # Reading the untouched flag starts c[0] at 0, which no initialiser does in every consumer.
    flag = _measure(header, 0)
    return [flag, "while (c[0] == false) {", *(f"reset q[{qubit}];" for qubit in range(width))], [flag, "}"]


def measurements(header: Header) -> list[str]:
    lines = [_measure(header, bit) for bit in range(len(header.measured))]
    if header.options.measure == "repeat":
        return lines[1:]
    if header.options.measure == "controlled":
        return [lines[0], *(line.format(lines[1]) for line in dialect_of(header).if_flag), *lines[2:]]
    return lines


def _measure(header: Header, bit: int) -> str:
    return dialect_of(header).measure.format(bit=bit, qubit=operand_format(header).format(header.measured[bit]))


def with_idle_qubits_touched(circuit: Circuit) -> Circuit:
    """Braket drops and renumbers qubits that no gate touches. Z leaves |0> alone, and every device has it."""
    idle = sorted(set(range(circuit.width)) - qubits_of(circuit.distinct_gates()))
    return (
        replace(circuit, blocks=(Block("idle", list(map(z, idle))), *circuit.blocks))
        if idle and circuit.header.options.target == "braket"
        else circuit
    )
