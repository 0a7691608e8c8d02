"""Everything that changed between two files, or between two read-out folders."""

from dataclasses import dataclass, replace
from pathlib import Path

from qgen.compiler.resources import resources
from qgen.diffing.answers import Verdict, compare_answers
from qgen.diffing.bodies import BlockChange, Body, Mismatch, block_changes, first_gate, first_statement
from qgen.diffing.headers import Change, InputChange, changes, input_changes, line_changes, option_changes
from qgen.qasm.source import Source
from qgen.running.folders import read_circuits
from qgen.support import InputError, shown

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


def compare(old_path: Path, new_path: Path) -> Comparison:
    old, new = read_circuits(old_path), read_circuits(new_path)
    if old.is_readout != new.is_readout:
        raise InputError(
            f"of {shown(old_path)} and {shown(new_path)} only one is a folder; give two files or two read-out folders"
        )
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
        result = replace(result, options=options, circuits=circuits, blocks=list(blocks.values()))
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
