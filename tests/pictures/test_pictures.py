import re
import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

import qgen
from qgen.decoding.answer import Answer
from qgen.decoding.scaled import Scaled
from qgen.pictures.diagram import diagram
from qgen.pictures.plot import in_range, plot
from qgen.qasm.parser import parse

PNG = b"\x89PNG\r\n\x1a\n"


def wire(picture, label):
    return next(line for line in picture.splitlines() if line.lstrip().startswith(f"{label}:"))


def svg_texts(svg):
    """Matplotlib draws text as paths, each after a comment that holds it."""
    ElementTree.fromstring(svg)
    return re.findall(r"<!-- (.*?) -->", svg if isinstance(svg, str) else svg.decode())


def answer(values, errors=None, log2_scale=0, signed=True):
    return Answer("A B", signed, 0.5, "a test", Scaled(np.array(values), errors and np.array(errors), log2_scale))


def test_registers_loaders_and_measurements():
    picture = qgen.build("det", N=4, opt="none").draw()
    loaders = [wire(picture, f"S{row} [2]").index(f"load S{row}") for row in range(4)]
    assert len(set(loaders)) == 1
    assert re.search(r"«? *flag \[1\]: .*┤M├", picture)
    assert picture.count("┤M├") == 1
    assert picture.count("W_0: V S1 A0") == 1


def test_wires_pass_through_boxes_that_do_not_touch_them():
    program = qgen.build("inverse", N=4)
    picture, circuit = program.draw(), parse(program.text)
    for name, gates in ((block.label, block.gates) for block in circuit.blocks):
        if not name.startswith("W_"):
            continue
        column = next(line.index(name) for line in picture.splitlines() if name in line)
        touched = {qubit for gate in gates for qubit in gate.qubits}
        for register, qubits in circuit.header.registers.items():
            assert (wire(picture, f"{register} [{len(qubits)}]")[column] == "─") == touched.isdisjoint(qubits)


def test_rounds_of_amplification_are_one_box():
    picture = qgen.build("det", N=3, amplify=3).draw()
    assert picture.count("amplify x 3") == 1
    assert "round 1" not in picture


@pytest.mark.parametrize(("measure", "words"), [("repeat", "until flag reads 1"), ("controlled", "only if flag")])
def test_control_flow_is_explained(measure, words):
    assert words in qgen.build("det", N=2, measure=measure).draw()


def test_nothing_measured():
    program = qgen.build("multiply", N=2, measure="none")
    assert "┤M├" not in program.draw() + program.draw(by_gate=True)
    assert "c" not in svg_texts(program.draw("svg"))


def test_by_gate_shows_every_gate_and_input():
    program = qgen.build("det", N=2, parametric=True)
    picture = program.draw(by_gate=True)
    gates = re.findall(r"(r[yz])\((t\d+)\)", program.text)
    assert gates
    assert all(f"{name.capitalize()}({angle})" in picture for name, angle in gates)
    assert picture.count("┤ X ├") == len(re.findall(r"^c*x ", program.text, re.MULTILINE))


def test_every_fold_of_an_image_names_its_wires_in_order():
    texts = svg_texts(qgen.build("solve", N=4, method="fermionic").draw("svg", by_gate=True))
    names = [text for text in texts if re.search(r" q\d$", text)]
    folds = len(names) // 4
    assert folds > 1
    assert names == ["columns[0] q0", "columns[1] q1", "columns[2] q2", "b q3"] * folds


def test_native_gates_on_physical_qubits():
    text = qgen.build("det", N=2, method="fermionic", target="braket").text
    text = text.replace("// target:", "// device: Garnet\n// estimated fidelity: 0.9\n// target:")
    text = re.sub(r"q\[(\d)\]", r"$\1", text.replace("c[0] =", "prx(0.5, 0.25) q[1];\nc[0] ="))
    circuit = parse(text)
    assert "0.5,0.25" in diagram(circuit, "text", by_gate=True)
    assert "columns[1] $1" in svg_texts(diagram(circuit, "svg", by_gate=True))


def test_names_edited_by_hand_are_only_text():
    text = qgen.build("det", N=2).text.replace("block flag", r"block $\frac{$ <b>")
    assert "??frac?? ?b?" in svg_texts(diagram(parse(text), "svg"))


def test_images_are_the_same_every_time():
    program = qgen.build("det", N=2, method="fermionic")
    svg = program.draw("svg")
    assert svg == program._repr_svg_()
    assert "dc:date" not in svg
    assert {"load row 0", "load row 1", "columns"} <= set(svg_texts(svg))
    assert program.draw("png") == program.draw("png")


def test_draw_command(cli, tmp_path):
    flags = ("--alg", "solve", "--N", "3", "--method", "fermionic")
    printed = cli("draw", *flags).out
    cli(*flags, "-o", tmp_path / "c.qasm")
    cli(*flags, "--readout", "-o", tmp_path / "set")
    for name in ("c.txt", "c.PNG"):
        assert cli("draw", tmp_path / "c.qasm", "-o", tmp_path / name) == (0, "", "")
    assert (tmp_path / "c.txt").read_text(encoding="utf-8") == printed
    assert (tmp_path / "c.PNG").read_bytes().startswith(PNG)
    member = cli("draw", tmp_path / "set")
    assert "basis" in member.out
    assert "real_0, one of 3" in member.err


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        ("--N 512", "smaller matrix"),
        ("--N 16 --opt none", "--opt gates"),
        ("--N 8 --opt none --by-gate", "leave out --by-gate"),
        ("--N 2 -o circuit.pdf", ".svg, .png or .txt"),
    ],
)
def test_refusals(cli, flags, phrase):
    assert cli("draw", "--alg", "det", *flags.split()).refused(phrase)


@pytest.mark.parametrize(
    ("log2_scale", "exponent", "first"), [(0, 0, -3), (2000, 602, -3.444392), (-2000, -602, -2.612943)]
)
def test_values_are_brought_into_range(log2_scale, exponent, first):
    parts, errors, found = in_range(answer([-3 + 1.5j, 1], [0.3, np.inf], log2_scale))
    assert found == exponent
    assert parts["real part"] == pytest.approx([first, -first / 3])
    assert parts["imaginary part"] == pytest.approx([-first / 2, 0])
    assert errors == pytest.approx([-first / 10, np.inf])


@pytest.mark.parametrize(
    ("subject", "texts"),
    [
        (answer(0.0), ["0"]),
        (answer(-1 + 2j, log2_scale=2000), ["−1.148e+602", "imaginary part", "in units of $10^{602}$"]),
        (answer([1.5, -2], [0.25, np.inf]), ["1.5", "± 0.25", "−2"]),
        (answer([[1, 2], [3, 4.0]], signed=False), ["1,0", "Magnitudes only: signs and phases need the read-out set."]),
        (answer(np.arange(50.0), [0.5] * 50), ["entry"]),
        (answer(np.eye(7) * (1 + 1j), [[0.1] * 7] * 7), ["real part", "imaginary part", "standard error of sampling"]),
    ],
)
def test_plots_of_every_kind_of_answer(subject, texts):
    assert set(texts) <= set(svg_texts(plot(subject, "svg")))


def test_plot_flag(cli, tmp_path):
    flags = ("run", "--alg", "det", "--matrix", "1 2; 3 4", "--plot")
    for name in ("a.png", "b.png"):
        assert cli(*flags, tmp_path / name).status == 0
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()
    assert (tmp_path / "a.png").read_bytes().startswith(PNG)
    assert cli(*flags, tmp_path / "a.jpg").refused(".png or .svg")


def test_libraries_load_late_and_keep_their_settings():
    script = """
import sys, qgen, qgen.cli.draw, qgen.cli.diff, qgen.pictures.plot
assert not {"matplotlib", "qiskit"} & set(sys.modules)
import matplotlib.pyplot as plt
program = qgen.build("det", N=2)
plain = program.draw("svg")
plt.switch_backend("pdf")
plt.rcParams["font.family"] = "serif"
before = dict(plt.rcParams)
assert program.draw("svg") == plain
qgen.pictures.plot.plot(program.run(), "png")
assert dict(plt.rcParams) == before and plt.get_backend() == "pdf" and not plt.get_fignums()
"""
    subprocess.run([sys.executable, "-c", script], check=True)
