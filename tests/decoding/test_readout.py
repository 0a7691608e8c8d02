"""From counts back to signed answers."""

import json

import numpy as np
import pytest
from oracles import EVERY_METHOD, assert_close, numpy_answer, qiskit_reads, random_inputs, slow

import qgen
from qgen.engines.dense import state_vector

MATRIX, RHS = np.array([[2.0, -1.0], [0.0, -3.0]]), np.array([1.0, 2.0])


def every_method(*quick_swept):
    """The swept method takes the longest, so it is slow but for these algorithms."""
    return [
        pytest.param(alg, method, marks=[pytest.mark.slow] * (method == "swept" and alg not in quick_swept))
        for alg, method in EVERY_METHOD
    ]


def aer_counts(program, shots=20000):
    from qiskit_aer import AerSimulator

    return AerSimulator().run(qiskit_reads(program.text), shots=shots, seed_simulator=1).result().get_counts()


def within(answer, expected, sigmas=4.5):
    return np.all(np.abs(answer.value - expected) <= sigmas * answer.stderr)


@pytest.mark.parametrize(("alg", "method"), every_method("solve"))
@pytest.mark.parametrize("complex_data", [False, True])
@pytest.mark.parametrize("options", [{}, {"no_flag": True, "gates": "cx"}, {"amplify": 1}, {"opt": "none"}])
def test_many_shots_converge_on_the_whole_answer(alg, method, complex_data, options):
    if method == "swept" and "amplify" in options:
        options = {"sweeps": 3}
    size = 4 if method != "paper" or not options else 2 if alg == "solve" else 3
    inputs = random_inputs(alg, size, complex_data=complex_data)
    answer = qgen.build_readout(alg, *inputs, method=method, **options).run(shots=10**14)
    assert_close(answer.value, numpy_answer(alg, *inputs), 1e-3)
    assert within(answer, numpy_answer(alg, *inputs))


@pytest.mark.parametrize(("alg", "method"), EVERY_METHOD)
def test_how_few_circuits_there_are(alg, method):
    sizes = [
        len(qgen.build_readout(alg, *random_inputs(alg, 4, complex_data=kind), method=method)) for kind in (False, True)
    ]
    swept = {"det": [3, 2], "inverse": [7, 13], "solve": [3, 5]}
    assert sizes == (swept[alg] if method == "swept" else [4, 7] if method == "fermionic" and alg != "det" else [1, 2])


@pytest.mark.parametrize(("alg", "method"), every_method("solve"))
@pytest.mark.parametrize("size", [2, *slow(3)])
def test_read_out_circuits_verify(alg, method, size):
    for program in qgen.build_readout(alg, *random_inputs(alg, size), method=method).values():
        report = program.verify()
        assert {check.status for check in report.checks} == {"passed"}, report


@pytest.mark.parametrize("method", ["paper", "fermionic", "swept"])
def test_zero_entries_do_not_break_it(method):
    matrix = np.array([[0, 0, -2], [1, 0, 0], [0, 4, 0]])
    answer = qgen.build_readout("inverse", matrix, method=method).run(shots=10**9)
    assert_close(answer.value, np.linalg.inv(matrix), 1e-2)


@pytest.mark.parametrize(("alg", "method"), every_method("det", "solve"))
def test_two_standard_errors_cover_the_truth(alg, method):
    matrix, rhs = np.array([[2.0, -1.0], [0.5, -3.0]]), {"solve": RHS, "multiply": MATRIX}.get(alg)
    readout, expected = qgen.build_readout(alg, matrix, rhs, method=method), numpy_answer(alg, matrix, rhs)
    circuits = {name: program._source.circuit for name, program in readout.items()}
    chances = {name: state_vector(each, "qiskit").marginal(each.header.measured) for name, each in circuits.items()}
    covered = []
    for seed in range(200):
        generator = np.random.default_rng(seed)
        counts = {
            name: {
                f"{index:0{len(p).bit_length() - 1}b}": int(n)
                for index, n in enumerate(generator.multinomial(20000, p / p.sum()))
            }
            for name, p in chances.items()
        }
        answer = readout.decode(counts)
        covered.append(np.abs(answer.value - expected) <= 2 * answer.stderr)
    assert np.all((np.mean(covered, axis=0) >= 0.90) & (np.mean(covered, axis=0) <= 0.99))


@pytest.mark.parametrize(("alg", "method"), EVERY_METHOD)
def test_the_answer_comes_from_the_counts_and_not_from_the_recorded_matrix(alg, method):
    recorded, actual = np.array([[3.0, 4.0], [0.0, 2.0]]), np.array([[-4.0, 3.0], [1.2, 1.6]])
    if method == "swept":  # whose plan depends on more than the norms, but not on a column's sign
        actual = recorded * [-1, 1]
    rhs = {"solve": RHS, "multiply": MATRIX}.get(alg)
    counts = {
        name: aer_counts(program, 10**5)
        for name, program in qgen.build_readout(alg, actual, rhs, method=method).items()
    }
    answer = qgen.build_readout(alg, recorded, rhs, method=method).decode(counts)
    assert within(answer, numpy_answer(alg, actual, rhs))
    assert not within(answer, numpy_answer(alg, recorded, rhs))


def test_counts_as_qiskit_gives_and_saves_them(cli, tmp_path):
    from qiskit.primitives import StatevectorSampler
    from qiskit_aer import AerSimulator
    from qiskit_ibm_runtime import RuntimeEncoder

    readout = qgen.build_readout("solve", MATRIX, RHS, method="fermionic")
    readout.save(tmp_path / "set")
    results = {
        name: AerSimulator().run(p.to_qiskit(), shots=5000, seed_simulator=1).result() for name, p in readout.items()
    }
    sampled = {
        name: StatevectorSampler(seed=1).run([p.to_qiskit()], shots=5000).result() for name, p in readout.items()
    }
    assert within(readout.decode(results), np.linalg.solve(MATRIX, RHS))
    assert within(readout.decode(sampled), np.linalg.solve(MATRIX, RHS))
    spaced = {f"{name}.qasm": {" ".join(bits): n for bits, n in r.get_counts().items()} for name, r in results.items()}
    for text, same in (
        (json.dumps(spaced), results),
        (json.dumps({name: result.to_dict() for name, result in results.items()}, default=str), results),
        (json.dumps(sampled, cls=RuntimeEncoder), sampled),
    ):
        (tmp_path / "c.json").write_text(text)
        data = cli("decode", tmp_path / "set", "--counts", tmp_path / "c.json", "--json").json
        assert data["real"] == readout.decode(same).value.tolist()
        assert "sampling only" in data["notes"][-1]


@pytest.mark.usefixtures("braket_seed")
def test_counts_as_braket_gives_and_saves_them():
    from braket.devices import LocalSimulator

    readout = qgen.build_readout("inverse", MATRIX, method="fermionic", target="braket")
    results = {
        name: LocalSimulator().run(program.to_braket(), shots=5000).result() for name, program in readout.items()
    }
    answer = readout.decode(results)
    assert within(answer, np.linalg.inv(MATRIX))
    plain = {name: dict(result.measurement_counts) for name, result in results.items()}
    turned = {name: {bits[::-1]: n for bits, n in counts.items()} for name, counts in plain.items()}
    saved = {
        name: {"measurements": result.measurements[:, ::-1].tolist(), "measuredQubits": result.measured_qubits[::-1]}
        for name, result in results.items()
    }
    for decoded in (readout.decode(plain), readout.decode(turned, bit_order="qiskit"), readout.decode(saved)):
        assert decoded.value.tolist() == answer.value.tolist()


@pytest.mark.usefixtures("braket_seed")
def test_braket_columns_follow_the_classical_bits_when_the_flag_is_a_higher_qubit():
    from braket.devices import LocalSimulator

    program = qgen.build("multiply", MATRIX, MATRIX, target="braket")
    result = LocalSimulator().run(program.to_braket(), shots=20000).result()
    for counts in (result, dict(result.measurement_counts)):
        assert within(program.decode(counts), np.abs(MATRIX @ MATRIX))


@pytest.mark.parametrize(
    ("options", "quantity", "expected"),
    [
        ({"method": "fermionic"}, "|x|", np.linalg.solve(MATRIX, RHS)),
        ({"no_flag": True}, "|x|", np.linalg.solve(MATRIX, RHS)),
        ({}, "|adj(A) b|", 6 * np.linalg.solve(MATRIX, RHS)),
        ({"amplify": "auto"}, "|adj(A) b|", 6 * np.linalg.solve(MATRIX, RHS)),
    ],
)
def test_one_circuit_gives_magnitudes_under_other_keys(options, quantity, expected):
    answer = qgen.build("solve", MATRIX, RHS, **options).run(shots=10**7)
    assert within(answer, np.abs(expected))
    data = json.loads(answer.to_json())
    assert (data["quantity"], "real" in data, len(data["magnitudes"])) == (quantity, False, 2)
    assert answer.classical_error < 0.01  # so the check knows which quantity it was given


@pytest.mark.parametrize(
    ("counts", "phrase"),
    [
        ('{"real": {"01": 5}}', "has 2 bits, but the circuit measures 4"),
        ('{"other": {"0101": 5}}', "lack the circuit real"),
        ('{"real": {"0000": 500}}', "none of the 500 shots"),
        ('{"real": {"0000": 500}}', "; check --bit-order"),
        ('{"real": {}}', "no shots"),
        ('{"real": {"0101": 0.25}}', "no whole number"),
        ('{"real": {"0101": -3}}', "no whole number"),
        ('{"real": {"0101": NaN}}', "no whole number"),
        ('{"real": {"01a1": 3}}', "no bit string"),
        ('{"real": [1, 2]}', "no counts"),
        ("7", "no counts"),
        ('{"real": ', "not valid JSON"),
    ],
)
def test_unusable_counts_never_become_a_number(cli, tmp_path, counts, phrase):
    qgen.build_readout("solve", MATRIX, RHS).save(tmp_path / "set")
    (tmp_path / "c.json").write_text(counts)
    assert cli("decode", tmp_path / "set", "--counts", tmp_path / "c.json").refused(phrase)


def test_few_accepted_shots_get_a_warning(cli):
    outcome = cli("run", "--alg", "det", "--N", 4, "--shots", 400)
    assert (outcome.status, "too few" in outcome.err) == (0, True)


def test_a_folder_must_be_one_whole_set(cli, tmp_path):
    folder = tmp_path / "set"
    qgen.build_readout("det", MATRIX * 1j).save(folder)
    assert cli("run", folder / "real.qasm").refused("give the folder")
    qgen.build_readout("det", MATRIX * 2j)["imag"].save(folder / "imag.qasm")
    assert cli("run", folder, "--shots", 10).refused("not of one read-out set")
    (folder / "imag.qasm").unlink()
    assert cli("run", folder, "--shots", 10).refused("lacks the circuit imag.qasm")


def test_saving_a_set_replaces_the_earlier_set_and_nothing_else(tmp_path):
    qgen.build_readout("det", MATRIX * 1j).save(tmp_path)
    qgen.build("det", MATRIX).save(tmp_path / "mine.qasm")
    qgen.build_readout("det", MATRIX).save(tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mine.qasm", "real.qasm"]
    assert within(qgen.load(tmp_path).run(shots=10**5), -6)
