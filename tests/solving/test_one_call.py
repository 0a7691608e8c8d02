"""qgen.solve, inverse and det, on the vendors' fake back ends and local simulators."""

import json

import numpy as np
import pytest
from devices.test_devices_support import MAKERS, MATRIX, RHS, device_file, properties

import qgen
from qgen import InputError
from qgen.methods import METHODS

X = np.linalg.solve(MATRIX, RHS)


def error(answer, exact):
    return np.linalg.norm(answer.value - exact) / np.linalg.norm(exact)


def manila():
    from qiskit_ibm_runtime.fake_provider import FakeManilaV2

    return FakeManilaV2()


@pytest.mark.parametrize("method", [None, *METHODS])
def test_without_shots_the_answer_is_exact(method):
    assert error(qgen.solve(MATRIX, RHS, method=method), X) < 1e-10
    assert error(qgen.inverse(MATRIX, method=method), np.linalg.inv(MATRIX)) < 1e-10
    assert error(qgen.det(MATRIX * 1j, method=method), np.linalg.det(MATRIX * 1j)) < 1e-10


@pytest.mark.parametrize(("alg", "size"), [("solve", 2), ("solve", 5), ("inverse", 3), ("det", 3)])
def test_the_chosen_method_needs_the_fewest_gates_times_shots(alg, size):
    random = np.random.default_rng(size)
    data = random.uniform(-1, 1, (size, size)), *([random.uniform(-1, 1, size)] if alg == "solve" else [])
    costs = {}
    for method in METHODS:
        circuits = [each.info() for each in qgen.build_readout(alg, *data, method=method, gates="cx").values()]
        costs[method] = sum(each["two_qubit_gates"] for each in circuits) * 10 ** circuits[0]["log10_shots"]
    assert f"The {min(costs, key=costs.get)} method" in getattr(qgen, alg)(*data, shots=10**6).notes[0]


def test_a_large_system_is_not_compiled_by_hopeless_methods():
    matrix = 4 * np.eye(24) - np.eye(24, k=1) - np.eye(24, k=-1)
    assert error(qgen.solve(matrix, np.ones(24), shots=3000), np.linalg.solve(matrix, np.ones(24))) < 0.2


def test_qiskit_back_ends_with_and_without_a_chip():
    from qiskit.providers.fake_provider import GenericBackendV2
    from qiskit_aer import AerSimulator

    other_gates = GenericBackendV2(5, ["r", "cz"], seed=1, noise_info=False)
    for backend, tolerance in ((manila(), 0.2), (AerSimulator(), 0.08), (other_gates, 0.08)):
        answer = qgen.solve(MATRIX, RHS, backend=backend, seed=1)
        assert error(answer, X) < tolerance
        assert answer.source.endswith(f"run on {backend.name}")
        assert answer.value.tolist() == qgen.solve(MATRIX, RHS, backend=backend, seed=1).value.tolist()


def test_a_sampler_brings_its_own_options():
    from qiskit_ibm_runtime import SamplerV2

    sampler = SamplerV2(
        manila(), options={"dynamical_decoupling": {"enable": True}, "simulator": {"seed_simulator": 1}}
    )
    assert error(qgen.solve(MATRIX, RHS, backend=sampler), X) < 0.2


@pytest.mark.parametrize("maker", MAKERS)
def test_braket_emulators(maker):
    from braket.emulation.local_emulator import LocalEmulator

    emulator = LocalEmulator.from_json(json.dumps(properties(maker)))
    assert error(qgen.solve(MATRIX[:2, :2], RHS[:2], backend=emulator), np.linalg.solve(MATRIX[:2, :2], RHS[:2])) < 0.15


def test_a_stored_set_runs_on_any_back_end_that_can_take_it(tmp_path):
    from braket.devices import LocalSimulator
    from qiskit_aer import AerSimulator

    def readout(**options):
        return qgen.build_readout("solve", MATRIX, RHS, method="fermionic", **options)

    for built, backend, tolerance in (
        (readout(), manila(), 0.2),
        (readout(target="braket"), AerSimulator(), 0.08),
        (readout(), LocalSimulator(), 0.08),
        (readout(parametric=True), AerSimulator(), 0.08),
        (readout(device="fake_kingston"), AerSimulator(), 0.08),
        (readout(device=device_file(tmp_path, "iqm")), LocalSimulator(), 0.08),
    ):
        assert error(built.run(shots=4000, backend=backend), X) < tolerance
    with pytest.raises(InputError, match="native gates of fake_manila"):
        readout(device="fake_manila").run(shots=10, backend=LocalSimulator())
    with pytest.raises(InputError, match=r"cannot run: fake_manila has no qubit.*today's calibration"):
        readout(device="fake_kingston").run(shots=10, backend=manila())


def test_a_placement_on_a_link_that_has_since_broken_is_refused():
    backend = manila()
    readout = qgen.build_readout("solve", MATRIX, RHS, method="fermionic", device=backend)
    for pair in ((2, 3), (3, 2)):
        backend.target["cx"][pair].error = 1.0
    with pytest.raises(InputError, match="now reports as broken"):
        readout.run(shots=100, backend=backend)
    assert error(qgen.solve([[2, 1], [1, -3]], [1, 2], backend=backend), [5 / 7, -3 / 7]) < 0.2


def test_braket_gets_only_gates_that_ionq_has(monkeypatch):
    from braket.circuits import Circuit
    from braket.devices import LocalSimulator
    from braket.emulation.passes.circuit_passes import GateValidator

    ionq = GateValidator(["x", "y", "z", "h", "s", "si", "t", "ti", "v", "vi", "rx", "ry", "rz", "cnot", "swap"])
    simulator, run = LocalSimulator(), LocalSimulator().run
    monkeypatch.setattr(simulator, "run", lambda task, shots: ionq.validate(Circuit.from_ir(task)) or run(task, shots))
    program = qgen.build("multiply", MATRIX[:2, :2], MATRIX[:2, :2], target="braket")
    with pytest.raises(ValueError, match="not a supported gate"):
        ionq.validate(Circuit.from_ir(program.text))
    assert error(program.run(shots=20_000, backend=simulator), np.abs(MATRIX[:2, :2] @ MATRIX[:2, :2])) < 0.2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"backend": 7}, "backend must be a Qiskit BackendV2"),
        ({"backend": "fake_manila", "shots": 10}, "^backend cannot be"),
        ({"device": 7}, "cannot be of type int"),
        ({"method": "best"}, "^method cannot be"),
        ({"template": "x"}, "'template' is no option"),
        ({"keep": "folder"}, "needs shots"),
        ({"shots": 0}, "^shots must be"),
        ({"refine": 2}, "between 0 and 1"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        qgen.solve(MATRIX, RHS, **arguments)


def test_no_shots_are_spent_where_there_is_no_answer():
    with pytest.raises(InputError, match="the matrix is singular"):
        qgen.build_readout("solve", [[1, 2], [2, 4]], [1, 1]).run(shots=100, backend=manila())
    with pytest.raises(InputError, match="singular"):
        qgen.solve([[1, 2], [2, 4]], [1, 1], backend=manila())


def test_shots_that_would_all_be_rejected_are_refused_with_a_way_out_that_works():
    from qiskit_aer import AerSimulator

    def solved(corner, **options):
        return qgen.solve([[1, 1], [1, corner]], [2, 1 + corner], backend=AerSimulator(), **options)

    with pytest.raises(InputError, match=r"none of 10 shots would be accepted.*; allow 100,000 shots a circuit$"):
        solved(1.1, method="fermionic", shots=10)
    assert solved(1.1, method="fermionic", shots=100_000).value == pytest.approx([1, 1], abs=0.3)
    with pytest.raises(InputError, match=r'none of 2,000 shots would be accepted.*; use method="auto"$'):
        solved(1.002, method="fermionic", shots=2000)
    assert solved(1.002, method="auto", shots=2000).value == pytest.approx([1, 1], abs=0.3)


def test_a_notebook_shows_programs_and_sets():
    from xml.etree import ElementTree

    readout = qgen.build_readout("solve", MATRIX, RHS, method="fermionic", device="fake_manila")
    page = ElementTree.fromstring(f"<div>{readout._repr_html_()}</div>")
    rows = [[cell.text for cell in row] for row in page.iter("tr")]
    assert [row[0] for row in rows] == ["circuit", *readout]
    assert rows[1][3] == str(readout["magnitudes"].info()["two_qubit_gates"])
    assert 'src="data:image/svg+xml' in qgen.build("det", MATRIX)._repr_html_()
