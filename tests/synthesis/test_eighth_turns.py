"""Loaders whose row is rounded as a whole, against Qiskit's matrix of the exact loader."""

import re

import numpy as np
import pytest
from qiskit.quantum_info import Operator

import qgen
from qgen.checks.rebuilding import _loader_distance, check_words
from qgen.engines.dense import qiskit_circuit
from qgen.ir import Block
from qgen.qasm.parser import parse
from qgen.support import CheckFailedError
from qgen.synthesis.clifford_loader import clifford_loader
from qgen.synthesis.eighth_turns import in_eighth_turns
from qgen.synthesis.lattice import roundings
from qgen.synthesis.workspace import Workspace

RANDOM = np.random.default_rng(0)
ROWS = {
    "real": [0.3, -1.2, 0.7, 0.11],
    "complex": [0, 1 - 2j, -0.4j, 0.3 + 0.9j],
    "rational": [1, 2, 0, -2],
    "nearly one entry": [1e-12, -1, 3e-3, 0],
    "more than are rounded together": RANDOM.normal(size=(5, 2)) @ [1, 1j],
}
DENSE = np.eye(5) + 0.2 * RANDOM.normal(size=(5, 5))
OPTIONS = {"method": "fermionic", "gates": "clifford+t", "epsilon": 1e-3}


def modes(count, ancillas=0):
    space = Workspace(ancillas, frugal=True)
    space.add("columns", count)
    return space


def loader(row, selector=None):
    row = list(enumerate(map(complex, np.array(row) / np.linalg.norm(row))))
    return Block("", clifford_loader(row, tree=False, tunable=False, selector=selector))


@pytest.mark.parametrize(("epsilon", "selector"), [(0.1, None), (1e-4, 6), (1e-10, None)])
@pytest.mark.parametrize("row", ROWS.values(), ids=ROWS)
def test_the_operator_is_within_epsilon_with_its_sign(row, epsilon, selector):
    exact = loader(row, selector)
    gates = in_eighth_turns(exact, epsilon, selector, modes(6))
    assert {gate.name for gate in gates} <= {"h", "s", "sdg", "t", "tdg", "x", "z", "cx"}
    found, wanted = (Operator(qiskit_circuit(each, range(7 if selector else 6))).data for each in (gates, exact.gates))
    assert np.linalg.norm(found - wanted, 2) <= epsilon


def test_a_row_that_needs_no_rounding_gets_none():
    gates = in_eighth_turns(loader([1, 1, -1, 1]), 1e-10, None, modes(4))
    assert sum(gate.name in ("t", "tdg") for gate in gates) == 6


def test_a_row_that_fills_every_slot_takes_a_work_qubit_if_it_may():
    matrix = DENSE[:3, :3] + 1j * DENSE[2:, 2:]
    roomy, narrow = (qgen.build("det", matrix, **OPTIONS, **more) for more in ({}, {"ancillas": 0}))
    assert (roomy.info()["qubits"], narrow.info()["qubits"]) == (4, 3)
    assert 3 * roomy.info()["t_count"] < narrow.info()["t_count"]
    for program in (roomy, narrow):
        assert abs(program.run().value / np.linalg.det(matrix) - 1) < 0.01
        assert "each block is within 0.000" in check_words(parse(program.text))
    assert in_eighth_turns(loader([1 + 1j, 2 - 1j]), 1e-3, None, modes(2)) is None


def test_the_last_digits_of_a_row_change_nothing():
    row = np.array(ROWS["real"]) / np.linalg.norm(ROWS["real"])
    assert roundings(row.tolist(), 1e-8, 2) == roundings(np.nextafter(row, 1).tolist(), 1e-8, 2)


@pytest.mark.parametrize(("alg", "size", "most"), [("det", 8, 950), ("solve", 4, 280)])
def test_t_counts(alg, size, most):
    assert qgen.build(alg, N=size, **OPTIONS | {"epsilon": 1e-6}).info()["t_count"] <= most


def test_a_changed_row_changes_only_its_own_loader():
    other = DENSE + np.outer(np.eye(5)[2], [0.1, 0, 0, 0.2, 0])
    old, new = (parse(qgen.build("det", matrix, **OPTIONS).text).blocks for matrix in (DENSE, other))
    assert [a.label for a, b in zip(old, new, strict=True) if a != b] == ["load row 2"]


def test_words_are_checked_with_and_without_a_selector():
    for program in (qgen.build("det", DENSE, **OPTIONS), qgen.build("inverse", DENSE * 1j + 0.1, **OPTIONS)):
        assert "each block is within 0.000" in check_words(parse(program.text))
    exact = loader(ROWS["real"], 4)
    written = Block("", in_eighth_turns(exact, 1e-3, 4, modes(4)))
    assert 0 < _loader_distance(written, exact, 4) < 1e-3


def test_damage_to_a_loader_does_not_pass():
    head, name, tail = qgen.build("det", DENSE, **OPTIONS).text.partition("load row 2\n")
    body, gap, tail = tail.partition("\n\n")
    mirrored = re.sub(r"(?m)^t(dg)? ", lambda found: "t " if found[1] else "tdg ", body)
    with pytest.raises(CheckFailedError, match="load row 2"):
        check_words(parse(head + name + mirrored + gap + tail))
    with pytest.raises(CheckFailedError, match="load row 2"):
        check_words(parse(head + name + body.replace("\nt ", "\ns ", 1) + gap + tail))


def test_a_sweep_is_rounded_row_by_row_too():
    exact, rounded = (
        qgen.build("solve", DENSE, np.ones(5), **more | {"method": "swept", "sweeps": 3}) for more in ({}, OPTIONS)
    )
    assert np.linalg.norm(rounded.run().value - exact.run().value) < 0.01
    circuit = parse(rounded.text)
    assert "each block is within 0.000" in check_words(circuit)
    loaders = [block for block in circuit.blocks[0].gates.blocks if block.loads]
    assert 0 < max(sum(gate.name in ("t", "tdg") for gate in block.gates) for block in loaders) < 80
