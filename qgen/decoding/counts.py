"""Counts as Qiskit and Braket give or save them, turned into basis states."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

from qgen.support import InputError, read_text, shown

Counts = Counter[int]  # a basis state, with qubit k as bit k and unmeasured qubits 0 -> shots
_EXAMPLE = 'give counts such as {"0101": 12, "0110": 7}, or a saved Qiskit or Braket result'
MAX_SHOTS = 10**15


def loaded(source: object) -> Any:
    """The content of a JSON file, or the object as it is."""
    if not isinstance(source, str | PathLike):
        return source
    inline = isinstance(source, str) and source.lstrip().startswith("{")
    text = str(source) if inline else read_text(Path(source), "counts file")
    try:
        if '"__type__"' in text:
            return json.loads(text, cls=_runtime_decoder())
        return json.loads(text)
    except (ValueError, RecursionError, KeyError, TypeError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{'--counts' if inline else shown(source)} is not valid JSON ({error}); {_EXAMPLE}") from None


def _runtime_decoder() -> Any:
    try:
        from qiskit_ibm_runtime import RuntimeDecoder
    except ImportError:
        raise InputError(
            "reading a result of IBM's runtime needs qgen's extra 'ibm'; install it, or save plain counts"
        ) from None
    return RuntimeDecoder


def read_counts(source: Any, measured: Sequence[int], bit_order: str, what: str) -> Counts:
    """`bit_order` serves bare bit strings; a toolchain's own result says how it is ordered."""
    table, columns = _unwrapped(source, measured, bit_order, what)
    counts: Counts = Counter()
    for key, shots in table.items():
        if (
            isinstance(shots, bool)
            or not isinstance(shots, Real)
            or not 0 <= float(shots) <= MAX_SHOTS
            or float(shots) % 1
        ):
            raise InputError(
                f"{what}: {str(key)[:40]!r} has the count {str(shots)[:40]!r}, no whole number of shots; {_EXAMPLE}"
            )
        bits, order = re.sub(r"[\s_]", "", str(key)), columns
        if re.fullmatch(r"0x[0-9a-fA-F]+", bits):
            bits, order = f"{int(bits, 16):0{len(measured)}b}", measured[::-1]
        if not isinstance(key, str) or not re.fullmatch(r"[01]+", bits):
            raise InputError(f"{what}: {str(key)[:40]!r} is no bit string; {_EXAMPLE}")
        if len(bits) != len(order):
            raise InputError(
                f"{what}: {bits[:40]!r} has {len(bits)} bits, but the circuit measures {len(order)}; "
                "give the counts of this very circuit"
            )
        ones = (qubit for qubit, bit in zip(order, bits, strict=True) if bit == "1" and qubit in measured)
        counts[sum(1 << qubit for qubit in ones)] += int(float(shots))
    if not counts.total():
        raise InputError(f"{what} holds no shots; {_EXAMPLE}")
    return counts


def _unwrapped(
    source: Any, measured: Sequence[int], bit_order: str, what: str
) -> tuple[Mapping[Any, Any], Sequence[int]]:
    """A table from bit strings to shots, and the qubit behind each character."""
    rightmost_first = measured[::-1]
    if hasattr(source, "measurement_counts"):
        return source.measurement_counts, _braket_columns(source.measured_qubits, measured)
    if hasattr(source, "join_data"):
        source = source.join_data()
    if hasattr(source, "get_counts"):
        return _unwrapped(source.get_counts(), measured, "qiskit", what)
    if not isinstance(source, Mapping):
        if hasattr(source, "__len__") and hasattr(source, "__getitem__") and not isinstance(source, str):
            if len(source) and all(isinstance(shot, str) for shot in source):
                return _unwrapped(Counter(source), measured, bit_order, what)
            if len(source) == 1:
                return _unwrapped(source[0], measured, bit_order, what)
        raise InputError(f"{what} holds no counts of one circuit; {_EXAMPLE}")

    fields = {str(key).replace("_", "").lower(): value for key, value in source.items()}
    if fields.keys() & {"measuredqubits", "measurementcounts", "measurementprobabilities"}:
        return _braket_table(fields, what), _braket_columns(fields.get("measuredqubits"), measured)
    for wrapper, order in (("results", "qiskit"), ("data", "qiskit"), ("counts", bit_order)):
        if wrapper in fields:
            return _unwrapped(fields[wrapper], measured, order, what)
    return source, rightmost_first if bit_order == "qiskit" else measured


def _braket_table(fields: Mapping[str, Any], what: str) -> Mapping[Any, Any]:
    try:
        if fields.get("measurementcounts"):
            return dict(fields["measurementcounts"])
        if fields.get("measurements"):
            return Counter("".join(map(str, shot)) for shot in fields["measurements"])
        shots = fields["taskmetadata"]["shots"]
        return {bits: round(share * shots) for bits, share in fields["measurementprobabilities"].items()}
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise InputError(f"{what} looks like a Braket result, but holds no measurements; {_EXAMPLE}") from None


def _braket_columns(reported: object, measured: Sequence[int]) -> Sequence[int]:
    """Braket names the qubit behind each column, unless its simulator has renumbered them."""
    named = isinstance(reported, list) and all(isinstance(qubit, int) for qubit in reported)
    return reported if isinstance(reported, list) and named and set(measured) <= set(reported) else measured


def by_circuit(source: Any, names: Sequence[str]) -> dict[str, Any]:
    """The counts of each circuit of a read-out set."""
    shape = f'give {{"{names[0]}": {{"0101": 12, ...}}, ...}} with the circuits {", ".join(names)}'
    given = (
        {str(key).removesuffix(".qasm"): value for key, value in source.items()} if isinstance(source, Mapping) else {}
    )
    missing = [name for name in names if name not in given]
    # A set of one circuit may be given that circuit's counts alone.
    if missing and len(names) == 1 and (not isinstance(source, Mapping) or _names_no_circuit(given)):
        return {names[0]: source}
    if missing:
        raise InputError(f"the counts lack the circuit {missing[0]}; {shape}")
    return {name: given[name] for name in names}


def _names_no_circuit(given: Mapping[str, Any]) -> bool:
    return bool(given) and ("counts" in given or not all(isinstance(value, Mapping) for value in given.values()))
