"""Expressions, common factors, Pauli sums, LaTeX, Markdown and printed objects."""

import logging
from math import pi, sqrt

import numpy as np
import pytest
from qiskit.circuit import Parameter
from qiskit.quantum_info import DensityMatrix, Operator, Pauli, SparsePauliOp, Statevector

from qgen.reading import read_matrix
from qgen.support.errors import InputError

MATRIX = [[2, -1], [0.5, 3]]
X, Y, Z, ONE = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1]), np.eye(2)
SUM = 0.5 * np.eye(4) - 0.2 * np.kron(X, Z)


@pytest.fixture(params=["typed", "file"])
def read(request, tmp_path):
    def read_text(text, **options):
        (tmp_path / "a").write_text(text, encoding="utf-8")
        return read_matrix(text if request.param == "typed" else tmp_path / "a", **options)

    return read_text


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1/sqrt(2)", 1 / sqrt(2)),
        ("-1/np.sqrt(2)", -1 / sqrt(2)),
        ("1 / math.sqrt(2)", 1 / sqrt(2)),
        ("pi", pi),
        ("-pi/4", -pi / 4),
        ("np.pi/4", pi / 4),
        ("3π/4", 3 * pi / 4),
        ("2 * pi", 2 * pi),
        ("√3/2", sqrt(3) / 2),
        ("2√2", 2 * sqrt(2)),
        ("i√2", sqrt(2) * 1j),
        ("i/sqrt(2)", 1j / sqrt(2)),
        ("1j/sqrt(2)", 1j / sqrt(2)),
        ("(1+i)/2", 0.5 + 0.5j),
        ("(1 + sqrt(5))/2", (1 + sqrt(5)) / 2),
        ("(1/4)", 0.25),
        ("sqrt(-4)", 2j),
        ("1+0.5", 1.5),
        ("-2^2", -4),
        ("2**-1", 0.5),
        ("2^3^2", 512),
        ("1.5×10^3", 1500),
        ("cos(pi/3)", 0.5),
        ("exp(i*pi/2)", 1j),
        ("exp(2*pi*I/4)", 1j),
        ("e^(iπ/2)", 1j),
        ("log(1)", 0),
        ("2-j5", 2 - 5j),
        ("2 - j5", 2 - 5j),
        ("2-J5", 2 - 5j),
        ("-j0.5", -0.5j),
        ("1e-3+j2e-3", 0.001 + 0.002j),
        ("2+j*5", 2 + 5j),
        ("1/j5", -0.2j),
    ],
)
def test_expressions(read, text, value):
    for form in ("[[{0}, 7], [8, {0}]]", "[{0} 7; 8 {0}]", "{0} 7; 8 {0}", "{0},7\n8,{0}", "{0} 7\n8 {0}"):
        np.testing.assert_allclose(read(form.format(text)), [[value, 7], [8, value]], atol=1e-15, err_msg=form)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os').getpid()", "not a number"),
        ("pi.real", "not a number"),
        ("sqrt(*2)", "not a number"),
        ("7//2", "not a number"),
        ("1.0+100", "not a number"),
        ("1.5(3)", "not a number"),
        ("1/2pi", "not a number"),
        ("1/2/2024", "not a number"),
        ("2024-01-03", "not a number"),
        ("1 -pi", "not a number"),
        ("9^9^9^9", "too large"),
        ("exp(1000)", "too large"),
        ("1e-200*1e-200", "too small"),
        ("1/sin(0)", "divides by zero"),
        ("log(0)", "not finite"),
        ("sqrt(" * 9 + "2" + ")" * 9, "nested too deeply"),
        ("pi+" * 1000 + "1", "not a number"),
    ],
)
def test_what_is_no_plain_arithmetic_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_matrix([[1, text]])


@pytest.mark.parametrize(
    "text",
    [
        "A = 1/4 *\n8 -4\n2 12",
        "Matrix A = (1/4) ×\n\n8,-4\n2,12",
        "A = 0.25 x\n8 -4\n2 12",
        "A = 1/4 * ...\n[8 -4; 2 12];",
        "| # | x | y |\n|---|---|---|\n| 1 | 2 | -1 |\n| 2 | 0.5 | 3 |",
        "0.25 *,\n8,-4\n2,12",
        "1/4 x\nx y\n8 -4\n2 12",
        "× 10^2\n0.02 -0.01\n0.005 0.03",
        "A =\n\n   1.0e+02 *\n\n   0.0200  -0.0100\n   0.0050   0.0300",
        "1/4 *\n[[8, -4],\n [2, 12]]",
        "A = 1/4 * [8 -4; 2 12];",
        "(1/4)*[8 -4\n2 12]",
        "1/sqrt(16) [8 -4; 2 12]",
        "1/4 * (8 -4; 2 12)",
        "-[-2 1; -0.5 -3]",
        "[8 2; -4 12]'/4",
        "A = np.array([[8, -4], [2, 12]]) / np.sqrt(16)",
        "0.25 * np.array([[8, -4], [2, 12]])",
        "np.array([[2, 0.5], [-1, 3]]).T",
        "np.array(\n    [[2, -1],\n     [0.5, 3]]\n)",
        "A = numpy.array(\n  [\n    [2, -1],  # first\n    [0.5, 3],\n  ],\n  dtype=float,\n)",
        "sympy.Matrix([\n[2, -1],\n[1/2, 3]])",
        "tensor([[2., -1.],\n  [0.5, 3.]], device='cuda:0', dtype=torch.float64)",
        repr(Operator(MATRIX)),
        repr(DensityMatrix(MATRIX)),
        r"\begin{pmatrix} 2 & -1 \\ \frac{1}{2} & 3 \end{pmatrix}",
        r"$A = \frac14\begin{bmatrix}8&-4\\[2pt]2&12\\\end{bmatrix}$.",
        r"\left[\begin{array}{r|r} 2 & -1 \\ \hline 0{,}5 & \sqrt{9} \end{array}\right]",
        r"\[ \mathbf{A} = \frac{1}{\sqrt{4}} \cdot \begin{vmatrix} 4 & 1 \\ -2 & 6 \end{vmatrix}^{T} \]",
        "Let\n\\begin{equation}\n\\begin{bmatrix*}[r] % a, b\n2 & -1\\\\\n.5 & 3\n\\end{bmatrix*},\n\\end{equation}",
        r"\begin{tabular}{@{}rr@{}} \toprule $2$ & $-1$ \\ 0.5 & 3 \\ \bottomrule \end{tabular}",
        "| x | y |\n|---|---|\n| 2 | -1 |\n| 0.5 | 3 |",
        "x | y\n:-: | -:\n2 | -1\n0.5 | 3",
        "## Data\n\n|    |   0 |   1 |\n|---:|----:|----:|\n|  0 | 2 | -1 |\n|  1 | 0.5 | 3 |",
        "| | a | b |\n| - | - | - |\n| **a** | **2** | $-1$ |\n| **b** | `0.5` | 3 |",
        "| 2 | -1 |\n|---|---|\n| 0.5 | 3 |",
        "+-----+----+\n| 2   | -1 |\n+-----+----+\n| 0.5 | 3  |\n+-----+----+",
        "2\t\t-1\n0.50000000\t3",
        "name\t\tx\t\ty\nfirst row\t2\t\t-1\nlast\t\t0.50000000\t3",
        "2\t\t-1.0000000\t\n0.50000000\t3\t\t",
    ],
)
def test_notations(read, text):
    np.testing.assert_allclose(read(text), MATRIX, rtol=1e-15)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-j5,j3\nj3,-j4", [[-5j, 3j], [3j, -4j]]),
        ("j5 j3\nj3 j4", [[5j, 3j], [3j, 4j]]),
        ("j1,j2\n1,2\n3,4", [[1, 2], [3, 4]]),
        ("i1,1,2\ni2,3,4", [[1, 2], [3, 4]]),
        ("i1,i2\n2-j5,1\n1,-j3", [[2 - 5j, 1], [1, -3j]]),
        ("e,pi\n1,2\n3,4", [[1, 2], [3, 4]]),
        ("*** Matrix 4 ***\n1,2\n3,4", [[1, 2], [3, 4]]),
        ("N = 2\n[[1, 2], [3, 4]]", [[1, 2], [3, 4]]),
        ("t=0,t=1\n1,2\n3,4", [[1, 2], [3, 4]]),
        ("Years 1 - 2\n1 2\n3 4", [[1, 2], [3, 4]]),
        ("units = [m]\nx y\n1 2\n3 4", [[1, 2], [3, 4]]),
        ("H =\nid;a;b\nx[1];1;2\nx[2];3;4", [[1, 2], [3, 4]]),
        ("n = 1\nA = [7]", [[7]]),
        ("  1 2\n1 4 5\n2 6 7", [[4, 5], [6, 7]]),
        (r"\sigma_{x} = \begin{pmatrix} 0 & 1 \\ 1 & 0 \end{pmatrix}", X),
        ("X Y\n1 2\n3 4", [[1, 2], [3, 4]]),
        ("X 1 2\nY 3 4", [[1, 2], [3, 4]]),
        ("2 - 3*I", [[2 - 3j]]),
        ("[(1/2 1/4), (3 4)]", [[0.5, 0.25], [3, 4]]),
        ("1 -pi; 2 -pi", [[1, -pi], [2, -pi]]),
        ("1\t\t2.0000000\t3\n4.0000000\t5\t\t6", [[1, 2, 3], [4, 5, 6]]),
        (repr(Statevector([0.6, 0.8j])), [[0.6, 0.8j]]),
        (
            r"\begin{matrix} e^{i\pi/2} & \frac{1}{2}i & 2\pi & 1-2\,\mathrm{i} \end{matrix}",
            [[1j, 0.5j, 2 * pi, 1 - 2j]],
        ),
    ],
)
def test_notations_and_names_that_resemble_each_other(read, text, expected):
    np.testing.assert_allclose(read(text), expected, atol=1e-15)


@pytest.mark.parametrize("title", ["A = 0.25", "scale factor: 1/4"])
def test_a_title_that_may_be_a_factor_is_warned_of(read, caplog, title):
    assert read(f"{title}\n1,2\n3,4").tolist() == [[1, 2], [3, 4]]
    assert "if it is a common factor" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "H = 1/sqrt(2)\n1 1\n1 -1",
        "np.diag([1, 2])",
        "A = sparse([1 2 3], [1 2 3], [4 5 6]);",
        "csr_matrix(([4, 5], [0, 1], [0, 1]))",
        r"\begin{matrix} 2\frac{1}{2} \end{matrix}",
        "inv([1 2; 3 4])",
        "[1 2; 3 4]^2",
        "[1 2; 3 4] + 1",
        "[1 2; 3 4]/2 + 1",
        "2/[1 2; 3 4]",
        "h*[1 2; 3 4]",
        "1e300*[1e300 2; 3 4]",
        "np.array([1, 2, 3, 4]).reshape(2, 2)",
        r"\begin{bmatrix} 1 & 2 \\ 3 & 4 \end{bmatrix}^{-1}",
        r"\begin{bmatrix} 1 & \\ & 4 \end{bmatrix}",
        r"\begin{bmatrix} 1,5 \\ 2,5 \end{bmatrix}",
        r"\begin{bmatrix} 1 & \cdots \\ 3 & 4 \end{bmatrix}",
        r"\begin{bmatrix} 1 & 2 \end{bmatrix} \begin{bmatrix} 3 & 4 \end{bmatrix}",
        r"$\begin{bmatrix} 1 & 2 \end{bmatrix}$ and $\begin{bmatrix} 3 & 4 \end{bmatrix}$",
        r"\begin{bmatrix} 1 & 2 \\ 3 & 4",
        r"\begin{matrix}" + r"\sqrt{" * 20 + "2" + "}" * 20 + r"\end{matrix}",
        r"\begin{matrix}" + r"1\\" * 1025 + r"\end{matrix}",
        "| a | b |\n|---|---|\n| 1 | |\n| 3 | 4 |",
        "1\t\t3\n4\t5\t\n",
        "1 + 2*XZ",
        "XX ZZ",
    ],
)
def test_other_operations_and_gaps_are_refused(read, text):
    with pytest.raises(InputError):
        read(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.5*II - 0.2*XZ", SUM),
        ("0.5*II-0.2*XZ", SUM),
        ("H = 1/2 II + -2e-1 XZ", SUM),
        ("0.5 * II\n- 0.2 * XZ\n", SUM),
        ("0.5 II\n-0.1 XZ\n-0.1 XZ\n", SUM),
        ("0.5 I⊗I − 0.2 X⊗Z", SUM),
        (repr(SparsePauliOp(["II", "XZ"], [0.5, -0.2])), SUM),
        ('SparsePauliOp.from_list([("II", 0.5), ("XZ", (-0.2+0j))])', SUM),
        ("II,0.5\nXZ,-0.2\n", SUM),
        ("IY", np.kron(ONE, Y)),
        ("-X + 2Z", 2 * Z - X),
        ("(1+2j)*Y - 0.5j*I", (1 + 2j) * Y - 0.5j * ONE),
        ("1/sqrt(2)*X + 1/sqrt(2)*Z", (X + Z) / sqrt(2)),
    ],
)
def test_pauli_sums(read, caplog, text, expected):
    caplog.set_level(logging.INFO, "qgen")
    np.testing.assert_allclose(read(text), expected, atol=1e-15)
    assert "Qiskit's qubit order" in caplog.text


def test_pauli_objects(caplog):
    caplog.set_level(logging.INFO, "qgen")
    np.testing.assert_array_equal(read_matrix(SparsePauliOp(["II", "XZ"], [0.5, -0.2])), SUM)
    assert "Qiskit's qubit order" in caplog.text
    np.testing.assert_array_equal(read_matrix(Pauli("-iYZ")), -1j * np.kron(Y, Z))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("0.5*I + 0.2*XZ", "differ in length"),
        ("0.5*(XX + ZZ)^2", "write every term in full"),
        ("2*" + "X" * 11, "past the limit"),
        (SparsePauliOp("Z" * 40), "past the limit"),
        (SparsePauliOp(["X"], np.array([Parameter("a")])), "free parameters"),
    ],
)
def test_unusable_pauli_sums(source, message):
    with pytest.raises(InputError, match=message):
        read_matrix(source)


LATEX = r"\begin{pmatrix}2&-1\\0.5&3\end{pmatrix}"


@pytest.mark.parametrize(
    "name",
    [
        *(r"\sqrt{2}A", "I - A", "A - I", r"A^\intercal", "A^{t}", r"A^{\prime}", r"A^{\ast}", "A^{3}"),
        *(r"\overline{A}", r"\bar{A}", r"\lambda A", r"\operatorname{adj} A", "e^{A}", "|A|"),
    ],
)
def test_a_name_in_latex_may_not_be_operated_on(read, name):
    with pytest.raises(InputError, match="those of"):
        read(f"{name} = {LATEX}")


@pytest.mark.parametrize(
    "name",
    [
        r"\tilde{A}",
        r"\mathbf A",
        r"A_{2\times 2}",
        "A^{(1)}",
        "H(t)",
        r"\text{Let } A",
        r"|\psi\rangle",
        "A :",
        r"\Delta K",
        "A &",
    ],
)
def test_plain_names_in_latex(read, name):
    assert read(f"{name}= {LATEX}").tolist() == MATRIX


@pytest.mark.parametrize("rows", ["2 -1\n0.5 3", "2,-1\n0.5,3", "[[2, -1], [0.5, 3]]"])
class TestTitles:
    @pytest.mark.parametrize(
        "title", ["A^{-1}:", "inv(A)", "A + I =", "A + I", "np.linalg.pinv(K)", "A.T", "-A", "2 A =", "Matrix A^3 ="]
    )
    def test_a_formula_is_refused(self, read, rows, title):
        with pytest.raises(InputError, match="those of"):
            read(f"{title}\n{rows}")

    @pytest.mark.parametrize("title", ["(all values x 1000)", "Stiffness (×10^3 N/m)", "K (x1e3)"])
    def test_a_scale_is_refused(self, read, rows, title):
        with pytest.raises(InputError, match="may scale"):
            read(f"{title}\n{rows}")

    @pytest.mark.parametrize("title", ["The matrix A^{-1}:", "Values in thousands"])
    def test_prose_that_may_change_the_numbers_is_warned_of(self, read, caplog, rows, title):
        assert read(f"{title}\n{rows}").tolist() == MATRIX
        assert "for a title; if it" in caplog.text

    @pytest.mark.parametrize(
        "title",
        [
            "A:",
            "Matrix A (2 x 2) =",
            "K (N/m)",
            "*** A ***",
            "Example 1: A =",
            "Solve A*x = b",
            "Y-Bus =",
            "[A|b]",
            "H(t) =",
        ],
    )
    def test_names_and_prose_are_passed_over(self, read, caplog, rows, title):
        assert read(f"{title}\n{rows}").tolist() == MATRIX
        assert not caplog.records


def test_a_column_may_be_headed_by_a_formula(read):
    assert read("X X^2\n2 -1\n0.5 3").tolist() == MATRIX
    assert read("ln(Y)\n3\n4").tolist() == [[3], [4]]


@pytest.mark.parametrize("title", ["cov(X)", "print(A)", "Stiffness(K) =", "N×N", "Mesh x 2", r"C:\data\A.csv"])
def test_a_title_that_only_says_what_the_numbers_are_is_passed_over(read, title):
    assert read(f"{title}\n2 1\n5 4\n").tolist() == [[2, 1], [5, 4]]


@pytest.mark.parametrize("name", [r"\nabla^2 f", "(a) A", r"\operatorname{Cov}", r"\check{A}"])
def test_so_is_such_a_name_in_latex(read, name):
    assert read(name + r" = \begin{pmatrix}2&1\\5&4\end{pmatrix}").tolist() == [[2, 1], [5, 4]]
