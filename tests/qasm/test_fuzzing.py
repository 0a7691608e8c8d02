"""Whatever is done to a file, every command ends in a result or a message, and never in a traceback."""

import json
import random
import re

import pytest
from oracles import slow

import qgen

SYSTEM = ("2 1; 1 -3", "1 2")
VALUES = [
    "",
    "0",
    "1",
    "-1",
    "2",
    "7",
    "0.5",
    "nan",
    "inf",
    "1e308",
    "1e-320",
    "1e999",
    "9" * 30,
    "1048575",
    "no",
    "1j",
    "0 0",
    "1 0 2",
    "auto",
    "∞",
]
TOKENS = [
    *';,(){}[]"$/*-.',
    "//",
    "/*",
    "*/",
    "pi",
    "q",
    "9" * 5000,
    "1e999",
    "/0",
    "(" * 300,
    "gate g a {",
    "\0",
    "\n",
    "π",
    "ry",
    "input float[64] t0;",
]
BUILDS = {
    "paper": lambda: qgen.build("solve", *SYSTEM),
    "amplified": lambda: qgen.build("det", SYSTEM[0], amplify=2, measure="controlled"),
    "product": lambda: qgen.build("multiply", SYSTEM[0], SYSTEM[0], target="qasm2"),
    "fermionic": lambda: qgen.build("inverse", SYSTEM[0], method="fermionic", target="braket"),
    "read-out": lambda: qgen.build_readout("solve", *SYSTEM, method="fermionic")["real_1"],
    "selector": lambda: qgen.build_readout("det", SYSTEM[0])["real"],
    "parametric": lambda: qgen.build("det", N=2, parametric=True, measure="repeat"),
    "swept": lambda: qgen.build("solve", *SYSTEM, method="swept", sweeps=3),
    "staged": lambda: qgen.build_readout("det", "1 1 1; 1 1.1 1; 1 1 1.1", method="swept")["real"],
    "clifford+t": lambda: qgen.build("det", SYSTEM[0], gates="clifford+t", epsilon=0.01),
}
OTHER_LINES = [
    "amplify",
    "predicted quarter turn",
    "estimated fidelity",
    "device",
    "sweeps",
    "epsilon",
    "ancillas",
    "read-out",
    "reference ones",
    "checked",
]


def damaged_headers(text):
    for line in re.findall(r"^// [\w -]+: .*\n", text, re.MULTILINE):
        key, value = line.rstrip().split(": ")
        words = value.split()
        edits = [
            *VALUES,
            " ".join(words[1:]),
            f"{value} 9",
            *(" ".join([*words[:-1], each]) for each in VALUES if words[1:]),
        ]
        edits += ["det", "inverse", "multiply", "paper", "fermionic", "swept", "none", "repeat"] * value.isalpha()
        yield text.replace(line, "")
        yield from (text.replace(line, f"{key}: {edit}\n") for edit in edits)
    for key in OTHER_LINES:
        yield from (text.replace("// end of header", f"// {key}: {value}\n// end of header") for value in VALUES[:8])


def damaged_bodies(text, chooser):
    start = text.index("// end of header") + 17
    while True:
        at = chooser.randrange(start, len(text) - 18)
        yield text[:at] + chooser.choice(["", *TOKENS]) + text[at + chooser.choice([0, 1, 1, 3, 12]) :]


@pytest.mark.parametrize("name", [*(name for name in BUILDS if name != "staged"), *slow("staged")])
@pytest.mark.parametrize("count", [3, *slow(120)])
def test_a_damaged_file_gets_a_result_or_one_line(cli, tmp_path, monkeypatch, name, count):
    monkeypatch.setattr("qgen.checks.toolchains.QUICK_STATEMENTS", 0)  # the toolchains' own parsers are slow
    monkeypatch.setattr("qgen.checks.toolchains.QUICK_BRAKET_GATES", 0)
    text, chooser = BUILDS[name]().text, random.Random(name)
    sound, path = tmp_path / "sound.qasm", tmp_path / "damaged.qasm"
    sound.write_text(text)
    counts = json.dumps({f"{index:0{text.count('measure ') or 1}b}": 9 for index in range(8)})
    headers, bodies = list(damaged_headers(text)), damaged_bodies(text, chooser)
    for damaged in [*chooser.sample(headers, min(2 * count, len(headers))), *(next(bodies) for _ in range(count))]:
        path.write_text(damaged)
        for command in (["info"], ["run"], ["verify"], ["draw"], ["diff", sound], ["decode", "--counts", counts]):
            outcome = cli(*command, path)
            assert outcome.status in (0, 1) or outcome.refused()


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("reference weight", "0"),
        ("reference weight", "nan"),
        ("predicted quarter turn", "-1"),
        ("predicted quarter turn", "9"),
        ("amplify", "1" + "0" * 400),
        ("q", "1e-320"),
        ("norm 0", "1e-320"),
        ("measured", "1 1"),
        ("register R", ""),
        ("no flag", "no"),
        ("estimated fidelity", "7"),
        ("read-out", "nonsense"),
    ],
)
def test_a_field_out_of_range_is_refused(cli, tmp_path, key, value):
    text = re.sub(rf"// {key}:.*\n", "", qgen.build("solve", *SYSTEM, amplify=1).text)
    (tmp_path / "c.qasm").write_text(text.replace("// end of header", f"// {key}: {value}\n// end of header"))
    assert cli("info", tmp_path / "c.qasm").refused("header is damaged")


@pytest.mark.parametrize(("alg", "rhs"), [("solve", "1 2"), ("solve", "0 2"), ("inverse", None)])
def test_a_swept_header_with_a_zero_row_is_refused(cli, tmp_path, alg, rhs):
    text = qgen.build(alg, SYSTEM[0], rhs, method="swept", sweeps=3).text
    (tmp_path / "c.qasm").write_text(re.sub(r"// row 0: .*", "// row 0: 0 0", text))
    assert cli("info", tmp_path / "c.qasm").refused("singular")
