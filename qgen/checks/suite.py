"""Which checks a file gets, and in what order."""

from collections.abc import Callable

from qgen.checks import paths, toolchains
from qgen.checks.expectation import Expectation, before_basis_change, expectation_for
from qgen.checks.outcome import Check, CheckFailedError, Report
from qgen.checks.structure import check_header, check_statements
from qgen.devices import is_snapshot, load_device
from qgen.document import Document
from qgen.engines.amplitudes import OutOfReachError
from qgen.engines.choice import structured_engine
from qgen.listing import Listing
from qgen.parser import BodyError
from qgen.placement import Target
from qgen.problem import trial_problem

LARGEST_EXACT = 8  # the paper's N up to which every permutation is followed
_SIMULATIONS = ("qiskit", "braket", "exact engine")


def _attempt(name: str, check: Callable[[], str]) -> Check:
    try:
        return Check(name, "passed", check())
    except (CheckFailedError, BodyError) as fault:
        return Check(name, "failed", str(fault))
    except OutOfReachError as reason:
        return Check(name, "not run", str(reason))


def verify(document: Document, *, thorough: bool = False, device: Target | None = None) -> Report:
    checks = []
    if (header := document.header).problem is None:
        document = document.bound_to(trial_problem(header.options.alg, header.shape, header.q))
        checks.append(Check("inputs", "passed", "bound to seeded complex data for the checks below"))
    header = document.header
    checks += [
        _attempt("header", lambda: check_header(header)),
        _attempt("statements", lambda: check_statements(document.listing)),
    ]
    try:
        listing = document.listing
    except BodyError:
        return Report((*checks, Check("amplitudes", "not run", "the gates could not be read")), False)

    expectation = expectation_for(header)
    checks.append(_attempt("syntax", lambda: toolchains.check_syntax(document, thorough)))
    if header.options.device:
        checks.append(_attempt("device", lambda: _check_device(listing, device)))
    checks += [
        _attempt("qiskit", lambda: toolchains.check_qiskit(document, expectation, thorough)),
        _attempt("braket", lambda: toolchains.check_braket(document, expectation, thorough)),
    ]
    simulated = any(check.status != "not run" for check in checks[-2:])
    if structured_engine(listing):
        checks.append(_attempt("exact engine", lambda: _check_exactly(listing, expectation, simulated)))
    compared = any(check.name in _SIMULATIONS and check.status == "passed" for check in checks)
    if not simulated and paths.applies(listing):
        checks += [
            _attempt("loaders", lambda: paths.check_loaders(listing)),
            _attempt("paths", lambda: paths.check_paths(listing)),
        ]
        compared = compared or all(check.status == "passed" for check in checks[-2:])
    return Report(tuple(checks), compared and all(check.status != "failed" for check in checks))


def _check_exactly(listing: Listing, expectation: Expectation, simulated: bool) -> str:
    header, engine = listing.header, structured_engine(listing)
    assert engine is not None
    if header.options.method == "paper" and header.options.alg != "multiply" and header.size > LARGEST_EXACT:
        raise OutOfReachError(f"past N = {LARGEST_EXACT} the permutations are too many to follow them all")
    try:
        found = engine(before_basis_change(listing), expectation.states)
    except OutOfReachError as reason:
        # The fermionic engine takes every sound file, so its refusal is a finding unless a simulator has ruled.
        if header.options.method == "fermionic" and not simulated:
            raise CheckFailedError(str(reason)) from None
        raise
    return f"{expectation.compare(found)} ({found.engine})"


def _check_device(listing: Listing, device: Target | None) -> str:
    name = str(listing.header.options.device)
    if device is None and not is_snapshot(name):
        raise OutOfReachError(f"give the properties of {name} with --device to check gates and couplings")
    faults = (device or load_device(name)).faults(listing)
    if faults:
        raise CheckFailedError(faults[0])
    return f"every gate is native to {name}, on qubits that it couples"
