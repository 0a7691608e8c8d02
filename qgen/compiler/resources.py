"""What a circuit costs."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from qgen.compiler.pipeline import compiled_like
from qgen.ir import GATES, Circuit, Gate
from qgen.problem import trial_problem
from qgen.support import InputError
from qgen.synthesis.lowering import lower


def two_qubit_depth(gates: Iterable[Gate]) -> int:
    reached: dict[int, int] = {}
    for gate in gates:
        if len(gate.qubits) == 2:
            first, second = gate.qubits
            reached[first] = reached[second] = max(reached.get(first, 0), reached.get(second, 0)) + 1
    return max(reached.values(), default=0)


def _layout(circuit: Circuit) -> list[tuple[str, tuple[int, ...]]]:
    return [gate[:2] for gate in circuit.gates() if len(gate.qubits) > 1]


def _at_cx_level(circuit: Circuit) -> Circuit:
    """The circuit as --gates cx gives it, where most Toffolis take 3 CX.

    The text does not say which those are, so the compiler is asked. If it would not write this very
    circuit, each Toffoli is lowered exactly.
    """
    header = circuit.header
    if all(len(gate.qubits) < 3 for gate in circuit.gates()):
        return circuit
    problem = header.problem or trial_problem(header.options.alg, header.shape, header.q)
    try:
        if _layout(compiled_like(header, problem, header.options)) == _layout(circuit):
            return compiled_like(header, problem, replace(header.options, gates="cx"))
    except InputError:
        pass  # too large at the CX level, or no longer what the compiler takes
    return replace(circuit, blocks=tuple(block._replace(gates=lower(block.gates, "cx")[0]) for block in circuit.blocks))


def resources(circuit: Circuit) -> dict[str, Any]:
    kinds = Counter(gate.name for gate in circuit.gates())
    lowered = _at_cx_level(circuit)
    gates, pairs = Counter[str](), Counter[str]()
    for name, members in circuit.blocks:
        gates[name.partition(":")[0]] += len(members)
    for name, members in lowered.blocks:
        pairs[name.partition(":")[0]] += sum(len(gate.qubits) == 2 for gate in members)
    return {
        "qubits": len(circuit.qubits_in_use) if circuit.header.options.device else circuit.width,
        "qubits_in_use": len(circuit.qubits_in_use),
        "work_qubits": len(circuit.header.registers.get("work", ())),
        "gate_counts": dict(sorted(kinds.items())),
        "toffolis": kinds["ccx"] + kinds["cswap"],
        "two_qubit_gates": pairs.total(),
        "two_qubit_depth": two_qubit_depth(lowered.gates()),
        "two_qubit_gates_as_written": sum(GATES[name].cx * count for name, count in kinds.items()),
        "blocks": [
            {"name": name, "gates": count, "two_qubit_gates": pairs[name], "share": pairs[name] / (pairs.total() or 1)}
            for name, count in gates.items()
        ],
    }
