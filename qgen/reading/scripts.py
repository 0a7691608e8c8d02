"""Text that assigns several variables, as a MATLAB or Python script or a pasted session does."""

import re
from collections.abc import Callable
from contextlib import suppress

from qgen.reading.origin import MOST_PARTS, Origin, quote
from qgen.support import Array, InputError

_NAME = r"[A-Za-z_][\w.]{0,80}"
_ROWS = r"(?<!\w)\[ *(?:\n|[-+.0-9\[(√π]|pi\b|[ij]\b|[\w.]+\()"
# A name with rows in brackets, or a second name with its rows below it.
_SCRIPT = re.compile(rf"(?m)(?:^|;) *{_NAME} *=[^\n=]{{0,100}}(?:{_ROWS}|\($)|[0-9ij\]]\s+^{_NAME} *= *$")
_STATEMENT = re.compile(rf"(?m)(?:^|(?<=;)|(?<=[\])],)) *(?:({_NAME}) *=(?!=)|(?=[A-Za-z]))|\Z")
_CHANGE = r" *(?:[(\[][^=\n]{0,100}[)\]] *[-+*/]?|[-+*/@])=(?!=)"

Span = tuple[str, int, int]  # a variable's name, and where its assignment starts and ends


def assignments(text: str) -> list[Span]:
    """The name and the span of each, if this is a script. Rows without brackets run on to the next assignment."""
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


def from_script(text: str, spans: list[Span], origin: Origin, read: Callable[[str, Origin], Array]) -> Array:
    """`read` gives the matrix of one assignment."""
    parts = []
    for name, start, end in spans:
        # What cannot be read may still be the matrix that was meant, and must not lose to another in silence.
        has_rows = re.search(_ROWS, text[start:end])
        shape: tuple[int, ...] = (2, 2) if name == "A" or has_rows else ()
        with suppress(InputError):
            shape = read(text[start:end].rstrip(", \n"), Origin("")).shape if 1 < len(spans) <= MOST_PARTS else ()
        parts.append((name, (2,) if has_rows and shape == (1, 1) else shape))
    chosen = origin.choose(parts, "variable")
    start, end = next(span[1:] for span in spans if span[0] == chosen)
    if change := re.search(rf"(?<![\w.]){re.escape(chosen)}{_CHANGE}", text):
        raise origin.error(f"{quote(change[0])} changes the variable, and scripts are not run; save its final value")
    if re.search(rf"\({re.escape(chosen)}\b|\b{re.escape(chosen)}\.\w+\(", text[end:]):
        origin.note("read the assignment alone; the other statements were not run")
    return read("\n" * text.count("\n", 0, start) + text[start:end].rstrip(", \n"), origin)
