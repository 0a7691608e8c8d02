"""What is chosen by prediction: the method, the sweeps, copies of b and the order of the rows."""

from dataclasses import replace
from math import exp

import numpy as np
import pytest

import qgen
from qgen.classical.pairs import Pairing, even_order, log_success, log_success_at_most
from qgen.compiler.choosing import plans_by_cost
from qgen.compiler.passes import compiled, planned
from qgen.compiler.pipeline import compile_description, posed
from qgen.compiler.shots import log10_shots
from qgen.methods import method_of, predict
from qgen.methods.predictor import Losses
from qgen.methods.swept import phases
from qgen.methods.swept.plan import UNIT
from qgen.problem import Description, options_of, unit_rows

NOISY = Losses(2e-3, 5e-4, 0.01)


def uniform(size, seed=1):
    random = np.random.default_rng(seed)
    return random.uniform(-1, 1, (size, size)), random.uniform(-1, 1, size)


def tridiagonal(size, diagonal):
    return diagonal * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1), uniform(size)[1]


def described(system, alg="solve", **given):
    description = Description(alg=alg, matrix=system[0], rhs=system[1], **{"method": "swept", **given})
    options = options_of(description)
    return posed(description, options), options


def plan(system, losses=None, **given):
    problem, options = described(system, **given)
    header = planned(problem, options, readout=True)
    return method_of(options).predictor.under(losses).plan(problem, replace(header, options=options))


def size_of(header):
    return method_of(header.options).predictor.size(header)


def clean_share(header, losses):
    return 10 ** predict(header).log10_success * exp(-losses.of(*size_of(header)))


def test_noise_shortens_a_plan_and_raises_its_share_of_clean_shots():
    ideal, noisy = plan(tridiagonal(15, 2)), plan(tridiagonal(15, 2), NOISY)
    assert noisy.options.sweeps < ideal.options.sweeps
    assert clean_share(noisy, NOISY) > 10 * clean_share(ideal, NOISY)


@pytest.mark.parametrize(
    ("losses", "copied"),
    [(None, False), (NOISY._replace(wait=0), False), (NOISY._replace(serial=True), False), (NOISY, True)],
)
def test_b_is_copied_where_that_saves_time_even_if_the_sweeps_are_given(losses, copied):
    header = plan(tridiagonal(24, 4), losses, sweeps=3)
    assert (header.options.sweeps, "copies" in header.plan) == (3, copied)


def test_without_a_device_depth_settles_a_tie():
    matrix, rhs = tridiagonal(24, 8)[0], np.eye(24)[0]
    gates, depth, _ = size_of(plan((matrix, rhs), sweeps=3))
    assert depth < gates / 3


def test_a_devices_plan_is_short_exact_and_accepted_as_predicted():
    system = tridiagonal(15, 4)
    program = qgen.build("solve", *system, method="swept", device="fake_kingston", no_flag=True)
    assert "plan copies" in program.text
    answer = program.run()
    assert np.allclose(answer.value, np.linalg.solve(*system))
    assert answer.success_probability == pytest.approx(10 ** program.info()["log10_success"])


@pytest.mark.parametrize("system", [uniform(7), tridiagonal(12, 4)], ids=["packed", "copied"])
def test_a_plan_knows_its_size(system):
    header = plan(system, NOISY)
    counted = [sum(len(gate.qubits) == 2 for gate in circuit.gates()) for circuit in compiled(header)]
    assert size_of(header)[0] == pytest.approx(np.mean(counted), rel=0.05)


def test_no_phases_beat_the_bound_that_prunes_them():
    random = np.random.default_rng(0)
    for sweeps in (1, 3, 7, 15):
        pairs = np.sort(random.uniform(0.03, 0.5, 3))
        tuned = log_success(pairs, UNIT * phases.sweep_phases(pairs, sweeps))
        assert phases.trial(pairs, sweeps) - 1e-9 <= tuned <= log_success_at_most(pairs, sweeps) + 1e-9


def test_no_single_move_much_improves_a_small_order():
    rows = unit_rows(uniform(6, seed=2)[0][:5])[0]

    def weakness(order):
        return np.sum((Pairing(rows[order]).amplitudes(np.zeros(5)) ** -2 - 1) ** 2)

    order = even_order(rows, 40)
    moved = [np.insert(np.delete(order, row), place, order[row]) for row in range(5) for place in range(5)]
    assert weakness(order) < weakness(list(range(5)))
    assert min(map(weakness, moved)) > 0.98 * weakness(order)


def test_ordered_rows_give_the_same_answer_for_fewer_gates_from_one_search(monkeypatch):
    searches, search = [], phases.sweep_phases
    monkeypatch.setattr(phases, "sweep_phases", lambda *given: searches.append(given) or search(*given))
    program = qgen.build("solve", *uniform(15), method="swept")
    assert len(searches) == 1
    assert np.allclose(program.run().value, np.linalg.solve(*uniform(15)))
    header = planned(*described(uniform(15)), readout=False)
    assert header.plan["rows"].split() != [str(row) for row in range(15)]
    assert size_of(header)[0] / 10 ** predict(header).log10_answer_share < 11_000


def test_the_shots_of_a_fit_go_to_x():
    times = np.linspace(0, 1, 30)
    for system in (np.vander(times, 3), np.exp(times)), (uniform(30)[0][:, :3], uniform(30)[1]):
        assert 10 ** log10_shots(planned(*described(system, "lstsq"), readout=True), 0.015) < 20_000


@pytest.mark.parametrize("size", [3, 7])
def test_a_zero_right_hand_side_can_be_sampled(size):
    answer = qgen.solve(uniform(size)[0], np.zeros(size), shots=4000)
    assert np.all(np.abs(answer.value) <= 4 * answer.stderr)


def test_a_method_ranks_last_if_the_shots_at_hand_are_too_few_for_it():
    problem, options = described((uniform(2, seed=6)[0], None), "inverse", method="auto")
    methods = [next(plans_by_cost(problem, options, sampling=True, shots=shots)).options.method for shots in (None, 68)]
    assert methods == ["fermionic", "swept"]


@pytest.mark.parametrize(
    ("given", "sampling", "method"),
    [
        ({"alg": "solve", "N": 8}, True, "swept"),
        ({"alg": "solve", "N": 8}, False, "fermionic"),
        ({"alg": "solve", "N": 4, "sweeps": 3}, False, "swept"),
        ({"alg": "det", "matrix": uniform(12)[0]}, True, "fermionic"),
        ({"alg": "det", "matrix": uniform(12)[0], "readout": True}, False, "swept"),
        ({"alg": "multiply", "N": 2}, True, "paper"),
    ],
)
def test_auto_chooses_among_the_methods_that_can_give_what_was_asked(given, sampling, method):
    assert compile_description(Description(method="auto", **given), sampling=sampling).header.options.method == method


def test_auto_gives_the_refusal_of_the_method_that_came_furthest():
    with pytest.raises(qgen.InputError, match="twin"):
        qgen.build("multiply", N=2, method="auto", mitigate=True)
