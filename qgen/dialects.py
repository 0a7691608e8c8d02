"""How each target spells what is not a gate: declarations, measurements and control flow."""

from collections.abc import Sequence

from qgen.header import Header

BLOCK = "block "
END = "end of program"
GATES_HERE = "<gates>"
# IBM's ecr is not in stdgates.inc. This body has its exact phase.
ECR_DEFINITION = "gate ecr a, b { rz(pi/2) a; sx b; cx a, b; x a; }"


def operand_format(header: Header) -> str:
    return "${}" if header.options.device else "q[{}]"


def parameter_names(count: int) -> list[str]:
    """Zero-padded, because Qiskit orders inputs by name."""
    return [f"t{index:0{len(str(count - 1))}}" for index in range(count)]


def declarations(header: Header, width: int, inputs: Sequence[str] = ()) -> list[str]:
    bits = len(header.measured)
    if header.options.target == "qasm2":
        return [f"qreg q[{width}];", *([f"creg c[{bits}];"] if bits else [])]
    return [
        *(f"input float[64] {name};" for name in inputs),
        *([] if header.options.device else [f"qubit[{width}] q;"]),
        *([f"bit[{bits}] c;"] if bits else []),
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
        # Only c[0] has been written, so OpenQASM 2 may test the whole register.
        copy = [f"if (c == 1) {lines[1]}"] if header.options.target == "qasm2" else ["if (c[0]) {", lines[1], "}"]
        return [lines[0], *copy, *lines[2:]]
    return lines


def _measure(header: Header, bit: int) -> str:
    qubit = operand_format(header).format(header.measured[bit])
    return f"measure {qubit} -> c[{bit}];" if header.options.target == "qasm2" else f"c[{bit}] = measure {qubit};"
