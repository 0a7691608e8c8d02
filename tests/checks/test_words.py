"""Clifford+T files past any state vector are checked word by word."""

import re

import numpy as np
import pytest

import qgen
from qgen.checks.rebuilding import check_words
from qgen.qasm.parser import parse
from qgen.support import CheckFailedError

BANDED = 4 * np.eye(30) - np.eye(30, k=1)


@pytest.fixture(scope="module", params=["fermionic", "swept"])
def text(request):
    sweeps = {"sweeps": 3} if request.param == "swept" else {}
    return qgen.build(
        "solve", BANDED, np.eye(30)[29], method=request.param, gates="clifford+t", epsilon=1e-3, **sweeps
    ).text


def test_a_sound_file_passes(text):
    assert "each block is within 0.00" in check_words(parse(text))


@pytest.mark.parametrize("gate", ["t(dg)?", "h"])
def test_one_wrong_gate_in_a_loader_fails(text, gate):
    head, name, tail = text.partition("load row 7\n")
    with pytest.raises(CheckFailedError, match="load row 7"):
        check_words(parse(head + name + re.sub(rf"\b{gate} ", "s ", tail, count=1)))


def test_a_wrong_sign_fails():
    text = qgen.build("det", N=3, method="fermionic", gates="clifford+t", epsilon=1e-3).text
    negated = text.replace("load row 1\n", "load row 1\n" + "x q[0];\nz q[0];\n" * 2)
    with pytest.raises(CheckFailedError, match="load row 1"):
        check_words(parse(negated))
