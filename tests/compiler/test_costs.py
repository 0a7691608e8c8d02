"""Gate counts and depths, pinned. They are counted in the text, for dense data."""

import re

import numpy as np
import pytest
from oracles import ALGORITHMS, ONE_CIRCUIT, cx_count, entry_amplitudes, gate_names, qiskit_reads, random_inputs, slow

import qgen

CX = {"det": (38, 294, 1479), "inverse": (49, 370, 1744), "solve": (52, 374, 1753)}


def dense(alg, size, complex_data=True, **options):
    return qgen.build(alg, *random_inputs(alg, size, complex_data=complex_data), **options)


def depth(program):
    return qiskit_reads(program.text).depth(lambda entry: len(entry.qubits) == 2)


@pytest.mark.parametrize("alg", CX)
def test_cx_counts_of_the_papers_method(alg):
    for size, count in zip((4, 8, 16), CX[alg], strict=True):
        program = dense(alg, size, gates="cx", ancillas=0)
        assert cx_count(program.text) == count
        assert gate_names(program.text) <= {"x", "h", "z", "ry", "rz", "cx"}


@pytest.mark.parametrize(("alg", "method"), ONE_CIRCUIT)
@pytest.mark.parametrize("opt", ["none", "gates"])
def test_info_counts_the_cx_level_from_either_level(alg, method, opt):
    lowered = dense(alg, 6, method=method, opt=opt, gates="cx")
    for program in (lowered, qgen.loads(dense(alg, 6, method=method, opt=opt).text)):
        info = program.info()
        assert (info["two_qubit_gates"], info["two_qubit_depth"]) == (cx_count(lowered.text), depth(lowered))
        assert sum(block["share"] for block in info["blocks"]) == pytest.approx(1)
        operations = qiskit_reads(program.text).count_ops()
        assert info["gate_counts"] == {name: count for name, count in operations.items() if name != "measure"}
        assert info["toffolis"] == operations.get("ccx", 0) + operations.get("cswap", 0)


def test_info_lowers_an_edited_files_toffolis_exactly():
    text = dense("det", 4).text.replace("// block flag\n", "// block flag\nccx q[0], q[1], q[2];\n")
    info = qgen.loads(text).info()
    assert info["two_qubit_gates"] == cx_count(text) + 6 * text.count("ccx ")


@pytest.mark.parametrize("alg", ["det", *slow("inverse", "solve")])
def test_depth_grows_no_faster_than_n(alg):
    at_16, at_32, at_64 = (depth(dense(alg, size, opt="depth", gates="cx")) for size in (16, 32, 64))
    assert at_32 <= 260
    assert at_64 <= 3 * at_16
    assert at_32 < depth(dense(alg, 32, gates="cx"))


@pytest.mark.parametrize("alg", ALGORITHMS)
@pytest.mark.parametrize("opt", ["none", "gates", "depth"])
@pytest.mark.parametrize("more", [{}, {"amplify": 1}, {"no_flag": True}])
def test_a_budget_is_kept_or_the_least_that_works_is_named(alg, opt, more):
    for size in (2, 3, 5, 12):
        for budget in (0, 1, 3):
            try:
                program = dense(alg, size, opt=opt, ancillas=budget, **more)
            except qgen.InputError as error:
                assert (budget, str(error)[-13:]) == (0, "is ancillas 1")  # noqa: PT017
            else:
                assert len(program._source.header.registers.get("work", ())) <= budget


def test_no_flag_saves_the_flag():
    assert cx_count(dense("det", 4, gates="cx", no_flag=True).text) == 17


@pytest.mark.parametrize(("alg", "qubits", "cx", "success"), [("solve", 4, 10, 0.25), ("inverse", 6, 14, 0.30)])
def test_the_papers_system_by_the_fermionic_method(alg, qubits, cx, success):
    program = qgen.build(alg, N=4, method="fermionic")
    assert (program.info()["qubits"], cx_count(program.text)) == (qubits, cx)
    assert program.run(backend="qiskit").success_probability >= success


@pytest.mark.parametrize("size", range(2, 13))
def test_the_fermionic_determinant(size):
    real, whole = (dense("det", size, complex_data, method="fermionic") for complex_data in (False, True))
    assert cx_count(whole.text) == (1 if size == 2 else 2 * size * (size - 1))
    assert cx_count(real.text) <= 1.25 * size**2
    assert max(cx_count(real.text), cx_count(whole.text)) <= (2 * size - 2) * (2 * size - 3)
    matrix, _ = random_inputs("det", size)
    normalised = np.linalg.det(matrix / np.linalg.norm(matrix, axis=1, keepdims=True))
    assert whole.run().success_probability == pytest.approx(abs(normalised) ** 2)
    assert whole.info()["qubits"] == size


@pytest.mark.parametrize("alg", ["det", "solve"])
@pytest.mark.parametrize("complex_data", [False, True])
@pytest.mark.parametrize("size", [2, 5, 12])
def test_fermionic_circuits_lie_on_a_line(alg, complex_data, size):
    inputs = random_inputs(alg, size, complex_data=complex_data)
    for program in (
        qgen.build(alg, *inputs, method="fermionic"),
        *qgen.build_readout(alg, *inputs, method="fermionic").values(),
    ):
        pairs = re.findall(r"cx q\[(\d+)\], q\[(\d+)\]", program.text)
        assert {abs(int(first) - int(second)) for first, second in pairs} == {1}


@pytest.mark.parametrize("alg", ["det", *slow("inverse", "solve")])
def test_fermionic_tree_depth_is_n_log_n(alg):
    for size in (16, 64):
        assert depth(dense(alg, size, method="fermionic", opt="depth")) <= 4 * size * np.log2(size)


@pytest.mark.parametrize(("size", "public_best"), [(3, 5627), (7, 54000)])
def test_cx_for_each_accepted_shot_beats_the_public_solvers(size, public_best):
    generator = np.random.default_rng(1)
    program = qgen.build(
        "solve", generator.uniform(-1, 1, (size, size)), generator.uniform(-1, 1, size), method="fermionic"
    )

    assert cx_count(program.text) / np.linalg.norm(entry_amplitudes(program)) ** 2 < public_best
