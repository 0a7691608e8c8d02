"""Sums of Pauli strings, as text and as Qiskit's objects."""

import re
from typing import Any

from qgen.reading.expressions import multiplier
from qgen.reading.origin import Origin
from qgen.support import MAX_N, Array

_LABEL = re.compile(r"(?<![A-Za-z_])([IXYZ]++(?: ?⊗ ?[IXYZ])*+)(?!\w)")
_PRINTED = re.compile(r"SparsePauliOp\(\[([IXYZ'\",\s]+)\],\s*(?:coeffs=)?\[([^\[\]]+)\]\)")
# The label comes first: ("XZ", 0.2) in a list, or XZ 0.2 on a line of its own.
_PAIR = re.compile(r"""(?m)[(\[]["']([IXYZ]+)["'], *(\([^()]*\)|[^()\[\],]+)[)\]]|^([IXYZ]{2,})[ \t,;:]+([^\s,;]+)$""")
_AROUND_PAIRS = r"(?:SparsePauliOp\.from_list)?[\s,()\[\]]*"
_LONGEST = 2**20


def pauli_terms(text: str, *, vector: bool = False) -> list[tuple[str, complex]]:
    """The labels and coefficients of a sum such as 0.5*II + 0.2*XZ; none if the text is something else."""
    if vector or len(text) > _LONGEST or not re.search("[XYZ]|II|I ?⊗", text):  # A lone I is the imaginary unit.
        return []
    text = re.sub(r"^\w+ *=", "", text.strip()).strip()
    if printed := _PRINTED.fullmatch(text):
        labels, factors = _LABEL.findall(printed[1]), [f"({part})" for part in printed[2].split(",")]
    elif re.search(r"[\n'\"]", text) and re.fullmatch(_AROUND_PAIRS, _PAIR.sub("", text)):
        pairs = [[part for part in pair if part] for pair in _PAIR.findall(text)]
        labels, factors = [label for label, _ in pairs], [f"({factor})" for _, factor in pairs]
    else:
        *pieces, rest = _LABEL.split(text)
        labels, factors = pieces[1::2], pieces[::2]
        if rest or not all(re.match(r"\s*[-+]| *\n\s*\S", factor) for factor in factors[1:]):
            return []
    values = [value for factor in factors if (value := multiplier(" ".join(factor.split()))) is not None]
    if not len(values) == len(factors) == len(labels):
        return []
    return [(re.sub("[ ⊗]", "", label), value) for label, value in zip(labels, values, strict=True)]


def from_pauli_terms(terms: list[tuple[str, complex]], origin: Origin) -> Array:
    if len({len(label) for label, _ in terms}) > 1:
        raise origin.error("the Pauli strings differ in length; write I for every qubit that a term leaves alone")

    from qiskit.quantum_info import SparsePauliOp

    return from_pauli_operator(SparsePauliOp.from_list(terms), origin)


def from_pauli_operator(operator: Any, origin: Origin) -> Array:
    origin.limit(2**operator.num_qubits, MAX_N, f"the matrix of a Pauli sum on {operator.num_qubits} qubits")
    if getattr(operator, "parameters", None):
        raise origin.error("the Pauli sum has free parameters; give them values with assign_parameters")
    origin.note("read a Pauli sum in Qiskit's qubit order: the last letter is qubit 0, so XZ is kron(X, Z)")
    matrix: Array = operator.to_matrix()
    return matrix
