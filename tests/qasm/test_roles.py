"""The roles that makers give to blocks are those that the parser reads from their labels."""

from dataclasses import replace

import pytest

import qgen
from qgen.compiler.pipeline import compiled_like
from qgen.ir import Group, Role, flattened_blocks
from qgen.qasm.roles import labelled


def without_gates(circuit):
    return [replace(block, gates=()) for block in flattened_blocks(circuit.blocks)]


@pytest.mark.parametrize(
    "options",
    [
        {"alg": "solve", "N": 4, "amplify": 2},
        {"alg": "inverse", "N": 3, "opt": "none", "measure": "controlled"},
        {"alg": "multiply", "N": 2},
        {"alg": "det", "N": 2, "method": "fermionic"},
        {"alg": "inverse", "N": 4, "method": "fermionic"},
        {"alg": "solve", "N": 4, "method": "swept", "sweeps": 3},
        {"alg": "solve", "N": 9, "method": "swept", "sweeps": 45},
    ],
    ids=str,
)
def test_a_file_gives_back_the_roles_of_its_blocks(options):
    read = qgen.build(**options)._source.circuit
    made = compiled_like(read.header, read.header.problem, read.header.options)
    assert without_gates(read) == without_gates(made)
    assert any(block.loads for block in without_gates(read))


@pytest.mark.parametrize("label", ["loader", "flagged", "round about", "turn it", "reload S0", ""])
def test_a_label_that_only_begins_like_a_role_is_plain(label):
    block = labelled(label, ())
    assert (block.label, block.heading) == (label, Group(label, Role.PLAIN))
