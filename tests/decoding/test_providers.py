"""Counts in each provider's shape give the answer that the same shots give as plain counts."""

import json
import logging
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qgen
from qgen import InputError
from qgen.decoding.counts import whole_shots

MATRIX, RHS, X = [[2, 1], [1, -3]], [1, 2], [5 / 7, -3 / 7]
# With c[0] on the right.
COUNTS = {
    "magnitudes": {"000": 21, "011": 66, "101": 30, "110": 83},
    "real_0": {"000": 25, "010": 1, "011": 74, "101": 26, "110": 74},
    "real_1": {"000": 47, "001": 1, "010": 5, "011": 46, "100": 6, "101": 46, "110": 47, "111": 2},
}


@pytest.fixture(scope="module")
def readout():
    return qgen.build_readout("solve", MATRIX, RHS, method="fermionic")


def keyed(counts, key):
    return {key(bits): hits for bits, hits in counts.items()}


def turned(counts):
    return keyed(counts, lambda bits: bits[::-1])


def shots(counts):
    return list(Counter(counts).elements())


def shares(counts):
    return {bits: hits / 200 for bits, hits in counts.items()}


SHAPES = {
    "qbraid": (lambda c: {"measurement_counts": c}, "qiskit"),
    "under data": (lambda c: {"data": turned(c)}, "braket"),
    "braket against its word": (lambda c: {"measurement_counts": c, "measured_qubits": [0, 1, 2]}, "qiskit"),
    "hexadecimal against its word": (lambda c: keyed(turned(c), lambda b: hex(int(b, 2))), "braket"),
    "iqm": (
        lambda c: [
            {"measurement_keys": ["c_3_0_1", "c_3_0_2", "c_3_0_0"], "counts": keyed(c, lambda b: b[1] + b[0] + b[2])}
        ],
        None,
    ),
    "pytket": (lambda c: keyed(c, lambda b: tuple(map(int, b[::-1]))), None),
    "ibm rest": (lambda c: {"results": [{"data": {"c": {"samples": [hex(int(b, 2)) for b in shots(c)]}}}]}, None),
    "quantinuum": (lambda c: {"c": shots(c)}, None),
    "azure": (lambda c: keyed(c, lambda b: str(list(map(int, b[::-1])))), None),
    "ionq": (lambda c: keyed(shares(c), lambda b: str(int(b, 2))), None),
    "integers": (lambda c: keyed(c, lambda b: int(b, 2)), None),
    "mthree's shares": (lambda c: {"shots": 200, "counts": {b: np.float32(p) for b, p in shares(c).items()}}, None),
    "mthree's counts": (lambda c: {"001": -0.2} | c | {"000": c["000"] + 0.2}, None),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape(readout, shape):
    reshape, order = SHAPES[shape]
    answer = readout.decode({name: reshape(counts) for name, counts in COUNTS.items()}, bit_order=order)
    assert answer.value.tolist() == readout.decode(COUNTS).value.tolist() == pytest.approx(X, abs=0.05)


def test_an_order_that_cannot_be_known_gets_a_warning(readout, caplog):
    old = qgen.build_readout("solve", MATRIX, RHS, method="fermionic", target="qasm2")
    with caplog.at_level(logging.WARNING, "qgen"):
        old.decode(COUNTS, bit_order="qiskit")
        assert not caplog.text
        old.decode(COUNTS)
        readout.decode({name: {"measurement_counts": turned(counts)} for name, counts in COUNTS.items()})
    assert "pytket" in caplog.text
    assert "qBraid" in caplog.text


def test_counts_of_other_qubits_are_refused(readout):
    elsewhere = {name: {"measurement_counts": c, "measured_qubits": [15, 19, 20]} for name, c in COUNTS.items()}
    with pytest.raises(InputError, match="qubits 15 19 20, but the circuit measures 0 1 2"):
        readout.decode(elsewhere)


def test_one_job_is_matched_by_name_or_else_in_sorted_order():
    from qiskit import qasm3
    from qiskit_aer import AerSimulator

    matrix = np.array([[2, 1j], [1, -3]])
    readout = qgen.build_readout("solve", matrix, RHS, method="fermionic")
    named, bare = [p.to_qiskit() for p in readout.values()], [qasm3.loads(readout[n].text) for n in sorted(readout)]
    for circuits in (named, bare):
        result = AerSimulator().run(circuits, shots=5000, seed_simulator=0).result()
        for counts in (result, result.to_dict()):
            assert readout.decode(counts).value == pytest.approx(np.linalg.solve(matrix, RHS), abs=0.05)
    with pytest.raises(InputError, match="of 2 circuit"):
        readout.decode(result.get_counts()[:2])


@pytest.mark.usefixtures("braket_seed")
def test_braket_program_sets(readout):
    from braket.circuits import Circuit
    from braket.default_simulator import StateVectorSimulator
    from braket.devices import LocalSimulator
    from braket.ir.openqasm import ProgramSet as Programs
    from braket.program_sets import ProgramSet

    programs = [program.to_braket() for program in readout.values()]
    result = LocalSimulator().run(ProgramSet(list(map(Circuit.from_ir, programs))), shots=6000).result()
    saved = StateVectorSimulator().run(Programs(programs=programs[::-1]), shots=6000).json()
    for counts in (result, dict(zip(readout, result, strict=True)), saved):
        assert readout.decode(counts).value == pytest.approx(X, abs=0.07)
    with pytest.raises(InputError, match="only names the files"):
        readout.decode(json.loads(saved) | {"programResults": ["programs/0/results.json"]})


@pytest.mark.parametrize(("rhs", "options"), [(RHS, {"twirl": 2}), ([[1, 0], [2, 1]], {})])
@pytest.mark.usefixtures("braket_seed")
def test_a_program_set_tells_twirls_and_right_hand_sides_apart(rhs, options):
    from braket.default_simulator import StateVectorSimulator
    from braket.ir.openqasm import ProgramSet

    readout = qgen.build_readout("solve", MATRIX, rhs, method="fermionic", **options)
    programs = [program.to_braket() for program in readout.values()]
    saved = StateVectorSimulator().run(ProgramSet(programs=programs[::-1]), shots=24_000).json()
    assert readout.decode(saved).value == pytest.approx(np.linalg.solve(MATRIX, rhs), abs=0.07)


def test_the_executors_raw_result_with_twirled_measurements(readout):
    from ibm_quantum_schemas.common.tensor import CompressedTensorModel

    def item(counts):
        bits = np.array([[bit == "1" for bit in shot[::-1]] for shot in shots(counts)]).reshape(2, 100, 3)
        flips = np.array([[[True, False, False]], [[False, True, True]]])
        tensors = {"c": bits ^ flips, "measurement_flips.c": flips}
        results = {key: CompressedTensorModel.from_numpy(value).model_dump() for key, value in tensors.items()}
        return {"results": results, "metadata": {}}

    raw = {"schema_version": "v2.0", "data": list(map(item, COUNTS.values())), "metadata": {"chunk_timing": []}}
    assert readout.decode(raw).value.tolist() == readout.decode(COUNTS).value.tolist()


@given(st.lists(st.floats(-0.05, 1), min_size=1, max_size=12).filter(lambda w: sum(w) > 0.1), st.integers(1, 10**9))
def test_fractions_become_whole_shots(weights, total):
    whole, exact = whole_shots(np.array(weights), total), np.array(weights) / sum(weights) * total
    assert (sum(whole), min(whole) >= 0) == (total, True)
    assert np.abs(whole - exact).max() <= 1.001 - exact.clip(max=0).sum()


@pytest.mark.parametrize(
    ("file", "folder", "order"),
    [
        *((file, "set", None) for file in ("iqm_counts", "ibm_rest", "quantinuum", "azure", "ionq_direct")),
        ("qbraid_counts", "set", "qiskit"),
        ("data_wrapper", "set_braket", "braket"),
        ("pytket_order", "set_qasm2", "braket"),
        ("ibm_one_job", "set_ibm", None),
        ("ibm_executor_raw", "set_ibm/magnitudes.qasm", None),
    ],
)
def test_the_public_samples(shared, file, folder, order):
    samples = shared / "faults" / "counts"
    answer = qgen.load(samples / folder).decode(samples / f"{file}.json", bit_order=order)
    assert np.all(np.abs(answer.value - (X if answer.signed else np.abs(X))) < 3 * answer.stderr)
