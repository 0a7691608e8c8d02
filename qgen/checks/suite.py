"""Which checks a file gets, and in what order."""

from collections.abc import Callable

from qgen.checks import toolchains
from qgen.checks.expectation import Expectation, before_basis_change, expectation_for
from qgen.checks.outcome import Check, Report
from qgen.checks.rebuilding import check_rebuilt
from qgen.checks.structure import check_header, check_statements
from qgen.checks.words import check_words
from qgen.compiler.pipeline import bound
from qgen.devices.device import Device
from qgen.devices.loading import device_for
from qgen.ir import Circuit
from qgen.methods import method_of
from qgen.methods.protocol import Engine
from qgen.methods.sensitivity import harmless_error
from qgen.problem import trial_problem
from qgen.qasm.parser import BodyError
from qgen.qasm.source import Source
from qgen.running.exact import own_engine
from qgen.support import CheckFailedError, InconclusiveError, OutOfReachError

MOST_TERMS = 350_000  # for one amplitude: every permutation of the paper's method up to N = 8
_SIMULATIONS = ("qiskit", "braket", "exact engine")
_INCONCLUSIVE = "inconclusive: "
DELICATE = 1e-13  # where a smaller error matters, amplitudes near the largest do not vouch for the rest


def _attempt(name: str, check: Callable[[], str]) -> Check:
    try:
        return Check(name, "passed", check())
    except (CheckFailedError, BodyError) as fault:
        return Check(name, "failed", str(fault))
    except OutOfReachError as reason:
        return Check(name, "not run", _INCONCLUSIVE * isinstance(reason, InconclusiveError) + str(reason))


def verify(source: Source, *, thorough: bool = False, device: Device | None = None) -> Report:
    checks = []
    if (header := source.header).problem is None:
        source = bound(source, trial_problem(header.options.alg, header.shape, header.q))
        checks.append(Check("inputs", "passed", "bound to seeded complex data for the checks below"))
    header = source.header
    checks += [
        _attempt("header", lambda: check_header(header)),
        _attempt("statements", lambda: check_statements(source.circuit, source.text)),
    ]
    try:
        circuit = source.circuit
    except BodyError:
        return Report((*checks, Check("amplitudes", "not run", "the gates could not be read")), False)

    expectation = expectation_for(header)
    checks.append(_attempt("syntax", lambda: toolchains.check_syntax(source, thorough)))
    if header.options.device:
        checks.append(_attempt("device", lambda: _check_device(circuit, device)))
    checks += [
        _attempt("qiskit", lambda: toolchains.check_qiskit(source, expectation, thorough)),
        _attempt("braket", lambda: toolchains.check_braket(source, expectation, thorough)),
    ]
    simulated = any(check.status != "not run" for check in checks[-2:])
    plain = before_basis_change(circuit)
    if engine := own_engine(plain):
        checks.append(_attempt("exact engine", lambda: _check_exactly(engine, expectation, simulated)))
    compared = any(check.name in _SIMULATIONS and check.status == "passed" for check in checks)
    delicate = not header.options.epsilon and harmless_error(header) < DELICATE
    if pieces := method_of(header.options).piecewise_checks(plain) if delicate or not simulated else {}:
        checks += [_attempt(*piece) for piece in pieces.items()]
        compared = compared or all(check.status == "passed" for check in checks[-len(pieces) :])
    if header.options.epsilon and not compared:
        checks.append(_attempt("words", lambda: check_words(circuit)))
        compared = checks[-1].status == "passed"
    # Where loaders were compared, they have had the last word.
    if not (compared or pieces) and any(check.detail.startswith(_INCONCLUSIVE) for check in checks):
        checks.append(_attempt("rebuild", lambda: check_rebuilt(circuit, device)))
        compared = checks[-1].status == "passed"
    return Report(tuple(checks), compared and all(check.status != "failed" for check in checks))


def _check_exactly(engine: Engine, expectation: Expectation, simulated: bool) -> str:
    if engine.terms > MOST_TERMS:
        raise OutOfReachError("the permutations are too many to follow them all")
    try:
        found = engine.amplitudes(expectation.states)
    except OutOfReachError as reason:
        # The refusal of an engine that takes every sound file is a finding, unless a simulator has ruled.
        if not engine.terms and not simulated:
            raise CheckFailedError(str(reason)) from None
        raise
    return f"{expectation.compare(found)} ({found.engine})"


def _check_device(circuit: Circuit, device: Device | None) -> str:
    name = str(circuit.header.options.device)
    if (device := device_for(name, device)) is None:
        raise OutOfReachError(f"give the properties of {name} with --device to check gates and couplings")
    if faults := device.faults(circuit):
        raise CheckFailedError(faults[0])
    return f"every gate is native to {name}, on qubits that it couples"
