"""JSON objects that hold matrices. A bare JSON array is read as a literal."""

import json
from collections.abc import Iterator
from typing import Any

from qgen.reading.objects import canonical, from_object
from qgen.reading.origin import MAX_TABLE_SIDE, Origin, listing, quote
from qgen.reading.words import Kind, classify
from qgen.support import MAX_NESTING, Array

_PART_NAMES = (("re", "im"), ("real", "imag"))
_TOO_DEEP = f"the JSON is nested more than {MAX_NESTING} deep; give a list of rows"


def from_json(text: str, origin: Origin) -> Array:
    if sum(map(text.count, ",[{")) > 3 * MAX_TABLE_SIDE**2:
        raise origin.too_large("the number of JSON values")
    document = _load(text, origin)
    if isinstance(document, list) or _part_names(document):
        origin.refuse_part()
        return _matrix(document, origin)
    if "data" in document and set(document) <= {"columns", "index", "name", "data"} and origin.part is None:
        name, values = "data", document  # pandas' orient="split".
    else:
        values = dict(_named_values(document, "", 1, origin))
        names = [name for name, value in values.items() if _holds_numbers(value)]
        if origin.part in values and origin.part not in names:
            names.append(origin.part)
        if not names:
            advice = 'write {"matrix": [[1, 2], [3, 4]]}, or save from pandas with orient="values"'
            raise origin.error(f"no key holds a list of numbers; {advice}")
        name = origin.choose(names, "key")
    if others := [key for key in values if key != name]:
        origin.note(f"skipped the other keys, {listing(others)}")
    return _matrix(values[name], origin)


def _load(text: str, origin: Origin) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if key in members:
                raise origin.error(f"the key {quote(key)} appears twice; keep one")
            members[key] = value
        return members

    try:
        # Numbers stay text, so that one beyond the range of a float is noticed.
        return json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise origin.error(f"this is not valid JSON ({error.msg}); correct it", place) from None
    except RecursionError:
        raise origin.error(_TOO_DEEP) from None


def _part_names(value: Any) -> tuple[str, str] | None:
    if not isinstance(value, dict):
        return None
    return next((names for names in _PART_NAMES if set(value) == set(names)), None)


def _named_values(node: dict[str, Any], path: str, depth: int, origin: Origin) -> Iterator[tuple[str, Any]]:
    if depth > MAX_NESTING:
        raise origin.error(_TOO_DEEP)
    for key, value in node.items():
        if isinstance(value, dict) and not _part_names(value):
            yield from _named_values(value, f"{path}{key}.", depth + 1, origin)
        else:
            yield path + key, value


def _holds_numbers(value: Any) -> bool:
    """False for single values and for lists of names."""
    if not isinstance(value, list):
        return isinstance(value, dict)
    kinds = {classify(item) if isinstance(item, str) else Kind.NUMBER for item in value[:8]}
    return not kinds <= {Kind.TEXT}


def _matrix(value: Any, origin: Origin) -> Array:
    """The matrix of a value in which the whole, or each entry, may be split into real and imaginary parts."""
    if not _has_parts(value, 2):
        return from_object(value, origin)
    real, imag = (canonical(from_object(_part(value, side, 2), origin), origin) for side in (0, 1))
    if real.shape != imag.shape or "c" in (real.dtype.kind, imag.dtype.kind):
        raise origin.error("the real and imaginary parts do not match; give two real arrays of one shape")
    return real + 1j * imag


def _has_parts(value: Any, depth: int) -> bool:
    if isinstance(value, list) and depth:
        return any(_has_parts(item, depth - 1) for item in value if not isinstance(item, str))
    return _part_names(value) is not None


def _part(value: Any, side: int, depth: int) -> Any:
    if isinstance(value, list) and depth:
        return [_part(item, side, depth - 1) for item in value]
    names = _part_names(value)
    return value[names[side]] if names else (value, "0")[side]
