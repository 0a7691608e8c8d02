"""What qgen needs of a Qiskit target, as plain data that a file can hold. Values that make no sense become null."""

from math import inf
from typing import Any

MARK, FORMAT = "qgen device", 2
_OPERATIONS = ("rz", "sx", "x", "cx", "ecr", "cz", "measure")


def sound(value: Any, most: float = inf) -> float | None:
    usable = isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= most and value < inf
    return float(value) if usable else None


def calibration_of(name: str, target: Any) -> dict[str, Any]:
    qubits = target.qubit_properties or [None] * (target.num_qubits or 0)
    return {
        MARK: FORMAT,
        "name": name,
        "operations": sorted(target.operation_names),
        "qubits": [{key: sound(getattr(qubit, key, None)) or None for key in ("t1", "t2")} for qubit in qubits],
        "gates": {
            gate: [
                {
                    "qubits": list(map(int, operands)),
                    "error": sound(getattr(values, "error", None), 1),
                    "duration": sound(getattr(values, "duration", None)),
                }
                for operands, values in target[gate].items()
                if operands is not None
            ]
            for gate in _OPERATIONS
            if gate in target
        },
    }
