"""Long files with their gates written out, and how angles and inputs are spelled."""

import re

import numpy as np

import qgen
from qgen.qasm.emitter import emit
from qgen.qasm.parser import parse

MATRIX, RHS = np.eye(5) + 0.3 * np.random.default_rng(0).normal(size=(5, 5)), np.ones(5)
LONG = {"method": "swept", "sweeps": 41}


def test_a_flat_file_has_the_same_gates_and_no_definition():
    defined, flat = (qgen.build("solve", MATRIX, RHS, flat=flat, **LONG).text for flat in (False, True))
    assert ("\ngate " in defined, "\ngate " in flat) == (True, False)
    assert list(parse(flat).gates()) == list(parse(defined).gates())


def test_repeated_sweeps_share_their_inputs_and_keep_them_when_written_again():
    few, many = (
        qgen.build("solve", MATRIX, RHS, parametric=True, tuning="none", **LONG | {"sweeps": sweeps}).text
        for sweeps in (3, 41)
    )
    assert "\ngate " not in many
    assert 0 < few.count("\ninput ") == many.count("\ninput ")
    assert re.findall(r"\bt\d+\b", emit(parse(many))) == re.findall(r"\bt\d+\b", many)


def test_a_tiny_angle_is_spelled_exactly_without_an_exponent():
    program = qgen.build("det", [[1, 1e-9], [0, 1]], method="fermionic")
    angles = re.findall(r"(?m)^r[yz]\((.*)\)", program.text)
    assert not any("e" in angle for angle in angles)
    assert any(0 < abs(float(angle)) < 1e-8 for angle in angles)
