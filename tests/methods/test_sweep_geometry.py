"""The shapes of a sweep: loaders with two fronts, copies of b's mode, and blocks of modes that travel."""

import re
from pathlib import Path

import numpy as np
import pytest
from oracles import assert_close, slow
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

import qgen
from qgen.ir import rz
from qgen.methods.swept import travellers
from qgen.methods.swept.sweep import sweep_cost, sweep_depth
from qgen.methods.swept.writing import sweep_blocks
from qgen.problem import Options
from qgen.problem.fits import Fit
from qgen.synthesis.clifford_loader import clifford_loader, fermionic_swap, two_fronts


def banded(size, kind="real", seed=0, reach=1):
    generator = np.random.default_rng(seed)
    entries = generator.uniform(-1, 1, (size, size + 1)) + 3 * np.eye(size, size + 1)
    if kind == "complex":
        entries = entries + 1j * generator.uniform(-1, 1, entries.shape)
    matrix, rhs = np.triu(np.tril(entries[:, :-1], reach), -reach), entries[:, -1]
    if kind == "shuffled":
        matrix, rhs[1::3] = matrix[generator.permutation(size)][:, generator.permutation(size)], 0
    return matrix, rhs


@pytest.fixture
def use_copies(monkeypatch):
    return lambda count: monkeypatch.setattr(travellers, "copy_counts", lambda pattern: [count])


def operator(gates, width):
    circuit = QuantumCircuit(width)
    for gate in gates:
        getattr(circuit, gate.name)(*gate.angles, *gate.qubits)
    return Operator(circuit)


def cx_and_depth(gates, width):
    circuit = QuantumCircuit(width)
    for gate in gates:
        if gate.name == "cx":
            circuit.cx(*gate.qubits)
    return circuit.size(), circuit.depth()


@pytest.mark.parametrize(
    ("size", "cut", "trades"),
    [(2, 1, (0, 0)), (3, 2, (1, 0)), (3, 1, (0, 1)), (4, 2, (1, 1)), (5, 3, (0, 0)), (6, 3, (1, 1))],
)
def test_two_fronts_are_the_loader_and_its_trades_in_the_loaders_own_cx(size, cut, trades):
    for seed in range(4):
        modes = list(enumerate(np.random.default_rng(seed).normal(size=(size, 2)) @ [1, 1j * (seed % 2)]))
        swaps = [place for place, trade in zip((0, size - 2), trades, strict=True) if trade]
        after = [1 if place == 0 else 0 for place in range(2)] if trades[0] else [0, 1]
        turns = [
            [rz(np.pi / 2, place) for place in places[:cut]] for places in (range(size), [*after, *range(2, size)])
        ]
        gates = [*turns[0], *two_fronts(modes[:cut], modes[cut:], tunable=False, trades=trades), *turns[1]]
        plain = clifford_loader(modes, tree=False, tunable=False)
        plain += [gate for place in swaps for gate in fermionic_swap(place, place + 1)]
        assert operator(gates, size).equiv(operator(plain, size))
        assert cx_and_depth(gates, size) == (2 * size - 2, size + size % 2)


@pytest.mark.parametrize("kind", ["real", "complex", "shuffled"])
@pytest.mark.parametrize(
    ("size", "copies"), [(4, 2), (9, 3), *(pytest.param(*each, marks=pytest.mark.slow) for each in [(8, 4), (10, 5)])]
)
def test_copies_are_exact_verify_and_decode_from_shots(use_copies, kind, size, copies):
    use_copies(copies)
    data = banded(size, kind)
    readout, truth = qgen.build_readout("solve", *data, method="swept"), np.linalg.solve(*data)
    plain = qgen.loads(readout["magnitudes"].text)
    assert (plain.info()["qubits"], plain.info()["format"]) == (size + copies, 3)
    assert_close(plain.run().value, truth)
    assert_close(plain.run(shots=10**10).value, np.abs(truth), 1e-3)
    assert_close(readout.run(shots=10**10).value, truth, 1e-3)
    sampled = readout.run(shots=20_000)
    assert np.all(np.abs(sampled.value - truth) <= 5 * sampled.stderr)
    assert not sampled.warnings
    assert abs(sampled.success_probability - plain.run().success_probability) < 0.01
    if (size, kind) == (4, "complex"):
        assert_close(plain.run(backend="qiskit").value, truth)
        assert qgen.loads(readout["real_minus"].text).verify().passed


@pytest.mark.parametrize("options", [{"measure": "controlled"}, *slow({"opt": "depth"}, {"measure": "repeat"})])
def test_other_options_keep_the_answer_with_copies(use_copies, options):
    use_copies(2)
    program = qgen.build("solve", *banded(4), method="swept", sweeps=1, **options)
    assert_close(program.run().value, np.linalg.solve(*banded(4)))
    assert program.verify().passed


@pytest.mark.parametrize("copy", [0, *slow(1, 2)])
def test_verify_sees_a_wrong_sign_on_any_copy(use_copies, copy):
    use_copies(3)
    program = qgen.build("solve", *banded(6), method="swept", sweeps=1, target="qasm2")
    flip = f"z q[{program.info()['registers']['b'][copy]}];\n"
    report = qgen.loads(re.sub(r"(?m)^(?=measure)", flip, program.text, count=1)).verify()
    assert not report.passed
    assert "NumPy's answer needs" in str(report)


@pytest.mark.parametrize("line", ["copies: 0 0 1", "copies: 0 0 -1 1", "copies: x", "line: 0 1 2 3 4"])
def test_a_damaged_line_of_copies_is_named(use_copies, line):
    use_copies(2)
    key, text = line.partition(":")[0], qgen.build("solve", *banded(4), method="swept").text
    with pytest.raises(qgen.InputError, match=f"plan {key}"):
        qgen.loads(re.sub(rf"plan {key}:.*", f"plan {line}", text)).info()


def test_loaders_with_one_front_make_no_trades():
    """Stored Clifford+T files are verified block by block against these gates."""
    pattern = np.column_stack(banded(8)) != 0
    options, layout = Options("solve", "swept", gates="clifford+t", epsilon=1e-3), travellers.with_one_copy(pattern)
    blocks = sweep_blocks(1.0 * pattern, layout, np.zeros(8, dtype=int), range(9), options)
    counts = {block.name: cx_and_depth(block.gates, 9) for block in blocks}
    assert (counts["meet row 4"], counts["load row 4"]) == ((2, 2), (6, 6))


def test_a_stored_folder_with_copies_runs_and_decodes():
    """The counts are 200,000 shots of each circuit on Qiskit Aer."""
    folder = Path(__file__).parents[1] / "fixtures" / "format_3" / "copies"
    truth = np.linalg.solve([[3, 1, 0, 0], [1, -3, 1, 0], [0, 1, 2, 1], [0, 0, -1, 3]], [1, 2, -1, 1])
    readout = qgen.load(folder)
    assert_close(readout["magnitudes"].run().value, truth)
    answer = readout.decode(folder.with_suffix(".json"))
    assert_close(answer.value, truth, 0.02)
    assert np.all(np.abs(answer.value - truth) < 4 * answer.stderr)


def written(pattern, layout):
    rows = travellers.tied(pattern.astype(float), layout)
    blocks = sweep_blocks(rows, layout, np.zeros(len(rows), dtype=int), range(len(rows) + 1), Options("solve", "swept"))
    return rows != 0, cx_and_depth([gate for block in blocks for gate in block.gates], len(rows) + 1)


@pytest.mark.parametrize("seed", range(12))
def test_the_cost_and_depth_of_any_order_are_those_of_its_gates(seed):
    pattern = np.column_stack(banded(12, "shuffled", seed, reach=1 + seed % 3)) != 0
    pattern[:, : seed % 3] = True
    layout = travellers.in_stretches(pattern, 1 + seed % 4) if seed % 4 else travellers.with_one_copy(pattern)
    for order in (layout.rows, np.random.default_rng(seed).permutation(layout.rows).tolist()):
        each = layout._replace(rows=order)
        rows, counted = written(pattern, each)
        assert counted == (sweep_cost(each, rows, packed=False), sweep_depth(each, rows, packed=False))


def test_dense_rows_take_a_layer_for_each_mode():
    pattern = np.ones((8, 9), dtype=bool)
    layout = travellers.with_one_copy(pattern)
    assert written(pattern, layout)[1] == (8 * 16, 8 * 9 + 1)


def test_copies_load_side_by_side():
    pattern = np.column_stack(banded(40)) != 0
    assert written(pattern, travellers.with_one_copy(pattern))[1] <= (6 * 40, 4 * 40)
    assert written(pattern, travellers.in_stretches(pattern, 6))[1][1] <= 49


@pytest.mark.parametrize(("sources", "copies"), [([], 1), ([5], 1), ([0, 11], 2), ([0, 4, 7], 3), ([5, 6, 11], 3)])
def test_only_stretches_that_meet_b_get_a_copy(use_copies, sources, copies):
    use_copies(4)
    matrix, rhs = banded(12)[0], np.isin(np.arange(12), sources) * 1.0
    readout = qgen.build_readout("solve", matrix, rhs, method="swept", sweeps=3)
    info = qgen.loads(readout["magnitudes"].text).info()
    assert (info["qubits"], info["format"]) == (12 + copies, 2 if copies == 1 else 3)
    assert info["two_qubit_depth"] <= 3 * 36
    assert np.abs(readout.run(shots=10**10).value - np.linalg.solve(matrix, rhs)).max() < 1e-3


@pytest.mark.parametrize("size", [1, 2, 3, 6, 7, 12, 15])
def test_packed_rows_take_about_the_predicted_depth(size):
    pattern = np.ones((size, size + 1), dtype=bool)
    layout = travellers.with_one_copy(pattern)
    blocks = sweep_blocks(1.0 * pattern, layout, None, range(size + 1), Options("solve", "swept"))
    depth = cx_and_depth([gate for block in blocks for gate in block.gates], size + 1)[1]
    assert abs(depth - sweep_depth(layout, pattern, packed=True)) <= 2
    assert size != 7 or depth == 34


SHAPES = [(1, 1), (2, 1), (3, 2), (4, 4), (5, 2), (6, 4), (10, 3), (13, 5), (30, 1), (30, 3), (60, 12), (200, 2)]


@pytest.mark.parametrize("shape", SHAPES + [shape[::-1] for shape in SHAPES if shape[0] > shape[1]])
def test_a_sweep_of_a_fit_takes_at_most_ten_cx_for_each_entry(shape):
    generator = np.random.default_rng(shape)
    for ridge, filled in [(0, 1), (1, 1), (1, 0.6), (1, 0.2)]:
        system = Fit(1.0 * (generator.random(shape) < filled), ridge, (0,) * (shape[1] + 1)).system()
        for with_b in (shape[0], sum(shape)):  # a later round of refinement has b in all rows
            pattern = np.column_stack([system != 0, np.arange(sum(shape)) < with_b])
            assert sweep_cost(travellers.with_one_copy(pattern), pattern, packed=False) <= 10 * shape[0] * shape[1]


@pytest.mark.parametrize("shape", [(14, 2), (2, 14)])
@pytest.mark.parametrize("unit", [1, 1j])
def test_a_fit_with_a_travelling_block_is_exact_and_decodes_from_shots(shape, unit):
    generator = np.random.default_rng(0)
    matrix, rhs = generator.normal(size=shape) + unit * generator.normal(size=shape), generator.normal(size=shape[0])
    readout, truth = qgen.build_readout("lstsq", matrix, rhs, method="swept", sweeps=3), np.linalg.pinv(matrix) @ rhs
    plain = qgen.loads(readout["magnitudes"].text)
    assert plain.info()["two_qubit_gates"] <= 3 * 10 * matrix.size
    assert_close(plain.run().value, truth)
    assert_close(readout.run(shots=10**10).value, truth, 1e-2)
