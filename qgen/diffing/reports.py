"""A comparison as plain text, Markdown or JSON."""

import json
import re
from collections.abc import Iterator

from qgen.diffing.bodies import BlockChange, Mismatch, Place
from qgen.diffing.comparison import Comparison
from qgen.diffing.headers import Change, spelled
from qgen.support import shown

MOST_ROWS = 12  # in one section: a comment on a pull request has a size limit
_VERDICTS = {True: "same", False: "different", None: "not compared"}
_RESOURCE_NAMES = {"toffolis": "Toffolis", "two_qubit_gates": "two-qubit gates", "two_qubit_depth": "two-qubit depth"}

Rows = list[tuple[str, str]]


def _arrow(change: Change) -> str:
    return f"{spelled(change.old)} -> {spelled(change.new)}"


def _cost(change: Change) -> tuple[str, str]:
    old, new = int(str(change.old)), int(str(change.new))
    return _RESOURCE_NAMES.get(change.name, change.name), f"{old:,} -> {new:,} ({new - old:+,})"


def _block(block: BlockChange) -> str:
    if block.old_gates is None:
        return f"added, {block.new_gates} gate(s)"
    if block.new_gates is None:
        return f"removed, {block.old_gates} gate(s)"
    if block.old_gates == block.new_gates:
        return f"changed, still {block.new_gates} gate(s)"
    return f"changed, {block.old_gates} -> {block.new_gates} gates"


def _places(mismatch: Mismatch | None) -> Rows:
    def row(side: str, place: Place | None) -> tuple[str, str]:
        if place is None:
            return side, "(no more)"
        return f"{side}, line {place.line}" + (f", in {place.block}" if place.block else ""), place.text

    return [row("old", mismatch.old), row("new", mismatch.new)] if mismatch else []


def _sections(comparison: Comparison) -> Iterator[tuple[str, Rows]]:
    lead = next((f" (in {name})" for name, change in comparison.circuits.items() if change == "changed"), "")
    sections = {
        "options": [(change.name.replace("_", "-"), _arrow(change)) for change in comparison.options],
        "inputs": [(change.name, change.what) for change in comparison.inputs],
        "circuits": list(comparison.circuits.items()),
        f"header{lead}": [(change.name, _arrow(change)) for change in comparison.header],
        f"resources{lead}": list(map(_cost, comparison.resources)),
        "blocks": [(block.name, _block(block)) for block in comparison.blocks],
        f"first differing gate{lead}": _places(comparison.first_gate),
        f"first differing statement{lead}": _places(comparison.first_statement),
    }
    for title, rows in sections.items():
        if len(rows) > MOST_ROWS:
            rows[MOST_ROWS - 1 :] = [("...", f"{len(rows) - MOST_ROWS + 1} more, which --json lists")]
        if rows:
            yield title, [(shown(name[:80]), shown(what[:200])) for name, what in rows]


def as_text(comparison: Comparison) -> str:
    if comparison.same:
        return f"{comparison.old} and {comparison.new} are the same\n"
    lines = [f"{comparison.old} and {comparison.new} differ"]
    for title, rows in _sections(comparison):
        width = max(len(name) for name, _ in rows)
        lines += [f"{title}:", *(f"  {name:<{width}}  {what}" for name, what in rows)]
    lines.append(f"answer: {_VERDICTS[comparison.answer.same]}: {shown(comparison.answer.detail)}")
    return "\n".join(lines) + "\n"


def _code(text: str) -> str:
    """A code span that nothing in the text can close, so that it makes no link, mention or markup."""
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    padding = " " if len(fence) > 1 else ""
    return f"{fence}{padding}{text}{padding}{fence}"


def as_markdown(comparison: Comparison) -> str:
    names = f"{_code(comparison.old)} and {_code(comparison.new)}"
    if comparison.same:
        return f"{names} are the same.\n"
    verdict = f"**Answer: {_VERDICTS[comparison.answer.same]}.** {_code(shown(comparison.answer.detail))}"
    lines = [f"### {names} differ", "", verdict, ""]
    for title, rows in _sections(comparison):
        lines += [f"- **{title[0].upper()}{title[1:]}**", *(f"  - {_code(name)}: {_code(what)}" for name, what in rows)]
    return "\n".join(lines) + "\n"


def _mismatch(mismatch: Mismatch | None) -> object:
    return mismatch and {side: place and place._asdict() for side, place in mismatch._asdict().items()}


def as_json(comparison: Comparison) -> str:
    fields = {
        "old": comparison.old,
        "new": comparison.new,
        "same": comparison.same,
        "options": [change._asdict() for change in comparison.options],
        "inputs": [change._asdict() for change in comparison.inputs],
        "circuits": comparison.circuits,
        "header": [change._asdict() for change in comparison.header],
        "resources": [change._asdict() for change in comparison.resources],
        "blocks": [block._asdict() for block in comparison.blocks],
        "first_gate": _mismatch(comparison.first_gate),
        "first_statement": _mismatch(comparison.first_statement),
        "answer": comparison.answer._asdict(),
    }
    return json.dumps(fields) + "\n"
