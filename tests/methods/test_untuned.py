"""--tuning none: swept circuits with no classical algebra behind any gate."""

import inspect
import pkgutil
import re
import sys
from importlib import import_module

import numpy as np
import pytest

import qgen
import qgen.classical

RANDOM = np.random.default_rng(1)
MATRIX, RHS = RANDOM.uniform(-1, 1, (5, 5)) + np.eye(5), RANDOM.uniform(-1, 1, 5)
UNTUNED = {"method": "swept", "tuning": "none"}


def error(answer, exact):
    return np.linalg.norm(answer.value - exact) / np.linalg.norm(exact)


@pytest.fixture
def no_classical_algebra(monkeypatch):
    """Every function and class of qgen.classical raises, under every name that it was imported by."""
    qgen.solve(MATRIX, RHS, shots=100)  # loads the modules
    names = [each.name for each in pkgutil.iter_modules(qgen.classical.__path__, "qgen.classical.")]
    assert all(map(import_module, names))
    for module in [module for name, module in sys.modules.items() if name.startswith("qgen.")]:
        for name, value in list(vars(module).items()):
            if (inspect.isroutine(value) or inspect.isclass(value)) and value.__module__ in names:
                monkeypatch.setattr(module, name, lambda *_, name=name, **__: pytest.fail(f"{name} was called"))


@pytest.mark.usefixtures("no_classical_algebra")
def test_the_answer_comes_without_any_classical_algebra():
    exact = np.linalg.solve(MATRIX, RHS)
    assert error(qgen.solve(MATRIX, RHS, tuning="none"), exact) < 1e-10
    assert error(qgen.build("inverse", MATRIX, **UNTUNED).run(), np.linalg.inv(MATRIX)) < 1e-10
    assert error(qgen.solve(MATRIX, RHS, tuning="none", shots=20_000), exact) < 0.05
    assert error(qgen.inverse(MATRIX[:3, :3], tuning="none", shots=20_000), np.linalg.inv(MATRIX[:3, :3])) < 0.05
    assert error(qgen.solve(MATRIX, RHS, tuning="none", shots=4000, refine=1e-6), exact) < 1e-5
    with pytest.raises(pytest.fail.Exception, match="was called"):
        qgen.solve(MATRIX, RHS, method="swept")


@pytest.mark.parametrize("alg", ["solve", "inverse"])
@pytest.mark.parametrize("row", [0, 3])
def test_a_changed_entry_changes_only_its_own_loader(cli, tmp_path, alg, row):
    changed = MATRIX.copy()
    changed[row, 2] += 0.1
    for name, matrix in {"old": MATRIX, "new": changed}.items():
        qgen.build(alg, matrix, RHS if alg == "solve" else None, sweeps=5, **UNTUNED).save(tmp_path / name)
    blocks = re.findall(
        r'"name": "([^"]+)", "old_gates"', cli("diff", tmp_path / "old", tmp_path / "new", "--json").out
    )
    assert {block.rpartition(": ")[2] for block in blocks} == {f"load row {row}"}


@pytest.mark.parametrize("alg", ["solve", "inverse"])
def test_one_parametric_file_serves_any_matrix(monkeypatch, alg):
    monkeypatch.setattr("qgen.checks.toolchains.QUICK_STATEMENTS", 0)  # the toolchains' own parsers are slow
    monkeypatch.setattr("qgen.checks.toolchains.QUICK_BRAKET_GATES", 0)
    program = qgen.loads(qgen.build(alg, N=4, parametric=True, sweeps=3, **UNTUNED).text)
    for matrix in (MATRIX[:3, :3] + 1j * MATRIX[2:, 2:], np.diag([1.0, -2, 3])):
        rhs = np.array([1.0, 0, 2]) if alg == "solve" else None
        assert qgen.build(alg, matrix, rhs, parametric=True, sweeps=3, **UNTUNED).text == program.text
        exact = np.linalg.solve(matrix, np.eye(3) if rhs is None else rhs)
        assert error(program.bind(matrix, rhs).run(), exact) < 1e-10
    assert program.verify().passed
    readout = qgen.build_readout(alg, N=4, parametric=True, sweeps=3, **UNTUNED).bind(matrix, rhs)
    assert error(readout.run(shots=20_000), exact) < 0.1


def test_pilots_find_the_sweeps_and_the_weight_of_a_long_answer(tmp_path):
    matrix, call = np.array([[1, 1], [1, 1.05]]), {"tuning": "none", "shots": 10_000, "keep": tmp_path}
    answer, again = (qgen.solve(matrix, [1, -1], **call) for _ in range(2))
    assert error(answer, np.linalg.solve(matrix, [1, -1])) < 0.05
    assert answer.success_probability > 0.2
    assert 30_000 < answer.shots == again.shots
    assert again.value.tolist() == answer.value.tolist()


def test_pilots_keep_to_the_cap():
    with pytest.raises(qgen.InputError, match="cap"):
        qgen.solve(MATRIX, RHS, tuning="none", shots=1000, max_shots=3500)


def test_what_cannot_do_without_tuning(cli):
    assert cli("--alg", "det", "--method", "swept", "--readout", "--tuning", "none", "-o", "x").refused("leave it out")
    assert cli("--alg", "solve", "--tuning", "none").refused("use --method swept")
    assert cli("--alg", "solve", "--method", "swept", "--parametric").refused("add --tuning none")


def test_a_singular_matrix_gives_no_number(cli):
    for line in ("solve", "1 2; 2 4", "1 2"), ("solve", "1 2; 2 4", "1 0"), ("inverse", "1 2; 2 4"):
        assert cli(*line, "--tuning", "none").refused("lost in rounding")
        assert cli(*line).refused("singular")


def test_entries_under_the_bound_on_rounding_are_not_cleared():
    matrix = np.ones((3, 3)) + np.diag([0, 1e-4, 1e-4])
    assert qgen.solve(matrix, matrix @ [1, 2, 3], tuning="none").value == pytest.approx([1, 2, 3], abs=1e-4)
    hilbert = 1 / np.add.outer(np.arange(5), np.arange(1, 6))
    assert qgen.solve(hilbert, np.ones(5), tuning="none").value == pytest.approx([5, -120, 630, -1120, 630], rel=1e-4)
    zero = qgen.solve([[2, 1], [1, 3]], [0, 0], tuning="none")
    assert (zero.value.tolist(), zero.warnings) == ([0, 0], ())


@pytest.mark.parametrize("sides", [[[0, 1], [0, 2]], [[1, 1], [-1, 1]]])
def test_pilots_serve_every_right_hand_side(sides):
    matrix = np.array([[1, 0.9], [0.9, 1]])
    exact, answer = np.linalg.solve(matrix, sides), qgen.solve(matrix, sides, tuning="none", shots=20_000)
    assert error(answer, exact) < 0.05
    assert answer.value[:, 1] == pytest.approx(exact[:, 1], rel=0.2)
