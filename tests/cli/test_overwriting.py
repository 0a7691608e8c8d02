"""No command writes over something that it reads."""

from pathlib import Path

import pytest

import qgen


@pytest.mark.parametrize(
    "line",
    [
        "--alg det --matrix m.csv -o m.csv",
        "--alg det --matrix m.csv -o ./set/../m.csv",
        "--alg det --matrix link.csv -o m.csv",
        "--alg det --matrix m.csv -o link.csv",
        "--alg multiply --matrix 1,2;3,4 --rhs m.csv -o m.csv",
        "--alg det --template m.csv -o m.csv",
        "run --alg det --matrix m.csv -o m.csv",
        "run --alg det --plot a.png -o a.png",
        "info set -o set/real.qasm",
        "draw --alg det --matrix m.txt -o m.txt",
        "decode set --counts m.csv -o m.csv",
        "diff set set -o set/real.qasm",
        "--alg det --readout -o mine",
    ],
)
def test_an_output_never_lands_on_an_input(cli, tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    Path("mine").mkdir()
    for name in ("m.csv", "m.txt", "mine/real.qasm"):
        Path(name).write_text("1,2\n3,4\n")
    Path("link.csv").symlink_to("m.csv")
    qgen.build_readout("det", "m.csv").save("set")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    assert cli(*line.split()).refused("would overwrite")
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before
