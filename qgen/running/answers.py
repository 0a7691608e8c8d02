"""From sources to answers: through an exact engine, through sampling, or through the user's counts."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from qgen.decoding.answer import Answer
from qgen.decoding.counts import MAX_SHOTS, Counts, by_circuit, loaded, read_counts
from qgen.decoding.from_amplitudes import decode_amplitudes
from qgen.decoding.from_counts import decode_readout, decode_single
from qgen.devices import Device, device_for
from qgen.engines.dense import NAMES
from qgen.engines.sampling import sample
from qgen.ir import Header
from qgen.methods import answer_map, method_of
from qgen.qasm.dialects import dialect_of
from qgen.qasm.source import Source
from qgen.running.exact import exact_amplitudes
from qgen.running.scrutiny import checked
from qgen.support import InputError, progress, whole_number


def _toolchain(choice: str | None, flag: str) -> str | None:
    if choice not in (None, *NAMES):
        raise InputError(f"{flag} cannot be {choice!r}; choose from {', '.join(NAMES)}")
    return choice


def _standing_alone(source: Source) -> Header:
    if not source.header.stands_alone:
        raise InputError(f"{source.name} is one circuit of a read-out set; give the folder that holds the set")
    return source.header


def run_single(source: Source, device: Device | None, shots: int | None, seed: int, backend: str | None) -> Answer:
    header = _standing_alone(source)
    where = answer_map(header)
    if shots is None:
        found = exact_amplitudes(source.circuit, where.all_states, _toolchain(backend, "--backend"))
        return decode_amplitudes(where, found)
    if not header.measured:
        raise InputError("this circuit measures nothing, so it has no shots; leave out --shots or --measure none")
    counts = sampled(source, device, shots, whole_number(seed, "--seed", 0), backend)
    return _with_origin(answer_from_counts({"": header}, {"": counts}), header, backend)


def run_readout(
    sources: Mapping[str, Source], device: Device | None, shots: int, seed: int, backend: str | None
) -> Answer:
    headers = {name: source.header for name, source in sources.items()}
    first = next(iter(headers.values()))
    answer_map(first)  # a parametric set without data is refused before any sampling
    seeds = np.random.SeedSequence(whole_number(seed, "--seed", 0)).generate_state(len(sources)).tolist()
    counts = {
        name: sampled(sources[name], device, shots, seeds[index], backend)
        for index, name in enumerate(progress.track(sources, "sampling"))
    }
    return _with_origin(answer_from_counts(headers, counts), first, backend)


def answer_from_counts(headers: Mapping[str, Header], counts: Mapping[str, Counts]) -> Answer:
    """Decode, check and warn. A single circuit has the name ""."""
    return checked(decode_headers(headers, counts), headers, counts)


def decode_headers(headers: Mapping[str, Header], counts: Mapping[str, Counts]) -> Answer:
    """The decoder gets the answer maps, and never the headers, which hold the matrix."""
    if "" in headers:
        return decode_single(answer_map(headers[""]), counts[""])
    first = next(iter(headers.values()))
    maps = {name: answer_map(header) for name, header in headers.items()}
    return decode_readout(maps, method_of(first.options).estimator(first), counts)


def sampled(source: Source, device: Device | None, shots: int, seed: int, backend: str | None) -> Counts:
    header, name = source.header, source.header.options.device
    if whole_number(shots, "--shots", 1) > MAX_SHOTS:
        raise InputError(f"--shots is past the limit of {MAX_SHOTS:.0e}; take fewer")
    if name is None:
        drawn = sample(source.circuit, shots, seed, _toolchain(backend, "--backend") or "qiskit")
    elif (device := device_for(name, device)) is None:
        raise InputError(f"sampling needs the noise of {name}; give its properties file with --device")
    else:
        drawn = device.sample(source.circuit, shots, seed)
    return read_counts(drawn, header.measured, "qiskit", "the simulator's result")


def _with_origin(answer: Answer, header: Header, backend: str | None) -> Answer:
    device = header.options.device
    origin = f"with the noise model of {device}" if device else f"on {NAMES[backend or 'qiskit']}"
    return replace(answer, source=f"{answer.source}, simulated {origin}")


def _read(header: Header, counts: object, bit_order: str | None, what: str) -> Counts:
    order = _toolchain(bit_order, "--bit-order") or dialect_of(header).toolchain
    return read_counts(counts, header.measured, order, what)


def decode_one(source: Source, counts: object, bit_order: str | None) -> Answer:
    header = _standing_alone(source)
    if not header.measured:
        # The user has added the measurements, and can only have measured every qubit.
        header = replace(header, measured=tuple(range(source.circuit.width)))
    return answer_from_counts({"": header}, {"": _read(header, loaded(counts), bit_order, "the counts")})


def decode_set(sources: Mapping[str, Source], counts: object, bit_order: str | None) -> Answer:
    headers = {name: source.header for name, source in sources.items()}
    tables = by_circuit(loaded(counts), list(headers))
    return answer_from_counts(
        headers, {name: _read(headers[name], tables[name], bit_order, f"the counts of {name}") for name in headers}
    )
