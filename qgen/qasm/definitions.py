"""Gate definitions, in both directions: a long file spells each repeated routine once."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from qgen.ir.circuit import Circuit, Routine
from qgen.qasm.dialects import dialect_of

# Fewer consumers read definitions, so a file of up to this many gates stays flat.
MOST_FLAT_GATES = 4000
ANGLE, OPERAND = "phi", "a{}"
_DEFINITION = re.compile(r"\bgate\s+(\w+)\s*(?:\(\s*(\w+)\s*\))?([\w\s,]*)\{([^{}]*)\}")
_COMMENT = re.compile(r"//[^\n]*|/\*.*?\*/", re.DOTALL)


def routines_to_define(circuit: Circuit) -> dict[str, Routine]:
    options = circuit.header.options
    flat = options.flat or options.device or options.parametric  # a gate's body cannot see inputs
    if flat or circuit.size <= MOST_FLAT_GATES or not dialect_of(circuit.header).defines_gates:
        return {}
    return {each.name: each for block in circuit.blocks if isinstance(each := block.gates, Routine) and each}


class Definition(NamedTuple):
    """A definition as it was read, with its body rewritten for the operands q[0], q[1] and so on."""

    parameter: str | None
    operands: int
    body: str
    position: int


def split_definitions(text: str) -> tuple[str, dict[str, Definition]]:
    """The text with its definitions blanked out, so that positions and line numbers hold, and the definitions."""
    if not re.search(r"\bgate\s", text):
        return text, {}
    definitions, parts, done = {}, [], 0
    for found in _DEFINITION.finditer(_COMMENT.sub(lambda comment: " " * len(comment[0]), text)):
        formals = [name.strip() for name in found[3].split(",")]
        if found[1] in definitions or len(set(formals)) < len(formals):
            continue  # left in the text, where the parser refuses it
        body = _with_operands(text[found.start(4) : found.end(4)], formals)
        definitions[found[1]] = Definition(found[2], len(formals), body, found.start())
        parts += [text[done : found.start()], re.sub(r"[^\n]", " ", text[found.start() : found.end()])]
        done = found.end()
    return "".join([*parts, text[done:]]), definitions


def _with_operands(body: str, formals: Sequence[str]) -> str:
    # A body cannot see the register, so any q or $ of its own is spoilt on the way.
    places = {"q": "?", "$": "?"} | {name: f"q[{index}]" for index, name in enumerate(formals)}
    return re.sub(rf"{_COMMENT.pattern}|\w+|\$", lambda word: places.get(word[0], word[0]), body, flags=re.DOTALL)
