"""The determinant, inverse and solver of Zenchuk et al. (arXiv:2401.16619), operator by operator.

Where the printed text cannot be followed, docs/algorithms.md gives the correction used here.
"""

from collections.abc import Sequence

from qgen.ir import Block, Gate, Group, Pattern, conjugated, cx, h, holding, mcx, mcz, ones_of, x
from qgen.methods.draft import Draft, Request
from qgen.methods.paper.registers import contraction, drops_reference, lay_out, load_inputs, rejected_reference
from qgen.support import progress

Register = Sequence[int]


def printed_draft(request: Request) -> Draft:
    rows, records = lay_out(request)
    blocks = load_inputs(request)
    registers, alg = request.space.registers, request.options.alg
    if alg != "det":
        blocks.append(Block("W_SRC", _label_minors(rows, registers["R"], registers["C"])))
    for k, record in enumerate(progress.track(records, "building W_k")):
        for j in range(k + 1, len(rows)):
            blocks.append(Block(f"V S{j} A{k}", _record_position(rows[j], k, record, j - k), group=Group(f"W_{k}")))
            blocks.append(Block(f"U S{k} S{j}", _swap_back(rows[k], rows[j], record, j - k), group=Group(f"W_{k}")))
    blocks.append(Block("H_A", [h(qubit) for record in records for qubit in record]))
    blocks.append(Block("X_S", [x(qubit) for j, row in enumerate(rows) for qubit in ones_of(row, j)]))

    checked = [qubit for register in (*rows, *records) for qubit in register]
    sorted_rows = dict.fromkeys(checked, 0)
    if alg != "solve":
        patterns: list[Pattern] = [sorted_rows]
        if drops_reference(request):
            patterns.append(sorted_rows | holding(registers["R"], 0))
        return Draft(request, blocks, patterns, checked, reference=rejected_reference(request))

    blocks.append(contraction(registers["C"], registers["b"]))
    contracted = dict.fromkeys(registers["C"] + registers["b"], 0)
    flag = None
    if request.has_flag:
        (inverted,), (solved,) = registers["B"], registers["flag"]
        flag = [mcx(sorted_rows, inverted), x(inverted), mcx(contracted | {inverted: 0}, solved)]
    return Draft(
        request,
        blocks,
        [sorted_rows | contracted],
        [*checked, *contracted],
        reference=rejected_reference(request),
        printed_flag=flag,
    )


def _flip_all(controls: Pattern, targets: Sequence[int]) -> list[Gate]:
    return conjugated([cx(targets[0], other) for other in targets[1:]], [mcx(controls, targets[0])])


def _label_minors(rows: Sequence[Register], row_label: Register, column_label: Register) -> list[Gate]:
    """W_SRC: write j into R and i into C where S_0 holds j and S_i holds 0."""
    return [
        gate
        for i in range(1, len(rows))
        for j in range(1, len(rows))
        for gate in _flip_all(
            holding(rows[i], 0) | holding(rows[0], j), ones_of(row_label, j) + ones_of(column_label, i)
        )
    ]


def _record_position(row: Register, value: int, record: Register, offset: int) -> list[Gate]:
    """V: where the row holds the value, write its offset into the record and change the sign."""
    excited = ones_of(record, offset)
    return [*_flip_all(holding(row, value), excited), mcz(holding(row, value) | {excited[0]: 1})]


def _swap_back(home: Register, row: Register, record: Register, offset: int) -> list[Gate]:
    """U: swap two rows where the record holds the offset."""
    return [
        gate
        for first, second in zip(home, row, strict=True)
        for gate in conjugated([cx(second, first)], [mcx(holding(record, offset) | {first: 1}, second)])
    ]
