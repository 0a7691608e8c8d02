import json
import re
import shutil
from pathlib import Path

import pytest

import qgen

A, B = [[2, 1], [1, 3]], [[2, 1], [1, 4]]
TALL = [[1, 0.5], [1, 2], [0.3, 1]]


def solver(rhs, matrix=A, alg="solve", **options):
    return qgen.build_readout(alg, matrix, rhs, method="fermionic", **options)


@pytest.fixture
def trees(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    (old / "a/b").mkdir(parents=True)
    qgen.build("det", A, method="fermionic").save(old / "det.qasm")
    qgen.build("inverse", A, method="fermionic").save(old / "a/b/inverse.qasm")
    solver([1, 2]).save(old / "a/set")
    (old / "a/mine.qasm").write_text("OPENQASM 3.0;\nqubit q;\n")
    shutil.copytree(old, new)
    return old, new


def test_equal_folders_are_the_same(cli, trees):
    outcome = cli("diff", *trees, "--json")
    assert outcome.json["unchanged"] == ["a/b/inverse.qasm", "a/set", "det.qasm"]
    assert "mine.qasm" in outcome.err


def test_each_change_is_found_and_a_set_gets_one_section(cli, trees):
    old, new = trees
    solver([1, 2], B).save(new / "a/set")
    (new / "det.qasm").rename(new / "a/det.qasm")
    outcome = cli("diff", old, new, "--json")
    found = json.loads(outcome.out)
    assert (outcome.status, found["same"], found["added"], found["removed"]) == (1, False, ["a/det.qasm"], ["det.qasm"])
    assert found["changed"] == {"a/set": json.loads(cli("diff", old / "a/set", new / "a/set", "--json").out)}
    assert found["changed"]["a/set"]["answer"]["same"] is False
    assert len(re.findall(r"(?m)^\S+ and \S+ differ$", cli("diff", old, new).out)) == 2
    assert cli("diff", old, new, "--markdown").out.count("### ") == 2


def test_a_long_report_says_what_it_leaves_out(cli, trees, monkeypatch):
    monkeypatch.setattr("qgen.diffing.reports.MOST_REPORTS", 1)
    for name in ("det.qasm", "a/b/inverse.qasm"):
        qgen.build(Path(name).stem, B).save(trees[1] / name)
    assert cli("diff", *trees).out.endswith("1 more differ, which --json describes.\n")


def test_two_sets_say_that_their_neighbours_do_not_count(cli, trees):
    old, new = (tree / "a/set" for tree in trees)
    qgen.build("det", A).save(new / "extra.qasm")
    outcome = cli("diff", old, new, "--json")
    assert outcome.json["circuits"] == {}
    assert "other circuits in their folders do not count" in outcome.err


def test_verify_reaches_every_circuit(cli, trees):
    old = trees[0]
    deep = old / "a/b/inverse.qasm"
    deep.write_text(re.sub(r"(?<=ry\()[^)]+", "0.1", deep.read_text(), count=1))
    outcome = cli("verify", old, "--json")
    passed = {name: report["passed"] for name, report in json.loads(outcome.out).items()}
    assert passed == {str(path): path != deep for path in old.rglob("*.qasm") if path.stem != "mine"}
    assert outcome.status == 1


def test_damage_and_emptiness_are_not_passed_over(cli, trees, tmp_path):
    old, new = trees
    (new / "a/mine.qasm").unlink()
    (new / "det.qasm").write_text((old / "det.qasm").read_text()[:-40])
    assert cli("verify", new).refused("det.qasm", "cut short")
    (empty := tmp_path / "empty").mkdir()
    assert cli("verify", empty).refused("holds no circuits")
    assert cli("diff", empty, empty).refused("holds no circuits")
    assert len(json.loads(cli("diff", empty, old, "--json").out)["added"]) == 3


@pytest.fixture
def compared(cli, tmp_path):
    def run(old, new):
        old.save(tmp_path / "old")
        new.save(tmp_path / "new")
        return json.loads(cli("diff", tmp_path / "old", tmp_path / "new", "--json").out)

    return run


def test_every_right_hand_side_is_compared(compared):
    sides = [[1, 5], [2, 1]]
    found = compared(solver(sides), solver([[1, 5], [2, 2]]))
    assert (found["inputs"][0]["name"], found["inputs"][0]["rows"]) == ("rhs", [1])
    assert found["answer"]["same"] is False
    assert found["answer"]["detail"].startswith("right-hand side 1: ")
    assert compared(solver(sides), solver(sides, opt="none"))["answer"]["same"] is True
    assert "from 2 to 1" in compared(solver(sides), solver([1, 2]))["answer"]["detail"]


def test_fits_are_compared_by_their_x(compared):
    plain = solver([1, 2, 3], TALL, "lstsq")
    assert compared(plain, solver([1, 2, 3], TALL, "lstsq", opt="none"))["answer"]["same"] is True
    found = compared(plain, solver([1, 2, 3], TALL, "lstsq", ridge=0.5))
    assert "ridge" in [change["name"] for change in found["options"]]
    assert found["answer"]["same"] is False


def test_twirls_keep_the_answer(compared):
    plain, twirled = (solver([1, 2], device="fake_manila", **more) for more in ({}, {"twirl": 3}))
    found = compared(plain, twirled)
    assert [change["name"] for change in found["options"]] == ["twirl"]
    assert found["answer"]["same"] is True
