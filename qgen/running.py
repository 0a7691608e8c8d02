"""From documents to answers: through an exact engine, through sampling, or through the user's counts."""

from collections.abc import Mapping
from dataclasses import replace

from qgen import progress
from qgen.answer_map import answer_map
from qgen.decoding.answer import Answer
from qgen.decoding.counts import MAX_SHOTS, Counts, by_circuit, loaded, read_counts
from qgen.decoding.from_amplitudes import decode_amplitudes
from qgen.decoding.from_counts import decode_readout, decode_single
from qgen.devices import is_snapshot, load_device
from qgen.document import Document
from qgen.engines.choice import exact_amplitudes
from qgen.engines.dense import NAMES
from qgen.engines.sampling import sample
from qgen.errors import InputError
from qgen.header import Header
from qgen.options import whole_number
from qgen.placement import Target


def _toolchain(choice: str | None, flag: str) -> str | None:
    if choice not in (None, *NAMES):
        raise InputError(f"{flag} cannot be {choice!r}; choose from {', '.join(NAMES)}")
    return choice


def _standing_alone(document: Document) -> Header:
    if document.header.setting and document.header.setting.name != "magnitudes":
        raise InputError(f"{document.name} is one circuit of a read-out set; give the folder that holds the set")
    return document.header


def run_single(document: Document, device: Target | None, shots: int | None, seed: int, backend: str | None) -> Answer:
    header = _standing_alone(document)
    where = answer_map(header)
    if shots is None:
        found = exact_amplitudes(document.listing, where.all_states, _toolchain(backend, "--backend"))
        return decode_amplitudes(header, where, found)
    if not header.measured:
        raise InputError("this circuit measures nothing, so it has no shots; leave out --shots or --measure none")
    counts = _sampled(document, device, shots, whole_number(seed, "--seed", 0), backend)
    return _with_origin(decode_single(header, counts), header, backend)


def run_readout(
    documents: Mapping[str, Document], device: Target | None, shots: int, seed: int, backend: str | None
) -> Answer:
    headers = {name: document.header for name, document in documents.items()}
    first = next(iter(headers.values()))
    answer_map(first)  # a parametric set without data is refused before any sampling
    seed = whole_number(seed, "--seed", 0)
    counts = {
        name: _sampled(documents[name], device, shots, seed * len(documents) + index, backend)
        for index, name in enumerate(progress.track(documents, "sampling"))
    }
    return _with_origin(decode_readout(headers, counts), first, backend)


def _sampled(document: Document, device: Target | None, shots: int, seed: int, backend: str | None) -> Counts:
    header, name = document.header, document.header.options.device
    if whole_number(shots, "--shots", 1) > MAX_SHOTS:
        raise InputError(f"--shots is past the limit of {MAX_SHOTS:.0e}; take fewer")
    if name is None:
        drawn = sample(document.listing, shots, seed, _toolchain(backend, "--backend") or "qiskit")
    elif device is None and not is_snapshot(name):
        raise InputError(f"sampling needs the noise of {name}; give its properties file with --device")
    else:
        drawn = (device or load_device(name)).sample(document.listing, shots, seed)
    return read_counts(drawn, header.measured, "qiskit", "the simulator's result")


def _with_origin(answer: Answer, header: Header, backend: str | None) -> Answer:
    device = header.options.device
    origin = f"with the noise model of {device}" if device else f"on {NAMES[backend or 'qiskit']}"
    return replace(answer, source=f"{answer.source}, simulated {origin}")


def _read(header: Header, counts: object, bit_order: str | None, what: str) -> Counts:
    order = _toolchain(bit_order, "--bit-order") or ("braket" if header.options.target == "braket" else "qiskit")
    return read_counts(counts, header.measured, order, what)


def decode_one(document: Document, counts: object, bit_order: str | None) -> Answer:
    header = _standing_alone(document)
    if not header.measured:
        # The user has added the measurements, and can only have measured every qubit.
        header = replace(header, measured=tuple(range(document.listing.width)))
    return decode_single(header, _read(header, loaded(counts), bit_order, "the counts"))


def decode_set(documents: Mapping[str, Document], counts: object, bit_order: str | None) -> Answer:
    headers = {name: document.header for name, document in documents.items()}
    tables = by_circuit(loaded(counts), list(headers))
    return decode_readout(
        headers, {name: _read(headers[name], tables[name], bit_order, f"the counts of {name}") for name in headers}
    )
