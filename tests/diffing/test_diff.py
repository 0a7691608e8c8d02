import json
import math
import re

import pytest

import qgen

A = [[1.0, 2.0, 0.5], [3.0, 4.0, 1.0], [0.25, 1.0, 5.0]]  # its determinant is -9.5


@pytest.fixture
def diff(cli, tmp_path):
    """Compare two programs or texts."""

    def run(old, new, *flags):
        for name, program in (("old.qasm", old), ("new.qasm", new)):
            (tmp_path / name).write_bytes(str(program).encode())
        return cli("diff", tmp_path / "old.qasm", tmp_path / "new.qasm", *flags)

    return run


@pytest.fixture
def report(diff):
    def run(old, new):
        outcome = diff(old, new, "--json")
        found = json.loads(outcome.out)
        assert outcome.status == (0 if found["same"] else 1)
        return found

    return run


def with_angles(text, change, count=0):
    return re.sub(r"(?<=ry\()[^)]+", lambda found: repr(change(float(found[0]))), text, count=count)


@pytest.mark.parametrize("options", [{}, {"target": "braket"}, {"target": "qasm2"}, {"measure": "repeat"}])
def test_layout_comments_and_angle_noise_do_not_count(diff, options):
    text = qgen.build("det", A, **options).text
    edited = with_angles(text, lambda angle: math.nextafter(angle, 9)).replace(", q", " ,\tq").replace("] = ", "]=")
    edited = edited.replace(";\n", "; // x q[0];\n\n  /* h q[1]; */ ").replace("// block flag", "// block this, mine")
    outcome = diff(text, edited.replace("\n", "\r\n"))
    assert outcome.status == 0
    assert outcome.out.endswith("new.qasm are the same\n")


def test_a_changed_row_is_traced_to_its_loader(report):
    old, new = qgen.build("det", A), qgen.build("det", [A[0], [3, 5, 1], A[2]])
    found = report(old, new)
    assert found["inputs"] == [{"name": "matrix", "old_shape": [3, 3], "new_shape": [3, 3], "rows": [1]}]
    assert [block["name"] for block in found["blocks"]] == ["load S1"]
    assert (found["options"], found["header"], found["resources"], found["first_statement"]) == ([], [], [], None)
    for program, place in zip((old, new), found["first_gate"].values(), strict=True):
        assert (place["block"], place["text"]) == ("load S1", program.text.splitlines()[place["line"] - 1])
    assert found["answer"]["same"] is False
    assert "det A goes from -9.5 to -4.625" in found["answer"]["detail"]


@pytest.mark.parametrize(
    ("name", "value"), [("opt", "none"), ("method", "fermionic"), ("target", "braket"), ("amplify", 1), ("q", 0.3)]
)
def test_other_options_give_the_same_answer(report, name, value):
    data = ("solve", [[1, 2j], [3, 4]], [1, -1])
    old, new = qgen.build(*data), qgen.build(*data, **{name: value})
    found = report(old, new)
    assert not found["same"]
    assert (name, value) in [(change["name"], change["new"]) for change in found["options"]]
    assert found["answer"]["same"] is True
    for change in found["resources"]:
        if change["name"] != "gates":
            assert (change["old"], change["new"]) == (old.info()[change["name"]], new.info()[change["name"]])


@pytest.mark.parametrize("method", ["paper", "fermionic"])
@pytest.mark.parametrize(
    ("alg", "old", "new", "same"),
    [
        ("det", "1 2; 3 4", "3 4; 1 2", False),
        ("det", "1 2; 3 4", "1 3; 2 4", True),
        ("det", "1 2; 3 4", "1i 2i; 3 4", False),
        ("det", "1 2; 3 4", "1 2; 3 4.000001", False),
        ("det", "1 2; 2 4", "1 2; 3 6", True),
        ("det", "1 2; 2 4", "1e-200 0; 0 1e-200", False),
        ("det", "1e200 0; 0 1e200", "1e200 0; 0 2e200", False),
        ("det", "1e200 0; 0 1e200", "1e250 0; 0 1e150", True),
        ("det", "1e200 0; 0 1e200", "1e-200 0; 0 1e-200", False),
        ("inverse", "1e100 0; 0 1e-100", "2e100 0; 0 1e-100", False),
        ("inverse", "1 2; 3 4", "2", False),
        ("inverse", "1 2; 3 4", "1 2; 2 4", None),
    ],
)
def test_answers_are_compared_with_sign_phase_and_scale(report, method, alg, old, new, same):
    assert report(*(qgen.build(alg, matrix, method=method) for matrix in (old, new)))["answer"]["same"] is same


def test_rounding_is_not_taken_for_a_difference(report):
    matrix = [[1, 2], [1, 2 + 1e-9]]
    assert report(qgen.build("det", matrix), qgen.build("det", matrix, method="fermionic"))["answer"]["same"] is True


@pytest.mark.parametrize("method", ["paper", "fermionic"])
def test_the_answer_comes_from_the_gates(report, method):
    text = qgen.build("det", A, method=method).text
    head, opening, tail = text.partition("// block load")
    found = report(text, head + opening + with_angles(tail, lambda angle: angle + 0.01, count=1))
    assert (found["inputs"], len(found["blocks"]), found["answer"]["same"]) == ([], 1, False)


def test_a_gate_added_at_the_end(report):
    text = qgen.build("det", A).text
    found = report(text, text.replace("c[0] = ", "x q[0];\nc[0] = "))
    assert (found["first_gate"]["old"], found["first_gate"]["new"]["text"]) == (None, "x q[0];")
    assert found["resources"][0]["new"] == found["resources"][0]["old"] + 1


def test_crossed_measurements_differ_and_leave_the_answer_open(report):
    text = qgen.build("solve", "1 2; 3 4", "1 1").text
    found = report(text, text.replace("c[1] =", "c[9] =").replace("c[2] =", "c[1] =").replace("c[9] =", "c[2] ="))
    assert (found["same"], found["first_gate"], found["answer"]["same"]) == (False, None, None)
    assert found["first_statement"]["new"]["text"].startswith("c[2] = measure")


def test_barriers_and_their_places_count(report):
    text = qgen.build("det", A).text
    early, late = (text.replace(f"// block {name}", f"barrier q;\n// block {name}") for name in ("load S1", "flag"))
    assert report(text, early)["first_statement"]["new"]["text"] == "barrier q;"
    assert not report(early, late)["same"]


def test_an_edited_norm_changes_the_answer(report):
    text = qgen.build("det", "3 4; 0 1").text
    found = report(text, text.replace("norm 0: 5.0", "norm 0: 10.0"))
    assert found["header"] == [{"name": "norm 0", "old": "5.0", "new": "10.0"}]
    assert "from 3 to 6" in found["answer"]["detail"]


def test_parametric_inputs_are_told_apart(report):
    text = qgen.build("det", N=2, parametric=True).text
    assert report(text, text)["same"]
    found = report(text, re.sub(r"\(t0+\)", "(0.0)", text))
    assert found["first_gate"]["new"]["text"].split()[0].endswith("(0.0)")
    assert found["answer"] == {"same": None, "detail": "a parametric file holds no matrix"}
    assert not report(text, text.replace("(t1)", "(t2)"))["same"]


def test_a_long_simulation_is_left_out_and_said_so(diff):
    outcome = diff(qgen.build("det", N=10), qgen.build("det", N=10, seed=1))
    assert outcome.status == 1
    assert re.search("answer: not compared: old: simulating .* would take too long\n$", outcome.out)


def test_different_algorithms(report):
    found = report(qgen.build("det", A), qgen.build("inverse", A))
    assert found["answer"] == {"same": False, "detail": "one computes det A, the other inverse of A"}


def test_readout_folders(cli, tmp_path):
    for name, rhs, method in (("a", "1 2", "fermionic"), ("b", "-1 -2", "fermionic"), ("c", "1 2", "paper")):
        qgen.build_readout("solve", "2 1; 1 3", rhs, method=method).save(tmp_path / name)
    a, b, c = (tmp_path / name for name in "abc")
    assert cli("diff", a, a).status == 0
    negated, rebuilt = (json.loads(cli("diff", a, other, "--json").out) for other in (b, c))
    assert negated["circuits"] == dict.fromkeys(["magnitudes", "real_0", "real_1"], "changed")
    assert (negated["inputs"][0]["name"], negated["answer"]["same"]) == ("rhs", False)
    assert (rebuilt["circuits"]["real"], rebuilt["circuits"]["real_0"]) == ("added", "removed")
    assert rebuilt["answer"]["same"] is True
    assert "not compared" in cli("diff", a / "real_0.qasm", b / "real_0.qasm").out
    assert cli("diff", a, a / "real_0.qasm").refused("two files or two folders")


def test_markdown_keeps_names_as_text(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = "`@team`\n# [x](y)<b>.qasm"
    qgen.build("det", A).save(name)
    qgen.build("det", A, gates="cx").save("new.qasm")
    assert cli("diff", name, "new.qasm", "--markdown", "-o", "report.md") == (1, "", "")
    lines = (tmp_path / "report.md").read_text().splitlines()
    assert lines[0] == "### `` `@team`\\n# [x](y)<b>.qasm `` and `new.qasm` differ"
    assert lines[2].startswith("**Answer: same.**")
    assert "  - `gates`: `toffoli -> cx`" in lines


def test_trouble_is_one_line(cli, diff, tmp_path):
    text = qgen.build("det", A).text
    assert diff(text, "OPENQASM 3.0;").refused("new.qasm", "qgen did not write it")
    assert diff(text[:-200], text).refused("old.qasm", "cut short")
    assert diff(text, text.replace("cx ", "cy ", 1)).refused("new.qasm", "line")
    assert diff(text, text, "--json", "--markdown").refused("not allowed")
    assert diff(text, text, "-o", tmp_path / "new.qasm").refused("would overwrite")
    assert cli("diff", tmp_path / "old.qasm", tmp_path / "absent.qasm").refused("cannot read")
    assert cli("diff", "-", "-").refused("only one")


@pytest.mark.parametrize("method", ["paper", "fermionic"])
@pytest.mark.parametrize("matrix", ["1 0; 1 1e-11", "1 1; 1 1.00000000004"])
def test_a_small_change_of_angle_counts_where_the_answer_depends_on_it(cli, tmp_path, report, method, matrix):
    (tmp_path / "jobs.toml").write_text(
        f'[[circuit]]\noutput="c.qasm"\nalg="det"\nmethod="{method}"\nmatrix="{matrix}"'
    )
    cli("build", tmp_path / "jobs.toml")
    text = (tmp_path / "c.qasm").read_text()
    loader = re.search(r"// block load (?:S|row )1\n[^/]*", text)[0]
    moved = re.sub(r"(?<=\()[^)]+", lambda a: repr(float(a[0]) - math.copysign(9e-12, float(a[0]))), loader)
    edited = text.replace(loader, moved)
    assert abs(qgen.loads(edited).run().value / qgen.loads(text).run().value - 1) > 0.1
    found = report(text, edited)
    assert (found["same"], found["answer"]["same"]) == (False, False)
    (tmp_path / "c.qasm").write_text(edited)
    assert cli("build", tmp_path / "jobs.toml", "--check").status == 1


def test_answers_that_rounding_hides_are_not_called_the_same(report):
    hilbert = [[1 / (i + j + 1) for j in range(14)] for i in range(14)]
    programs = (qgen.build("det", rows, method="fermionic") for rows in (hilbert, hilbert[::-1]))
    assert report(*programs)["answer"]["same"] is None


def test_approximate_gates_give_the_same_answer_within_their_allowance(report):
    coarse = qgen.build("det", A, gates="clifford+t", epsilon=1e-4)
    assert report(qgen.build("det", A), coarse)["answer"]["same"] is True
    assert report(qgen.build("det", A[::-1]), coarse)["answer"]["same"] is False


def test_a_gate_in_a_definition_is_placed_there_and_counted_once(report):
    text = qgen.build("solve", N=7, method="swept", sweeps=41).text
    lines = text.splitlines()
    index = [number for number, line in enumerate(lines) if line.startswith("  ry(")][9]
    found = report(text, "\n".join([*lines[:index], with_angles(lines[index], lambda a: a + 0.1), *lines[index + 1 :]]))
    assert (found["first_gate"]["old"]["line"], found["first_gate"]["old"]["text"]) == (index + 1, lines[index].strip())
    (block,) = found["blocks"]
    assert (block["name"], block["old_gates"] < 100) == (found["first_gate"]["new"]["block"], True)
    assert found["first_statement"] is None
    assert report(text, text.replace(", a", " , /* mine */ a"))["same"]
