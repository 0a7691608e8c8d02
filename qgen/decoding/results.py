"""The shapes in which services and toolchains hand back results, unwrapped to one table for each circuit."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from qgen.support import MAX_NESTING, InputError, read_text, shown

EXAMPLE = 'give counts such as {"0101": 12, "0110": 7}, or a saved Qiskit or Braket result'
NAME_KEY = "qgen circuit"  # in a Qiskit circuit's metadata, which comes back with its result
_BRAKET_KEYS = {"measuredqubits", "measurementcounts", "measurementprobabilities"}


class Table(NamedTuple):
    """One circuit's outcomes, and what the result around them says of them."""

    outcomes: Mapping[Any, Any]
    order: str | None = None  # "qiskit" or "braket"
    qubits: Sequence[int] | None = None  # behind each character
    bits: Sequence[int] | None = None  # the classical bit behind each character
    shots: object = None
    name: str | None = None  # of the read-out circuit
    text: str = ""  # of the program that was run


def loaded(source: object) -> Any:
    """The content of a JSON file, or the object as it is."""
    if not isinstance(source, str | PathLike):
        return source
    inline = isinstance(source, str) and source.lstrip().startswith("{")
    text = str(source) if inline else read_text(Path(source), "counts file")
    try:
        if '"__type__"' in text:
            return json.loads(text, cls=_runtime().RuntimeDecoder)
        return json.loads(text)
    except (ValueError, RecursionError, KeyError, TypeError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{'--counts' if inline else shown(source)} is not valid JSON ({error}); {EXAMPLE}") from None


def _runtime() -> Any:
    try:
        import qiskit_ibm_runtime.decoders.executor.decoder
    except ImportError:
        raise InputError(
            "reading a result of IBM's runtime needs qgen's extra 'ibm'; install it, or save plain counts"
        ) from None
    return qiskit_ibm_runtime


def tables_in(source: Any, what: str) -> list[Table]:
    """Several, if the source is the result of a job with several circuits."""
    try:
        return _tables(source, what, 0)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError):
        raise InputError(f"found no measurements in {what}, which has the form of a result; {EXAMPLE}") from None


def _tables(source: Any, what: str, depth: int) -> list[Table]:
    def inside(part: Any, **known: Any) -> list[Table]:
        """What is said nearest to the outcomes holds."""
        return [
            table._replace(**{key: value for key, value in known.items() if getattr(table, key) is None})
            for table in _tables(part, what, depth + 1)
        ]

    if isinstance(source, Table):
        return [source]
    if depth > 2 * MAX_NESTING or isinstance(source, str | bytes):
        raise InputError(f"{what} holds no counts; {EXAMPLE}")
    if hasattr(source, "measurement_counts"):
        return [Table(source.measurement_counts, "braket", source.measured_qubits)]
    if hasattr(source, "measured_qubits"):  # an entry of a program set
        return [Table(source.counts, "braket", source.measured_qubits, text=source.program)]
    if hasattr(source, "join_data"):
        return [Table(source.join_data().get_counts(), "qiskit", name=_name_in(source.metadata))]
    if hasattr(source, "get_counts"):
        return _of_get_counts(source)
    if not isinstance(source, Mapping):
        if not (hasattr(source, "__len__") and hasattr(source, "__getitem__") and len(source)):
            raise InputError(f"{what} holds no counts; {EXAMPLE}")
        parts = [source[index] for index in range(len(source))]
        if all(isinstance(shot, str) for shot in parts):
            return [Table(Counter(parts))]
        return [table for part in parts for table in inside(part)]

    fields = {str(key).replace("_", "").lower(): value for key, value in source.items()}
    metadata = fields.get("taskmetadata")
    shots = (
        metadata.get("shots") if isinstance(metadata, Mapping) else fields.get("shots", getattr(source, "shots", None))
    )
    if "schemaversion" in fields:
        return _of_executor(source)
    if "programresults" in fields:
        return _of_program_set(fields, what)
    if fields.keys() & _BRAKET_KEYS:
        return [_of_braket(fields, shots)]
    if "measurementkeys" in fields:
        return [Table(fields["counts"], "braket", bits=[_iqm_bit(key) for key in fields["measurementkeys"]])]
    if "results" in fields:
        return inside(fields["results"], order="qiskit")
    if "c" in fields:  # the register, by name
        return inside(fields["c"], order="qiskit")
    for wrapper in ("data", "counts", "samples", "histogram", "probabilities"):
        if wrapper in fields:
            return inside(fields[wrapper], shots=shots, name=_name_in(fields.get("header") or fields.get("metadata")))
    return [Table(source, shots=getattr(source, "shots", None))]


def _name_in(metadata: object) -> str | None:
    if not isinstance(metadata, Mapping):
        return None
    return metadata.get(NAME_KEY) or _name_in(metadata.get("circuit_metadata") or metadata.get("metadata"))


def _of_get_counts(result: Any) -> list[Table]:
    """Qiskit's results and bit arrays have this method, and so have pytket's, whose keys are tuples."""
    counts = result.get_counts()
    tables = counts if isinstance(counts, list) else [counts]
    headers = [getattr(each, "header", None) for each in getattr(result, "results", ())] or [None] * len(tables)
    return [Table(table, "qiskit", name=_name_in(header)) for table, header in zip(tables, headers, strict=True)]


def as_plain_data(result: Any) -> Any:
    """A vendor's result as JSON can hold it, with nothing interpreted. `tables_in` reads it as it does the object."""
    if isinstance(result, str | int | float | None):
        return result
    if isinstance(result, Mapping):
        return {str(key): as_plain_data(value) for key, value in result.items() if key != "memory"}
    if hasattr(result, "measurement_counts"):
        return as_plain_data({"measurementCounts": result.measurement_counts, "measuredQubits": result.measured_qubits})
    if hasattr(result, "join_data"):
        return {"results": [{"counts": result.join_data().get_counts()}]}
    for method in ("tolist", "to_dict"):
        if hasattr(result, method):
            with suppress(Exception):  # some providers build objects that their own methods fail on
                return as_plain_data(getattr(result, method)())
    if hasattr(result, "__len__") and hasattr(result, "__getitem__"):
        return [as_plain_data(result[index]) for index in range(len(result))]
    fields = {key: value for key in ("results", "data", "counts") if (value := getattr(result, key, None)) is not None}
    return as_plain_data(fields) if fields else repr(result)


def _of_executor(raw: Mapping[str, Any]) -> list[Table]:
    """The runtime's own decoder knows each version of the schema. Twirling leaves flips to undo."""
    result = _runtime().decoders.executor.decoder.ExecutorResultDecoder.decode(json.dumps(raw))
    notes = (result.passthrough_data or {}).get("post_processor", {}).get("circuits_metadata") or [None] * len(result)
    tables = []
    for item, metadata in zip(result, notes, strict=True):
        bits = (item["c"] ^ item.get("measurement_flips.c", False)).astype(int)
        shots = map(tuple, bits.reshape(-1, bits.shape[-1]).tolist())
        tables.append(Table(Counter(shots), name=_name_in(metadata)))
    return tables


def _iqm_bit(key: str) -> int:
    """IQM's keys end in the bit's index, as in c_3_0_2."""
    return int(re.findall(r"\d+", key)[-1])


def _of_braket(fields: Mapping[str, Any], shots: object) -> Table:
    outcomes = (
        fields.get("measurementcounts")
        or Counter("".join(map(str, shot)) for shot in fields.get("measurements") or ())
        or fields["measurementprobabilities"]
    )
    qubits = fields.get("measuredqubits")
    return Table(dict(outcomes), "braket", None if qubits is None else list(map(int, qubits)), shots=shots)


def _of_program_set(fields: Mapping[str, Any], what: str) -> list[Table]:
    programs = fields["programresults"]
    if any(isinstance(program, str) for program in programs):
        raise InputError(
            f"{what} only names the files that hold a program set's results; "
            "give the object that the task's result() returns, or each executable's own file"
        )
    runs = [(program, run) for program in programs for run in program["executableResults"]]
    shots = fields["taskmetadata"]["requestedShots"] // len(runs)
    return [
        _of_braket({key.lower(): value for key, value in run.items()}, shots)._replace(text=program["source"]["source"])
        for program, run in runs
    ]
