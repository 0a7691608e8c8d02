"""From a set's counts to its answer. The decoder gets the answer maps, and never the headers, which hold the matrix."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from qgen.classical.certified import certified
from qgen.compiler.sets import CircuitSet
from qgen.decoding.answer import Answer
from qgen.decoding.counts import Counts, by_circuit, loaded, read_counts
from qgen.decoding.from_counts import decode_readout, decode_single
from qgen.decoding.tally import NoShotAcceptedError
from qgen.ir import Header
from qgen.methods import answer_map, method_of
from qgen.qasm.dialects import dialect_of
from qgen.qasm.header import OPENING
from qgen.qasm.parser import parse_header
from qgen.running.conclusion import concluded, side_by_side
from qgen.running.scrutiny import doubts_of, foretell_noise
from qgen.running.simulators import checked_toolchain
from qgen.support import InputError, log


def refuse_part_of_a_set(circuits: CircuitSet) -> None:
    if not circuits.is_readout and (circuits.header.twirl or not circuits.header.stands_alone):
        raise InputError(f"{circuits.lead.name} is one circuit of a read-out set; give the folder that holds the set")


def decoded(circuits: CircuitSet, counts: Mapping[str, Counts]) -> Answer:
    circuits, counts = circuits.untwirled, circuits.pooled(counts)
    if not circuits.is_readout:
        return decode_single(answer_map(circuits.header), counts[circuits.header.name])
    answer = side_by_side([_decoded_half(side, counts) for side in circuits.half(twins=False).sides])
    if twins := circuits.half(twins=True):
        return _without_shrinkage(answer, _decoded_half(twins, counts), twins.header)
    return answer


def _decoded_half(circuits: CircuitSet, counts: Mapping[str, Counts]) -> Answer:
    headers = {source.header.setting.name: source.header for source in circuits.members if source.header.setting}
    maps = {setting: answer_map(header) for setting, header in headers.items()}
    tables = {setting: counts[header.name] for setting, header in headers.items()}
    return decode_readout(maps, method_of(circuits.header.options).readout.estimator(circuits.header), tables)


def _without_shrinkage(answer: Answer, twin_answer: Answer, twin: Header) -> Answer:
    """Divide out the factor by which noise has shrunk the known answer of the twins."""
    known = certified(twin.options.alg, twin.data[0]).in_units(0)[0]  # of the twin's matrix, never the user's
    weight = float(np.vdot(known, known).real) or 1.0  # the zeros alone may make a product 0
    shrinkage = float(np.vdot(known, twin_answer.value).real) / weight
    # The entries' errors may be correlated, so they are added as if they all were.
    spread = float(np.sum(np.abs(known) * twin_answer.stderr)) / weight
    if not shrinkage > 3 * spread:
        log.warning(
            "the twin circuits kept %.2g +/- %.2g of their known answer, too little to divide by, so the answer "
            "is not mitigated; take more shots",
            shrinkage,
            spread,
        )
        return answer
    values, errors = answer.scaled.values, answer.scaled.errors
    assert errors is not None
    scaled = answer.scaled._replace(
        values=values / shrinkage, errors=np.hypot(errors, np.abs(values) * spread / shrinkage) / shrinkage
    )
    note = (
        f"Twin circuits kept {shrinkage:.4f} +/- {spread:.2g} of their known answer. "
        "That was divided out, and the error bars include its error."
    )
    return replace(answer, scaled=scaled, notes=(note, *answer.notes))


def given_counts(circuits: CircuitSet, counts: object, bit_order: str | None) -> dict[str, Counts]:
    """The user's counts, in any provider's shape."""
    chosen, content = checked_toolchain(bit_order, "--bit-order"), loaded(counts)
    tables = by_circuit(content, list(circuits), _name_in) if circuits.is_readout else dict.fromkeys(circuits, content)
    return {
        name: read_counts(
            tables[name],
            source.header.measured,
            dialect_of(source.header).toolchain,
            f"the counts of {name}" if circuits.is_readout else "the counts",
            chosen=chosen,
            doubtful=source.header.options.target == "qasm2",
        )
        for name, source in circuits.items()
    }


def _name_in(text: str) -> str | None:
    return parse_header(text).name if OPENING in text else None


def decode(circuits: CircuitSet, counts: object, bit_order: str | None) -> Answer:
    refuse_part_of_a_set(circuits)
    if not circuits.header.measured:
        # The user has added the measurements, and can only have measured every qubit.
        header = replace(circuits.header, measured=tuple(range(circuits.lead.circuit.width)))
        circuits = circuits.of([replace(circuits.lead, header=header)])
    tables = given_counts(circuits, counts, bit_order)
    foretell_noise(circuits.lead.header)
    try:
        return concluded(decoded(circuits, tables), circuits.header, doubts_of(circuits, tables))
    except NoShotAcceptedError as error:
        raise InputError(f"{error.cause}; check --bit-order") from None
