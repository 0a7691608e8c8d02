import math
import re

import numpy as np
import pytest

import qgen

JOBS = """
[[circuit]]
output = "out/det.qasm"
alg = "det"
matrix = "data/A.csv"
template = "data/skeleton.qasm"

[[circuit]]
output = "out/solve.qasm"
alg = "solve"
matrix = [[2, 1], [1, 3.5]]
rhs = "1 2"
no-flag = true

[[circuit]]
output = "out/set"
alg = "det"
method = "fermionic"
matrix = [[1, "2j"], [3, 4]]
readout = true
"""
SKELETON = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n// gain 1.5\n$header\n$declarations\n$gates\n$measurements\n'
GOOD = '[[circuit]]\noutput = "first.qasm"\nalg = "det"\nmatrix = "data/A.csv"\n'


@pytest.fixture
def jobs(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/A.csv").write_text("1,2,0\n3,4,1\n0,1,5\n")
    (tmp_path / "data/skeleton.qasm").write_text(SKELETON)
    (tmp_path / "jobs.toml").write_text(JOBS)
    return tmp_path / "jobs.toml"


@pytest.fixture
def built(cli, jobs):
    assert cli("build", jobs).err == "qgen: note: wrote 4 file(s)\n"
    return jobs


def edit(path, pattern, replacement, count=1):
    text, made = re.subn(pattern, replacement, path.read_text(), count=count)
    assert made
    path.write_text(text)


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_jobs_give_the_files_that_flags_give(cli, built):
    out = built.parent / "out"
    flags = cli("--alg", "solve", "--matrix", "2 1; 1 3.5", "--rhs", "1 2", "--no-flag")
    assert (out / "solve.qasm").read_text() == flags.out
    assert "// gain 1.5" in (out / "det.qasm").read_text()
    assert qgen.load(out / "det.qasm").run().value == pytest.approx(-11)
    assert list(qgen.load(out / "set")) == ["real", "imag"]
    assert cli("build", built, "--check") == (0, "every file is up to date\n", "")


def test_check_names_missing_files_and_writes_nothing(cli, jobs):
    before = snapshot(jobs.parent)
    outcome = cli("build", jobs, "--check")
    names = ["det.qasm", "solve.qasm", "set/real.qasm", "set/imag.qasm"]
    assert (outcome.status, outcome.out.splitlines()) == (1, [f"{jobs.parent}/out/{name}: missing" for name in names])
    assert snapshot(jobs.parent) == before


def test_check_tolerates_last_digits_and_crlf(cli, built):
    for path in (built.parent / "out").rglob("*.qasm"):
        numbers = r"(ry\(|norm \d: |weight: |// q: )(-?\d\S*?)(?=\)|\n)"
        edit(path, numbers, lambda found: found[1] + repr(math.nextafter(float(found[2]), 9)), count=0)
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert cli("build", built, "--check").status == 0


@pytest.mark.parametrize(
    ("file", "pattern", "replacement", "reason"),
    [
        ("out/det.qasm", r"ry\((.*)\)", lambda found: f"ry({float(found[1]) + 1e-6})", "and should be 'ry("),
        ("out/det.qasm", r"ry\((.*)\)", "ry(nan)", "is 'ry(nan)"),
        ("out/det.qasm", r"ry\(", "rz(", "is 'rz("),
        ("out/det.qasm", r"cx .*\n", "", "should be 'cx"),
        ("out/det.qasm", r"measure q\[\d+\]", "measure q[0]", "is 'c[0] = measure q[0];'"),
        ("out/det.qasm", r"(norm 0: \d\.\d{6})\d+", r"\1", "norm 0"),
        ("out/det.qasm", r"\Z", "x q[0];\n", "is 'x q[0];'"),
        ("out/det.qasm", r"(?s)// end of program.*", "", "cut short"),
        ("out/det.qasm", r"(?s).*", "OPENQASM 3.0;\n", "qgen did not write it"),
        ("out/det.qasm", "N: 3", "N: three", "damaged"),
        ("out/det.qasm", "^", "\ufeff", "line 1 is"),
        ("data/A.csv", "3,4", "3,4.000000000000001", "changed matrix row 1"),
        ("data/skeleton.qasm", "1.5", "1.5000000000000002", "line 3 is '// gain 1.5'"),
        ("jobs.toml", "no-flag = true", "", "changed no_flag yes -> no"),
        ("jobs.toml", '"1 2"', '"1 3"', "changed rhs row 0"),
    ],
)
def test_check_says_why_a_file_is_stale(cli, built, file, pattern, replacement, reason):
    edit(built.parent / file, pattern, replacement)
    outcome = cli("build", built, "--check")
    (line,) = outcome.out.splitlines()
    assert outcome.status == 1
    assert ".qasm: stale: " in line
    assert reason in line


def test_a_binary_file_is_stale(cli, built):
    (built.parent / "out/det.qasm").write_bytes(b"\xff\xfe\x00")
    assert "stale: it is not UTF-8 text" in cli("build", built, "--check").out


def test_outdated_readout_members_are_stale_and_removed(cli, built):
    folder = built.parent / "out/set"
    (folder / "mine.qasm").write_text("// the user's own\n")
    edit(built, '"2j"', "2")
    assert f"{folder}/imag.qasm: stale: it is left from" in cli("build", built, "--check").out
    assert cli("build", built).status == 0
    assert sorted(path.name for path in folder.iterdir()) == ["mine.qasm", "real.qasm"]


@pytest.mark.parametrize(
    ("table", "phrase"),
    [
        ('output = "x.qasm"\nmetod = "paper"', "'metod' is no key; did you mean method?"),
        ('output = "x.qasm"\nn = 4', "did you mean N?"),
        ('output = "x.qasm"\nno-flag = true\nno_flag = true', "given twice"),
        ("N = 2", "no output"),
        ("output = 3", "path in quotes"),
        ('output = "a\\u0000"', "path in quotes"),
        ('output = "data/../first.qasm"', "the output of circuit 1 (first.qasm)"),
        ('output = "FIRST.qasm"', "the output of circuit 1"),
        ('output = "first.qasm/x.qasm"', "inside a file"),
        ('output = "data/A.csv"', "an input of circuit 1"),
        ('output = "data/skeleton.qasm"\ntemplate = "data/skeleton.qasm"', "an input of circuit 2"),
        ('output = "m.npz"\nmatrix = "m.npz:A"', "an input of circuit 2"),
        ('output = "jobs.toml"', "the job file itself"),
        ('output = "data"', "is a folder"),
        ('output = "m.npz"\nreadout = true', "needs a folder"),
        ('output = "x"\nreadout = "yes"', "true or false"),
        ('output = "x.qasm"\nmatrix = "-"', "name a file"),
        ('output = "x.qasm"\nmatrix = [[1, 2], [3]]', "--matrix"),
        ('output = "x.qasm"\nmatrix = 1979-05-27', "--matrix"),
        ('output = "x.qasm"\nmatrix = "absent.csv"', "no such file"),
        ('output = "x.qasm"\nopt = ["none"]', "--opt cannot be"),
    ],
)
def test_a_bad_circuit_is_named_and_nothing_is_written(cli, jobs, table, phrase):
    np.savez(jobs.parent / "m.npz", A=np.eye(2))
    (jobs.parent / "first.qasm").write_text("earlier")
    jobs.write_text(f'{GOOD}[[circuit]]\nalg = "det"\n{table}\n')
    before = snapshot(jobs.parent)
    assert cli("build", jobs).refused("jobs.toml, circuit 2", phrase)
    assert snapshot(jobs.parent) == before


def test_an_output_may_not_be_a_member_of_a_readout_set(cli, jobs):
    edit(jobs, "out/det.qasm", "out/set/real.qasm")
    assert cli("build", jobs).refused("circuit 3", "the output of circuit 1")


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("", "lists no circuits"),
        ('[circuit]\nalg = "det"', "double brackets"),
        ('[[circuits]]\nalg = "det"', "'circuits' has no meaning"),
        ("[[circuit]]\nalg = det", "line 2"),
        pytest.param("x = " + "[" * 5000, "not valid TOML", id="deep"),
    ],
)
def test_a_bad_job_file_is_refused(cli, jobs, text, phrase):
    jobs.write_text(text)
    assert cli("build", jobs).refused(phrase)


def test_like_notes_are_said_once_and_name_their_circuits(cli, jobs, monkeypatch):
    monkeypatch.chdir(jobs.parent)
    tables = [f'[[circuit]]\noutput = "{seed}.qasm"\nalg = "det"\nN = 2\nseed = {seed}\n' for seed in range(5)]
    jobs.write_text("".join(tables) + '[[circuit]]\noutput = "s.qasm"\nalg = "inverse"\nmatrix = "1 2; 2 4"\n')
    example, singular, _ = cli("jobs.toml").err.splitlines()
    assert example.startswith("qgen: note: 0.qasm: no matrix given")
    assert example.endswith("(likewise 1.qasm, 2.qasm and 2 more)")
    assert singular.startswith("qgen: warning: s.qasm: the matrix is singular")
    assert cli("jobs.toml", "--check").err == ""


@pytest.mark.parametrize("content", ["my thesis", "OPENQASM 3.0;\nqubit q;", "Files start with\n// qgen format 1\n"])
@pytest.mark.parametrize("table", ['output = "../real.qasm"', 'output = ".."\nreadout = true'])
def test_a_job_never_replaces_a_file_that_qgen_did_not_write(cli, tmp_path, table, content):
    (tmp_path / "project").mkdir()
    (tmp_path / "real.qasm").write_text(content)
    (tmp_path / "project" / "jobs.toml").write_text(f'[[circuit]]\nalg = "det"\n{table}\n')
    assert cli("build", tmp_path / "project" / "jobs.toml").refused("real.qasm, which qgen did not write")
    assert (tmp_path / "real.qasm").read_text() == content


def test_a_job_replaces_a_damaged_file_of_its_own(cli, jobs):
    jobs.write_text(GOOD)
    cli("build", jobs)
    text = (jobs.parent / "first.qasm").read_text()
    (jobs.parent / "first.qasm").write_text(text[:100])
    assert (cli("build", jobs).status, (jobs.parent / "first.qasm").read_text()) == (0, text)


def test_a_wrong_encoding_and_a_quoted_number_are_named_as_the_cause(cli, jobs):
    jobs.write_bytes(f"{GOOD}# für später".encode("cp1252"))
    assert cli("build", jobs).refused("UTF-8", "line 5")
    jobs.write_text(GOOD.replace("det", "inverse") + 'q = "0.5"')
    assert cli("build", jobs).refused("quotes")
