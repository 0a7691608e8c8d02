"""The paper's registers and accepted state from far fewer gates. Only the rejected branch differs."""

from collections.abc import Sequence
from math import pi

from qgen.ir import Block, Gate, conjugated, cx, inverted, ones_of, x
from qgen.methods.draft import Draft, Request
from qgen.methods.paper.antisymmetriser import Antisymmetriser
from qgen.methods.paper.registers import drops_reference, lay_out, load_inputs, rejected_reference
from qgen.synthesis.ladders import reduce_to_two
from qgen.synthesis.parity import summed_into_first
from qgen.synthesis.workspace import Workspace

Register = Sequence[int]


def optimised_draft(request: Request) -> Draft:
    rows, records = lay_out(request)
    space, alg = request.space, request.options.alg
    registers, width = space.registers, len(rows[0])
    space.release(qubit for record in records for qubit in record)

    # R is a copy of S0, so it can stand in for S0 wherever that is only read.
    merged = alg != "det" and len(rows) == 1 << width
    blocks = load_inputs(request, "R" if merged else "S0")
    checks: dict[int, int] = {}
    damping = 1.0
    if merged:
        space.release(rows[0])
        rows[0] = registers["R"]
    if alg != "det":
        copy = [] if merged else list(map(cx, rows[0], registers["R"]))
        if alg == "inverse":
            locate = _locate_zero(rows, registers["C"], request, clean=True)
        else:
            # Taking the position out of b, and keeping b = 0, is the paper's product without C.
            space.release(registers["C"] + registers.get("B", ()))
            locate = inverted(_locate_zero(rows, registers["b"], request, clean=False))
            checks |= dict.fromkeys(registers["b"], 0)
            damping = 2 ** (-width / 2)
        blocks.append(Block("W_SRC", copy + locate))

    few_t = request.options.epsilon is not None
    sorter = Antisymmetriser(space, shallow=request.shallow, few_t=few_t, kept=rows[0] if merged else ())
    blocks += sorter.build(rows)
    checks |= sorter.checks
    blocks.append(Block("X_S", [x(qubit) for qubit, value in checks.items() if value]))
    marks = space.borrow(drops_reference(request))
    for mark in marks:
        blocks.append(Block("mark R = 0", _test_zero(registers["R"], mark, space, "and")))
        checks[mark] = 0
    return Draft(
        request,
        blocks,
        [dict.fromkeys(checks, 0)],
        sorted(checks),
        phase=pi * (sorter.sign_changes % 2),
        damping=damping * sorter.damping,
        reference=rejected_reference(request, marks),
        spoilable=True,
    )


def _mark_zero(register: Register, clean: Sequence[int]) -> tuple[list[Gate], list[int]]:
    gates, pair = reduce_to_two(register, clean)
    return [*map(x, register), *gates], pair


def _test_zero(register: Register, target: int, space: Workspace, toffoli: str) -> list[Gate]:
    clean = space.borrow(max(0, len(register) - 2))
    compute, pair = _mark_zero(register, clean)
    space.release(clean)
    return conjugated(compute, [Gate(toffoli if len(pair) == 2 else "cx", (*pair, target))])


def _locate_zero(rows: Sequence[Register], label: Register, request: Request, *, clean: bool) -> list[Gate]:
    """XOR into the label the number of the row that holds 0.

    At most one row does on an accepted path, so the label is still 0 when a test fires, and `raise` is exact.
    """
    space = request.space
    if request.shallow and len(rows) > 4 and space.available >= (len(rows) - 1) * (len(label) - 1):
        return _locate_zero_at_once(rows, label, space)
    gates: list[Gate] = []
    for number in sorted(range(1, len(rows)), key=lambda number: (number.bit_count() > 1, number)):
        first, *others = ones_of(label, number)
        test = _test_zero(rows[number], first, space, "and" if clean and not others else "raise")
        gates += conjugated([cx(first, other) for other in others], test)
    return gates


def _locate_zero_at_once(rows: Sequence[Register], label: Register, space: Workspace) -> list[Gate]:
    compute: list[Gate] = []
    borrowed: list[int] = []
    marks: dict[int, int] = {}
    for number in range(1, len(rows)):
        marks[number], *clean = space.borrow(len(label) - 1)
        borrowed += [marks[number], *clean]
        gates, pair = _mark_zero(rows[number], clean)
        compute += [*gates, Gate("and", (*pair, marks[number]))]
    read: list[Gate] = []
    for bit in reversed(range(len(label))):
        half = 1 << bit
        upper = [marks[number] for number in range(half, min(2 * half, len(rows)))]
        compute += [cx(mark, marks[offset]) for offset, mark in enumerate(upper) if offset]
        compute += summed_into_first(upper)
        read.append(cx(upper[0], label[bit]))
    space.release(borrowed)
    return conjugated(compute, read)
