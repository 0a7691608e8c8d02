"""Who twirls on which back end, and what it gains on a chip with errors that no calibration shows."""

import json

import numpy as np
import pytest
from backends.clouds import Amazon
from devices.test_devices_support import properties
from harsh import HarshBackend

import qgen
from qgen.backends import on_qiskit

MATRIX, RHS = np.array([[2.0, 1], [-1, 3]]), np.array([1.0, 2])


def system(size, seed):
    random = np.random.default_rng(seed)
    return np.eye(size) + random.uniform(-1, 1, (size, size)) / np.sqrt(size), random.uniform(-1, 1, size)


def error(answer, exact):
    return np.linalg.norm(answer.value - exact) / np.linalg.norm(exact)


def small_det(backend, **options):
    return qgen.det(MATRIX, backend=backend, method="fermionic", **{"shots": 1000, **options})


@pytest.mark.parametrize(
    ("twirl", "shares"), [(None, [63] * 8 + [62] * 8), (3, [334, 333, 333]), (0, [1000]), (False, [1000])]
)
def test_twirls_share_the_shots_of_their_circuit(twirl, shares):
    answer = small_det(backend := HarshBackend(), twirl=twirl)
    assert [shots for _, shots in backend.submitted] == shares
    assert "of 1,000 shots" in answer.source
    assert answer.value == pytest.approx(7, rel=0.25)


def test_a_seeded_run_is_reproducible():
    first, again, other = (small_det(HarshBackend(), seed=seed, twirl=4).value for seed in (1, 1, 2))
    assert first == again != other


def test_one_circuit_is_twirled_too_even_with_fewer_shots_than_twirls():
    answer = qgen.build("det", "3 0; 0 2", method="fermionic").run(shots=10, backend=(backend := HarshBackend()))
    assert ([shots for _, shots in backend.submitted], answer.value) == ([1] * 10, pytest.approx(6, rel=0.2))


@pytest.mark.parametrize("twirl", [-1, 1.5, "yes", 10**9])
def test_a_bad_number_of_twirls_submits_nothing(twirl):
    with pytest.raises(qgen.InputError, match="twirl"):
        small_det(backend := HarshBackend(), twirl=twirl)
    assert not backend.submitted


@pytest.mark.parametrize(("first", "circuits"), [(0, 1), (4, 4)])
def test_a_kept_run_goes_on_with_the_twirls_that_it_began_with(tmp_path, first, circuits):
    small_det(HarshBackend(), twirl=first, keep=tmp_path)
    answer = small_det(backend := HarshBackend(), keep=tmp_path, shots=1400)
    assert [shots for _, shots in backend.submitted] == [400 // circuits] * circuits
    assert qgen.load(tmp_path).decode(tmp_path / "counts.json").value == answer.value


@pytest.mark.parametrize("placed", [False, True])
def test_a_set_that_was_built_with_twirls_keeps_their_number(placed):
    backend = HarshBackend()
    readout = qgen.build_readout("det", MATRIX, method="fermionic", twirl=2, device=backend if placed else None)
    assert readout.run(shots=1000, backend=backend).value == pytest.approx(7, rel=0.25)
    assert len(backend.submitted) == 2
    with pytest.raises(qgen.InputError, match="built with 2 twirl"):
        readout.run(shots=1000, backend=backend, twirl=0)


@pytest.mark.parametrize(("twirl", "wanted"), [(None, (True, "auto")), (4, (True, 4)), (False, (False, "auto"))])
def test_ibms_own_sampler_twirls_and_decouples(monkeypatch, twirl, wanted):
    from qiskit.providers.fake_provider import GenericBackendV2

    monkeypatch.setattr(on_qiskit, "is_of", lambda _, __, name: name == "IBMBackend")
    service = on_qiskit.service_of(GenericBackendV2(3, ["rz", "sx", "x", "cz"], seed=1))
    answer, options = small_det(service, twirl=twirl, shots=1024), service.own_sampler.options
    assert (options.twirling.enable_gates, options.twirling.num_randomizations) == wanted
    assert options.twirling.enable_measure == options.dynamical_decoupling.enable == wanted[0]
    assert answer.value == pytest.approx(7, rel=0.25)


def test_a_sampler_of_the_users_is_left_alone(tmp_path):
    from qiskit.providers.fake_provider import GenericBackendV2
    from qiskit_ibm_runtime import SamplerV2

    sampler = SamplerV2(GenericBackendV2(3, ["rz", "sx", "x", "cz"], seed=1))
    before = repr(sampler.options)
    small_det(sampler, keep=tmp_path)
    assert (repr(sampler.options), list(qgen.load(tmp_path))) == (before, ["real"])


@pytest.mark.parametrize(
    ("shots", "twirl", "tasks", "debiased"),
    [(2500, None, 1, True), (2499, None, 1, False), (2500, 0, 1, False), (5000, 2, 2, False)],
)
def test_braket_gets_twirls_only_when_asked_and_ionq_debiases(shots, twirl, tasks, debiased):
    content = properties("ionq")
    content["provider"]["errorMitigation"] = {
        "braket.device_schema.error_mitigation.debias.Debias": {"minimumShots": 2500}
    }
    cloud = Amazon(content)
    assert small_det(cloud.device(), shots=shots, twirl=twirl).value == pytest.approx(7, rel=0.15)
    assert ["Debias" in json.dumps(request.get("deviceParameters")) for request in cloud.requests] == [debiased] * tasks


@pytest.mark.parametrize(("early", "left"), [(False, 0.5), pytest.param(True, 0.75, marks=pytest.mark.slow)])
def test_echoes_lessen_detuning_whatever_the_schedule(early, left):
    """One twirl averages nothing, so the gain is that of the echoes. They are laid out for a late schedule."""
    matrix, rhs = system(4, 0)
    backend = HarshBackend(early=early, angle=0, detuning=40e3)
    plain, echoed = (qgen.solve(matrix, rhs, backend=backend, shots=40_000, twirl=twirl) for twirl in (0, 1))
    assert error(echoed, np.linalg.solve(matrix, rhs)) < error(plain, np.linalg.solve(matrix, rhs)) * left


@pytest.mark.parametrize(
    ("size", "seed"), [(3, 0), *(pytest.param(5, seed, marks=pytest.mark.slow) for seed in range(3))]
)
def test_one_round_is_within_3_percent_on_a_harsh_chip_and_without_twirls_is_warned_of(size, seed):
    matrix, rhs = system(size, seed)
    plain, twirled = (qgen.solve(matrix, rhs, backend=HarshBackend(seed), shots=40_000, twirl=t) for t in (0, None))
    exact = np.linalg.solve(matrix, rhs)
    assert error(twirled, exact) < 0.03 < error(plain, exact)
    assert (twirled.warnings, "far outside the error bars" in plain.warnings[-1]) == ((), True)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2, 3))])
def test_a_mitigated_determinant_is_within_5_percent_on_a_harsh_chip(seed):
    matrix = system(4, seed)[0]
    plain, mitigated = (qgen.det(matrix, backend=HarshBackend(seed), shots=40_000, mitigate=m) for m in (False, True))
    assert error(mitigated, np.linalg.det(matrix)) < 0.05 < error(plain, np.linalg.det(matrix))
    assert (mitigated.warnings, "far outside the error bars" in plain.warnings[-1]) == ((), True)
