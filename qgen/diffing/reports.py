"""A comparison as plain text, Markdown or JSON."""

import json
import re
from collections.abc import Callable, Iterator

from qgen.diffing.bodies import BlockChange, Mismatch, Place
from qgen.diffing.comparison import Comparison, TreeComparison
from qgen.diffing.headers import Change, spelled
from qgen.support import shown

MOST_ROWS = 12  # in one section: a comment on a pull request has a size limit
MOST_REPORTS = 20  # for a folder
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


def _details(comparison: Comparison | TreeComparison) -> dict[str, Rows]:
    if isinstance(comparison, TreeComparison):
        kinds = {"added": comparison.added, "removed": comparison.removed, "changed": comparison.changed}
        return {kind: [(name, _fate(comparison, name)) for name in names] for kind, names in kinds.items()}
    lead = next((f" (in {name})" for name, change in comparison.circuits.items() if change == "changed"), "")
    return {
        "options": [(change.name.replace("_", "-"), _arrow(change)) for change in comparison.options],
        "inputs": [(change.name, change.what) for change in comparison.inputs],
        "circuits": list(comparison.circuits.items()),
        f"header{lead}": [(change.name, _arrow(change)) for change in comparison.header],
        f"resources{lead}": list(map(_cost, comparison.resources)),
        "blocks": [(block.name, _block(block)) for block in comparison.blocks],
        f"first differing gate{lead}": _places(comparison.first_gate),
        f"first differing statement{lead}": _places(comparison.first_statement),
    }


def _fate(tree: TreeComparison, name: str) -> str:
    if pair := tree.changed.get(name):
        return f"answer: {_VERDICTS[pair.answer.same]}"
    return "a circuit" if name.endswith(".qasm") else "a read-out set"


def _sections(comparison: Comparison | TreeComparison) -> Iterator[tuple[str, Rows]]:
    for title, rows in _details(comparison).items():
        if len(rows) > MOST_ROWS:
            rows[MOST_ROWS - 1 :] = [("...", f"{len(rows) - MOST_ROWS + 1} more, which --json lists")]
        if rows:
            yield title, [(shown(name[:80]), shown(what[:200])) for name, what in rows]


def _reports(tree: TreeComparison, form: Callable[[Comparison], str]) -> list[str]:
    pairs = list(tree.changed.values())
    rest = [f"\n{len(pairs) - MOST_REPORTS} more differ, which --json describes."] * (len(pairs) > MOST_REPORTS)
    return [*("\n" + form(pair).rstrip() for pair in pairs[:MOST_REPORTS]), *rest]


def as_text(comparison: Comparison | TreeComparison) -> str:
    if comparison.same:
        return f"{comparison.old} and {comparison.new} are the same\n"
    lines = [f"{comparison.old} and {comparison.new} differ"]
    for title, rows in _sections(comparison):
        width = max(len(name) for name, _ in rows)
        lines += [f"{title}:", *(f"  {name:<{width}}  {what}" for name, what in rows)]
    if isinstance(comparison, TreeComparison):
        lines += _reports(comparison, as_text)
    else:
        lines.append(f"answer: {_VERDICTS[comparison.answer.same]}: {shown(comparison.answer.detail)}")
    return "\n".join(lines) + "\n"


def _code(text: str) -> str:
    """A code span that nothing in the text can close, so that it makes no link, mention or markup."""
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    padding = " " if len(fence) > 1 else ""
    return f"{fence}{padding}{text}{padding}{fence}"


def as_markdown(comparison: Comparison | TreeComparison) -> str:
    names = f"{_code(comparison.old)} and {_code(comparison.new)}"
    if comparison.same:
        return f"{names} are the same.\n"
    lines = [f"### {names} differ", ""]
    for title, rows in _sections(comparison):
        lines += [f"- **{title[0].upper()}{title[1:]}**", *(f"  - {_code(name)}: {_code(what)}" for name, what in rows)]
    if isinstance(comparison, TreeComparison):
        lines += _reports(comparison, as_markdown)
    else:
        lines.insert(2, f"**Answer: {_VERDICTS[comparison.answer.same]}.** {_code(shown(comparison.answer.detail))}\n")
    return "\n".join(lines) + "\n"


def _mismatch(mismatch: Mismatch | None) -> object:
    return mismatch and {side: place and place._asdict() for side, place in mismatch._asdict().items()}


def as_json(comparison: Comparison | TreeComparison) -> str:
    return json.dumps(_fields(comparison)) + "\n"


def _fields(comparison: Comparison | TreeComparison) -> dict[str, object]:
    if isinstance(comparison, TreeComparison):
        changed = {name: _fields(pair) for name, pair in comparison.changed.items()}
        return {**vars(comparison), "same": comparison.same, "changed": changed}
    return {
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
