"""What a circuit costs."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import isfinite, log10
from typing import Any, TypeVar

from qgen.compiler.pipeline import compiled_like
from qgen.ir import GATES, Circuit, Gate, Header
from qgen.methods import answer_allowance
from qgen.problem import trial_problem
from qgen.support import InputError
from qgen.synthesis.lowering import lower

T = TypeVar("T")
T_GATES = ("t", "tdg")


def _each_once(circuit: Circuit, summary: Callable[[Sequence[Gate]], T]) -> Iterator[tuple[str, T]]:
    """What each block is counted under, and its summary. A repeated block is summarised once."""
    done: dict[int, T] = {}
    for block in circuit.blocks:
        if id(block.gates) not in done:
            done[id(block.gates)] = summary(block.gates)
        yield block.heading.name, done[id(block.gates)]


def _depth(circuit: Circuit, counts: Callable[[Gate], bool]) -> int:
    """The most counted gates on any path. Other gates take no time, but make their qubits wait for each other."""

    def steps(gates: Sequence[Gate]) -> list[tuple[int, int, bool]]:
        return [(gate.qubits[0], gate.qubits[-1], counts(gate)) for gate in gates if gate.qubits[1:] or counts(gate)]

    reached = [0] * circuit.width
    for _, block in _each_once(circuit, steps):
        for first, last, counted in block:
            reached[first] = reached[last] = max(reached[first], reached[last]) + counted
    return max(reached, default=0)


def _layout(circuit: Circuit) -> list[tuple[str, tuple[int, ...]]]:
    return [gate[:2] for gate in circuit.gates() if len(gate.qubits) > 1]


def _at_cx_level(circuit: Circuit) -> Circuit:
    """The circuit as --gates cx gives it, where most Toffolis take 3 CX.

    The text does not say which those are, so the compiler is asked. If it would not write this very
    circuit, each Toffoli is lowered exactly.
    """
    header = circuit.header
    if all(len(gate.qubits) < 3 for gate in circuit.distinct_gates()):
        return circuit
    problem = header.problem or trial_problem(header.options.alg, header.shape, header.q)
    try:
        if _layout(compiled_like(header, problem, header.options)) == _layout(circuit):
            return compiled_like(header, problem, replace(header.options, gates="cx"))
    except InputError:
        pass  # too large at the CX level, or no longer what the compiler takes
    return replace(circuit, blocks=tuple(block.with_gates(lower(block.gates, "cx")[0]) for block in circuit.blocks))


def resources(circuit: Circuit) -> dict[str, Any]:
    counted = _each_once(circuit, lambda members: Counter(gate.name for gate in members))
    kinds = sum((each for _, each in counted), Counter[str]())
    lowered = _at_cx_level(circuit)
    gates, pairs = Counter[str](), Counter[str]()
    for name, count in _each_once(circuit, len):
        gates[name] += count
    for name, count in _each_once(lowered, lambda members: sum(len(gate.qubits) == 2 for gate in members)):
        pairs[name] += count
    total = pairs.total()
    report = {
        "qubits": len(circuit.qubits_in_use) if circuit.header.options.device else circuit.width,
        "qubits_in_use": len(circuit.qubits_in_use),
        "work_qubits": len(circuit.header.registers.get("work", ())),
        "gate_counts": dict(sorted(kinds.items())),
        "toffolis": kinds["ccx"] + kinds["cswap"],
        "two_qubit_gates": total,
        "two_qubit_depth": _depth(lowered, lambda gate: len(gate.qubits) == 2),
        "two_qubit_gates_as_written": sum(GATES[name].cx * count for name, count in kinds.items()),
        "blocks": [
            {"name": name, "gates": count, "two_qubit_gates": pairs[name], "share": pairs[name] / (total or 1)}
            for name, count in gates.items()
        ],
    }
    if circuit.header.options.epsilon:
        report["t_count"] = sum(kinds[name] for name in T_GATES)
        report["t_depth"] = _depth(circuit, lambda gate: gate.name in T_GATES)
    return report


def fault_tolerance(header: Header, report: Mapping[str, Any]) -> dict[str, Any]:
    """What a Clifford+T file adds to a report that holds its resources and its predicted success."""
    if not header.options.epsilon:
        return {}
    error, count, success = answer_allowance(header), report["t_count"], report["log10_success"]
    exponent = log10(count) - success if count and success is not None else None
    each = count * 10**-success if success is not None and success > -290 else None
    return {
        "epsilon": header.options.epsilon,
        "epsilon_error": error if isfinite(error) else None,
        "t_per_accepted_shot": each,
        "log10_t_per_accepted_shot": exponent,
    }
