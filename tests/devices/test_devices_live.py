"""Devices from the toolchains' objects and from saved files, and what the vendors' own tools make of the result."""

import json
from copy import deepcopy
from math import nan
from pathlib import Path

import numpy as np
import pytest
from test_devices_support import MAKERS, MATRIX, RHS, device_file, properties

import qgen
from qgen import InputError
from qgen.devices import ibm
from qgen.devices.loading import load_device
from qgen.qasm.parser import parse


def solver(device):
    return qgen.build("solve", MATRIX, RHS, method="fermionic", device=device)


def gates_of(program):
    return list(parse(program.text).gates())


def test_a_back_end_its_target_and_its_saved_file_place_alike(tmp_path, cli):
    backend = ibm._snapshots()["fake_guadalupe"]()
    qgen.save_device(backend, tmp_path / "device.json")
    programs = [solver(each) for each in ("fake_guadalupe", backend, backend.target, tmp_path / "device.json")]
    assert all(gates_of(program) == gates_of(programs[0]) for program in programs)
    assert len({str(program.run(shots=1000).value) for program in programs}) == 1
    programs[1].save(tmp_path / "x.qasm")
    assert cli("verify", tmp_path / "x.qasm", "--device", tmp_path / "device.json").status == 0


def test_a_stored_device_still_opens():
    program = solver(Path(__file__).parents[1] / "fixtures" / "format_2" / "device.json")
    assert (program.info()["device"], program.verify().passed) == ("generic_backend_5q", True)


@pytest.mark.parametrize("maker", MAKERS)
def test_braket_devices_place_as_their_files_do(maker, tmp_path):
    from braket.emulation.local_emulator import LocalEmulator
    from braket.schema_common import BraketSchemaBase

    path = device_file(tmp_path, maker)
    with_properties = LocalEmulator.from_device_properties(BraketSchemaBase.parse_raw_schema(path.read_text()))
    qgen.save_device(with_properties, tmp_path / "saved.json")
    (tmp_path / "quoted.json").write_text(json.dumps(path.read_text()))
    for device in (with_properties, LocalEmulator.from_json(path.read_text()), *tmp_path.glob("*ed.json")):
        assert gates_of(solver(device)) == gates_of(solver(path))


def test_the_public_file_of_json_inside_a_string(shared):
    assert solver(shared / "devices" / "emerald_properties_251106.json").verify().passed


@pytest.mark.parametrize("bad", [None, nan, 1.0, -0.1, 7.0])
@pytest.mark.parametrize("gate", ["sx", "measure", "cx"])
def test_a_bad_entry_in_a_target_is_avoided(gate, bad):
    target = deepcopy(ibm._snapshots()["fake_guadalupe"]().target)
    used = next(each.qubits for each in gates_of(solver(target)) if len(each.qubits) == 2)
    spoiled = {used, used[::-1]} if gate == "cx" else {used[:1]}
    for qubits in spoiled:
        target[gate][qubits].error = bad
    assert not spoiled & {each.qubits for each in gates_of(solver(target))}


def _spoiled(change):
    content = properties("iqm")
    change(content["standardized"]["oneQubitProperties"], content["standardized"]["twoQubitProperties"])
    return content


@pytest.mark.parametrize(
    ("change", "avoided"),
    [
        (lambda one, two: one["2"]["oneQubitFidelity"][0].update(fidelity=0.1), {2}),
        (lambda one, two: one["2"]["oneQubitFidelity"][1].update(fidelity=None), {2}),
        (lambda one, two: one["2"]["oneQubitFidelity"].pop(), {2}),
        (lambda one, two: one.pop("2"), {2}),
        (lambda one, two: two["1-2"]["twoQubitGateFidelity"][0].update(fidelity=0.0), {1, 2}),
        (lambda one, two: two["1-2"]["twoQubitGateFidelity"][0].update(fidelity=nan), {1, 2}),
        (lambda one, two: two["1-2"]["twoQubitGateFidelity"].clear(), {1, 2}),
    ],
)
def test_a_bad_entry_in_braket_properties_is_avoided(change, avoided, tmp_path):
    assert any(avoided == set(gate.qubits) for gate in gates_of(solver(device_file(tmp_path, "iqm"))))
    (tmp_path / "bad.json").write_text(json.dumps(_spoiled(change)))
    assert not any(avoided <= set(gate.qubits) for gate in gates_of(solver(tmp_path / "bad.json")))


@pytest.mark.parametrize(
    ("name", "reason"),
    [("fake_kyoto", "no two-qubit gate that works"), ("fake_armonk", "has 1;"), ("fake_essex", "gates cx, u1, u2, u3")],
)
def test_snapshots_are_refused_for_their_true_reason(name, reason):
    with pytest.raises(InputError, match=reason):
        solver(name)


def test_devices_that_are_no_use(tmp_path):
    from braket.devices import LocalSimulator
    from qiskit_aer import AerSimulator

    for simulator in (AerSimulator(), LocalSimulator()):
        with pytest.raises(InputError, match="is a simulator"):
            qgen.save_device(simulator, tmp_path / "device.json")
    (tmp_path / "device.json").write_text('{"qgen device": 2, "qubits": []}')
    with pytest.raises(InputError, match="is damaged"):
        load_device(tmp_path / "device.json")


@pytest.mark.parametrize("entangler", ["ecr", "cz"])
def test_the_runtimes_sampler_decouples_and_twirls(entangler):
    from qiskit.providers.fake_provider import GenericBackendV2
    from qiskit_ibm_runtime import SamplerV2

    line = [[qubit, qubit + 1] for qubit in range(5)]
    backend = GenericBackendV2(6, ["rz", "sx", "x", "id", entangler], coupling_map=line, seed=3)
    readout = qgen.build_readout("solve", [[2, 1], [1, -3]], [1, 2], method="fermionic", device=backend)
    circuits = [program.to_qiskit() for program in readout.values()][::-1]
    assert [(register.name, register.size) for register in circuits[0].qregs] == [("q", 6)]
    twirling = {"enable_gates": True, "enable_measure": True, "num_randomizations": 4, "shots_per_randomization": 1000}
    sampler = SamplerV2(backend, options={"dynamical_decoupling": {"enable": True}, "twirling": twirling})
    assert readout.decode(sampler.run(circuits, shots=4000).result()).value == pytest.approx([5 / 7, -3 / 7], abs=0.15)


@pytest.mark.parametrize("device", ["fake_kingston", "iqm"])
@pytest.mark.parametrize(
    ("alg", "method", "size"),
    [
        ("det", "paper", 2),
        ("det", "fermionic", 2),
        ("solve", "fermionic", 2),
        ("solve", "fermionic", 3),
        ("det", "fermionic", 4),
    ],
)
def test_loaders_on_two_qubits_stay_apart(alg, method, size, device, tmp_path):
    """Merged, they would be a preparation of the answer: one two-qubit gate, or none, between a few pulses."""
    data = np.random.default_rng(0).uniform(-1, 1, (size, size)), RHS[:size] if alg == "solve" else None
    spec = device if "fake" in device else device_file(tmp_path, device)
    plain, placed = (qgen.build(alg, *data, method=method, gates="cx", device=each) for each in (None, spec))
    assert placed.run().value == pytest.approx(plain.run().value, abs=1e-10)
    # The first gate of all may meet a qubit in |0>, and be saved.
    assert placed.info()["two_qubit_gates"] >= max(plain.info()["two_qubit_gates"] - 1, 2)
