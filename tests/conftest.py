import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from qgen.cli.main import main
from qgen.engines.sampling import seeded_braket

os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
os.environ["QDK_PYTHON_TELEMETRY"] = "none"
# The suite runs one process on each core; threads inside each would only fight over them.
for threads in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ.setdefault(threads, "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The optional folder of public matrices and device files beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("no folder of public matrices and device files beside the checkout")
    return folder


@pytest.fixture
def braket_seed():
    """For tests that call Braket's simulators themselves, which NumPy's global seed does not reach."""
    with seeded_braket(0):
        yield


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def refused(self, *phrases):
        """Whether this was one line of refusal that holds every phrase."""
        assert (self.status, self.out, self.err.count("\n")) == (2, "", 1), self
        return all(phrase in self.err for phrase in phrases)


@pytest.fixture
def cli(capsys):
    """Run the command line in this process."""

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    return run
