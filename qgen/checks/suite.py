"""Which checks a file gets, and in what order."""

from collections.abc import Callable

from qgen.checks import toolchains
from qgen.checks.expectation import Expectation, before_basis_change, expectation_for
from qgen.checks.outcome import Check, Report
from qgen.checks.rebuilding import check_rebuilt, check_words
from qgen.checks.structure import check_header, check_statements
from qgen.compiler.pipeline import bound
from qgen.devices.device import Device
from qgen.devices.loading import device_for
from qgen.ir import Circuit
from qgen.methods import harmless_error, method_of
from qgen.methods.protocol import Engine
from qgen.problem import trial_problem
from qgen.qasm.parser import BodyError
from qgen.qasm.source import Source
from qgen.running.simulators import own_engine
from qgen.support import CheckFailedError, InconclusiveError, OutOfReachError

MOST_TERMS = 350_000  # for one amplitude: every permutation of the paper's method up to N = 8
DELICATE = 1e-13  # where a smaller error matters, amplitudes near the largest do not vouch for the rest


class _Checks(list[Check]):
    inconclusive = False  # whether some comparison could not tell right from wrong

    def attempt(self, name: str, check: Callable[[], str]) -> str:
        """Record the check, and give its status."""
        try:
            self.append(Check(name, "passed", check()))
        except (CheckFailedError, BodyError) as fault:
            self.append(Check(name, "failed", str(fault)))
        except InconclusiveError as reason:
            self.inconclusive = True
            self.append(Check(name, "not run", f"inconclusive: {reason}"))
        except OutOfReachError as reason:
            self.append(Check(name, "not run", str(reason)))
        return self[-1].status


def verify(source: Source, *, thorough: bool = False, device: Device | None = None) -> Report:
    checks = _Checks()
    if (header := source.header).problem is None:
        source = bound(source, trial_problem(header.options.alg, header.shape, header.q))
        checks.append(Check("inputs", "passed", "bound to seeded complex data for the checks below"))
    header, attempt = source.header, checks.attempt
    attempt("header", lambda: check_header(header))
    attempt("statements", lambda: check_statements(source.circuit, source.text))
    try:
        circuit = source.circuit
    except BodyError:
        return Report((*checks, Check("amplitudes", "not run", "the gates could not be read")), False)

    expectation = expectation_for(header)
    attempt("syntax", lambda: toolchains.check_syntax(source, thorough))
    if header.options.device:
        attempt("device", lambda: _check_device(circuit, device))
    simulations = {
        attempt("qiskit", lambda: toolchains.check_qiskit(source, expectation, thorough)),
        attempt("braket", lambda: toolchains.check_braket(source, expectation, thorough)),
    }
    simulated = simulations != {"not run"}
    plain = before_basis_change(circuit)
    if engine := own_engine(plain):
        simulations.add(attempt("exact engine", lambda: _check_exactly(engine, expectation, simulated)))
    delicate = not header.options.epsilon and harmless_error(header) < DELICATE
    pieces = method_of(header.options).simulator.piecewise_checks(plain) if delicate or not simulated else {}
    compared = {attempt(*piece) for piece in pieces.items()} == {"passed"} or "passed" in simulations
    if header.options.epsilon and not compared:
        compared = attempt("words", lambda: check_words(circuit)) == "passed"
    # Where loaders were compared, they have had the last word.
    if (checks.inconclusive or header.options.device) and not (compared or pieces):
        compared = attempt("rebuild", lambda: check_rebuilt(circuit, device)) == "passed"
    return Report(tuple(checks), compared and all(check.status != "failed" for check in checks))


def _check_exactly(engine: Engine, expectation: Expectation, simulated: bool) -> str:
    placed = bool(expectation.header.options.device)
    if engine.terms > MOST_TERMS:
        raise OutOfReachError("the permutations are too many to follow them all")
    try:
        found = engine.amplitudes(expectation.states)
    except OutOfReachError as reason:
        # The refusal of an engine that takes every sound file is a finding, unless a simulator has ruled.
        if not (engine.terms or simulated or placed):
            raise CheckFailedError(str(reason)) from None
        raise
    return f"{expectation.compare(found, any_phase=placed)} ({found.engine})"


def _check_device(circuit: Circuit, device: Device | None) -> str:
    name = str(circuit.header.options.device)
    if (device := device_for(name, device)) is None:
        raise OutOfReachError(f"give the properties of {name} with --device to check gates and couplings")
    if faults := device.faults(circuit):
        raise CheckFailedError(faults[0])
    return f"every gate is native to {name}, on qubits that it couples"
