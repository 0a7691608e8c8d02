import json
import logging
from math import exp, prod
from pathlib import Path

import numpy as np
import pytest
from test_devices_support import MATRIX, RHS, device_file, properties, random_gates

import qgen
from qgen.compiler.placing import placed_set
from qgen.devices import ibm
from qgen.devices.loading import load_device
from qgen.devices.timing import Timing, Wait, timing_of
from qgen.ir.gates import Gate, rz
from qgen.qasm.parser import parse

FIXTURES = Path(__file__).parents[1] / "fixtures"
DURATIONS = {("cz", (0, 1)): 5.0, ("cz", (1, 2)): 7.0, ("sx", (0,)): 1.0, ("sx", (2,)): 1.0, ("measure", (0,)): 20.0}
GATES = [Gate("sx", (2,)), Gate("cz", (0, 1)), rz(1.0, 0), Gate("sx", (0,)), Gate("cz", (1, 2)), Gate("sx", (2,))]


def solver(device, **options):
    return parse(qgen.build("solve", MATRIX, RHS, method="swept", sweeps=3, device=device, **options).text)


def test_a_qubit_waits_only_between_its_first_gate_and_its_last_use():
    timing = Timing(DURATIONS, {})
    assert timing.schedule(GATES, [0, 1, 2]) == (33.0, [Wait(3, 0, 7.0), Wait(6, 1, 1.0)])
    assert timing.schedule(GATES, [0]) == (33.0, [Wait(3, 0, 7.0)])
    assert timing.schedule(GATES, []).duration == 13.0


def test_an_ion_trap_runs_one_gate_at_a_time():
    waits = [Wait(4, 1, 1.0), Wait(4, 2, 6.0), Wait(6, 0, 8.0), Wait(6, 1, 1.0)]
    assert Timing(DURATIONS, {}, serial=True).schedule(GATES, [0, 1, 2]) == (35.0, waits)


def test_gaps_in_a_calibration_take_the_median():
    timing = timing_of({"sx": {(0,): 1.0, (1,): None, (2,): 3.0}}, {0: 10, 1: None, 2: 30}, {0: 50, 1: 8, 2: None})
    assert timing.durations["sx", (1,)] == 2.0
    assert timing.lifetimes == {0: (10, 20), 1: (20, 8), 2: (30, 29)}
    assert timing_of({"sx": {(0,): None}, "measure": {(0,): 1.0}}, {0: 10}, {0: 10}) is None


def test_waits_and_fidelity_agree_with_qiskits_schedule():
    from qiskit import QuantumCircuit
    from qiskit.transpiler import PassManager, passes

    target = ibm._snapshots()["fake_kingston"]().target
    gates = random_gates(np.random.default_rng(7), 4, 30)
    placement = load_device("fake_kingston").place(gates, keep=range(4), measured=range(4))
    circuit, read = QuantumCircuit(target.num_qubits), list(placement.layout.values())
    for gate in placement.gates:
        getattr(circuit, gate.name)(*gate.angles, *gate.qubits)
    padded = PassManager([passes.ALAPScheduleAnalysis(target=target), passes.PadDelay(target=target)]).run(circuit)
    started, loss = set(), 0.0
    for step in padded.data:
        qubits = [padded.find_bit(qubit).index for qubit in step.qubits]
        if step.name not in ("delay", "rz"):
            started.update(qubits)
        elif step.name == "delay" and qubits[0] in started:
            times = target.qubit_properties[qubits[0]]
            loss += step.params[0] * target.dt * (1 / (4 * times.t1) + 1 / (2 * min(times.t2, 2 * times.t1)))
    errors = [target[gate.name][gate.qubits].error for gate in placement.gates]
    readouts = [target["measure"][qubit,] for qubit in read]
    assert started == set(read)
    assert loss > 0.005
    assert placement.fidelity == pytest.approx(
        exp(-loss) * prod(1 - error for error in errors + [each.error for each in readouts]), rel=1e-9
    )
    assert placement.duration == pytest.approx(padded.estimate_duration(target) + max(r.duration for r in readouts))


def test_noise_gates_leaves_the_waits_out_but_states_the_duration():
    device = load_device("fake_kingston")
    full, gates = solver(device), solver(device, noise="gates")
    assert device.counted_waits(full)
    assert not device.counted_waits(gates)
    for circuit in full, gates:
        assert circuit.header.duration == pytest.approx(device.schedule(circuit).duration, rel=5e-3)
        assert circuit.header.fidelity == pytest.approx(device.fidelity(circuit), rel=5e-3)
    assert gates.header.fidelity == pytest.approx(exp(-device.chip.loss(gates.gates(), gates.header.measured)), 5e-3)
    assert full.header.fidelity < gates.header.fidelity


@pytest.mark.parametrize(
    ("alg", "size", "method"), [("solve", 4, "fermionic"), ("det", 2, "paper")], ids=["line", "routed"]
)
def test_short_lived_qubits_are_avoided(alg, size, method, tmp_path):
    def qubits(device, noise):
        return set(parse(qgen.build(alg, N=size, method=method, device=device, noise=noise).text).qubits_in_use)

    content = json.loads(load_device("fake_hanoi").saved())
    favourites = qubits("fake_hanoi", "gates")
    for qubit in favourites:
        content["qubits"][qubit] = {"t1": 1e-6, "t2": 1e-6}
    (path := tmp_path / "device.json").write_text(json.dumps(content))
    assert qubits(path, "gates") == favourites
    assert len(qubits(path, "full") & favourites) <= len(favourites) // 3


def test_durations_come_from_stored_files_and_braket_properties(tmp_path):
    stored = load_device(FIXTURES / "format_2" / "device.json")
    assert stored.chip.timing.durations["sx", (1,)] == 5.7498e-08
    assert stored.shot_delay is None
    (path := tmp_path / "device.json").write_text(load_device("fake_kingston").saved())
    assert load_device(path).shot_delay == pytest.approx(250e-6)
    times = {"T1": (100, "s"), "T2": (500, "ms"), "singleQubitGateDuration": (60, "us"), "readoutDuration": ("?", "s")}
    standardized = {key: {"value": value, "unit": unit} for key, (value, unit) in times.items()}
    path.write_text(json.dumps(properties("ionq") | {"standardized": standardized}))
    timing = load_device(path).chip.timing
    assert timing.serial
    assert timing.lifetimes[3] == (100, 0.5)
    assert timing.durations["gpi2", (3,)] == pytest.approx(60e-6)


def test_a_device_without_durations_says_so(tmp_path, caplog):
    with caplog.at_level(logging.INFO, "qgen"):
        solver("fake_kingston"), solver(device_file(tmp_path, "iqm"), noise="gates")
        assert "no durations" not in caplog.text
        assert solver(device_file(tmp_path, "iqm")).header.duration is None
    assert "gives no durations" in caplog.text


def test_a_file_that_counted_no_waits_has_not_lost_fidelity():
    circuit = parse((FIXTURES / "format_1" / "solve_device.qasm").read_text())
    fidelity = load_device(circuit.header.options.device).fidelity(circuit)
    assert circuit.header.duration is None
    assert fidelity == pytest.approx(circuit.header.fidelity, rel=5e-3)


def test_a_set_shares_its_qubits_and_keeps_its_depth():
    from qgen.compiler.resources import resources

    matrix = 2 * np.eye(7) - np.eye(7, k=1) - np.eye(7, k=-1)
    logical = [parse(each.text) for each in qgen.build_readout("solve", matrix, np.ones(7), method="swept").values()]
    placed = placed_set(logical, load_device("fake_kingston"))
    assert len({each.header.measured for each in placed}) == 1
    for before, after in zip(map(resources, logical), map(resources, placed), strict=True):
        assert after["two_qubit_depth"] <= before["two_qubit_depth"]
        assert after["two_qubit_gates"] <= before["two_qubit_gates"]


def test_a_long_wide_circuit_is_warned_of_with_a_way_out(caplog):
    matrix = 4 * np.eye(24) - np.eye(24, k=1) - np.eye(24, k=-1)
    qgen.build("solve", matrix, np.ones(24), method="swept", sweeps=41, device="fake_kingston")
    assert "will drown the signal" in caplog.text
    assert "; leave out --sweeps" in caplog.text
