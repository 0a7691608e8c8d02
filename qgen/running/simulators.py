"""The one place that chooses a simulator: a method's own engine, a toolchain's state vector, or a noise model."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from qgen.compiler.sets import CircuitSet
from qgen.decoding.counts import Counts
from qgen.devices.device import Device
from qgen.engines.dense import NAMES, state_vector
from qgen.engines.majorana import PlacedState
from qgen.engines.noisy import MAX_DENSITY_QUBITS, noisy_counts
from qgen.engines.sampling import sample
from qgen.ir import Amplitudes, Circuit, Role, state_of
from qgen.methods import answer_map, method_of
from qgen.methods.protocol import Engine
from qgen.support import InputError, OutOfReachError

QUICK_QUBITS = 16  # for a state vector


def checked_toolchain(choice: str | None, flag: str) -> str | None:
    if choice not in (None, *NAMES):
        raise InputError(f"{flag} cannot be {choice!r}; choose from {', '.join(NAMES)}")
    return choice


def own_engine(circuit: Circuit, toolchain: str | None = None) -> Engine | None:
    """None also where the user has asked for a toolchain's simulator."""
    options = circuit.header.options
    if toolchain:
        return None
    simulator = method_of(options).simulator
    if not options.device:
        return simulator.engine(circuit)
    # Native gates do not give up their common phase, which cancels only where the answer is a ratio.
    serves = len(circuit.qubits_in_use) > QUICK_QUBITS and (options.divides or method_of(options).free_phase)
    modes = simulator.modes(circuit) if serves else None
    return modes and Engine(PlacedState(circuit, modes.line).amplitudes)


def amplitudes_of(circuits: CircuitSet, toolchain: str | None = None) -> Amplitudes:
    """Those of the answer map."""
    circuits = circuits.untwirled
    if not circuits.is_readout:
        return exact_amplitudes(circuits.lead.circuit, answer_map(circuits.header).all_states, toolchain)
    if circuits.header.side:
        return _before_read_out(circuits.lead.circuit, toolchain)
    own = {name: source.circuit for name, source in circuits.half(twins=False).items()}
    try:
        return method_of(circuits.header.options).simulator.set_amplitudes(own, toolchain)
    except OutOfReachError as reason:
        way_out = _way_out(circuits.lead.circuit, toolchain)
        raise InputError(f"cannot simulate this set exactly: {reason}; {way_out}") from None


def _before_read_out(circuit: Circuit, toolchain: str | None) -> Amplitudes:
    """A solver's first read-out circuit holds x until its change of basis, where any selector is 1."""
    header = circuit.header
    selector = state_of(header.registers.get("select", ()))
    plain = replace(circuit, blocks=tuple(block for block in circuit.blocks if block.role != Role.BASIS))
    return exact_amplitudes(plain, [state | selector for state in answer_map(header).all_states], toolchain)


def exact_amplitudes(circuit: Circuit, states: Sequence[int], toolchain: str | None = None) -> Amplitudes:
    reasons = []
    if engine := own_engine(circuit, toolchain):
        try:
            return engine.amplitudes(states)
        except OutOfReachError as reason:
            reasons.append(str(reason))
    try:
        return state_vector(circuit, toolchain or "qiskit").amplitudes(states)
    except OutOfReachError as reason:
        causes = ", and ".join([*reasons, str(reason)])
        raise InputError(f"cannot simulate this circuit: {causes}; {_way_out(circuit, toolchain)}") from None


def _way_out(circuit: Circuit, toolchain: str | None, *, shots: bool = False) -> str:
    options = circuit.header.options
    if toolchain and (engine := own_engine(circuit)) and (engine.sample or not shots):
        return "leave out --backend to use an engine that needs no state vector"
    if options.epsilon and not (options.rounds or options.dynamic):
        return "qgen verify checks the gates of a Clifford+T file without a state vector"
    method = method_of(options)
    changes = {
        "with --method auto": method.better or (shots and method.rescuer and options.alg != "multiply"),
        "with --measure final": options.dynamic,
        "without --amplify": options.rounds,
        "without --device": options.device and not (method.better and circuit.header.size < MAX_DENSITY_QUBITS),
    }
    if any(changes.values()):
        return "build it " + " and ".join(change for change, needed in changes.items() if needed)
    return "leave out --shots" if shots and own_engine(circuit) else "use a smaller matrix"


def sampled(
    circuit: Circuit, shots: int, seed: int, device: Device | None = None, toolchain: str | None = None
) -> tuple[Counts, str]:
    """The counts, and what simulated them. A placed circuit gets the noise of its device."""
    try:
        if name := circuit.header.options.device:
            if device is None:
                raise InputError(f"sampling needs the noise of {name}; give its properties file with --device")
            modes = method_of(circuit.header.options).simulator.modes(circuit)
            return noisy_counts(circuit, device.noise(circuit), shots, seed, modes), f"with the noise model of {name}"
        if (engine := own_engine(circuit, toolchain)) and engine.sample:
            with suppress(OutOfReachError):
                return engine.sample(shots, seed), "on the Majorana engine"
        return sample(circuit, shots, seed, toolchain or "qiskit"), f"on {NAMES[toolchain or 'qiskit']}"
    except OutOfReachError as reason:
        raise InputError(f"cannot sample this circuit: {reason}; {_way_out(circuit, toolchain, shots=True)}") from None
