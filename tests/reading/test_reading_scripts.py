"""Scripts and printouts: what could change the numbers is applied or refused, and never skipped."""

import numpy as np
import pytest
from scipy import sparse

from qgen.reading import read_matrix, read_operands
from qgen.support.errors import InputError

A, B = [[2, 1], [5, 4]], [[3], [4]]
PYTHON = "import numpy as np\nA = np.array([[2, 1], [5, 4]])\nb = np.array([3, 4])\n"
MATLAB = "A = [2 1; 5 4];\nb = [3; 4];\n"


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "a").write_text(text, encoding="utf-8")
        return tmp_path / "a"

    return write


@pytest.mark.parametrize(
    "statement",
    [
        "A, b = A/2, b/4",
        "A = A2 = 2 * A",
        "A2 = A = 2 * A",
        *(f"A {sign}= 2" for sign in ("**", "//", "%", "@", "<<", "&", "-")),
        "b[0] += 1",
        "A[0][1], n = 7, 2",
        "A.shape = (4,)",
        "A.flat[0] = 1",
        "A.sort()",
        "A.T.fill(0)",
        "np.fill_diagonal(A, 0)",
        "np.add(A, 1, out=A)",
        "np.dot(A, A, out=A)",
        "np.dot(A, A, A)",
        "x = scipy.linalg.solve(A, b, overwrite_a=True)",
        "x = mine(matrix=A)",
        "def solve(M):\n    M[0, 0] = 0\nsolve(A)",
        "B = A\nB[0, 0] = 0",
        "B = A[:1]\nB *= 2",
        "for row in A:\n    row[0] = 0",
        "if True:\n    A = A.T",
        "print(A := A.T)",
        "del A",
        "B = A.astype(float, copy=False); B[0, 0] = 9",
        "B = A.astype(float, 'K', 'unsafe', True, False)",
        "A.dot(np.eye(2) * 2, A)",
        "np.eye(2).max(0, b)",
        "from other import A",
        "from other import K as A",
        "from other import *",
        "class A: pass",
        "exec('A *= 2')",
    ],
)
@pytest.mark.parametrize("start", [PYTHON, PYTHON.replace("import numpy as np", "# A system")], ids=["import", "bare"])
def test_python_that_may_change_a_variable_is_refused(file, start, statement):
    with pytest.raises(InputError, match=r"line [4-6]: this statement may change '[Ab]', and scripts are not run"):
        read_operands(file(start + statement))


@pytest.mark.parametrize(
    "statement",
    [
        "A(1, :) = 0;",
        "[A, b] = deal(A/2, b);",
        "[b2, A] = deal(b, A');",
        "A .*= 2",
        "A ^= 2",
        "A++;",
        "for k = 1:2, A(k,k) = 0; end",
        "if true, A = A'; end",
        "b(2) = 0;",
        *(f"{part} = 7;" for part in ("A(A==1)", "b(b<=3)", "A(A>=5)", "A(A~=1)", "A(find(A==1))", "A([1; 2], 1)")),
        "A[A .== 1] .= 7",
        "A(1, ...\n end) = 7;",
        "A(" + "1 + " * 40 + "1) = 7;",
        "A" + "(" * 12 + "1" + ")" * 12 + " = 7;",
        "[A(1), n(2)] = deal(7, 7);",
        "(A, n) = (2A, 1)",
        "A .÷= 2",
        "view(A, :, 1) .= 0",
        "B = @view A[:, 1]\nB .= 0",
        "A'[1, 2] = 7",
        "load other.mat",
        "eval('A=1');",
        "lmul!(2, A)",
        "B = A\nB[1,1] = 0",
    ],
)
def test_matlab_and_julia_that_may_change_a_variable_are_refused(file, statement):
    with pytest.raises(InputError, match=r"line [34]: this statement may change"):
        read_operands(file(MATLAB + statement))


@pytest.mark.parametrize(
    "text",
    [
        PYTHON + "x = np.linalg.solve(A, b)  # it's done\nprint('%d # rows' % len(A), A @ x - b, f'{A[0]}', A.shape)",
        PYTHON + "n = A.shape[0]\nC = A.copy()\nC[0, 0] = n // 2\nA",
        PYTHON + '"""\nA = 2 * A\n"""',
        ">>> A = np.array([[2, 1],\n...   [5, 4]])\n>>> b = np.array([3, 4])\n>>> b\narray([3, 4])",
        "import numpy as np\ndef main():\n    A = np.array([[2, 1], [5, 4]])\n    b = [3, 4]\nmain()",
        MATLAB + "[L, U] = lu(A);",
        MATLAB + "x(N+1) = [0]; c{1} = [1 2];",
        MATLAB + "y = sum(A, dims=1)\nfprintf('det(A) = %f', det(A))",
        MATLAB + "x(A(1, :) >= 2) = 1; k = A(A ~= 1); if A(1) <= 2, y(1) = 3; end\nz = A .== 1",
        "from numpy import *\n" + PYTHON + "C = A.astype(float, copy=True)\nprint(A.dot(b), np.dot(C, A), A.sum(0))",
        "%matplotlib inline\n" + PYTHON,
        "A, b = np.array([[2, 1], [5, 4]], dtype=int), [3, 4]",
        "import numpy\nprint('é'); A: numpy.ndarray = numpy.array([[2, 1],  # first\n [5, 4]], float); b = [3, 4]",
        "A = A0 = [[2, 1], [5, 4]]\nb = [3, 4]",
        MATLAB + "x = pcg(A, b);\nfprintf('A = %d', A(1,1)); if A(1,1) == 2, disp(A), end",
        MATLAB + "%{\nA = A';\n%}\n",
        "A = {{2, 1}, {5, 4}} // MatrixForm\nb = [3, 4] % loads",
    ],
)
def test_statements_that_only_read_are_passed_over(file, text):
    matrix, right, _ = read_operands(file(text))
    assert (matrix.tolist(), right.tolist()) == (A, B)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("np.array([[2.5, 1], [5, 4]], dtype=int)", "changes the numbers"),
        ("A = np.array([[2.5, 1], [5, 4]], np.int32) / 2", "changes the numbers"),
        ("np.array([[2, 1], [5, 4]], dtype='bool')", "changes the numbers"),
        ("np.array([[2, 1], [-5, 4]], dtype=np.uint8)", "changes the numbers"),
        ("np.array([[2j, 1], [5, 4]], dtype=float)", "changes the numbers"),
        ("matrix([[2, 1], [5, 4]], byrow=FALSE)", "may change the numbers"),
        ("{{2,1},{5,4}} // Transpose", "outside the rows"),
        ("{{2,1},\n{5,4}}  //Inverse // MatrixForm", "outside the rows"),
        ("A = np.array([[2, 1], [5, 4]]) // 2", "outside the rows"),
        ("A = np.array([[2, 1], [5, 4]]) % n", "does not end"),
        (r"A^{-1} = \begin{pmatrix} 2 & 1 \\ 5 & 4 \end{pmatrix}", "those of"),
        (r"\mathbf{A}^\top = \begin{pmatrix} 2 & 1 \\ 5 & 4 \end{pmatrix}", "those of"),
        (r"\frac{1}{2} A = \begin{pmatrix} 2 & 1 \\ 5 & 4 \end{pmatrix}", "those of"),
        *((f"{name} =\n2 1\n5 4", "those of") for name in ("A^{-1}", "A^T", "A'", "inv(A)", "A⁻¹", "2A")),
        ("import numpy as np\nn = 2\nA = np.diag(np.full(n, 3.0)) + np.eye(n, k=1)", "not run.*numpy.save"),
        ("n = 2;\nK = eye(n) + 1;", "not run"),
        (">>> A = np.array([[2, 1], [5, 4]])\n>>> A *= 2", "may change"),
        ("import numpy\nA = [[2, 1]] * 2", "not run"),
        ("{{2,1},{5,4}}\n// Transpose", "outside the rows"),
        ("Inverse @\n{{2,1},{5,4}}", "those of"),
        ("A^{-1}\n2 1\n5 4", "those of"),
        ("b = [3; 4]; A^-1 = [2 1; 5 4]", "those of"),
        ("(all values x 1000)\nA = [2 1; 5 4]", "may scale"),
        ("A^{-1}\n (1,1) 2\n (2,2) 4", "those of"),
        ("K = np.eye(2)", "not run"),
        ("A <- matrix(c(2, 5, 1, 4), nrow = 2)", "not run"),
        ("j = 2;\nA = [j 1; 5 4];", "not run"),
        ("import numpy as np\nA = np.array([[2, 1], [5, 4]])\n  A *= 2", "syntax error"),
        ("  (0, 0)\t2.0\n  :\t:\n  (1, 1)\t4.0", "line 2: .*shortened"),
        ("2×2 sparse double matrix (3 nonzeros)\n (1,1) 2\n (2,2) 4", "ends after 2 of its 3"),
        ("  (0, 0)\t2.0 ?\n  (0, 1)\t1.0\n  (1, 1)\t4.0", "outside the rows"),
        ("30×30 Matrix{Float64}:\n 2.0  1.0\n 5.0  4.0", "30 rows"),
    ],
)
def test_what_is_not_applied_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        read_matrix(file(text), square=True)


def test_a_narrow_float_is_applied():
    assert read_matrix("np.array([0.1], dtype=np.float32)").item() == float(np.float32(0.1)) != 0.1


def test_julias_columns_are_named_beside_the_rows(caplog):
    assert read_matrix("[[2, 1], [5, 4]]").tolist() == read_matrix("[[2 1] [5 4]]").tolist() == A
    assert not caplog.records
    assert read_matrix("[[2,5] [1,4]]").T.tolist() == A
    assert "as rows; Julia reads them as columns, for which add .T" in caplog.text
    caplog.clear()
    assert read_matrix("[[2,5] [1,4]].T").tolist() == A
    assert not caplog.records


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2×2 Matrix{Float64}:\n 2.0  1.0\n 5.0  4.0\n", A),
        ("julia> A\n2×2 Array{Int64,2}:\n 2  1\n 5  4", A),
        ("3×3 Matrix{Int64}:\n 1  1  2\n 1  2  -1\n 2  2  4", [[1, 1, 2], [1, 2, -1], [2, 2, 4]]),
        ("2×2 Diagonal{Rational{Int64}, Vector{Rational{Int64}}}:\n 1//2  ⋅\n  ⋅  4//1", [[0.5, 0], [0, 4]]),
        ("2-element Vector{ComplexF64}:\n 3.0 + 1.0im\n 4.0 - 0.0im", [[3 + 1j], [4]]),
        ("  (0, 0)\t2.0\n  (0, 1)\t1.0\n  (1, 0)\t5.0\n  (1, 1)\t4.0\n", A),
        (" ( 0 , 0 ) \t 2.0 \n  (1, 1)\t4.0", [[2, 0], [0, 4]]),
        ("2×2 Matrix{Int64}:  \n 2  1 \n 5  4 ", A),
        ("  (1, 1)\t4.0", [[0, 0], [0, 4]]),
        (str(sparse.csr_array([[0, 0, 0], [0, 1 - 2j, 0]])), [[0, 0, 0], [0, 1 - 2j, 0]]),
        ("A =\n\n   (1,1)        2\n   (2,1)        5\n   (1,2)        1\n   (2,2)        4\n", A),
        ("A =\n\n   1.0e+03 *\n\n   (1,1)   0.5000 + 2.0000i\n   (2,2)   4.0000\n", [[500 + 2000j, 0], [0, 4000]]),
        ("S = 2×3 sparse double matrix (1 nonzero)\n   (2,1)  5", [[0, 0, 0], [5, 0, 0]]),
        ("Compressed Column Sparse (rows = 2, cols = 2, nnz = 1 [25%])\n\n  (1, 2) -> 7", [[0, 7], [0, 0]]),
    ],
)
def test_printouts(file, text, expected):
    assert read_matrix(file(text)).tolist() == read_matrix(text).tolist() == expected


@pytest.mark.parametrize("gap", ["\t", ";; ", " ;;\n"])
def test_every_way_in_which_julia_joins_columns_is_warned_of(caplog, gap):
    assert read_matrix(f"[[2,5]{gap}[1,4]]").T.tolist() == A
    assert "Julia reads them as columns" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "julia> A = [2 1; 5 4]\n2×2 Matrix{Int64}:\n 2  1\n 5  4\njulia> b = [3, 4]\n2-element Vector{Int64}:\n 3\n 4",
        ">> A = [2 1; 5 4]\n\nA =\n\n     2     1\n     5     4\n\n>> b = [3 4]'\nb =\n     3\n     4\n",
    ],
)
def test_the_echo_of_a_typed_matrix_is_passed_over(file, text):
    matrix, right, _ = read_operands(file(text))
    assert (matrix.tolist(), right.tolist()) == (A, B)
    with pytest.raises(InputError, match="may change 'A'"):
        read_operands(file(text + "\n>> A = A'\nA =\n 2 5\n 1 4"))


@pytest.mark.parametrize("text", ["(2,1)  3", "b =\n\n   (1,2)    3\n"])
def test_a_sparse_right_hand_side_ends_in_the_zeros_that_are_not_printed(text):
    assert read_operands(np.eye(3), text).rhs.tolist() == [[0], [3], [0]]
