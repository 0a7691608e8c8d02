"""What a new user tries first, on the command line and in Python."""

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import qgen

MATRIX, RHS = np.array([[2.0, 1], [1, -3]]), np.array([1.0, 2])
X = np.array([5, -3]) / 7


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        (("solve", "2 1; 1 -3", "1 2"), X),
        (("solve", "2 1 1; 1 -3 2"), X),
        (("solve", "--matrix", "2 1; 1 -3", "--rhs", "1 2", "--method", "paper"), X),
        (("solve", "2 1; 1 -3", "1 0; 0 1"), np.linalg.inv(MATRIX)),
        (("inverse", "2 1; 1 -3"), np.linalg.inv(MATRIX)),
        (("det", "-2 1; 1 3"), -7),
        (("lstsq", "1 0; 1 1; 1 2", "1 2 2"), [7 / 6, 1 / 2]),
        (("multiply", "2 1; 1 -3", "1 2"), [[4], [-5]]),
        (("solve", "2 1; 1 -3", "1 2", "--normalised"), X / np.linalg.norm(X)),
        (("solve", "2 1; 1 -3", "1 2", "--observable", "Z"), 16 / 34),
    ],
)
def test_the_one_call_on_the_command_line(cli, line, expected):
    assert np.array(cli(*line, "--json").json["real"]) == pytest.approx(np.array(expected))


def test_an_answer_says_how_far_to_trust_it_and_what_it_took(cli):
    exact, sampled = cli("solve", "2 1; 1 -3", "1 2").out, cli("solve", "2 1; 1 -3", "1 2", "--shots", 1000).out
    assert "relative error is at most" in exact
    assert "3,000 shots in all" in sampled
    assert "relative error is about" in sampled
    assert not [word for word in ("success probability", "engine") if word in exact + sampled]


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        (("solve",), "needs a matrix"),
        (("det", "1 2; 3 4", "1 2"), "no role in det"),
        (("det", "1 2; 3 4", "--alg", "solve"), "leave out --alg"),
        (("det", "1 2; 3 4", "--normalised"), "use it with solve"),
        (("det", "1 2; 3 4", "--readout"), "use qgen build"),
        (("solve", "1 2; 3 4", "1 2; 3 4; 5 6"), "--rhs has 3 rows, but the matrix has 2"),
    ],
)
def test_what_the_one_call_refuses(cli, line, phrase):
    assert cli(*line).refused(phrase)


def test_the_one_call_spares_its_inputs(cli, tmp_path):
    (path := tmp_path / "A.csv").write_text("1,2\n3,4\n")
    assert cli("det", path, "-o", path).refused("which is an input")


def test_other_commands_choose_a_method_only_when_asked(cli):
    flags = ("--alg", "solve", "--N", 9)
    assert [cli("info", *flags, *more, "--json").json["method"] == "paper" for more in ((), ("--method", "auto"))] == [
        True,
        False,
    ]
    assert "// method: swept" in cli(*flags, "--method", "auto").out
    assert cli("run", *flags, "--method", "auto", "--shots", 4000, "--json").json["classical_error"] < 0.1


def test_one_circuit_says_that_signs_need_a_set(cli):
    assert "signs and phases need --readout" in cli("--alg", "det", "--matrix", "1 2; 3 4").err


def test_rows_are_matched_by_label_and_unknowns_keep_their_names(cli):
    frame = pd.DataFrame(MATRIX, index=["p", "q"], columns=["<u>", "v\x1b"])
    answer = qgen.solve(frame, pd.Series({"q": 2.0, "p": 1.0}))
    assert (answer.value, answer["<u>"]) == (pytest.approx(X), pytest.approx(X[0]))
    assert "\x1b" not in str(answer)
    assert "&lt;u&gt;" in answer._repr_html_()
    assert cli("solve", "b + 2a = 1; a - 3b = 2").out.splitlines()[1:3] in (
        ["  a   0.71428571", "  b  -0.42857143"],
        ["  b  -0.42857143", "  a   0.71428571"],
    )


def test_an_answer_acts_as_its_value():
    answer = qgen.solve(MATRIX, RHS)
    for matrix in (MATRIX, MATRIX.tolist(), scipy.sparse.csr_array(MATRIX)):
        assert matrix @ answer == pytest.approx(RHS)
    assert (np.asarray(answer), answer[0], list(answer)) == (pytest.approx(X), pytest.approx(X[0]), pytest.approx(X))
    assert qgen.inverse(MATRIX) @ RHS == pytest.approx(X)
    assert float(qgen.det(MATRIX)) == pytest.approx(-7)
    imaginary = qgen.det(MATRIX * [1, 1j])
    assert complex(imaginary) == pytest.approx(-7j)
    assert imaginary
    with pytest.raises(TypeError):
        float(imaginary)
    assert qgen.multiply(MATRIX, MATRIX).value == pytest.approx(MATRIX @ MATRIX)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qgen.build(MATRIX, RHS), '^alg must be a name.*"solve"'),
        (lambda: qgen.build("det", MATRIX, opt=MATRIX), "^opt cannot be"),
        (lambda: qgen.solve(MATRIX, [1, 2, 3]), "^rhs has 3 entries"),
        (lambda: qgen.multiply(MATRIX, RHS, method="swept"), 'use method="paper"'),
        (lambda: qgen.build("det", MATRIX, mitigate=True), "; use qgen.build_readout"),
        (lambda: qgen.load("a/--shots"), "a/--shots"),
    ],
)
def test_errors_in_python_name_arguments(call, message):
    with pytest.raises(qgen.InputError, match=message):
        call()


def test_the_version(cli):
    assert cli("--version").out == f"qgen {qgen.__version__}\n"


def test_a_system_may_have_as_many_rows_as_any_matrix():
    assert qgen.build("solve", np.eye(1024), np.ones(1024), method="swept", sweeps=1).text.count("// row ") == 1024


def test_a_dry_run_counts_what_the_run_then_takes(cli):
    line = ("solve", "2 1; 1 -3", "1 2", "--shots", 500, "--json")
    planned = cli(*line, "--dry-run").json
    assert planned["shots"] == cli(*line).json["shots"] == 500 * planned["circuits"]
    assert qgen.estimate("solve", MATRIX, RHS, shots=500).shots == planned["shots"]
    assert cli("run", "--alg", "det", "--N", 2, "--shots", 500, "--dry-run", "--json").json["shots"] == 500


@pytest.mark.parametrize(
    "arguments",
    [["2 1; 5 4", "--seed", "1", "-1 -7"], ["-2,-1;5,4", "1,-7"], ["2,1;5,4", "-1,-7"], ["-2x-y=1,5x+4y=-7"]],
)
def test_operands_may_start_with_a_minus_and_stand_among_flags(cli, arguments):
    assert cli("solve", *arguments, "--json").json["real"] == pytest.approx([1, -3])


@pytest.mark.parametrize("shots", [None, 20_000])
@pytest.mark.parametrize(
    ("left", "right"),
    [([[2, 1], [5, 4]], [3, -4]), ([3, -4], [[2, 1], [5, 4]]), ([1, 2], [3, 4]), ([[1, 2]], [[3], [4]])],
)
def test_a_product_has_numpys_shape(left, right, shots):
    answer, wanted = qgen.multiply(left, right, shots=shots), np.matmul(left, right)
    assert np.shape(answer.value) == np.shape(answer.stderr) == wanted.shape
    assert answer.value == pytest.approx(wanted, abs=1)
    assert "A B =" in str(answer)


@pytest.mark.parametrize(("text", "value"), [("-1j", -1j), ("-1e-3", -1e-3), ("-1/4", -0.25), ("-3", -3)])
def test_a_single_negative_number_is_no_flag(cli, text, value):
    answer = cli("det", text, "--json").json
    assert complex(answer["real"], answer["imag"]) == pytest.approx(value)


def test_an_answer_without_a_matrix_says_that_it_is_an_example():
    assert "No matrix was given" in str(qgen.solve(None, [3, 4]))
    assert "No matrix was given" not in str(qgen.solve([[2, 1], [5, 4]], [3, 4]))
