"""Typed equations, and Pauli sums on numbered qubits."""

import logging
import random
from contextlib import suppress

import numpy as np
import pytest

from qgen.reading import read_matrix, read_operands
from qgen.support.errors import InputError

X, Y, Z, ONE = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1]), np.eye(2)


@pytest.mark.parametrize(
    ("text", "unknowns"),
    [
        ("2*x + 1*y = 3\n5*x + 4*y = 4\n", "x y"),
        ("y + 2x = 3; -4 = -5x - 4y", "x y"),
        ("2x+y=3,5x+4y=4", "x y"),
        ("Our system:\ny = 3 − 2x  # supply\n5(x + y) - y - 4 = 0", "x y"),
        ("{2 x + y == 3, 5 x + 4 y == 4}", "x y"),
        (r"\begin{cases} 2x_{1} + x_{2} &= 3 \\ 5x_{1} + 4x_{2} &= 4 \end{cases}", "x_{1} x_{2}"),
        ("x10 + 2x2 = 3\n(10x2 + 8x10)/2 = sqrt(16)", "x2 x10"),
        ("2I1 + I2 = 3\n5I1 + 4I2 = 4", "I1 I2"),
        ("2d+1e = 3\n5d+4e = 4", "d e"),
        ("2*x[0] + x[1] = 3\n0.5e1*x[0] + x[1]*4 = 4", "x[0] x[1]"),
        ("2 apples + pears = 3\n5 apples + 4 pears = 4", "apples pears"),
        ("(1) 2x + y = 3\n(2) 5x + 4y = 4", "x y"),
        ("1. y + 2x = 3\n2. y*4 + 5x = 4", "x y"),
        ("2x + y = 3 and 5x + 4y = 4", "x y"),
        ("2x+y=3\n5x+4y=4\nSolve for x and y.\nUse row-reduction.", "x y"),
        ("2. x + 1. y == 3.\n5. x + 4. y == 4.", "x y"),
        ("(2)x + (1)y = 3; (5)x + (4)y = 4", "x y"),
        ("2*E1 + E2 = 3; 0.5e1*E1 + 4*E2 = 4", "E1 E2"),
        ("2i1 + i2 = 3; 5i1 + 4i2 = 4", "i1 i2"),
        ("2 iron + juice = 3; 5 iron + 4 juice = 4", "iron juice"),
        ("2α + β = 3\n5α + 4β = 4", "α β"),
    ],
)
def test_equations(tmp_path, text, unknowns):
    (tmp_path / "a").write_text(text, encoding="utf-8")
    for source in (text, tmp_path / "a"):
        matrix, right, names = read_operands(source)
        assert (matrix.tolist(), right.tolist(), names) == ([[2, 1], [5, 4]], [[3], [4]], tuple(unknowns.split()))


def test_equations_may_be_complex_or_more_than_their_unknowns():
    matrix, right, _ = read_operands("(1+2i)x = 2i; y = x; x + y = pi", use="lstsq")
    assert (matrix.tolist(), right.tolist()) == ([[1 + 2j, 0], [-1, 1], [1, 1]], [[2j], [0], [np.pi]])
    assert read_operands("y = 2x + 1\ny = 4 - x").matrix.tolist() == [[-2, 1], [1, 1]]
    assert read_operands("x + y + z = 1; x - y = 2").matrix.shape == (2, 3)


@pytest.mark.parametrize(
    "side",
    ["x*y", "x^2", "x**2", "2**x", "2^x", "1/x", "x/y", "x(x+1)", "sin(x)", "x +", "x 2", "x < y", "3", "x/0", "2,5x"],
)
def test_what_is_not_linear_is_refused(side):
    with pytest.raises(InputError, match=r"line 2: .* is no linear equation"):
        read_operands(f"x + y = 1\n{side} = 4")


def test_an_exponent_beside_the_unknown_e_is_refused():
    with pytest.raises(InputError, match=r"'2e\+3' may be one number"):
        read_operands("2e+3f = 1; e - f = 2")


@pytest.mark.parametrize(
    "text",
    [
        "2.0 * (I(0) @ I(1)) + 0.5 * (X(0) @ Z(1))",
        "(\n    2.0 * I([0, 1])\n  + 0.5 * (Z(1) @ X(0))\n)",
        "H = 2 * qml.Identity(0) + 0.5 * qml.PauliX(wires=[0]) @ qml.PauliZ(1)",
        "import pennylane as qml\nH = 2 * qml.I(0) + 0.5 * qml.X(0) @ qml.Z(1)",
        "(2.0) [I0 I1]\n+ (0.5) [X0 Z1]",
        "(2+0j) [] +\n0.5 [X0 Z1]",
        "2.000*I+0.500*X(q(0))*Z(q(1))",
        "2I + 0.5 X_0 Z_1",
        "2 + X_{0}Z_{1}/2",
        "2 I0\n0.5 X0Z1",
        "(X0 + 4)(Z1 + 1)/2 - X0/2 - 2 Z1",
    ],
)
def test_numbered_qubits_begin_on_the_left(caplog, text):
    caplog.set_level(logging.INFO, "qgen")
    np.testing.assert_array_equal(read_matrix(text), 2 * np.eye(4) + 0.5 * np.kron(X, Z))
    assert "qubit 0 first" in caplog.text


def test_brackets_around_strings_and_qubits_that_no_term_names():
    np.testing.assert_array_equal(
        read_matrix("0.5*(XX+ZZ) - (IY)"), (np.kron(X, X) + np.kron(Z, Z)) / 2 - np.kron(ONE, Y)
    )
    np.testing.assert_array_equal(read_matrix("Y1"), np.kron(ONE, Y))
    np.testing.assert_array_equal(read_matrix("Z0", size=4), np.kron(Z, ONE))


@pytest.mark.parametrize(
    "text", ["X0 Y0", "XX + Z0", "X(q(0, 1))", "X0 +", "X10", "X" + "9" * 5000, "X0^2", "(X0+Z1)" * 30]
)
def test_unusable_pauli_sums(text):
    with pytest.raises(InputError):
        read_matrix(text)


@pytest.mark.parametrize("text", ["X1\n-3\n-4", "X1 -3\nX2 -4"])
def test_labels_are_no_pauli_letters(text):
    assert read_matrix(text).tolist() == [[-3], [-4]]


def test_random_sums_never_end_in_a_traceback():
    generator = random.Random(0)
    pieces = [*"xy012.+-*/^()[]{}=,;_ \nIXZe", "X0", "=", " = ", "A = ", "(1, 1) ", "sqrt(", "np.array(", "import a\n"]
    for _ in range(2000):
        with suppress(InputError):
            assert np.isfinite(
                read_operands("".join(generator.choices(pieces, k=generator.randint(1, 12)))).matrix
            ).all()


@pytest.mark.parametrize("mark", ["{}. ", "{}.\t", "({}) ", "({})\t", "{}) ", "{}: ", "{}\t"])
@pytest.mark.parametrize("end", ["\n", "; ", ". \n"])
def test_equation_numbers_are_no_coefficients(mark, end):
    matrix, right, _ = read_operands(f"{mark.format(1)}x + y = 3{end}{mark.format(2)}x - y = 4{end}")
    assert np.linalg.solve(matrix, right).tolist() == [[3.5], [-0.5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(3) x + y = 3\n(4) x - y = 4", "number or a coefficient"),
        ("(1.1) x + y = 3\n(1.2) x - y = 4", "number or a coefficient"),
        ("x + y = 3\n2. x - y = 4", "number or a coefficient"),
        ("(1)x + y = 3\n(2)x - y = 4", "number or a coefficient"),
        ("1. x + 2. y = 3\n2. x - 1. y = 4", "number or a coefficient"),
        ("2E1 + E2 = 3; E1 + E2 = 4", "'2E1' may be one number"),
        ("2e1 + e2 = 3; 5e1 + e2 = 4", "'2e1' may be one number"),
        ("x + iy = 1; x - iy = 3", "'iy' may be one unknown"),
        *((f"2{name} + y = 3; 5x + 4y = 4", "may be one unknown") for name in ("ix", "jx", "πx", "pix", "xi", "πix")),
        ("2x + y = 3\n5x + 4y = 4\n+ 2 apples", "no linear equation"),
        ("2 + 0.5 XZ", r"as in 2\*II"),
        ("0.5*X(q(0, 0))*Z(q(0, 1))", "number the qubits in a line"),
    ],
)
def test_doubtful_sums_are_refused_with_their_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_operands(text)


def test_constants_are_read_when_a_sign_parts_them_from_the_unknown():
    assert read_operands("x + i*y = 1; π*x - y*j = 3").matrix.tolist() == [[1, 1j], [np.pi, -1j]]
