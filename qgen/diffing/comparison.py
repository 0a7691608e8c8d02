"""Everything that changed between two files, or between two read-out sets, or two folders of them."""

from dataclasses import dataclass, replace
from pathlib import Path

from qgen.compiler.resources import resources
from qgen.diffing.answers import Verdict, compare_answers
from qgen.diffing.bodies import BlockChange, Body, Mismatch, block_changes, first_gate, first_statement
from qgen.diffing.headers import Change, InputChange, changes, input_changes, line_changes, option_changes
from qgen.diffing.trees import circuits_under, nothing_under
from qgen.qasm.source import Source
from qgen.running.folders import read_circuits
from qgen.support import InputError, log, shown

RESOURCES = ("qubits", "toffolis", "two_qubit_gates", "two_qubit_depth")


@dataclass(frozen=True)
class Comparison:
    """For folders, `blocks` covers all circuits, and the other details are of the first circuit that differs."""

    old: str
    new: str
    options: list[Change]
    inputs: list[InputChange]
    header: list[Change]  # only where no changed option or input explains them
    circuits: dict[str, str]  # the members of a read-out set that are "changed", "added" or "removed"
    resources: list[Change]
    blocks: list[BlockChange]
    first_gate: Mismatch | None
    first_statement: Mismatch | None
    answer: Verdict

    @property
    def same(self) -> bool:
        return not any((self.options, self.inputs, self.header, self.circuits, self.first_gate, self.first_statement))


@dataclass(frozen=True)
class TreeComparison:
    """Files and sets go by their paths within the folders."""

    old: str
    new: str
    added: list[str]
    removed: list[str]
    unchanged: list[str]
    changed: dict[str, Comparison]

    @property
    def same(self) -> bool:
        return not (self.added or self.removed or self.changed)


def compare(old_path: Path, new_path: Path) -> Comparison | TreeComparison:
    if not (old_path.is_dir() and new_path.is_dir()):
        return _of_sets(old_path, new_path)
    old, new = circuits_under(old_path), circuits_under(new_path)
    if not (old or new):
        raise nothing_under(old_path)
    if "." in old and "." in new:
        if len(old | new) > 1:
            log.warning("these are two read-out sets, so other circuits in their folders do not count")
        return _of_sets(old_path, new_path)
    pairs = {name: _of_sets(old[name], new[name]) for name in old if name in new}
    return TreeComparison(
        old=shown(old_path),
        new=shown(new_path),
        added=[name for name in new if name not in old],
        removed=[name for name in old if name not in new],
        unchanged=[name for name, pair in pairs.items() if pair.same],
        changed={name: pair for name, pair in pairs.items() if not pair.same},
    )


def _of_sets(old_path: Path, new_path: Path) -> Comparison:
    if old_path.is_dir() != new_path.is_dir():
        raise InputError(
            f"of {shown(old_path)} and {shown(new_path)} only one is a folder; give two files or two folders"
        )
    old, new = read_circuits(old_path), read_circuits(new_path)
    before, after, pairs, circuits = old.lead, new.lead, {}, {}
    if old.is_readout:
        pairs = {name: _of_pair(old[name], new[name]) for name in old if name in new}
        circuits = {
            name: "added" if name not in old else "removed" if name not in new else "changed"
            for name in {**old, **new}
            if name not in pairs or not pairs[name].same
        }
    if lead := min(pairs, key=lambda name: pairs[name].same, default=None):
        before, after = old[lead], new[lead]
    result = pairs[lead] if lead else _of_pair(before, after)
    if circuits:
        blocks = {block.name: block for pair in (*pairs.values(), result) for block in pair.blocks}
        options = [change for change in result.options if change.name != "readout"]
        inputs = input_changes(old.header, new.header) if old.header.side or new.header.side else result.inputs
        result = replace(result, options=options, inputs=inputs, header=[] if inputs else result.header)
        result = replace(result, circuits=circuits, blocks=list(blocks.values()))
    result = replace(result, old=shown(old_path), new=shown(new_path))
    if result.same:
        return result
    return replace(result, resources=changes(_costs(before), _costs(after)), answer=compare_answers(old, new))


def _of_pair(old: Source, new: Source) -> Comparison:
    before, after = Body(old), Body(new)
    options, inputs = option_changes(old.header, new.header), input_changes(old.header, new.header)
    gate = first_gate(before, after)
    return Comparison(
        old=old.name,
        new=new.name,
        options=options,
        inputs=inputs,
        header=[] if options or inputs else line_changes(old.header, new.header),
        circuits={},
        resources=[],
        # Blocks are only comments, so they differ only if gates do.
        blocks=block_changes(before, after) if gate else [],
        first_gate=gate,
        first_statement=first_statement(before, after),
        answer=Verdict(True, "the circuits are the same"),
    )


def _costs(source: Source) -> dict[str, object]:
    found = resources(source.circuit)
    return {"gates": source.circuit.size, **{name: found[name] for name in RESOURCES}}
