"""Text that assigns variables, as a script or a pasted session does.

Nothing is run. So a variable is read only if one assignment writes it out, and no other statement can change it.
"""

import ast
import re
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from itertools import accumulate
from typing import Any

from qgen.reading.expressions import FUNCTION, check_skipped
from qgen.reading.origin import MOST_PARTS, Origin, quote
from qgen.reading.text import IMPORT, filled_lines
from qgen.support import MAX_NESTING, Array, InputError

_NAME = r"[A-Za-z_][\w.]{0,80}"
_ROWS = r"(?<!\w)\[ *(?:\n|[-+.0-9\[(√π]|pi\b|[ij]\b|[\w.]+\()"
_CALL = rf"\b(?!{FUNCTION}|\w*(?:rray|atrix|tensor|Operator|vector|(?:float|int|complex)[0-9]+)\((?!c\())[a-zA-Z]\w*\("
# A name with rows in brackets or with a call, or a second name with its rows below it.
_SCRIPT = re.compile(rf"(?m)(?:^|;) *{_NAME} *=[^\n=]{{0,100}}(?:{_ROWS}|\($|{_CALL})|[0-9ij\]]\s+^{_NAME} *= *$")
_STATEMENT = re.compile(
    rf"(?m)(?:^|(?<=;)|(?<=[\])],)) *(?:({_NAME}) *=(?!=)|(?=[A-Za-z]|[\[(][\w, ~():]+[\])] *=))|\Z"
)
_INDEX = reduce(lambda inner, _: rf"[(\[{{](?:[^()\[\]{{}}]|{inner})*+[)\]}}]", range(MAX_NESTING), "(?!)")
_PART = rf"(?: *{_INDEX}|\.\w+|'| *\.\.\. *\n)*+"
# The other targets of one assignment, but not a call's keywords.
_OTHERS = rf"(?:(?:[, ]++[\w~]++{_PART}){{0,32}} *\]|(?: *, *\w++{_PART}){{1,32}}+(?![^(\n]{{0,99}}\)))"
_ASSIGNS = r"(?:[^\w\s<=>~!,;)\]]{0,3}|\.?<<|\.?>>+)=(?!=| *['\"%\\])"  # any sign before = that does not compare
# An index that cannot be followed to its end may hide an assignment.
_VIEW = r"(?:@views? |\b(?:view|reshape|vec|transpose)\()"
# Outside Python a call leaves its arguments alone, unless Julia marks it with ! or it reaches into the workspace.
_CHANGE = (
    rf"(?<![\w.'\"])NAME\b{_PART}(?: *(?:\+\+|--|[(\[{{])|{_OTHERS}? *{_ASSIGNS})"
    rf"|^ *\([\w, ]{{0,99}}\bNAME\b[\w, ]*\) *=|{_VIEW}NAME\b[^=\n]{{0,99}}\) *\.[-+*/]?=(?!=)"
    r"|\bNAME\.\w+\(|(?:!|\bnp\.[\w.]+)\(.{0,99}\bNAME\b"
    r"|\b(?:eval(?:in)?|assignin|load|run)(?:\(| \S+$)"
)
_PLAIN_ROW = re.compile(r"[\[{](?=[^\[\]{}]*,)[-+/0-9.,eEj\s]*[\]}]")
_BLANKS = dict.fromkeys(b"-+/0123456789.eEj", " ")
_TABLE_ROW = re.compile(r"""[-+.0-9\[({]|[\w"' ]*,""")
_READS = re.compile(
    r"print|display|len|str|repr|shape|size|ndim|dtype|copy|astype|tolist|array|dot|matmul|allclose|trace|sum|max|min"
    r"|solve|lstsq|p?inv|inverse|(?:slog)?det|norm|cond|matrix_rank|eig\w*|svd|qr|save\w*|imshow|spy|build"
)
_WITH_OUT = ("dot", "trace", "sum", "max", "min")
_SAVE = "scripts are not run; run it yourself, and save the final value with numpy.save or MATLAB's save"

Span = tuple[str, int, int]  # a variable's name, and where its value starts and ends


def from_script(text: str, origin: Origin, read: Callable[[str, Origin], Array]) -> Array | None:
    """The chosen variable, or None if this is no script. `read` gives the matrix of one value."""
    tree, spans = _python(text, origin) or (None, _assignments(text))
    if not spans:
        return None
    for number, title in filled_lines("" if tree else text[: spans[0][1]].rpartition("\n")[0]):
        check_skipped(title, origin, f"line {number}", is_header=True)
    shapes: dict[str, tuple[int, ...]] = {}
    for name, start, end in spans:
        # What cannot be read may still be the matrix that was meant, and must not lose to another in silence.
        has_rows = re.search(_ROWS, text[start:end])
        shape: tuple[int, ...] = (2, 2) if name == "A" or has_rows else ()
        with suppress(InputError):
            shape = read(text[start:end].rstrip(", \n"), Origin("")).shape if 1 < len(spans) <= MOST_PARTS else ()
        shapes[name] = max((2,) if has_rows and shape == (1, 1) else shape, shapes.get(name, ()))
    if set(shapes.values()) - {(1, 1)} == {()} and spans[1:] and re.search(_CALL, text):
        raise origin.error(f"the matrix is computed, and {_SAVE}")
    chosen = origin.choose(list(shapes.items()), "variable")
    start, end = next(span[1:] for span in spans if span[0] == chosen)
    if line := _python_change(chosen, tree) if tree else _other_change(chosen, text, start, end):
        raise origin.error(f"this statement may change {quote(chosen)}, and {_SAVE}", f"line {line}")
    value = "\n" * text.count("\n", 0, start) + text[start:end].rstrip(", \n")
    computed = origin.error(f"{quote(chosen)} is computed, and {_SAVE}")
    repeats_list = IMPORT.search(text) and "(" not in value and re.search(r"\] *\*|\* *\[", value)
    if repeats_list or set(re.findall(r"(?<![\w.])[A-Za-z_]\w*\b(?!=)", value)) & shapes.keys() - {chosen, "pi"}:
        raise computed
    try:
        return read(value, origin)
    except InputError as error:
        raise computed if re.search(_CALL, value) else error from None


def _assignments(text: str) -> list[Span]:
    """Those of MATLAB and its like. Rows without brackets run on to the next assignment."""
    spans: list[Span] = []
    name, start, depth, position, is_bracketed = "", 0, 0, 0, False
    for statement in _STATEMENT.finditer(text) if "=" in text and _SCRIPT.search(text) else ():
        passed, position = text[position : statement.start()], statement.start()
        if len(spans) > MOST_PARTS or (not name and not depth and re.search(r"(?m)^ *[-+.]?[0-9]", passed)):
            return spans if name else []  # Rows that belong to no variable are a table.
        depth += sum(map(passed.count, "[({")) - sum(map(passed.count, "])}"))
        is_bracketed = is_bracketed or bool(re.search(_ROWS, passed))
        if position == len(text) or (depth <= 0 and (statement[1] or is_bracketed)):
            spans += [(name, start, position)] if name else []
            name, start, is_bracketed = statement[1], position, False
    return spans


def _other_change(name: str, text: str, start: int, end: int) -> int:
    """A line that may change the variable which is assigned in this span, or else 0."""
    rest = text[:start] + "\n" * text.count("\n", start, end) + text[end:]
    # In Julia, B = A or a view of it gives the same numbers a second name.
    aliases = re.findall(rf"(?m)(\w+) *= *(?:{_VIEW}{re.escape(name)}\b|{re.escape(name)}'? *(?:;|$))", rest)[:64]
    shared = "".join(rf"|\b{alias} *(?:\[.*\] *\S?|\.\S?)=(?!=)|!\(.*\b{alias}\b" for alias in aliases)
    change = re.search(_CHANGE.replace("NAME", re.escape(name)) + shared, rest, re.MULTILINE)
    return rest.count("\n", 0, change.start()) + 1 if change else 0


def _python(text: str, origin: Origin) -> tuple[ast.Module, list[Span]] | None:
    """The tree and the assignments, if the text is Python."""
    if "=" not in text:
        return None
    # A row of plain numbers shrinks to [0], since a tree of a million would take a gigabyte. Positions count bytes.
    blanked = _PLAIN_ROW.sub(lambda row: row[0].translate(_BLANKS).replace(",", "0", 1).replace(",", " "), text)
    is_declared = IMPORT.search(text)
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(re.sub(r"[^\0-\x7f]", "_", blanked) if blanked.count(",") < 2**18 else "?")
    except (SyntaxError, RecursionError, MemoryError):
        if is_declared:
            raise origin.error(f"this Python is too long or has a syntax error, and {_SAVE}") from None
        return None
    starts = [0, 0, *accumulate(len(line) + 1 for line in text.split("\n"))]
    pairs: list[tuple[Any, Any]] = []
    for statement in ast.walk(tree):
        match statement:
            case ast.Assign(targets=[ast.Tuple(elts=names)], value=ast.Tuple(elts=values)) if len(names) == len(values):
                pairs += zip(names, values, strict=True)
            case ast.Assign(targets=[name, *_], value=value) | ast.AnnAssign(target=name, value=ast.expr() as value):
                pairs.append((name, value))
            case ast.Expr(lineno=line) if not is_declared and _TABLE_ROW.match(text, starts[line]):
                return None  # The rows of a table, under a title such as n = 2.
    named = [(name.id, value) for name, value in pairs if isinstance(name, ast.Name)]
    return tree, [(n, starts[at.lineno] + at.col_offset, starts[at.end_lineno] + at.end_col_offset) for n, at in named]


def _python_change(name: str, tree: ast.Module) -> int:
    """A line that does more with the variable than to assign it once and read it, or else 0."""
    parents = {child: node for node in ast.walk(tree) for child in ast.iter_child_nodes(node)}
    uses = [node for node in parents if isinstance(node, ast.Name)]
    first = next(use for use in uses if use.id == name and isinstance(use.ctx, ast.Store))
    own = [target for target in getattr(parents[first], "targets", [first]) if isinstance(target, ast.Name)]
    watched = {"exec", "eval", "globals", "locals", "vars", *(target.id for target in own)}
    defined = {node.name for node in parents if isinstance(node, ast.FunctionDef)}
    modules = {"np", "numpy", *(node.asname or node.name for node in parents if isinstance(node, ast.alias))}

    def is_only_read(node: Any) -> bool:
        match parent := parents[node]:
            case _ if not isinstance(getattr(node, "ctx", ast.Load()), ast.Load):
                return False
            case ast.Attribute(attr=word, ctx=ast.Load()) if _READS.fullmatch(word):
                return getattr(parents[parent], "func", None) is not parent or is_only_read(parent)
            case ast.Attribute() | ast.Subscript() | ast.keyword():  # A part of an array shares its numbers.
                return is_only_read(parent)
            case ast.Call(func=ast.Name(id=word) | ast.Attribute(attr=word) as function, args=arguments):
                # NumPy's out is the third argument, counting the array whose method is called.
                is_method = isinstance(function, ast.Attribute) and getattr(function.value, "id", "") not in modules
                writes = word != "print" and node in arguments[2 - (is_method and word in _WITH_OUT) :]
                # A flag without its name may be copy or overwrite.
                writes |= any(isinstance(getattr(argument, "value", None), bool) for argument in arguments)
                options = (at for at in parent.keywords if (at.arg, getattr(at.value, "value", 0)) != ("copy", True))
                writes |= any(re.match("out|overwrite|copy", option.arg or "out") for option in options)
                return bool(_READS.fullmatch(word)) and (word not in defined or node is function) and not writes
        return isinstance(parent, ast.BinOp | ast.UnaryOp | ast.Compare | ast.FormattedValue | ast.Expr | ast.AugAssign)

    changes = [use.lineno for use in uses if use.id in watched and use not in own and not is_only_read(use)]
    # Imports, definitions and patterns bind a name without an ast.Name.
    bound = ((node, getattr(node, "asname", None) or getattr(node, "name", "")) for node in parents)
    later = ((getattr(node, "lineno", 0), getattr(node, "col_offset", 0)) for node, to in bound if to in (name, "*"))
    changes += [place[0] for place in later if place > (first.lineno, first.col_offset)]
    return min(changes, default=0)
