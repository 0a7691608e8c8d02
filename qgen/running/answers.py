"""From sources to answers: through an exact engine, through sampling, or through the user's counts."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from qgen.decoding.answer import Answer
from qgen.decoding.counts import MAX_SHOTS, Counts, by_circuit, loaded, read_counts
from qgen.decoding.from_counts import decode_readout, decode_single
from qgen.decoding.tally import NoShotAcceptedError
from qgen.devices.device import Device
from qgen.devices.loading import device_for
from qgen.engines.dense import NAMES
from qgen.engines.sampling import sample
from qgen.ir import Amplitudes, Header, ones_in, state_of
from qgen.methods import answer_map, method_of
from qgen.qasm.dialects import dialect_of
from qgen.qasm.source import Source
from qgen.running.bounds import bounded, refuse_singular, with_rounding
from qgen.running.exact import exact_amplitudes, own_engine
from qgen.running.scrutiny import checked
from qgen.running.shrinkage import without_shrinkage
from qgen.support import InputError, OutOfReachError, progress, whole_number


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
    refuse_singular(header)
    if shots is None:
        found = exact_amplitudes(source.circuit, where.all_states, _toolchain(backend, "--backend"))
        return bounded(with_rounding(header, found), header)
    if not header.measured:
        raise InputError("this circuit measures nothing, so it has no shots; leave out --shots or --measure none")
    counts = sampled(source, device, shots, whole_number(seed, "--seed", 0), backend)
    return _with_origin(answer_from_counts({"": header}, {"": counts}), source, backend)


def run_readout(
    sources: Mapping[str, Source], device: Device | None, shots: int | None, seed: int, backend: str | None
) -> Answer:
    headers = {name: source.header for name, source in sources.items()}
    first = next(iter(headers.values()))
    answer_map(first)  # a parametric set without data is refused before any sampling
    refuse_singular(first)
    if shots is None:
        return bounded(with_rounding(first, set_amplitudes(sources, _toolchain(backend, "--backend"))), first)
    seeds = np.random.SeedSequence(whole_number(seed, "--seed", 0)).generate_state(len(sources)).tolist()
    counts = {
        name: sampled(sources[name], device, shots, seeds[index], backend)
        for index, name in enumerate(progress.track(sources, "sampling"))
    }
    return _with_origin(answer_from_counts(headers, counts), next(iter(sources.values())), backend)


def set_amplitudes(sources: Mapping[str, Source], backend: str | None) -> Amplitudes:
    circuits = {name: source.circuit for name, source in sources.items() if not source.header.is_twin}
    try:
        return method_of(next(iter(sources.values())).header.options).set_amplitudes(circuits, backend)
    except OutOfReachError as reason:
        raise InputError(f"cannot simulate this set exactly: {reason}; give --shots, or use a smaller matrix") from None


def answer_from_counts(headers: Mapping[str, Header], counts: Mapping[str, Counts]) -> Answer:
    """Decode, check and warn. A single circuit has the name ""."""
    return checked(decode_headers(headers, counts), headers, counts)


def decode_headers(headers: Mapping[str, Header], counts: Mapping[str, Counts]) -> Answer:
    """The decoder gets the answer maps, and never the headers, which hold the matrix."""
    if "" in headers:
        return decode_single(answer_map(headers[""]), counts[""])
    answer = _decode_set({name: header for name, header in headers.items() if not header.is_twin}, counts)
    if twins := {name: header for name, header in headers.items() if header.is_twin}:
        return without_shrinkage(answer, _decode_set(twins, counts), next(iter(twins.values())))
    return answer


def _decode_set(headers: Mapping[str, Header], counts: Mapping[str, Counts]) -> Answer:
    first = next(iter(headers.values()))
    names = {header.setting.name: name for name, header in headers.items() if header.setting}
    maps = {setting: answer_map(headers[name]) for setting, name in names.items()}
    tables = {setting: counts[name] for setting, name in names.items()}
    return decode_readout(maps, method_of(first.options).estimator(first), tables)


def _own_sampler(source: Source, backend: str | None) -> Callable[[int, int], dict[str, int]] | None:
    engine = None if backend else own_engine(source.circuit)
    return engine.sample if engine else None


def _without_noise(source: Source, shots: int, seed: int, backend: str | None) -> dict[str, int]:
    if draw := _own_sampler(source, backend):
        with suppress(OutOfReachError):
            return draw(shots, seed)
    return sample(source.circuit, shots, seed, _toolchain(backend, "--backend") or "qiskit")


def sampled(source: Source, device: Device | None, shots: int, seed: int, backend: str | None) -> Counts:
    header, name = source.header, source.header.options.device
    if whole_number(shots, "--shots", 1) > MAX_SHOTS:
        raise InputError(f"--shots is past the limit of {MAX_SHOTS:.0e}; take fewer")
    if name is None:
        drawn = _without_noise(source, shots, seed, backend)
    elif (device := device_for(name, device)) is None:
        raise InputError(f"sampling needs the noise of {name}; give its properties file with --device")
    else:
        drawn = device.sample(source.circuit, shots, seed)
    return _as_states(drawn, header.measured)


def _as_states(drawn: Mapping[str, int], measured: Sequence[int]) -> Counts:
    """A simulator's own counts need no checking."""
    in_order, counts = tuple(measured) == tuple(range(len(measured))), Counter[int]()
    for bits, hits in drawn.items():
        value = int(bits.replace(" ", ""), 2)
        counts[value if in_order else state_of(measured[bit] for bit in ones_in(value))] += int(hits)
    return counts


def _with_origin(answer: Answer, source: Source, backend: str | None) -> Answer:
    if device := source.header.options.device:
        origin = f"with the noise model of {device}"
    else:
        origin = "on the Majorana engine" if _own_sampler(source, backend) else f"on {NAMES[backend or 'qiskit']}"
    return replace(answer, source=f"{answer.source}, simulated {origin}")


def _read(header: Header, counts: object, bit_order: str | None, what: str) -> Counts:
    chosen, doubtful = _toolchain(bit_order, "--bit-order"), header.options.target == "qasm2"
    return read_counts(counts, header.measured, dialect_of(header).toolchain, what, chosen=chosen, doubtful=doubtful)


def _from_given_counts(headers: Mapping[str, Header], counts: Mapping[str, Counts]) -> Answer:
    try:
        return answer_from_counts(headers, counts)
    except NoShotAcceptedError as error:
        raise InputError(str(error).replace("; ", "; check --bit-order, ", 1)) from None


def decode_one(source: Source, counts: object, bit_order: str | None) -> Answer:
    header = _standing_alone(source)
    if not header.measured:
        # The user has added the measurements, and can only have measured every qubit.
        header = replace(header, measured=tuple(range(source.circuit.width)))
    return _from_given_counts({"": header}, {"": _read(header, loaded(counts), bit_order, "the counts")})


def read_set(headers: Mapping[str, Header], counts: object, bit_order: str | None) -> dict[str, Counts]:
    tables = by_circuit(loaded(counts), list(headers))
    return {name: _read(headers[name], tables[name], bit_order, f"the counts of {name}") for name in headers}


def decode_set(sources: Mapping[str, Source], counts: object, bit_order: str | None) -> Answer:
    headers = {name: source.header for name, source in sources.items()}
    return _from_given_counts(headers, read_set(headers, counts, bit_order))
