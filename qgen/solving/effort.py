"""What an answer took, in plain words."""

from dataclasses import replace

from qgen.compiler.sets import CircuitSet
from qgen.decoding.answer import Answer
from qgen.ir import GATES


def with_effort(answer: Answer, circuits: CircuitSet, origin: str) -> Answer:
    """`circuits` are those of the first round, and `origin` says what ran them."""
    lead = circuits.lead.circuit
    pairs = sum(GATES[gate.name].cx for gate in lead.gates())
    size = f"{len(lead.qubits_in_use):,} qubits and {pairs:,} two-qubit gates"
    took = f"one circuit of {size}" if len(circuits) == 1 else f"{len(circuits):,} circuits, the first of {size}"
    rounds = f" in the first of {answer.rounds} rounds" if (answer.rounds or 1) > 1 else ""
    shots = f", and {answer.shots:,} shots in all" if answer.shots else ""
    return replace(answer, _effort=f"It took {took}{rounds}{shots}, {origin}.")
