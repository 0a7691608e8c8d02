"""JSON objects that hold matrices. A bare JSON array is read as a literal."""

import json
import re
from collections.abc import Iterator
from statistics import mode
from typing import Any

from qgen.reading.cells import Kind, classify
from qgen.reading.entries import named_axes
from qgen.reading.objects import canonical, from_columns, from_object, labels_of
from qgen.reading.origin import MAX_TABLE_SIDE, Origin, listing, quote
from qgen.support import MAX_NESTING, Array

_PANDAS_KEY = re.compile(r"columns|index|(?:index_|column_)?names?|data|schema\..*")
_TOO_DEEP = f"the JSON is nested more than {MAX_NESTING} deep; give a list of rows"


def from_json(text: str, origin: Origin) -> Array:
    origin.limit(sum(map(text.count, ",[{")), 3 * MAX_TABLE_SIDE**2, "the number of JSON values")
    if text.startswith("{") and "}\n{" in text:  # One record to a line.
        text = "[" + text.replace("}\n{", "},\n{") + "]"
    document = _load(text, origin)
    values = dict(_named_values(document, "", 1, origin)) if isinstance(document, dict) else {}
    if "data" in values and origin.part is None and all(map(_PANDAS_KEY.fullmatch, values)):
        origin.rows = labels_of(values["index"]) if isinstance(values.get("index"), list) else ()
        return _matrix(values["data"], origin, values.get("columns"), values.get("schema.primaryKey"))
    if origin.part is None and (matrix := _from_lists(values, origin)) is not None:
        return matrix
    parts = [(name, _shape(value)) for name, value in values.items() if _holds_numbers(value) or name == origin.part]
    if not isinstance(document, dict) or _is_frame(document, is_whole=not parts, is_vector=origin.vector):
        return _matrix(document, origin)
    name = origin.choose(parts, "key")
    if others := sorted(values.keys() - dict(parts)):
        origin.note(f"skipped the other keys, {listing(others)}")
    return _matrix(values[name], origin)


def _from_lists(values: dict[str, Any], origin: Origin) -> Array | None:
    """Lists that are the columns of a table: those of triplets, or n lists of n numbers and nothing else."""
    lists = {name: value for name, value in values.items() if isinstance(value, list) and name != "shape"}
    shapes = {tuple(_shape(value)) if _holds_numbers(value) else () for value in lists.values()}
    is_square = shapes == {(len(values),)} and len(values) == len(lists) > 1 and origin.expects in ("square", "system")
    if not is_square and not (named_axes(list(lists)) and [len(shape) for shape in shapes] == [1]):
        return None
    origin.note(f"read the lists {listing(list(lists))} as the columns of a table")
    matrix = from_columns([list(row) for row in zip(*lists.values(), strict=True)], list(lists), origin)
    if values.get("shape") not in (None, list(map(str, matrix.shape))):
        raise origin.error("the entries do not reach the stated shape; list its last position, with the value 0")
    return matrix


def _load(text: str, origin: Origin) -> Any:
    def from_pairs(pairs: list[tuple[str, Any]]) -> Any:
        if len(members := dict(pairs)) < len(pairs):
            raise origin.error(f"the key {quote(mode(key for key, _ in pairs))} appears twice; keep one")
        if sorted(members) in (["im", "re"], ["imag", "real"]):
            return _complex(members[max(members)], members[min(members)], origin)
        # Numbered keys are positions, in whatever order they were written.
        return {key: members[key] for key in sorted(sorted(members), key=len)} if _is_numbered(members) else members

    try:
        # Numbers stay text, so that one beyond the range of a float is noticed.
        return json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=from_pairs)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise origin.error(f"this is not valid JSON ({error.msg}); correct it", place) from None
    except RecursionError:
        raise origin.error(_TOO_DEEP) from None


def _complex(real: Any, imag: Any, origin: Origin) -> Any:
    if isinstance(real, str) and isinstance(imag, str):
        return f"{real}+{imag}j"
    real, imag = (canonical(from_object(part, origin), origin) for part in (real, imag))
    if real.shape != imag.shape or "c" in (real.dtype.kind, imag.dtype.kind):
        raise origin.error("the real and imaginary parts do not match; give two real arrays of one shape")
    return (real + 1j * imag).tolist()


def _named_values(node: dict[str, Any], path: str, depth: int, origin: Origin) -> Iterator[tuple[str, Any]]:
    if depth > MAX_NESTING:
        raise origin.error(_TOO_DEEP)
    for key, value in node.items():
        if isinstance(value, dict) and not _is_frame(value):
            yield from _named_values(value, f"{path}{key}.", depth + 1, origin)
        else:
            yield path + key, value


def _holds_numbers(value: Any) -> bool:
    """False for single values and for lists of names."""
    if not isinstance(value, list):
        return isinstance(value, dict)
    return not all(isinstance(item, str) and classify(item) is Kind.TEXT for item in value[:8])


def _is_numbered(node: dict[str, Any]) -> bool:
    return all(map(str.isdigit, node))


def _is_frame(node: dict[str, Any], *, is_whole: bool = False, is_vector: bool = False) -> bool:
    """Whether this is a pandas series or frame. Beside other values, only its numbered keys tell it from settings."""
    columns = list(node.values()) if all(isinstance(value, dict) for value in node.values()) else [node]
    is_flat = {type(cell) for column in columns for cell in column.values()} in ({str}, {str, type(None)})
    is_alone = is_whole and (is_vector or columns[0] is not node)
    return is_flat and (_is_numbered(node) or _is_numbered(columns[0]) or is_alone)


def _shape(value: Any, depth: int = 2) -> list[int]:
    items = list(value.values()) if isinstance(value, dict) else value
    return [len(items), *_shape(items[0], depth - 1)] if depth and isinstance(items, list) and items else []


def _matrix(value: Any, origin: Origin, names: Any = None, labels: Any = None) -> Array:
    """A list of rows, or whatever pandas writes: records, or columns or rows by their keys."""
    members = list(value.values()) if isinstance(value, dict) else value
    if not isinstance(members, list) or {type(member) for member in members} != {dict}:
        return from_columns(members, list(value) if isinstance(value, dict) else names, origin)
    if any(member.keys() != members[0].keys() for member in members):
        raise origin.error("the rows or columns differ in their keys; give every entry, with 0 for a zero")
    if isinstance(value, dict):
        by_columns = not _is_numbered(value) or _is_numbered(members[0])
        turned = [{key: column[row] for key, column in value.items()} for row in members[0]]
        if (_is_numbered(value) or not _is_numbered(members[0])) and turned != members:
            taken, other = ("columns", "rows") if by_columns else ("rows", "columns")
            origin.warn(f'took the outer keys for {taken}; if they are {other}, save with orient="split"')
        origin.rows, members = (list(members[0]), turned) if by_columns else (list(value), members)
    labels = labels if isinstance(labels, list) else ["index"]
    names = [key for key in members[0] if key not in labels and _holds_numbers([row[key] for row in members])]
    if len(names) < len(members[0]):
        origin.note(f"read only the columns {listing(names)}, as the others hold labels")
        origin.rows = labels_of([row[key] for key in members[0] if key not in names] for row in members)
    return from_columns([[row[key] for key in names] for row in members], names, origin)
