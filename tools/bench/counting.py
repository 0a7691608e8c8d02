"""Counting from OpenQASM text, so that every tool is measured by the same rule."""

import re
from typing import NamedTuple

_DECLARATION = re.compile(r"(?m)^(?:qubit\[(\d+)\] q|qreg q\[(\d+)\]);")
_WIDE_GATE = re.compile(r"(?m)^(\S+) q\[(\d+)\], ?q\[(\d+)\]")


class Cost(NamedTuple):
    qubits: int
    cx: int
    depth: int  # layers of CX; one-qubit gates are free


def cost_of(text: str) -> Cost:
    declared = _DECLARATION.search(text)
    if declared is None:
        raise ValueError("the text declares no register q")
    layers, gates = [0] * int(declared[1] or declared[2]), 0
    for gate in _WIDE_GATE.finditer(text):
        if gate[1] != "cx":
            raise ValueError(f"{gate[1]} must be lowered to cx before counting")
        control, target = int(gate[2]), int(gate[3])
        layers[control] = layers[target] = max(layers[control], layers[target]) + 1
        gates += 1
    return Cost(len(layers), gates, max(layers))
