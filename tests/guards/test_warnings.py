"""Each warning has a case that provokes it, and a twin that differs only in its cause and must stay quiet."""

import ast
import json
import logging
import zipfile
from pathlib import Path

import numpy as np
import pytest
from oracles import qiskit_reads
from qiskit.quantum_info import Statevector

import qgen
from qgen.cli.main import main

MATRIX, RHS = "2 1; 1 -3", "1 2"
STAGED = "1 1 1; 1 1.25 1; 1 1 1.25"
CASES = {}


def provokes(*phrases):
    """The case logs warnings with these phrases if `loud`, and else none. An answer that it returns bears them too."""

    def register(case):
        CASES.update(dict.fromkeys(phrases, case))
        return case

    return register


def counts_of(program, shots=10**6):
    """The counts that are expected without noise, from Qiskit."""
    circuit = qiskit_reads(program.text)
    measured = [circuit.find_bit(each.qubits[0]).index for each in circuit.data if each.operation.name == "measure"]
    chances = Statevector(circuit.remove_final_measurements(inplace=False)).probabilities(measured)
    return {f"{index:0{len(measured)}b}": round(shots * chance) for index, chance in enumerate(chances)}


def counted(alg, method, matrix=MATRIX, shots=10**6, **options):
    readout = qgen.build_readout(alg, matrix, RHS if alg == "solve" else None, method=method, **options)
    return readout, {name: counts_of(program, shots) for name, program in readout.items()}


def with_even_noise(table, hits):
    return {bits: count + hits for bits, count in table.items()}


# Reading: a file's name, what it holds to be doubted, and what it holds to be clear.
FILES = {
    "read the commas as decimal commas": ("b.csv", "1,5\n7,25\n", "1.5\n7.25\n"),
    "took the outer keys for": (
        "A.json",
        '{"0": {"0": 1, "1": 2}, "1": {"0": 3, "1": 4}}',
        '{"0": {"0": 1, "1": 2}, "1": {"0": 2, "1": 1}}',
    ),
    "listed more than once": (
        "A.mtx",
        "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 1\n2 2 1\n1 1 2\n",
        "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 1\n2 2 1\n1 2 2\n",
    ),
    "which holds no numbers": ("A.csv", "a,b,note\n5,2,good\n3,4,poor\n", "a,b\n5,2\n3,4\n"),
    "the first column counts up, but was read as data": ("Ab.csv", "1,5,2\n2,3,4\n", "7,5,2\n2,3,4\n"),
    "took the first column for an index": ("A.csv", "a,b\n1,5,2\n2,3,4\n", ",a,b\n1,5,2\n2,3,4\n"),
    "if it is data, write its 0 as 0.0": ("A.csv", "0,1\n5,2\n3,4\n", "a,b\n5,2\n3,4\n"),
    "read this row as data": ("A.csv", "0,1\n5.0,2.0\n", "0.0,1.0\n5.0,2.0\n"),
    "for a title; if it is a common factor": ("A.txt", "Scaled by 1/4\n5 2\n3 4\n", "Stiffness\n5 2\n3 4\n"),
    "if it operates on the matrix": ("A.txt", "The matrix A^{-1}:\n5 2\n3 4\n", "The matrix A:\n5 2\n3 4\n"),
    "Julia reads them as columns": ("A.txt", "[[5,2] [3,4]]", "[[5,2], [3,4]]"),
    "read each row as an index and a value": ("b.csv", "1 5\n2 3\n", "5\n3\n"),
    "as decimal; if it marks thousands": ("A.csv", "1.234;2\n3;4\n", "1.23;2\n3;4\n"),
    "as one number with a thousands separator": ("A.csv", "1 234;2\n3;4\n", "1234;2\n3;4\n"),
    "took the first line for the size": ("A.txt:indexed", "3 3 3\n1 1 5\n2 3 4\n3 2 1\n", "1 1 5\n2 3 4\n3 2 1\n"),
}


def reading(name, doubted, clear):
    def case(loud):
        Path(name.partition(":")[0]).write_text(doubted if loud else clear)
        inputs = {"b.csv": ("solve", MATRIX, name), "Ab.csv": ("multiply", name, "1; 2; 3")}.get(name, ("det", name))
        qgen.build(*inputs)

    return case


CASES.update({phrase: reading(*file) for phrase, file in FILES.items()})


@provokes("took the rows in the order given")
def rows_with_other_labels(loud):
    Path("A.csv").write_text(",x,y\nu,5,2\nv,3,4\n")
    Path("b.csv").write_text(",load\np,1\nq,2\n" if loud else ",load\nu,1\nv,2\n")
    qgen.build("solve", "A.csv", "b.csv", method="fermionic")


@provokes("other circuits in their folders do not count")
def a_circuit_beside_a_set(loud):
    for folder in ("old", "new"):
        qgen.build_readout("det", MATRIX, method="fermionic").save(folder)
    if loud:
        qgen.build("det", MATRIX).save("new/other.qasm")
    assert main(["diff", "old", "new"]) == 0


@provokes("do not match the first row's")
def rows_with_unlike_labels(loud):
    from pandas import Series

    qgen.build("det", [Series({"u": 5, "v": 2}), Series({"p": 3, "q": 4} if loud else {"v": 3, "u": 4})])


@provokes("read the file of this name")
def a_file_named_like_a_number(loud):
    Path("7").write_text("5 2\n3 4\n")
    qgen.build("det", "7" if loud else "[7]")


@provokes("every formula has the saved result 0")
def formulas_that_nothing_calculated(loud):
    from openpyxl import Workbook

    book = Workbook()
    book.active.append([5, 2])
    book.active.append([3, "=2*2"])
    book.save("bare.xlsx")
    result = b"</f><v>0</v><ignored" if loud else b"</f><v>4</v><ignored"
    with zipfile.ZipFile("bare.xlsx") as bare, zipfile.ZipFile("A.xlsx", "w") as saved:
        for name in bare.namelist():
            saved.writestr(name, bare.read(name).replace(b"</f><v></v>", b"</f><v/>").replace(b"</f><v", result))
    qgen.build("det", "A.xlsx")


# Building.


@provokes("--q has no role in")
def an_idle_option(loud):
    qgen.build("det" if loud else "inverse", MATRIX, q=0.5)


@provokes("the circuit gives adj(A), but A has no inverse")
def a_singular_matrix(loud):
    qgen.build("inverse", "1 2; 2 4" if loud else "1 2; 2 1")


@provokes("the matrix is ill-conditioned")
def an_ill_conditioned_matrix(loud):
    qgen.build("inverse", "1 1; 1 1.0000001" if loud else "1 1; 1 1.001", method="fermionic")


@provokes("hopeless to sample")
def a_rare_success(loud):
    qgen.build("det", np.eye(8), method="paper" if loud else "fermionic")


@provokes("is too coarse for this matrix")
def a_coarse_epsilon(loud):
    qgen.build("det", "1 2; 1 2.1", method="fermionic", gates="clifford+t", epsilon=1e-2 if loud else 1e-5)


@provokes("will drown the signal")
def a_circuit_too_long_for_its_device(loud):
    qgen.build("det", N=3, method="paper" if loud else "fermionic", device="fake_guadalupe")


# The form of the counts.


@provokes("the counts are probabilities")
def probabilities(loud):
    program = qgen.build("det", MATRIX, method="fermionic")
    shares = {bits: hits / 10**4 for bits, hits in counts_of(program, 10**4).items()}
    program.decode(shares if loud else {"shots": 10**4, "counts": shares})


@provokes("bare bit strings were read")
def bits_in_an_unknown_order(loud):
    program = qgen.build("det", MATRIX, method="fermionic", target="qasm2")
    program.decode({"11": 980, "00": 20}, bit_order=None if loud else "qiskit")


@provokes("counts under Braket's key")
def brakets_key_for_a_file_of_qiskits(loud):
    program = qgen.build("det", MATRIX, method="fermionic")
    program.decode({"measurement_counts": {"11": 980, "00": 20}}, bit_order=None if loud else "qiskit")


@provokes("the job's results bear no names")
def results_without_names(loud):
    readout, counts = counted("det", "fermionic", "2 1j; 1 -3")
    readout.decode([counts[name] for name in sorted(counts)] if loud else counts)


# What the counts say.


@provokes("too few to trust the answer")
def few_shots(loud):
    readout, counts = counted("solve", "fermionic", shots=20 if loud else 2000)
    return readout.decode(counts)


@provokes("the answer is within two standard errors of 0")
def an_answer_near_zero(loud):
    readout, counts = counted("det", "fermionic", "1 1; 1 1.02", shots=1000 if loud else 10**7)
    return readout.decode(counts)


@provokes("rounding may spoil the answer")
def too_few_untuned_sweeps(loud):
    return qgen.solve(f"1 1 1; 1 {1.0001 if loud else 2} 1; 1 1 {1.0001 if loud else 2}", "1 2 3", tuning="none")


@provokes("so the pilots ended early")
def a_cap_on_pilots(loud):
    qgen.solve("1 1; 1 1.4", "1 -1", tuning="none", shots=5000, max_shots=16_800 if loud else 50_000)


@provokes("more shots would pass the cap")
def a_cap_on_a_kept_round(loud):
    shots = qgen.solve(MATRIX, RHS, shots=1000, refine=1e-4, keep="run").shots
    qgen.solve(MATRIX, RHS, shots=2000, refine=1e-4, keep="run", max_shots=shots + (1000 if loud else 10_000))


@provokes("so the scale is unsure")
def a_reference_near_zero(loud):
    program = qgen.build("solve", MATRIX, RHS, method="fermionic")
    counts = counts_of(program)
    if loud:
        counts["011"] = 1  # the hole at b, which holds det A
    return program.decode(counts)


@provokes("so the sign is unsure")
def no_interference(loud):
    readout, counts = counted("det", "swept", STAGED, sweeps=41)
    if loud:
        counts["real"] = dict.fromkeys(counts["real"], 1000)
    return readout.decode(counts)


@provokes("or another rule of the circuit", "shot(s) of magnitudes carry")
def counts_that_are_mostly_noise(loud):
    readout, counts = counted("solve", "fermionic")
    counts["magnitudes"] = with_even_noise(counts["magnitudes"], 10**7 if loud else 100)
    return readout.decode(counts)


@provokes("noise has faded")
def faded_counts(loud):
    readout, counts = counted("solve", "swept")
    return readout.decode({name: with_even_noise(table, 10**7 if loud else 100) for name, table in counts.items()})


@provokes("the read-out circuits disagree with each other")
def counts_of_one_circuit_for_another(loud):
    readout, counts = counted("solve", "swept")
    if loud:
        counts["magnitudes"] = counted("solve", "swept", "2 1; 4 3")[1]["magnitudes"]
    return readout.decode(counts)


@provokes("disagree on the share of accepted shots")
def one_circuit_with_more_rejected_shots(loud):
    readout, counts = counted("det", "paper", "2 1j; 1 -3")
    counts["imag"]["00"] += 10**7 * loud
    return readout.decode(counts)


@provokes("do not fit the known data")
def too_many_rejected_shots(loud):
    readout, counts = counted("det", "paper")
    counts["real"]["00"] += 10**7 * loud
    return readout.decode(counts)


@provokes("the interference disagrees with the magnitudes")
def interference_that_has_faded(loud):
    readout, counts = counted("solve", "fermionic")
    for name, other in [("real_0", 1), ("real_1", 0)] if loud else ():
        kept = [bits for bits in counts[name] if bits[-1 - other] == "1"]
        mean = sum(counts[name][bits] for bits in kept) / len(kept)
        counts[name] |= {bits: round(0.2 * counts[name][bits] + 0.8 * mean) for bits in kept}
    return readout.decode(counts)


@provokes("disagree on qubits that they measure alike")
def interference_with_more_rejected_shots(loud):
    readout, counts = counted("solve", "fermionic")
    for name in ("real_0", "real_1"):
        counts[name]["000"] += 10**7 * loud
    return readout.decode(counts)


@provokes("branches of amplification they lie on")
def rounds_that_overshoot(loud):
    program = qgen.build("det", "4 1; 5 3", method="fermionic", amplify=9 if loud else 1)
    return program.decode(counts_of(program))


@provokes("too little to divide by")
def twins_that_kept_nothing(loud):
    readout, counts = counted("det", "fermionic", mitigate=True)
    (twin,) = set(counts) - {"real"}
    if loud:
        counts[twin] = dict.fromkeys(counts[twin], 1000)
    readout.decode(counts)


# Classical checks.


@provokes("far outside the error bars")
def counts_of_another_matrix(loud):
    counts = counted("det", "fermionic", "-2 1; 1 -3" if loud else MATRIX)[1]
    return qgen.build_readout("det", MATRIX, method="fermionic").decode(counts)


@provokes("so do not rely on this answer")
def counts_for_a_singular_matrix(loud):
    readout, counts = counted("solve", "fermionic", "1 1; 1 -1")
    if loud:
        readout = qgen.build_readout("solve", "1 1; 1 1", RHS, method="fermionic")
    return readout.decode(counts)


@provokes("than rounding explains")
def gates_of_another_matrix(loud):
    text = qgen.build("det", MATRIX).text
    return qgen.loads(text.replace("// row 0: 2.0", "// row 0: -2.0") if loud else text).run()


# Refinement and back ends.


@provokes("refinement did not converge")
def a_tolerance_out_of_reach(loud):
    matrix = np.random.default_rng(0).normal(size=(4, 4)) + 3 * np.eye(4)
    return qgen.solve(matrix, [1e-3, 0.7, 1 / 3, -11], method="fermionic", shots=10**8, refine=1e-30 if loud else 1e-6)


@provokes("automatic shots stopped at their cap")
def a_low_cap(loud):
    return qgen.solve(MATRIX, RHS, method="fermionic", shots="auto", max_shots=3000 if loud else None)


@provokes("this is only a correction")
def decoding_a_later_round(loud):
    readout, counts = counted("solve", "fermionic", shots=10**4)
    readout.save("first")
    assert main(["refine", "first", "--counts", json.dumps(counts), "-o", "second"]) == 0
    folder = "second" if loud else "first"
    counts = {name: counts_of(program, 10**4) for name, program in qgen.load(folder).items()}
    assert main(["decode", folder, "--counts", json.dumps(counts)]) == 0


@provokes("the estimated fidelity has fallen")
def a_device_that_has_got_worse(loud):
    from qiskit.providers.fake_provider import GenericBackendV2

    backend = GenericBackendV2(3, seed=1)
    readout = qgen.build_readout("solve", MATRIX, RHS, method="fermionic", device=backend)
    for calibration in backend.target["cx"].values() if loud else ():
        calibration.error = 0.2
    readout.run(shots=2000, backend=backend)


@provokes("about to buy", "gave fewer shots than it was asked for")
def a_back_end_that_may_send_a_bill(loud):
    from qiskit.providers.fake_provider import GenericBackendV2

    class Stingy(GenericBackendV2):
        def run(self, circuits, shots, **options):
            return super().run(circuits, shots=shots // 2, **options)

    qgen.solve(MATRIX, RHS, method="fermionic", backend=(Stingy if loud else GenericBackendV2)(3, seed=1))


def warnings_of(case, loud, caplog):
    with caplog.at_level(logging.WARNING, "qgen"):
        answer = case(loud)
    ours = [record for record in caplog.records if record.name == "qgen" and record.levelno >= logging.WARNING]
    return [record.getMessage() for record in ours], answer


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("phrase", CASES)
def test_the_warning_is_raised(caplog, phrase):
    logged, answer = warnings_of(CASES[phrase], True, caplog)
    assert any(phrase in line for line in logged), logged
    assert answer is None or any(phrase in line for line in answer.warnings)


@pytest.mark.parametrize("phrase", {case: phrase for phrase, case in CASES.items()}.values())
def test_its_twin_is_quiet(caplog, phrase):
    logged, answer = warnings_of(CASES[phrase], False, caplog)
    assert logged == []
    assert answer is None or answer.warnings == ()


def words_given_to_warn(source):
    """The line and the fixed words of each warning that is spelled where it is raised."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call):
            raises = ast.unparse(node.func).endswith((".warning", ".warn", "doubts.append", "tally.compare"))
        else:
            raises = isinstance(node, ast.AugAssign) and ast.unparse(node.target).endswith(("warnings", "doubts"))
        texts = [part.value for part in ast.walk(node) if isinstance(part, ast.Constant)] if raises else []
        if len((words := " ".join(text for text in texts if isinstance(text, str))).split()) > 3:
            yield node.lineno, words


def test_every_warning_in_the_source_has_a_case():
    found = {
        f"{path.name}:{line}": words
        for path in Path(qgen.__file__).parent.rglob("*.py")
        for line, words in words_given_to_warn(path.read_text(encoding="utf-8"))
    }
    assert len(found) > len(CASES) / 2, "the search no longer knows how warnings are raised"
    assert {place: words for place, words in found.items() if not any(phrase in words for phrase in CASES)} == {}
