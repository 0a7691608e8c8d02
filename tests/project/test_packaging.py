"""Installed copies run from another folder, with their templates."""

import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

import qgen

ROOT = Path(__file__).resolve().parents[2]
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def run(*command, **settings):
    return subprocess.run(command, capture_output=True, text=True, check=True, **settings).stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_compiles_every_dialect(tmp_path, source):
    if source == "wheel":
        run(*PIP, "wheel", *OFFLINE, "--wheel-dir", tmp_path, ROOT)
        (requirement,) = tmp_path.glob("qgen-*.whl")
    elif (ROOT / ".git").exists():
        requirement = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("not a git checkout")
    site = tmp_path / "site"
    run(*PIP, "install", *OFFLINE, "--target", site, requirement)
    # -S keeps the editable install's path file from being read, so only the new copy can answer.
    environment = {"PYTHONPATH": f"{site}:{sysconfig.get_path('platlib')}"}
    for target, start in (("qasm3", ["-m", "qgen"]), ("braket", [site / "bin" / "qgen"]), ("qasm2", ["-m", "qgen"])):
        text = run(sys.executable, "-S", *start, "--alg", "inverse", "--target", target, cwd=tmp_path, env=environment)
        assert text == qgen.build("inverse", target=target).text


def test_the_public_api_is_what_was_promised():
    assert qgen.__all__ == [
        "Answer",
        "Estimate",
        "InputError",
        "Program",
        "Readout",
        "Report",
        "build",
        "build_readout",
        "det",
        "estimate",
        "inverse",
        "load",
        "loads",
        "lstsq",
        "multiply",
        "save_device",
        "solve",
        "write_off",
    ]
    assert [getattr(qgen, name).__name__ for name in qgen.__all__] == qgen.__all__
    with pytest.raises(qgen.InputError, match="'colour' is no option"):
        qgen.build("det", colour="red")
