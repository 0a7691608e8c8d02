"""Checks that hand the text to the reference parser, Qiskit and Braket."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from typing import Any

from qgen.checks.expectation import Expectation, basis_undone, before_basis_change
from qgen.engines import dense
from qgen.ir import GATES, Circuit, qubits_of
from qgen.qasm import dialects
from qgen.qasm.emitter import gate_lines, respelled
from qgen.qasm.parser import without_comments
from qgen.qasm.source import Source
from qgen.support import CheckFailedError, OutOfReachError, progress

# Without --thorough each check stays near five seconds.
QUICK_STATEMENTS = 1000
QUICK_WORK = {"qiskit": 2**32, "braket": 2**31}  # gates times amplitudes
QUICK_BRAKET_GATES = 6000
_THOROUGH = "--thorough runs it anyway"
_CLASSICAL = re.compile(
    r"\b(?:c\s*\[\s*\d+\s*\]\s*=\s*measure|bit\s*\[|reset\b)[^;]*;|\b(?:if|while)\s*\([^)]*\)\s*\{|\}"
)


@contextmanager
def _refusal_by(toolchain: str) -> Iterator[None]:
    """These libraries have no common error type, and ANTLR prints its complaints."""
    try:
        with redirect_stderr(io.StringIO()):
            yield
    except (OutOfReachError, CheckFailedError):
        raise
    except Exception as error:
        raise CheckFailedError(
            f"{toolchain} refuses it: {' '.join(str(error).split())[:200] or type(error).__name__}"
        ) from None


def _too_long(circuit: Circuit, thorough: bool) -> bool:
    return circuit.size > QUICK_STATEMENTS and not thorough


def check_syntax(source: Source, thorough: bool) -> str:
    circuit = source.circuit
    if source.header.options.target == "qasm2":
        from qiskit import qasm2

        with _refusal_by("Qiskit's strict OpenQASM 2 parser"):
            qasm2.loads(source.text, strict=True)
        return "Qiskit's strict OpenQASM 2 parser reads it"
    if _too_long(circuit, thorough):
        raise OutOfReachError(f"the reference parser would need about {circuit.size // 200:,} s; {_THOROUGH}")
    import openqasm3

    progress.stage("parsing with openqasm3")
    with _refusal_by("the reference parser"):
        openqasm3.parse(source.text)
    return "the reference parser, openqasm3, reads it"


def _require_quick(qubits: int, gates: int, backend: str, thorough: bool) -> None:
    dense.require_room(qubits, gates, backend)
    if not thorough and (gates << qubits > QUICK_WORK[backend] or (backend == "braket" and gates > QUICK_BRAKET_GATES)):
        raise OutOfReachError(f"{gates:,} gates on {qubits} qubits would be slow; {_THOROUGH}")


def check_qiskit(source: Source, expectation: Expectation, thorough: bool) -> str:
    circuit, options = source.circuit, source.header.options
    qubits = circuit.qubits_in_use
    _require_quick(len(qubits), circuit.size, "qiskit", thorough)
    braket_natives = options.device and options.target == "braket"
    if braket_natives or (options.target != "qasm2" and _too_long(circuit, thorough)):
        why = "Qiskit cannot read Braket's native gates" if braket_natives else "qasm3.loads is left out; " + _THOROUGH
        summary = expectation.compare_state(dense.state_vector(before_basis_change(circuit), "qiskit"))
        return f"{summary} (read by qgen's own parser: {why})"

    from qiskit import QuantumCircuit, qasm2, qasm3

    progress.stage("importing into Qiskit")
    text = respelled(circuit, "qasm3") if options.target == "braket" else source.text
    with _refusal_by("Qiskit"):
        loaded = (qasm2 if options.target == "qasm2" else qasm3).loads(text)
        if loaded.parameters:
            loaded = loaded.assign_parameters(source.values)
        built = QuantumCircuit(len(qubits), global_phase=loaded.global_phase)
        place = {loaded.qubits[qubit]: bit for bit, qubit in enumerate(qubits)}
        _copy_gates(loaded, place, built)
        built.compose(dense.qiskit_circuit(basis_undone(source.header), qubits), inplace=True)
        state = dense.aer_state(built, qubits)
    return expectation.compare_state(state) + (
        " (respelled from Braket's dialect)" if options.target == "braket" else ""
    )


def _copy_gates(loaded: Any, place: dict[Any, int], built: Any) -> None:
    """The unitary part: a loop's body counts once."""
    for instruction in loaded.data:
        operation, operands = instruction.operation, instruction.qubits
        if operation.name in ("measure", "reset", "if_else", "barrier"):
            continue
        if operation.name == "while_loop" or (operation.name not in GATES and operation.definition):
            body = operation.blocks[0] if operation.name == "while_loop" else operation.definition
            pairs = zip(body.qubits, operands, strict=True)
            _copy_gates(body, {inner: place[outer] for inner, outer in pairs if outer in place}, built)
        else:
            built.append(operation, [place[qubit] for qubit in operands])


def check_braket(source: Source, expectation: Expectation, thorough: bool) -> str:
    circuit, header = source.circuit, source.header
    as_written = header.options.target == "braket" and not header.options.device
    qubits = sorted(qubits_of(circuit.gates())) if as_written else circuit.qubits_in_use
    if idle := set(header.measured).union(header.registers.get("flag", ())).difference(qubits):
        raise CheckFailedError(f"no gate touches qubit {min(idle)}, so Braket drops it and renumbers the others")
    _require_quick(len(qubits), circuit.size, "braket", thorough)
    with _refusal_by("Braket"):
        if as_written:
            undo = gate_lines(basis_undone(header), "braket", dialects.operand_format(header))
            text = "\n".join([_CLASSICAL.sub("", without_comments(source.text)), *undo])
            state = dense.braket_state(text, qubits, source.values)
        else:
            state = dense.state_vector(before_basis_change(circuit), "braket")
    how = "renumbered to the qubits in use" if header.options.target == "braket" else "respelled into Braket's dialect"
    return expectation.compare_state(state) + ("" if as_written else f" ({how})")
