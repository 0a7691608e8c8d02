"""Emitted files against the makers' own loaders and checks, and what qgen refuses beyond them."""

import json
import subprocess
import sys
from dataclasses import replace
from math import nextafter, pi

import numpy as np
import pytest
from test_devices_support import MAKERS, MATRIX, PUBLIC_FILES, RHS, device_file, properties, spec_of

import qgen
from qgen import InputError
from qgen.devices import ibm
from qgen.devices.loading import is_snapshot, load_device
from qgen.ir.circuit import Block
from qgen.ir.gate_table import matrix_of
from qgen.ir.gates import Gate, cx, h, ry
from qgen.qasm.parser import parse

COMPLEX = MATRIX + 1j * np.array([[0, 1, 0], [0.5, 0, 0], [0, -1, 1]])


def with_gates(circuit, *gates):
    return replace(circuit, blocks=(*circuit.blocks, Block("added", gates)))


@pytest.mark.parametrize("name", ["fake_kingston", "fake_sherbrooke", "fake_cairo"])
def test_ibm_files_reload_as_isa_circuits(name):
    from qiskit import qasm3
    from qiskit_ibm_runtime.utils.utils import is_isa_circuit

    program = qgen.build("inverse", COMPLEX[:2, :2], method="fermionic", device=name)
    assert is_isa_circuit(qasm3.loads(program.text), ibm._snapshots()[name]().target) == ""
    assert load_device(name).faults(parse(program.text)) == []
    np.testing.assert_allclose(program.run().value, np.linalg.inv(COMPLEX[:2, :2]), atol=1e-10)


def test_qiskit_reads_ecr_with_its_phase():
    from qiskit import qasm3
    from qiskit.circuit.library import ECRGate
    from qiskit.quantum_info import Operator

    circuit = qasm3.loads(qgen.build("det", MATRIX[:2, :2], method="fermionic", device="fake_sherbrooke").text)
    ecr = next(step.operation for step in circuit.data if step.name == "ecr")
    np.testing.assert_allclose(Operator(ecr).data, ECRGate().to_matrix(), atol=1e-15)
    np.testing.assert_allclose(matrix_of(Gate("ecr", (0, 1))), ECRGate().to_matrix(), atol=1e-15)


def check_braket_file(path):
    from braket.circuits import Circuit
    from braket.emulation.local_emulator import LocalEmulator

    program = qgen.build("det", COMPLEX, method="fermionic", device=path)
    circuit = Circuit.from_ir(program.text)
    LocalEmulator.from_json(path.read_text()).validate(circuit)
    assert load_device(path).faults(parse(program.text)) == []
    assert program.run().value == pytest.approx(np.linalg.det(COMPLEX), abs=1e-10)
    # The SDK's own matrices must give the same amplitude, phase included.
    gates = Circuit([step for step in circuit.instructions if hasattr(step.operator, "to_matrix")])
    info, qubits = program.info(), sorted(map(int, gates.qubits))
    (entry,) = info["entries"]
    amplitude = gates.to_unitary()[sum(2 ** qubits[::-1].index(qubit) for qubit in entry["ones"]), 0]
    value = amplitude * complex(*entry["factor"]) * 2 ** info["log2_scale"]
    assert value == pytest.approx(np.linalg.det(COMPLEX), abs=1e-10)


@pytest.mark.parametrize("maker", MAKERS)
def test_braket_files_pass_the_emulator(maker, tmp_path):
    check_braket_file(device_file(tmp_path, maker))


@pytest.mark.parametrize("file", PUBLIC_FILES)
def test_files_for_public_devices_pass_the_emulator(file, shared):
    check_braket_file(shared / "devices" / file)


@pytest.mark.parametrize(
    ("name", "gates", "fault"),
    [
        ("rigetti", [Gate("rx", (0,), (nextafter(pi / 2, 0),))], "not exactly ±pi/2 or ±pi"),
        ("rigetti", [h(0)], "h is not native"),
        ("iqm", [Gate("prx", (0,), (1.0, 0.0))], "no qubit $0 (its 8 qubits run from $1 to $8)"),
        ("iqm", [Gate("cz", (1, 8))], "no cz from $1 to $8"),
        ("ionq", [Gate("gpi", (0,), (0.0,))] * 2000, "past the limit of 2,000"),
        ("rigetti", [Gate("rz", (0,), (-1.234567890123456e-05,))] * 160_000, "limit of 5 MB"),
        ("fake_kingston", [Gate("cz", (0, 5))], "no cz from $0 to $5"),
        ("fake_kingston", [Gate("x", (156,))], "no qubit $156"),
    ],
    ids=["angle", "gate", "from 1", "pair", "gate limit", "size", "ibm pair", "ibm qubit"],
)
def test_faults_are_named(name, gates, fault, tmp_path):
    spec = spec_of(name, tmp_path)
    circuit = parse(qgen.build("solve", MATRIX, RHS, method="fermionic", device=spec).text)
    (found,) = load_device(spec).faults(with_gates(circuit, *gates))
    assert fault in found


def test_ecr_has_one_direction():
    circuit = parse(qgen.build("det", MATRIX, method="fermionic", device="fake_sherbrooke").text)
    first, second = next(gate.qubits for gate in circuit.gates() if gate.name == "ecr")
    faults = load_device("fake_sherbrooke").faults(with_gates(circuit, Gate("ecr", (second, first))))
    assert faults == [f"fake_sherbrooke has no ecr from ${second} to ${first}"]


def test_limits_are_refused_with_the_way_out(tmp_path):
    with pytest.raises(InputError, match=r"needs 9 qubits, and iqm_8q_2026-01-02 has 8; use a smaller"):
        qgen.build("det", N=9, method="fermionic", device=device_file(tmp_path, "iqm"))
    cut_off = device_file(tmp_path, "iqm", dead_couplers=[(1, 2), (1, 5)])
    with pytest.raises(InputError, match="has 8, of which 7 work and are connected"):
        qgen.build("det", N=8, method="fermionic", device=cut_off)
    with pytest.raises(InputError, match=r"past the limit of 2,000 .* fewer rounds"):
        qgen.build("det", N=7, method="fermionic", amplify=6, device=device_file(tmp_path, "ionq"))
    with pytest.raises(InputError, match="past the limit of 100,000"):
        load_device("fake_kingston").place([ry(1.0, 0), cx(0, 1)] * 100_001, keep=[], measured=[])
    for method, way_out in ("paper", "use --method fermionic"), ("fermionic", "use a smaller matrix"):
        with pytest.raises(InputError, match=f"limit of 5 MB a task; {way_out}$"):
            load_device(cut_off).check_text(qgen.build("det", N=2, method=method).text + "x" * 5_000_001)
    with pytest.raises(InputError, match=r"past the limit of 2,000 [^;]*; give fewer sweeps$"):
        qgen.build("solve", MATRIX, RHS, method="swept", sweeps=99, device=device_file(tmp_path, "ionq"))


def test_snapshot_names_are_forgiving():
    assert load_device("FakeKingston") is load_device("FAKE-kingston") is load_device("fake_kingston")
    assert load_device("FakeManilaV2").name == "fake_manila"
    assert is_snapshot("fake_kingston")
    assert not is_snapshot("fake_atlantis")
    assert not is_snapshot("iqm_20q_2026-05-05")


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("fake_kingstn", "try fake_kingston"),
        ("ibm_kingston", "try fake_kingston"),
        ("", "neither an IBM snapshot nor a file"),
        ("absent.json", "cannot read device file"),
        ("fake_london", "retired machine"),
    ],
)
def test_unknown_devices(spec, message):
    with pytest.raises(InputError, match=message):
        load_device(spec)


def refusals_among(names):
    refused = {}
    for name in names:
        try:
            answer = qgen.build_readout("det", MATRIX[:2, :2], method="fermionic", device=name).run(shots=2000)
        except InputError as error:
            refused[name] = str(error)
        else:
            assert answer.value > 0, name
    return refused


def test_a_snapshot_works_or_says_why():
    refused = refusals_among(["fake_manila", "fake_armonk"])
    assert list(refused) == ["fake_armonk"]
    assert "needs 3 qubits" in refused["fake_armonk"]


@pytest.mark.slow
def test_every_snapshot_works_or_says_why():
    refused = refusals_among(ibm._snapshots())
    assert "needs 3 qubits" in refused.pop("fake_armonk")
    assert "no two-qubit gate that works" in refused.pop("fake_kyoto")  # each of its links has an error of 1
    assert ["retired machine" in message for message in refused.values()] == [True] * 10


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "is not JSON"),
        ("[1, 2]", "holds no Braket device properties"),
        ('{"00": 5}', "holds no Braket device properties"),
        (json.dumps(properties("iqm") | {"standardized": None}), "with its calibration"),
        (json.dumps(properties("rigetti", native=["rx", "rz", "iswap"])), "--target braket without --device"),
    ],
    ids=["broken", "list", "counts", "no calibration", "other gates"],
)
def test_files_that_are_no_use(content, message, tmp_path):
    (tmp_path / "device.json").write_text(content)
    with pytest.raises(InputError, match=message) as refusal:
        load_device("device.json", tmp_path)
    assert "\n" not in str(refusal.value)


def test_a_name_comes_from_the_content(tmp_path):
    device_file(tmp_path, "ionq").rename(tmp_path / "anything")
    device = load_device("anything", tmp_path)
    assert (device.name, device.dialect) == ("ionq_8q_2026-01-02", "braket")


def test_the_package_is_light_and_names_its_extra():
    script = """
import sys
from qgen.devices.loading import is_snapshot, load_device
assert not {"qiskit", "braket"} & set(sys.modules)
sys.modules["qiskit_ibm_runtime"] = None
assert not is_snapshot("fake_kingston")
load_device("fake_kingston")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert 'pip install ".[ibm]"' in done.stderr.splitlines()[-1]


def test_only_the_vendor_that_is_needed_loads(tmp_path):
    qgen.save_device("fake_manila", path := tmp_path / "manila.json")
    script = """
import sys
from qgen.devices.loading import load_device
assert not {"qgen.devices.ibm", "qgen.devices.amazon"} & set(sys.modules)
print(load_device(sys.argv[1]).name)
assert not {"qgen.devices.amazon", "qiskit", "braket"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("fake_manila\n", "")
