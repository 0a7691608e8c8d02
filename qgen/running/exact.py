"""Choosing an exact engine for a circuit."""

from collections.abc import Sequence

from qgen.engines.dense import state_vector
from qgen.ir import Amplitudes, Circuit
from qgen.methods import method_of
from qgen.methods.protocol import Engine
from qgen.support import InputError, OutOfReachError


def own_engine(circuit: Circuit) -> Engine | None:
    return method_of(circuit.header.options).engine(circuit)


def exact_amplitudes(circuit: Circuit, states: Sequence[int], backend: str | None = None) -> Amplitudes:
    reasons = []
    engine = None if backend else own_engine(circuit)
    try:
        if engine:
            try:
                return engine.amplitudes(states)
            except OutOfReachError as reason:
                reasons.append(str(reason))
        return state_vector(circuit, backend or "qiskit").amplitudes(states)
    except OutOfReachError as reason:
        raise InputError(
            f"cannot simulate this circuit: {'; '.join([*reasons, str(reason)])}; {_way_out(circuit, backend)}"
        ) from None


def _way_out(circuit: Circuit, backend: str | None) -> str:
    options = circuit.header.options
    if backend and own_engine(circuit):
        return "leave out --backend to use an engine that needs no state vector"
    if options.rounds or options.device:
        return "leave out --amplify and --device, or use a smaller matrix"
    if options.epsilon:
        return "build it with --gates cx to see its ideal answer, or use a smaller matrix"
    better = method_of(options).better
    return f"use --method {better}, which runs at any size" if better else "use a smaller matrix"
