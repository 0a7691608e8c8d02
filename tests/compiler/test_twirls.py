"""Twirls keep the state and the two-qubit gates, cancel coherent errors, and live in folders like any circuit."""

import json
from collections import Counter
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from harsh import HarshBackend
from qiskit import qasm3, transpile
from qiskit.providers.fake_provider import GenericBackendV2

import qgen
from qgen.compiler.twirls import twirls
from qgen.devices.chip import Chip, Coupler
from qgen.devices.device import Device
from qgen.engines.dense import state_vector
from qgen.ir import Block, Gate, x
from qgen.ir.delays import Delayed
from qgen.running.simulators import sampled

MATRIX, RHS = np.array([[2.0, 1, 0], [-1, 3, 1], [0.5, 0, -2]]), np.array([3.0, -1, 0.5])
STORED = Path(__file__).parents[1] / "fixtures" / "format_3" / "twirled"


class Line(Device):
    def __init__(self, pulse, entangler):
        errors = dict.fromkeys(range(6), 1e-3)
        super().__init__("line", Chip(pulse, errors, errors, dict.fromkeys(pairwise(errors), Coupler(entangler, 1e-2))))
        self.dialect = "qasm3" if pulse == "sx" else "braket"

    def saved(self):
        raise NotImplementedError


def asking(circuit, count):
    return replace(circuit, header=replace(circuit.header, options=replace(circuit.header.options, twirl=count)))


def state_of(circuit, gates):
    return state_vector(replace(circuit, blocks=(Block("", gates),)), "qiskit").values


def wide(circuit):
    return [gate for gate in circuit.gates() if len(gate.qubits) > 1]


def ideal_counts(readout):
    """Of the gates as they stand in the text."""
    tables = {}
    for seed, (name, program) in enumerate(readout.items()):
        circuit, header = program._source.circuit, program._source.header
        bare = replace(circuit, header=replace(header, options=replace(header.options, device=None)))
        drawn = sampled(bare, 10**6, seed, toolchain="qiskit")[0]
        tables[name] = {"".join(str(state >> q & 1) for q in header.measured[::-1]): n for state, n in drawn.items()}
    return tables


@pytest.mark.parametrize("gates", [None, "sx cz", "sx ecr", "sx cx", "rx cz", "prx cz", "gpi2 zz"])
def test_a_twirl_is_the_same_state_but_for_its_flips_with_the_same_two_qubit_gates(gates):
    device = gates and Line(*gates.split())
    readout = qgen.build_readout("det", "2 1i; -1 3", method="fermionic", device=device)
    circuit = readout["imag"]._source.circuit
    versions = twirls(asking(circuit, 4), device)
    assert len({tuple(each.gates()) for each in versions}) == 4
    for each in versions:
        unflipped = [*each.gates(), *map(x, each.header.flipped)]
        assert state_of(each, unflipped) == pytest.approx(state_of(circuit, list(circuit.gates())), abs=1e-11)
        assert wide(each) == wide(circuit)
        assert not device or not device.first_fault(each)
    assert Counter(q for each in versions for q in each.header.flipped) == dict.fromkeys(circuit.header.measured, 2)


@pytest.mark.parametrize(("count", "error"), [(4, "rz"), (16, "rx")])
def test_the_first_order_of_a_coherent_error_cancels_exactly(count, error):
    device = Line("sx", "cz")
    circuit = qgen.build("det", "2 1; -1 3", method="fermionic", device=device)._source.circuit

    def slope(version):
        states = []
        for angle in (0.0, 1e-6):
            stray = {gate: [Gate(error, gate.qubits[:1], (angle,))] for gate in wide(version)}
            gates = [each for gate in version.gates() for each in [gate, *stray.get(gate, [])]]
            states.append(state_of(version, [*gates, *map(x, version.header.flipped)]))
        return (states[1] - states[0]) / 1e-6

    assert np.linalg.norm(slope(circuit)) > 0.1
    assert np.linalg.norm(np.mean([slope(each) for each in twirls(asking(circuit, count), device)], axis=0)) < 1e-4


def test_echoes_fill_long_waits_without_lengthening_the_circuit_and_qiskit_reads_them():
    backend = HarshBackend()
    readout = qgen.build_readout("solve", MATRIX, RHS, method="swept", device=backend, twirl=1)
    program, timing = next(iter(readout.values())), readout._circuits.device.chip.timing
    gates = list(program._source.circuit.gates())
    delays = [gate.nanoseconds for gate in gates if isinstance(gate, Delayed)]
    bare = timing.schedule([gate for gate in gates if not isinstance(gate, Delayed)], program._source.header.measured)
    assert len(delays) >= 4
    for circuit in (program.to_qiskit(), qasm3.loads(program.text)):
        assert sorted(each.params[0] for each in circuit.data if each.name == "delay") == sorted(delays)
    timed = transpile(program.to_qiskit(), backend, optimization_level=0, scheduling_method="asap")
    assert timed.estimate_duration(backend.target) == pytest.approx(bare.duration, rel=1e-6)
    assert program._source.header.fidelity == pytest.approx(readout._circuits.device.fidelity(program._source.circuit))


def test_a_device_without_delays_gets_none():
    backend = HarshBackend()
    backend._target = backend.target.from_configuration(
        ["rz", "sx", "x", "cz", "measure"], 9, backend.coupling_map, instruction_durations=backend.target.durations()
    )
    readout = qgen.build_readout("solve", MATRIX, RHS, method="swept", device=backend, twirl=1)
    assert readout._circuits.device.chip.timing
    assert not any("delay" in program.text for program in readout.values())


@pytest.mark.parametrize("placed", [pytest.param(False, marks=pytest.mark.slow), True])
def test_a_twirled_folder_loads_decodes_verifies_and_refines(cli, tmp_path, placed):
    folder, chip = tmp_path / "first", tmp_path / "chip.json"
    qgen.save_device(GenericBackendV2(5, ["rz", "sx", "x", "cz"], seed=1), chip)
    device = ["--device", chip] if placed else []
    flags = ["--alg", "solve", "--matrix", "2 1; -1 3", "--rhs", "1 2", "--method", "swept", "--readout", *device]
    assert cli(*flags, "--twirl", 2, "-o", folder).status == 0
    readout = qgen.load(folder)
    assert list(readout)[:3] == ["magnitudes_twirl0", "magnitudes_twirl1", f"{list(readout)[2][:-1]}0"]
    assert all("qgen format 3" in program.text for program in readout.values())
    counts = json.dumps(ideal_counts(readout))
    answer = cli("decode", folder, "--counts", counts, "--json").json
    assert (answer["real"], answer["warnings"]) == (pytest.approx([1 / 7, 5 / 7], abs=0.005), [])
    assert cli("verify", folder / f"{list(readout)[-1]}.qasm", *device).status == 0
    assert cli("refine", folder, "--counts", counts, "-o", tmp_path / "second", *device).status == 0
    assert list(qgen.load(tmp_path / "second")) == list(readout)
    assert cli("run", folder / "magnitudes_twirl1.qasm").refused("one circuit of a read-out set")
    (folder / "magnitudes_twirl1.qasm").unlink()
    assert cli("decode", folder, "--counts", counts).refused("lacks the circuit magnitudes_twirl1.qasm")


@pytest.mark.parametrize(
    ("line", "damaged"),
    [
        ("twirl number: 1", "twirl number: 2"),
        ("flipped bits: 0", "flipped bits: 9"),
        ("twirl number: 1", "twirl number: 0"),
    ],
)
def test_a_damaged_twirl_is_refused(cli, tmp_path, line, damaged):
    text = qgen.build_readout("det", "2 1; 1 3", method="fermionic", twirl=2)["real_twirl1"].text
    (tmp_path / "c.qasm").write_text(text.replace(line, damaged))
    assert cli("info", tmp_path / "c.qasm").refused("header is damaged")


def test_a_flip_that_the_header_leaves_out_fails_verification(cli, tmp_path):
    text = qgen.build_readout("det", "2 1; 1 3", method="fermionic", twirl=2)["real_twirl1"].text
    (tmp_path / "c.qasm").write_text(text.replace("flipped bits: 0", "flipped bits:"))
    assert cli("verify", tmp_path / "c.qasm").status == 1


@pytest.mark.parametrize("flags", [[], ["--readout", "--parametric"], ["--readout", "--gates", "clifford+t"]])
def test_twirls_that_cannot_be_written_are_refused(cli, tmp_path, flags):
    assert cli("--alg", "det", "--matrix", "2 1; 1 3", "--twirl", 2, *flags, "-o", tmp_path / "out").refused("--twirl")
    assert not list(tmp_path.iterdir())


def test_a_stored_twirled_folder_opens_and_decodes():
    answer = qgen.load(STORED).decode(STORED / "counts.json")
    assert (answer.value, answer.warnings) == (pytest.approx(-16.75, rel=0.01), ())
