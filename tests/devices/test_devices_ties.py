"""Rounding must never choose a gate, or files would differ between processors."""

import json
import os
import platform
import subprocess
import sys
from math import pi

import numpy as np
import pytest
from scipy.stats import unitary_group
from test_devices_support import MAKERS, random_gates, spec_of

from qgen.devices import pulses, simplify, steps, two_qubit
from qgen.devices.loading import load_device
from qgen.ir.gates import first_difference
from qgen.qasm.parser import parse

DEVICES = ("fake_manila", "fake_sherbrooke", *MAKERS)
SCRIPT = """
import json, sys, numpy as np, qgen
dense, banded = np.random.default_rng(1).uniform(-1, 1, (3, 3)), 2 * np.eye(5) - np.eye(5, k=1) - np.eye(5, k=-1)
cases = [("solve", "swept", banded, np.ones(5)), ("inverse", "swept", dense), ("det", "swept", dense)]
cases += [("solve", "fermionic", dense + 1j * dense.T, [1, 2, 3]), ("det", "paper", dense[:2, :2])]
sets = [qgen.build_readout(alg, *data, method=m, device=d) for d in sys.argv[1:] for alg, m, *data in cases]
print(json.dumps([program.text for each in sets for program in each.values()]))
"""


def shaken(unplaced, random):
    """With errors in the last digits, as another processor makes them."""
    return [
        step._replace(matrix=step.matrix + 2e-16 * random.normal(size=(2, 2, 2)) @ [1, 1j])
        if step.name == "u"
        else step
        for step in unplaced
    ]


def assert_rounding_chooses_nothing(unplaced, chip, random):
    pair = next(iter(chip.couplers))
    first, *others = (
        pulses.native_gates(
            steps.moved(simplify.simplified(each, any_angle=chip.two_qubit_gates == ("zz",)), pair), chip, pair
        )
        for each in (unplaced, shaken(unplaced, random), shaken(unplaced, random))
    )
    assert [first_difference(first, other, 1e-10) for other in others] == [None, None]


@pytest.mark.parametrize("name", DEVICES)
@pytest.mark.parametrize("trials", [40, pytest.param(600, marks=pytest.mark.slow)])
def test_rounding_chooses_no_gate(name, trials, tmp_path):
    chip, random = load_device(spec_of(name, tmp_path)).chip, np.random.default_rng(trials)
    for trial in range(trials):
        # Tiny angles are left out: the axis of a tiny turn is ill-conditioned, which is no tie.
        gates = [gate for gate in random_gates(random, 2, 24) if all(abs(angle) > 0.05 for angle in gate.angles)]
        unknown = [steps.Step("fence", (qubit,), steps.IDENTITY) for qubit in range(trial % 3)]
        assert_rounding_chooses_nothing(unknown + steps.steps_of(gates, 0), chip, random)


@pytest.mark.parametrize(
    "strengths",
    [
        (0, 0, 0),
        (1, 0, 0),
        (1, 1, 0),
        (1, 1, 1),
        (0.4, 0, 0),
        (0.4, 0.4, 0),
        (1, 0.4, 0),
        (1, 0.4, -0.4),
        (0.7, 0.4, -0.1),
    ],
)
def test_every_special_interaction_is_rebuilt_exactly_and_alike(strengths, tmp_path):
    chip, random = load_device(spec_of("rigetti", tmp_path)).chip, np.random.default_rng(0)
    fewest = 3 if strengths[2] else {(0, 0, 0): 0, (1, 0, 0): 1}.get(strengths, 2)
    for _ in range(5):
        block = [steps.cz(0, 1)] * 4
        for axis, strength in zip((steps.IDENTITY, steps.H, steps.turn(steps.X, pi / 2)), strengths, strict=True):
            inner = [*steps.cx(0, 1), steps.single(steps.turn(steps.Z, strength * pi / 2), 1), *steps.cx(0, 1)]
            block += two_qubit._in_basis((axis, axis), inner)
        block = two_qubit._in_basis(unitary_group.rvs(2, size=2, random_state=random), block)
        rebuilt = two_qubit.cheapest(block, (None, None), any_angle=False)
        assert steps.entanglers(rebuilt) == fewest
        np.testing.assert_allclose(steps.product_of(rebuilt), steps.product_of(block), atol=1e-13)
        fences = [steps.Step("fence", (qubit,), steps.IDENTITY) for qubit in (0, 1)]
        assert_rounding_chooses_nothing(fences + block, chip, random)


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="these kernels are for x86")
@pytest.mark.skipif(
    bool({"OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"} & os.environ.keys()), reason="this machine needs its own kernel"
)
def test_files_are_alike_under_other_blas_kernels(tmp_path):
    def built(**settings):
        command = [sys.executable, "-c", SCRIPT, *(str(spec_of(name, tmp_path)) for name in ("fake_kingston", *MAKERS))]
        return json.loads(subprocess.run(command, env=os.environ | settings, capture_output=True, check=True).stdout)

    usual = built()
    for kernel in "Sandybridge", "Prescott":
        for old, new in zip(usual, built(OPENBLAS_CORETYPE=kernel), strict=True):
            old, new = parse(old), parse(new)
            assert first_difference(old.gates(), new.gates(), 1e-10) is None
            for field in "plan", "measured", "fidelity", "duration":
                assert getattr(old.header, field) == getattr(new.header, field)
