"""However small the amplitudes, sound files pass and wrong ones do not."""

import re

import numpy as np
import pytest
from hard_matrices import KINDS, as_floats, hard_matrix, hilbert, vandermonde
from oracles import slow

import qgen

GATE = re.compile(r"^ *(?!qubit|qreg|gate|reset|measure)[a-z]\w*(\(.*\))? (q\[|\$|a\d).*;\n", re.MULTILINE)
NEARLY_RANK_ONE = np.ones((12, 12)) + 0.1 * np.eye(12)


@pytest.fixture
def quick_checks(monkeypatch):
    """Treat every file as a long one, which the slow parsers of the toolchains skip."""
    monkeypatch.setattr("qgen.checks.toolchains.QUICK_STATEMENTS", 0)
    monkeypatch.setattr("qgen.checks.toolchains.QUICK_BRAKET_GATES", 0)


def with_body_of(text, other):
    marker = "// end of header"
    return text.partition(marker)[0] + marker + other.partition(marker)[2]


def programs(alg, matrix, rhs=None, readout=False, **options):
    if readout or (alg, options["method"]) == ("det", "swept"):
        return list(qgen.build_readout(alg, as_floats(matrix), rhs, **options).values())[-1:]
    return [qgen.build(alg, as_floats(matrix), rhs, **options)]


def assert_only_the_sound_file_passes(alg, matrix, **options):
    rhs = np.ones(len(matrix)) if alg == "solve" else None
    negated = as_floats(matrix) * np.append(-1, np.ones(len(matrix) - 1))[:, None]
    for program, other in zip(
        programs(alg, matrix, rhs, **options), programs(alg, negated, rhs, **options), strict=True
    ):
        assert program.verify(), program.verify()
        assert not qgen.loads(GATE.sub("", program.text)).verify()
        if options["method"] != "swept":  # whose stages hold sizes alone
            assert not qgen.loads(with_body_of(program.text, other.text)).verify()


@pytest.mark.parametrize(
    ("alg", "matrix", "options"),
    [
        ("det", NEARLY_RANK_ONE, {}),
        ("det", hilbert(6), {}),
        ("det", hilbert(8), {"target": "braket"}),
        ("det", hilbert(14), {}),
        ("det", vandermonde(12), {}),
        ("solve", hilbert(9), {}),
        ("inverse", hilbert(7), {}),
        ("det", [[1, 2e-15], [3, 4e-15]], {}),
        ("det", [[1, 2e-15], [3, 4e-15]], {"method": "paper"}),
        ("det", hilbert(7), {"method": "paper"}),
        ("det", hilbert(12), {"method": "paper"}),
        ("det", hilbert(7), {"readout": True}),
        ("det", hilbert(7), {"amplify": 1}),
        ("solve", hilbert(7), {"measure": "controlled"}),
        ("solve", hilbert(7), {"readout": True}),
        ("det", hilbert(4), {"gates": "clifford+t", "epsilon": 1e-2}),
        ("solve", hilbert(6), {"method": "swept", "sweeps": 3}),
        ("det", hilbert(5), {"method": "swept", "sweeps": 1}),
        pytest.param("det", hilbert(7), {"device": "fake_kingston"}, marks=pytest.mark.slow),
    ],
)
@pytest.mark.usefixtures("quick_checks")
def test_a_file_without_gates_or_with_another_sign_never_passes(alg, matrix, options):
    assert_only_the_sound_file_passes(alg, matrix, **{"method": "fermionic"} | options)


@pytest.mark.parametrize("kind", KINDS[:5])
@pytest.mark.parametrize("method", ["paper", "fermionic"])
@pytest.mark.parametrize("seed", [0, *slow(*range(1, 9))])
@pytest.mark.usefixtures("quick_checks")
def test_seeded_hard_matrices(kind, method, seed):
    alg = ["det", "solve", "inverse"][(seed + KINDS.index(kind)) % 3]
    assert_only_the_sound_file_passes(
        alg, hard_matrix(kind, 2 + (alg == "det") if method == "paper" else 4 + seed % 3, seed), method=method
    )


@pytest.mark.usefixtures("quick_checks")
def test_the_gates_of_minus_b_fail():
    plus, minus = (
        qgen.build("solve", as_floats(hilbert(9)), sign * np.ones(9), method="fermionic") for sign in (1, -1)
    )
    assert "failed" in str(qgen.loads(with_body_of(plus.text, minus.text)).verify())


@pytest.mark.parametrize("method", ["paper", "fermionic"])
@pytest.mark.usefixtures("quick_checks")
def test_a_fault_in_the_small_entries_of_an_answer_fails(method):
    matrix = np.diag([2, 3, 1e-11])
    sound, other = (qgen.build("solve", matrix, [first, 1, 1], method=method) for first in (1, 2))
    assert sound.verify()
    assert not qgen.loads(with_body_of(sound.text, other.text)).verify()


@pytest.fixture(scope="module")
def long_text():
    text = qgen.build("det", N=30, method="fermionic").text
    assert "not run  syntax" in str(qgen.loads(text).verify())
    return text


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('include "stdgates.inc";', ""),
        ('include "stdgates.inc";', '// include "stdgates.inc";'),
        ('include "stdgates.inc";', 'include "qelib1.inc";'),
        ('include "stdgates.inc";', "include stdgates;"),
        ('include "stdgates.inc";', 'include "stdgates.inc"; include "stdgates.inc";'),
        ("OPENQASM 3.0;", "OPENQASM 2.0;"),
        ("// block unpack", "OPENQASM 3.0;"),
        ("// block unpack", "barrier nonsense;"),
        ("// block unpack", "barrier q[30];"),
        ("// block unpack", "input what;"),
        ("// block unpack", "/* never closed"),
        ("c[3] = measure", "c[3] = mea sure"),
        ("z q[0];", "z $0;"),
        ("z q[0];", "z q[٠];"),
    ],
)
def test_a_long_file_that_no_toolchain_would_read_fails(long_text, old, new):
    assert old in long_text
    assert "failed" in str(qgen.loads(long_text.replace(old, new, 1)).verify())


@pytest.mark.parametrize("target", ["qasm3", "braket", "qasm2"])
def test_expressions_and_comments_inside_statements_are_read(target):
    text = qgen.build("det", "1 2 3; 4 5 6; 7 8 -10", method="fermionic", target=target).text
    edited = text.replace("rz(1.5707963267948966)", "rz((3*pi - 2.0*pi)/2)").replace(
        "rz(-1.5707963267948966)", "rz(-pi/2)"
    )
    edited = edited.replace("], q", "], // cx q[0], q[1]; }\n q").replace("measure q", "measure // it;\n q")
    if target != "qasm2":
        edited = edited.replace("ry(", "ry /* a; b */ (/* ) */").replace("bit[3] c", "bit[3] /* all */ c")
    assert "pi/2" in edited
    assert {check.status for check in qgen.loads(edited).verify().checks} == {"passed"}


def test_a_global_phase_of_minus_two_pi():
    program = qgen.build("det", N=2)
    turned = program.text.replace("// block load", "rz(-2*pi) q[0];\n// block load", 1)
    assert qgen.loads(turned).run().value == pytest.approx(-program.run().value)
    assert qgen.loads(turned.replace("rz(-2*pi) q[0];", "rz(-2*pi) q[0]; rz(tau) q[0];")).verify()


@pytest.mark.parametrize("version", ["", "OPENQASM 3;", "OPENQASM /* the latest */ 3.1;"])
def test_the_version_may_be_spelt_otherwise_or_left_out(long_text, version):
    assert qgen.loads(long_text.replace("OPENQASM 3.0;", version)).verify()
