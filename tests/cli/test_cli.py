"""The command line as a user meets it: refusals, files, pipes and terminals."""

import os
import pty
import signal
import subprocess
import sys
from functools import partial

import pytest
from oracles import assert_close

import qgen

QGEN = [sys.executable, "-m", "qgen"]

BAD_INPUT = [
    ("--alg det --matrix 1,2,3", "square"),
    ("--alg solve --matrix [[1,2],[3,4]] --rhs [1,2,3]", "one row or column of 2"),
    ("--alg solve --matrix [[1,2],[3,4]]", "--rhs"),
    ("--alg det --matrix [[1,2],[3,4]] --rhs [1,2]", "no role"),
    ("--alg multiply --matrix [[1,2],[3,4]] --rhs [[1],[2],[3]]", "must have 2 rows"),
    ("--alg multiply --method fermionic", "no matrix product"),
    ("--alg inverse --q 0", "between 0 and 1"),
    ("--alg inverse --q 1", "between 0 and 1"),
    ("--alg inverse --q -0.5", "between 0 and 1"),
    ("--alg inverse --q nan", "between 0 and 1"),
    ("--alg det --rows [[1,1],[0,1]]", "row 1 has norm 1.414"),
    ("--alg inverse --rows [[1,0],[0.6,0.8]]", "first row"),
    ("--alg inverse --rows [[0.70710678,0.70710678],[0.6,0.8]] --q 0.5", "contradicts"),
    ("--alg det --rows [[1,0],[0,1]] --matrix 1", "only one"),
    ("--alg inverse --N 2 --matrix [[1,2],[3,4]]", "N = 3"),
    ("--alg inverse --N 1", "at least 2"),
    ("--alg det --N 100000", "limit of 1024"),
    ("--alg det --N 512 --opt none", "--opt gates"),
    ("--alg det --N two", "not a whole number"),
    ("--alg det --matrix missing.csv", "missing.csv"),
    ("--alg det --matrix [[1,nan],[3,4]]", "nan"),
    ("--alg det --matrix [[1e308,1e308],[3,4]]", "rescale"),
    ("--alg det --opt none --ancillas 0", "--ancillas 1"),
    ("--alg det --ancillas -1", "at least 0"),
    ("--alg det --amplify lots", "not a whole number"),
    ("--alg det --no-flag --measure repeat", "--no-flag"),
    ("--alg det --parametric --target qasm2", "no inputs"),
    ("--alg det --template missing.txt", "missing.txt"),
    ("--alg det --check", "job file"),
    ("--alg trace", "choose from det"),
    ("--alg det --colour", "--colour"),
    ("--N 4", "--alg"),
    ("veriffy x", "did you mean verify"),
    ("run --alg det --N 16", "--method auto"),
    ("run --alg det --N 8 --backend qiskit", "leave out --backend"),
    ("run --alg det --N 8 --shots 100", "--method auto"),
    ("run --alg det --shots 0", "at least 1"),
    ("run --alg det --backend ibm", "choose from qiskit"),
    ("run missing.qasm", "missing.qasm"),
    ("run old.qasm --alg det", "only one"),
    ("info --alg det --precision 5", "between 0 and 1"),
]


@pytest.mark.parametrize(("line", "phrase"), BAD_INPUT)
def test_bad_input_gets_one_line_and_leaves_the_output_alone(cli, tmp_path, monkeypatch, line, phrase):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "old.qasm").write_text("precious")
    assert cli(*line.split(), "-o", "old.qasm").refused(phrase)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("old.qasm", "precious")]


def test_output_goes_to_standard_output_or_to_new_folders(cli, tmp_path):
    printed = cli("--alg", "inverse", "--N", 4)
    assert printed.out == qgen.build("inverse", N=4).text
    assert "the paper's example" in printed.err
    assert "// example: the paper's example" in printed.out
    assert cli("build", "--alg", "inverse", "-o", tmp_path / "a" / "b.qasm").out == ""
    assert (tmp_path / "a" / "b.qasm").read_text() == printed.out
    assert cli("--alg", "det", "-o", tmp_path).refused("cannot write")


def test_writing_through_a_link_keeps_the_link_and_the_mode(cli, tmp_path):
    real, link = tmp_path / "real.qasm", tmp_path / "link.qasm"
    real.touch(0o600)
    link.symlink_to(real)
    assert cli("--alg", "det", "-o", link).status == 0
    assert (link.is_symlink(), real.stat().st_mode & 0o777, real.read_text()[:8]) == (True, 0o600, "OPENQASM")


def test_literals_may_start_with_a_minus(cli):
    assert cli("run", "--alg", "solve", "--matrix", "-0.5,0;0,-0.5", "--rhs", "-2,2", "--json").json[
        "real"
    ] == pytest.approx([4, -4])


def test_a_file_name_never_reaches_the_program(cli, tmp_path):
    path = tmp_path / "a\nx q[0]; é.csv"
    path.write_text("1,2\n3,4\n")
    assert cli("--alg", "det", "--matrix", path).out == qgen.build("determinant", [[1, 2], [3, 4]]).text


def test_the_json_of_run(cli):
    data = cli("run", "--alg", "inverse", "--matrix", "1 2i; 0 4", "--json").json
    assert_close(data["real"], [[1, 0], [0, 0.25]])
    assert_close(data["imag"], [[0, -0.5], [0, 0]])
    assert data["stderr"] == [[0, 0], [0, 0]]
    assert 0 < data["success_probability"] < 1


def test_the_json_of_info(cli, tmp_path):
    data = cli("info", "--alg", "inverse", "--N", 4, "--json").json
    assert (data["algorithm"], data["method"], data["N"], data["qubits"]) == ("inverse", "paper", 4, 18)
    assert (data["registers"]["R"], data["registers"]["flag"]) == ([14, 15], [13])
    assert (data["entries"][0]["index"], data["entries"][0]["ones"]) == ([0, 0], [13, 14, 16])
    assert data["log10_success"] == pytest.approx(-2.8327, abs=1e-4)
    cli("--alg", "inverse", "--N", 4, "-o", tmp_path / "c.qasm")
    assert cli("info", tmp_path / "c.qasm", "--json").json == data


def test_the_shots_that_info_asks_for_give_that_precision():
    program = qgen.build("det", [[2, 1], [1, 1]], method="fermionic")
    readout = qgen.build_readout("det", [[2, 1], [1, 1]], method="fermionic")
    answer = readout.run(shots=program.info(precision=0.01)["shots"])
    assert answer.stderr / answer.value == pytest.approx(0.01, rel=0.15)


def test_a_template_keeps_the_users_text(cli, tmp_path):
    skeleton = tmp_path / "mine.qasm"
    skeleton.write_text(
        '// Costs $$5 {not $0}\nOPENQASM 3.0;\ninclude "stdgates.inc";\n'
        "$header\n$declarations\n$gates\nbarrier q;\n$measurements\n"
    )
    assert cli("--alg", "det", "--N", 2, "--template", skeleton, "-o", tmp_path / "c.qasm").status == 0
    assert (tmp_path / "c.qasm").read_text().startswith("// Costs $5 {not $0}\nOPENQASM")
    assert cli("verify", tmp_path / "c.qasm").status == 0
    skeleton.write_text("$header $gates $body")
    assert cli("--alg", "det", "--template", skeleton).refused("$declarations")


def test_compiling_imports_nothing_heavy():
    flags = ["--alg", "solve", "--matrix", "1 2; 3 4", "--rhs", "1 2"]
    script = f"import sys; from qgen.cli.main import main; main({flags}); print(*sys.modules)"
    modules = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.splitlines()[-1]
    packages = {name.partition(".")[0] for name in modules.split()}
    assert "numpy" in packages
    assert not packages & {"qiskit", "qiskit_aer", "braket", "scipy", "openqasm3", "matplotlib", "tqdm"}
    assert not {"qgen.devices.device", "qgen.qasm.parser", "qgen.decoding", "qgen.engines"} & set(modules.split())


def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen(
        [*QGEN, "--alg", "det", "--N", "32"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert process.stdout.readline() == b"OPENQASM 3.0;\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_long_work_shows_progress_and_ctrl_c_ends_it_quietly(tmp_path):
    terminal, device = pty.openpty()
    command = [*QGEN, "--alg", "multiply", "--N", "1024", "-o", tmp_path / "c.qasm"]
    size = {"TQDM_NCOLS": "60", "TQDM_NROWS": "20"}
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a suite run in the background ignores it
    with subprocess.Popen(command, stderr=device, env=os.environ | size, preexec_fn=heed_ctrl_c) as process:
        os.close(device)
        shown = b""
        while b"[00:" not in shown:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
    assert b"Traceback" not in os.read(terminal, 10000)
    assert not list(tmp_path.iterdir())
