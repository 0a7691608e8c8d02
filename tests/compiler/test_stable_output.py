"""The same input gives the same bytes, and a small change a small diff."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from oracles import random_inputs

import qgen

ROOT = Path(__file__).resolve().parents[2]
DIGEST = """
import hashlib, qgen
matrix = [[complex((7 * i + j * j) % 11 - 5, (i * j) % 5 - 2) / 3 for j in range(9)] for i in range(9)]
digest = hashlib.sha256()
for alg, rhs in (("det", None), ("inverse", None), ("solve", matrix[1]), ("multiply", matrix)):
    for options in ({}, {"opt": "none"}, {"opt": "depth", "gates": "cx"}, {"amplify": 1}, {"method": "fermionic"}):
        if alg != "multiply" or "method" not in options:
            digest.update(qgen.build(alg, matrix, rhs, **options).text.encode())
            digest.update(qgen.build(alg, N=6, seed=3, **options).text.encode())
print(digest.hexdigest())
"""


def digest(python, folder, **environment):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    return subprocess.run([python, "-c", DIGEST], cwd=folder, env=environment, capture_output=True, check=True).stdout


def test_bytes_do_not_depend_on_hash_seed_locale_or_folder(tmp_path):
    first = digest(sys.executable, ROOT, PYTHONHASHSEED="1", LC_ALL="C.UTF-8")
    assert len(first) == 65
    assert first == digest(sys.executable, tmp_path, PYTHONHASHSEED="2", LC_ALL="C", PYTHONUTF8="0", TZ="Asia/Tokyo")


@pytest.mark.slow
@pytest.mark.parametrize("version", ["3.11", "3.12", "3.13"])
def test_bytes_do_not_depend_on_the_python_version(tmp_path, version):
    python = shutil.which(f"python{version}")
    if not python or subprocess.run([python, "-m", "venv", tmp_path], capture_output=True).returncode:
        pytest.skip(f"no python{version}")
    subprocess.run([tmp_path / "bin" / "pip", "install", "numpy", "python-flint"], capture_output=True, check=True)
    assert digest(tmp_path / "bin" / "python", tmp_path) == digest(sys.executable, tmp_path)


def sections(text):
    header, _, body = text.partition("// end of header")
    return {*header.splitlines(), *re.split(r"\n\n", body)}


@pytest.mark.parametrize("options", [{}, {"gates": "cx"}, {"opt": "none"}, {"opt": "depth"}, {"method": "fermionic"}])
@pytest.mark.parametrize("complex_data", [False, True])
@pytest.mark.parametrize("row", [0, 5])
@pytest.mark.parametrize("sparse", [False, True])
def test_changing_a_row_changes_only_its_loader_and_header_lines(options, complex_data, row, sparse):
    matrix, _ = random_inputs("det", 8, complex_data=complex_data)
    changed = matrix.copy()
    changed[row] = np.eye(8)[2] if sparse else -3 * matrix[row, ::-1]
    old, new = (sections(qgen.build("det", data, **options).text) for data in (matrix, changed))
    names = {re.match(r"// ([\w ]+)", section)[1] for section in old ^ new}
    assert names == {f"row {row}", f"norm {row}", f"block load {'row ' if 'method' in options else 'S'}{row}"}


@pytest.mark.parametrize("method", ["paper", "fermionic"])
@pytest.mark.parametrize("complex_data", [False, True])
def test_last_digit_noise_in_the_data_stays_noise_in_the_angles(method, complex_data):
    matrix = np.round(random_inputs("det", 16, complex_data=complex_data)[0])
    noise = 1 + 2e-16 * np.random.default_rng(0).integers(-1, 2, matrix.shape)
    old, new = (qgen.build("det", data, method=method)._source.circuit for data in (matrix, matrix * noise))
    for first, second in zip(old.gates(), new.gates(), strict=True):
        assert first[:2] == second[:2]
        assert first.angles == pytest.approx(second.angles, abs=1e-11)
