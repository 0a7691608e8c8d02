"""A refined run is killed or failed at every write and every call to the service, and then resumed."""

import errno
import random
from pathlib import Path

import pytest
from backends.clouds import Tagged, Untagged
from backends.test_paying import solve
from qiskit.providers import JobStatus

from qgen.backends.errors import UnsettledJobError
from qgen.backends.ledger import kept_ledgers, write_off

WRITES = ("write_bytes", "replace", "unlink")
# A kill tells only where the disk or the service changes.
FAULTS = {
    "kill": ("replace", "unlink", "submit", "reply", "result", "retrieve", "status", "list"),
    "error": ("write_bytes", "replace", "submit", "reply", "result", "retrieve", "status", "list"),
    "failed job": ("reply",),
}
CALLS = {"fixed": {"shots": 1000, "refine": 1e-3}, "auto": {"shots": "auto", "refine": 1e-3}}


class Killed(BaseException):
    pass


class Saboteur:
    """Strikes at one step. After a kill nothing reaches the disk or the service, as no handler would run."""

    def __init__(self, fault, step=None):
        self.fault, self.step, self.steps, self.is_dead = fault, step, 0, False

    def __call__(self, call, job=None):
        if self.is_dead:
            raise Killed
        if call not in FAULTS[self.fault]:
            return
        self.steps += 1
        if self.steps - 1 != self.step:
            return
        if self.fault == "failed job":
            job.state = JobStatus.ERROR
        elif self.fault == "kill":
            self.is_dead = True
            raise Killed
        else:
            raise OSError(errno.ENOSPC, "No space left on device") if call in WRITES else ConnectionResetError()

    def watching(self, name):
        original = getattr(Path, name)

        def watched(path, *arguments):
            if path.name != ".qgen.lock" and (name != "unlink" or path.exists()):
                self(name)
            return original(path, *arguments)

        return watched

    def run(self, cloud, folder, call):
        cloud.on = self
        try:
            with pytest.MonkeyPatch.context() as patch:
                for name in WRITES:
                    patch.setattr(Path, name, self.watching(name))
                return solve(cloud, folder, **CALLS[call])
        except (Killed, Exception):
            if self.step is None or self.steps <= self.step:
                raise
            return None
        finally:
            cloud.on = lambda call, job=None: None


def resumed(cloud, folder, call):
    """Where the service cannot be asked, the user looks in its list of jobs, as the error says."""
    try:
        return solve(cloud, folder, **CALLS[call])
    except UnsettledJobError:
        assert not isinstance(cloud, Tagged)
    entries = [entry for ledger in kept_ledgers(folder, None).values() for entry in ledger.entries]
    (lost,) = (entry for entry in entries if entry.id is None)
    write_off(folder, lost.tag, found_as=next(iter(cloud.submitted.keys() - {entry.id for entry in entries}), None))
    return solve(cloud, folder, **CALLS[call])


def sweep(kind, fault, call, folder, *, some=None, twice=False):
    calm, counter, chance = kind(), Saboteur(fault), random.Random(20)
    expected = counter.run(calm, folder / "calm", call)
    assert expected.rounds > 1
    for step in range(counter.steps) if some is None else chance.sample(range(counter.steps), some):
        cloud, saboteur, keep = kind(), Saboteur(fault, step), folder / str(step)
        early = saboteur.run(cloud, keep, call)
        assert saboteur.steps > step
        assert early is None or early.value.tolist() == expected.value.tolist(), step
        if twice:  # in the calls that only a resumption makes
            Saboteur(chance.choice(["kill", "error"]), chance.randrange(5)).run(cloud, keep, call)
        assert resumed(cloud, keep, call).value.tolist() == expected.value.tolist(), step
        assert cloud.bill == calm.bill, step


@pytest.mark.parametrize("fault", FAULTS)
def test_some_crashes(fault, tmp_path):
    sweep(Tagged, fault, "fixed", tmp_path, some=2, twice=True)


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_every_crash(fault, tmp_path):
    sweep(Tagged, fault, "fixed", tmp_path, twice=True)


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["kill", "error"])
@pytest.mark.parametrize(("kind", "call"), [(Untagged, "fixed"), (Tagged, "auto")])
def test_crashes_without_tags_or_with_automatic_shots(kind, call, fault, tmp_path):
    sweep(kind, fault, call, tmp_path, some=15)
