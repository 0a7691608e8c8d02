"""Classical algebra on the user's matrix has one room, and what is done there exactly is exact."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import qgen
from qgen.classical.pairs import Pairing, weakest_at_most
from qgen.classical.rationals import solve_exactly

PACKAGE = Path(qgen.__file__).parent
# These work on gates and states, and never see the user's matrix.
ON_GATES = ("engines/", "methods/fermionic/engine.py", "devices/two_qubit.py", "synthesis/lattice.py")


def test_only_classical_predictions_and_work_on_gates_use_linear_algebra():
    texts = {path.relative_to(PACKAGE).as_posix(): path.read_text("utf-8") for path in PACKAGE.rglob("*.py")}
    users = {name for name, text in texts.items() if "linalg" in text.replace("np.linalg.norm(", "") or "flint" in text}
    assert "classical/certified.py" in users
    assert not {name for name in users if not name.startswith(("classical/", *ON_GATES))}


@pytest.mark.parametrize("unit", [1, 1j])
def test_exact_algebra_keeps_what_floats_cancel(unit):
    tiny = 2.0**-52
    found = solve_exactly(np.array([[3, unit], [3, unit * (1 + tiny)]]), np.array([[1], [2]]), 1)
    assert found.determinant * 2.0**found.log2_scale == 3 * unit * tiny
    assert found.columns.tolist() == [[float((1 - 1 / Fraction(tiny)) / 3)], [1 / tiny / unit]]
    assert solve_exactly(np.array([[3, unit], [6, 2 * unit]]), np.eye(2), 1).columns is None


def test_no_row_phases_beat_the_bound_on_the_weakest_pair():
    generator = np.random.default_rng(0)
    for size in range(2, 12):
        rows = generator.normal(size=(size, size + 1)) * np.geomspace(1, 1e-4, size + 1)
        rows /= np.linalg.norm(rows, axis=1, keepdims=True)
        weakest = [Pairing(rows).amplitudes(generator.uniform(0, np.pi, size)).min() for _ in range(20)]
        assert max(weakest) <= weakest_at_most(rows)
