"""Whether a file still holds what the compiler writes. Stricter than `qgen diff`: layout and comments count."""

import re
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

from qgen.diffing.bodies import Body, first_gate
from qgen.diffing.headers import COMPUTED_KEY, abridged, input_changes, option_changes, same_computed_number
from qgen.ir.gates import same_angle
from qgen.methods import harmless_error
from qgen.qasm.parser import BodyError, parse_header
from qgen.qasm.source import Source
from qgen.support import MAX_PROGRAM_BYTES, InputError, shown

_DECIMAL = r"-?\d+\.?\d*(?:e[-+]?\d+)?"
_ROTATION = re.compile(rf"( *\w+)\(({_DECIMAL}(?:, {_DECIMAL})*)\)( .*)", re.ASCII)
_COMPUTED_LINE = re.compile(rf"// ({COMPUTED_KEY.pattern}): (\S+)")


def why_stale(path: Path, wanted: str) -> str | None:
    try:
        if not path.is_file() or path.stat().st_size > MAX_PROGRAM_BYTES:
            return "it is not a file that qgen could have written"
        found = path.read_bytes().decode("utf-8").replace("\r\n", "\n")
    except UnicodeDecodeError:
        return "it is not UTF-8 text"
    except OSError as error:
        return f"it cannot be read ({error.strerror})"
    if found == wanted:
        return None
    harmless = harmless_error(parse_header(wanted))
    for number, (has, needs) in enumerate(zip_longest(found.split("\n"), wanted.split("\n")), start=1):
        if has != needs and not _only_noise(has or "", needs or "", harmless):
            return _cause(found, wanted) or f"line {number} is {_quoted(has)}, and should be {_quoted(needs)}"
    return None


def _only_noise(has: str, needs: str, harmless: float) -> bool:
    if (old := _ROTATION.fullmatch(has)) and (new := _ROTATION.fullmatch(needs)):
        if (old[1], old[2].count(","), old[3]) != (new[1], new[2].count(","), new[3]):
            return False
        pairs = zip(old[2].split(","), new[2].split(","), strict=True)
        return all(same_angle(float(first), float(second), harmless) for first, second in pairs)
    if (old := _COMPUTED_LINE.fullmatch(has)) and (new := _COMPUTED_LINE.fullmatch(needs)):
        return old[1] == new[1] and same_computed_number(old[2], new[2])
    return False


def _cause(found: str, wanted: str) -> str:
    """What was asked for differently, or else what differs in the circuit. Most header lines only follow from these."""
    try:
        old, new = parse_header(found), parse_header(wanted)
        causes = [*map(str, option_changes(old, new)), *(f"{one.name} {one.what}" for one in input_changes(old, new))]
        causes = causes or list(_circuit_changes(Body(Source(found, old)), Body(Source(wanted, new))))
    except BodyError:
        return ""  # the line itself says more
    except InputError as error:
        return shown(error.cause)
    return shown(f"changed {abridged(causes, 6)}") if causes else ""


def _circuit_changes(old: Body, new: Body) -> Iterator[str]:
    before, after = (abridged(list(map(str, body.circuit.qubits_in_use)), 8) for body in (old, new))
    if old.circuit.qubits_in_use != new.circuit.qubits_in_use:
        yield f"qubits ({before} -> {after})"
    if gate := first_gate(old, new):
        sizes = f"{old.circuit.size:,} -> {new.circuit.size:,}; " * (old.circuit.size != new.circuit.size)
        has, needs = (_quoted(place.text if place else None) for place in gate)
        yield f"gates ({sizes}{f'line {gate.old.line}' if gate.old else 'the next'} is {has}, and should be {needs})"


def _quoted(line: str | None) -> str:
    if line is None:
        return "past the end"
    return f"'{shown(line[:80])}{'...' * (len(line) > 80)}'" if line else "empty"
