"""Choosing an exact engine for a circuit."""

from collections.abc import Callable, Sequence

from qgen.engines.amplitudes import Amplitudes, OutOfReachError
from qgen.engines.dense import state_vector
from qgen.engines.minors import minor_amplitudes
from qgen.engines.sparse import sparse_amplitudes
from qgen.errors import InputError
from qgen.listing import Listing

Engine = Callable[[Listing, Sequence[int]], Amplitudes]


def structured_engine(listing: Listing) -> Engine | None:
    """The engine that draws on the method's structure, if the circuit still has it."""
    header, options = listing.header, listing.header.options
    if options.rounds or options.device:
        return None
    if options.method == "paper":
        return sparse_amplitudes
    plain = not options.has_flag and "select" not in header.registers and listing.width > 2
    return minor_amplitudes if plain else None


def exact_amplitudes(listing: Listing, states: Sequence[int], backend: str | None = None) -> Amplitudes:
    reasons = []
    engine = None if backend else structured_engine(listing)
    try:
        if engine:
            try:
                return engine(listing, states)
            except OutOfReachError as reason:
                reasons.append(str(reason))
        return state_vector(listing, backend or "qiskit").amplitudes(states)
    except OutOfReachError as reason:
        raise InputError(
            f"cannot simulate this circuit: {'; '.join([*reasons, str(reason)])}; {_way_out(listing, backend)}"
        ) from None


def _way_out(listing: Listing, backend: str | None) -> str:
    options = listing.header.options
    if backend and structured_engine(listing):
        return "leave out --backend to use an engine that needs no state vector"
    if options.rounds or options.device:
        return "leave out --amplify and --device, or use a smaller matrix"
    if options.method == "paper" and options.alg != "multiply":
        return "use --method fermionic, which runs at any size"
    return "use a smaller matrix"
