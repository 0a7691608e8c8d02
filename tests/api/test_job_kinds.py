import re

import pytest

SYSTEM = 'alg = "solve"\nmatrix = [[2, 1], [1, 3]]\nmethod = "fermionic"\n'
FIT = 'alg = "lstsq"\nmatrix = [[1, 0.5], [1, 2], [0.3, 1]]\nrhs = [1, 2, 3]\nmethod = "fermionic"\n'
KINDS = {
    "auto": (
        'alg = "solve"\nmatrix = [[1, 1, 1], [1, 1.2, 1], [1, 1, 1.2]]\nrhs = [1, 2, 3]\nmethod = "auto"\n',
        "[1, 2, 3]",
        "[1, 2, 4]",
        "rhs",
    ),
    "fit": (FIT, "[0.3, 1]", "[0.4, 1]", "matrix row 2"),
    "ridge": (FIT + "ridge = 0.25\n", "0.25", "0.75", "ridge 0.25 -> 0.75"),
    "sides": (SYSTEM + "rhs = [[1, 5], [2, 7]]\nreadout = true\n", "7", "8", "rhs"),
    "twirl": (
        SYSTEM + 'rhs = [1, 2]\nreadout = true\ndevice = "fake_manila"\ntwirl = 2\n',
        "= 2",
        "= 3",
        "twirl 2 -> 3",
    ),
}


@pytest.fixture
def built(cli, tmp_path):
    def build(keys):
        (jobs := tmp_path / "jobs.toml").write_text(f'[[circuit]]\noutput = "out"\n{keys}')
        assert cli("build", jobs).status == 0
        return jobs

    return build


@pytest.mark.parametrize(("keys", "old", "new", "cause"), KINDS.values(), ids=KINDS)
def test_a_job_is_fresh_until_it_changes(cli, built, keys, old, new, cause):
    jobs = built(keys)
    assert cli("build", jobs, "--check").status == 0
    jobs.write_text(jobs.read_text().replace(old, new))
    outcome = cli("build", jobs, "--check")
    assert outcome.status == 1
    assert re.search(f"stale: changed .*{cause}", outcome.out)


def test_a_moved_circuit_is_stale_for_its_qubits_and_gates(cli, built):
    jobs = built(SYSTEM + 'rhs = [1, 2]\ndevice = "fake_manila"\n')
    file = jobs.parent / "out"
    text = re.sub(r"(estimated fidelity:) \S+", r"\1 0.123", file.read_text())
    file.write_text(text)
    assert "estimated fidelity" in cli("build", jobs, "--check").out
    file.write_text(re.sub(r"(?m)^sx ", "x ", text, count=1))
    assert re.search(
        r"stale: changed gates \(line \d+ is 'x \$\d;', and should be 'sx", cli("build", jobs, "--check").out
    )
    file.write_text(re.sub(r"(?m)^sx ", "x $40;\nsx ", text, count=1))
    assert re.search(r"changed qubits \(.*40 -> .*gates \(\d+ -> \d+; ", cli("build", jobs, "--check").out)
