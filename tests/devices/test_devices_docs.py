"""The Python examples of docs/hardware.md, run as printed but for the line that picks the machine."""

import re
from pathlib import Path

import numpy as np
import pytest
from test_devices_support import MAKERS, MATRIX, RHS, device_file

import qgen

pytestmark = pytest.mark.usefixtures("braket_seed")

PAGE = Path(__file__).resolve().parents[2] / "docs" / "hardware.md"
PICKS_THE_MACHINE = re.compile(r"^(device|backend) = .*$", re.MULTILINE)


def run_lines(service, phrase, machine):
    blocks = re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.S)
    (lines,) = [code for code in blocks if service in code and phrase in code]
    local, changed = PICKS_THE_MACHINE.subn(r"\1 = machine", lines)
    assert changed == 1
    assert f"{service}(" not in local
    exec(local, names := {"machine": machine})
    return names


def submit_and_decode(service, machine, spec, tolerance):
    qgen.build_readout("solve", MATRIX, RHS, method="fermionic", device=spec).save("circuits")
    run_lines(service, "counts.json", machine)
    value, exact = qgen.load("circuits").decode("counts.json").value, np.linalg.solve(MATRIX, RHS)
    assert np.linalg.norm(value - exact) < tolerance * np.linalg.norm(exact)


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("maker", MAKERS)
def test_braket_lines_on_the_local_simulator(maker, tmp_path):
    from braket.devices import LocalSimulator

    submit_and_decode("AwsDevice", LocalSimulator(), device_file(tmp_path, maker), 0.06)


def test_braket_lines_on_the_emulator(tmp_path):
    from braket.emulation.local_emulator import LocalEmulator

    path = device_file(tmp_path, "iqm")
    submit_and_decode("AwsDevice", LocalEmulator.from_json(path.read_text()), path, 0.15)


def test_ibm_lines_on_a_snapshot():
    """Decoupling touches every qubit, so only a small machine can be simulated."""
    from qiskit_ibm_runtime.fake_provider import FakeManilaV2

    submit_and_decode("QiskitRuntimeService", FakeManilaV2(), "fake_manila", 0.25)


@pytest.mark.parametrize("name", ["FakeManilaV2", pytest.param("FakeKingston", marks=pytest.mark.slow)])
def test_the_one_call_on_a_snapshot(name):
    from qiskit_ibm_runtime import fake_provider

    answer = run_lines("QiskitRuntimeService", "qgen.solve", getattr(fake_provider, name)())["answer"]
    assert answer.value == pytest.approx([5 / 7, -3 / 7], abs=2e-3)
    assert Path("run/round_2/jobs.json").exists()


def test_the_one_call_on_the_emulator(tmp_path):
    from braket.emulation.local_emulator import LocalEmulator

    emulator = LocalEmulator.from_json(device_file(tmp_path, "iqm").read_text())
    assert run_lines("AwsDevice", "qgen.solve", emulator)["answer"].value == pytest.approx([5 / 7, -3 / 7], abs=2e-3)
