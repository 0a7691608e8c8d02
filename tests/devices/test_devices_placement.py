import os
import subprocess
import sys
from collections import Counter
from itertools import pairwise
from math import pi, prod

import numpy as np
import pytest
from test_devices_support import MAKERS, PUBLIC_FILES, device_file, random_gates, spec_of, state_of

import qgen
from qgen.devices.loading import load_device
from qgen.ir.gates import Gate, cx, h, qubits_of, ry, rz, x, z

DEVICES = ("fake_kingston", "fake_sherbrooke", "fake_cairo", *MAKERS)


def placed_exactly(device, gates, width, **options):
    placement = device.place(gates, keep=range(width), measured=range(width), **options)
    state = state_of(placement.gates, [placement.layout[qubit] for qubit in range(width)])
    # The leading entries are those with every routing qubit back in |0>.
    np.testing.assert_allclose(state[: 2**width], state_of(gates, range(width)), rtol=0, atol=1e-11)
    assert {gate.name for gate in placement.gates} <= set(device.chip.native_gates)
    assert set(placement.layout.values()) <= qubits_of(placement.gates)
    return placement


def two_qubit_gates(placement):
    return [gate for gate in placement.gates if len(gate.qubits) == 2]


def scrambled(random, width, layers):
    """A generic state, from gates between neighbours."""
    gates = []
    for _ in range(layers):
        for qubit in range(width):
            gates += [ry(random.normal(), qubit), rz(random.normal(), qubit)]
        gates += [cx(*pair) for pair in pairwise(range(width))]
    return gates


@pytest.mark.parametrize("name", DEVICES)
@pytest.mark.parametrize("circuits", [10, pytest.param(150, marks=pytest.mark.slow)])
def test_state_and_global_phase_are_exact(name, circuits, tmp_path):
    device, random = load_device(spec_of(name, tmp_path)), np.random.default_rng(circuits)
    for trial in range(circuits):
        width = trial % 5 + 1
        placed_exactly(device, random_gates(random, width, random.integers(25)), width)


@pytest.mark.parametrize("file", PUBLIC_FILES)
def test_state_is_exact_on_public_devices(file, shared):
    placed_exactly(load_device(shared / "devices" / file), random_gates(np.random.default_rng(1), 5, 30), 5)


@pytest.mark.parametrize("name", DEVICES)
@pytest.mark.parametrize(
    "gates",
    [[], [rz(2 * pi, 0)], [rz(1e-9, 1)], [x(0), z(0)], [h(0), cx(0, 1), rz(1e-8, 1), cx(0, 1), ry(1e-8, 1)]],
    ids=["empty", "minus one", "tiny phase", "flip", "tiny angles"],
)
def test_bare_phases_and_idle_qubits(name, gates, tmp_path):
    placed_exactly(load_device(spec_of(name, tmp_path)), gates, 3)


@pytest.mark.parametrize("name", ["fake_kingston", "iqm", "ionq"])
def test_blocks_take_the_fewest_two_qubit_gates(name, tmp_path):
    device, random = load_device(spec_of(name, tmp_path)), np.random.default_rng(2)
    generic = scrambled(random, 2, 5)
    on_second_pair = [Gate(gate.name, tuple(q + 1 for q in gate.qubits), gate.angles) for gate in generic]
    entangled = [ry(1.0, 0), cx(0, 1), ry(0.4, 1)]
    controlled_turn = [ry(0.3, 2), cx(1, 2), ry(-0.3, 2), cx(1, 2)]
    for gates, fewest in [
        (generic, 1),
        (entangled + controlled_turn, 2),
        (entangled + on_second_pair, 3),
        ([*entangled, cx(1, 2), ry(0.7, 1), *generic], 5),
        ([*entangled, h(2), cx(1, 2), cx(1, 0), cx(1, 2), cx(1, 0)], 1),
    ]:
        assert len(two_qubit_gates(placed_exactly(device, gates, 3))) == fewest


def test_iqm_takes_one_pulse_between_gates_and_one_for_the_phase(tmp_path):
    gates = scrambled(np.random.default_rng(3), 4, 3)
    placement = placed_exactly(load_device(device_file(tmp_path, "iqm")), gates, 4)
    names = Counter(gate.name for gate in placement.gates)
    assert names["prx"] <= 2 * names["cz"] + 4 + 1


@pytest.mark.parametrize("width", [4, 60])
def test_a_line_needs_no_routing(width):
    device = load_device("fake_kingston")
    gates = scrambled(np.random.default_rng(4), width, 2)
    placement = device.place(gates, keep=range(width), measured=range(width))
    assert len(two_qubit_gates(placement)) <= 2 * (width - 1)
    assert len(qubits_of(placement.gates)) == width


def test_a_line_gets_the_best_read_out_and_avoids_dead_couplers(tmp_path):
    gates = scrambled(np.random.default_rng(5), 3, 2)
    healthy = placed_exactly(load_device(device_file(tmp_path, "iqm")), gates, 3)
    assert set(healthy.layout.values()) == {1, 2, 3}
    dead = [(1, 2), (2, 3)]
    device = load_device(device_file(tmp_path, "iqm", dead_couplers=dead))
    placement = placed_exactly(device, random_gates(np.random.default_rng(6), 8, 40), 8)
    assert not {tuple(sorted(gate.qubits)) for gate in two_qubit_gates(placement)} & set(dead)


def test_fidelity_is_the_product_over_gates_and_read_outs():
    from qiskit_ibm_runtime.fake_provider import FakeKingston

    target = FakeKingston().target
    placement = placed_exactly(
        load_device("fake_kingston"), random_gates(np.random.default_rng(7), 4, 20), 4, waits=False
    )
    errors = [target[gate.name][gate.qubits].error for gate in placement.gates]
    errors += [target["measure"][qubit,].error for qubit in placement.layout.values()]
    assert placement.fidelity == pytest.approx(prod(1 - error for error in errors), rel=1e-9)
    assert max(errors) < 0.03


def test_bytes_do_not_depend_on_hash_seed_or_threads():
    script = "import qgen; print(qgen.build('det', N=3, device='fake_guadalupe').text, end='')"
    threads = dict.fromkeys(["RAYON_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "1")
    done = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | threads | {"PYTHONHASHSEED": "123"},
        capture_output=True,
        text=True,
        check=True,
    )
    assert done.stdout == qgen.build("det", N=3, device="fake_guadalupe").text
    assert "Warning" not in done.stderr
