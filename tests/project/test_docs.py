"""The manual's examples run, and say what they print."""

import doctest
import re
import shlex
from pathlib import Path

import nbformat
import numpy as np
import pytest

from tools import reference, tutorial

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def pages_with(marker):
    return pytest.mark.parametrize(
        "page", [page for page in PAGES if marker in page.read_text()], ids=lambda page: page.name
    )


def assert_another_draw(text, printed):
    """The last digits of angles depend on the processor, and so the same seed may draw other shots."""
    assert re.sub(r"[\d ]", "", text) == re.sub(r"[\d ]", "", printed)
    found, shown = (np.array(re.findall(r"(\S+) \+/- (\S+)", each), dtype=float).T for each in (text, printed))
    assert (abs(found[0] - shown[0]) < 4 * shown[1]).all()
    assert found[1] == pytest.approx(shown[1], rel=0.1)


@pages_with("```console")
def test_console_examples(cli, tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    sessions = "".join(re.findall(r"```console\n(.*?)```", page.read_text(), re.DOTALL))
    for example in re.split(r"^\$ ", sessions, flags=re.MULTILINE)[1:]:
        line, _, printed = example.partition("\n")
        program, *arguments = shlex.split(line)
        if program == "echo":
            Path(arguments[-1]).write_text(arguments[0])
        else:
            arguments = arguments[2:] if program == "python" else arguments
            status, text = cli(*arguments)[:2]
            assert status == 0, line
            if {"--device", "--shots"} <= set(arguments):
                assert_another_draw(text, printed)
            else:
                assert text == printed, line


@pages_with(">>> ")
def test_python_examples(page):
    results = doctest.testfile(str(page), module_relative=False)
    assert (results.failed, results.attempted > 0) == (0, True)


@pages_with("```sh\nqgen solve")
def test_shell_examples(cli, page):
    for line in re.findall(r"```sh\n(qgen solve .*)\n```", page.read_text()):
        assert cli(*shlex.split(line)[1:])[0] == 0, line


def test_the_job_file_builds_and_is_up_to_date(cli, tmp_path):
    jobs = tmp_path / "jobs.toml"
    jobs.write_text(re.search(r"```toml\n(.*?)```", (ROOT / "docs" / "ci.md").read_text(), re.DOTALL)[1])
    assert [cli("build", jobs, *flags)[0] for flags in (["--check"], [], ["--check"])] == [1, 0, 0]


def test_every_key_of_a_fit_is_documented(cli):
    keys = cli("lstsq", "1 0; 1 1; 1 2", "1 2 2", "--shots", 1000, "--refine", 0.01, "--json").json
    page = (ROOT / "docs" / "commands.md").read_text()
    assert [key for key in keys if f"`{key}`" not in page] == []


@pages_with("](")
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_table_of_methods_is_current(cli):
    table = (ROOT / "docs" / "methods.md").read_text()
    for alg in ("det", "inverse", "solve"):
        for flags in ("", " --amplify auto", " --method fermionic", " --method swept"):
            info = cli("info", "--alg", alg, "--N", 4, "--gates", "cx", "--json", *flags.split()).json
            figures = "{qubits} | {two_qubit_gates:,} | {success_probability:.3g} | {shots:.1e}".format(**info)
            assert f"| `{alg}{flags}` | {figures} |" in table


def test_the_reference_is_what_the_code_says():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.text(), "run make reference"


def test_the_tutorial_runs_and_prints_what_it_shows():
    stored, fresh = nbformat.read(tutorial.TUTORIAL, as_version=4), tutorial.executed()

    def printed(notebook):
        """Without the digits, as some of them differ from one machine to another."""
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", ()))
        texts = (
            output.get("text") or output["data"]["text/plain"] for output in outputs if output.get("name") != "stderr"
        )
        return re.sub(r"[\d\s.,e+-]", "", "".join(texts))

    assert printed(fresh) == printed(stored)
    shown = {kind for cell in fresh.cells for output in cell.get("outputs", ()) for kind in output.get("data", ())}
    assert {"text/html", "image/png"} <= shown
