"""The gates of sweeps: a Clifford loader for each row, and the trades and turns between them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import compress

import numpy as np

from qgen.ir.circuit import Block, Group, Role, Routine
from qgen.ir.gates import Gate, inverted, rz, z
from qgen.methods.draft import Writer
from qgen.methods.swept.plan import HALF_TURN, UNIT
from qgen.methods.swept.sweep import Layout, walk
from qgen.problem import Options
from qgen.support import Array, InputError, progress
from qgen.synthesis.clifford_loader import (
    Mode,
    clifford_loader,
    fermionic_swap,
    in_slots,
    packing,
    shallow_packing,
    two_fronts,
)


class SweptWriter(Writer):
    def check(self, options: Options) -> None:
        if options.amplify:
            raise InputError("sweeps amplify already, so the swept method takes no --amplify; leave out --amplify")
        if options.parametric and options.tuning != "none":
            way_out = "add --tuning none" if options.divides else "use --method fermionic"
            raise InputError(f"tuned phases depend on the matrix, and a --parametric file must not; {way_out}")


def pattern_of(rows: Array, options: Options) -> Array:
    """The entries that get gates. A parametric file must serve any data."""
    return np.asarray((rows != 0) | options.parametric)


def sweep_blocks(
    rows: Array,
    layout: Layout,
    phases: Array | None,
    qubits: Sequence[int],
    options: Options,
    selector: int | None = None,
) -> list[Block]:
    """`phases` has one for each row, in the order of loading. Without them the rows must be real, and are packed."""
    if phases is not None:
        return list(_turned(rows, layout, phases.tolist(), qubits, options, selector))
    pairs = len(qubits) // 2
    left = pairs // 2 if selector is None else 0
    frame, slots = packing(qubits, left, pairs - left)
    if _has_two_fronts(options, selector):
        frame = shallow_packing(qubits, left, pairs - left)
    blocks = []
    for number, row in enumerate(progress.track(layout.rows, "writing loaders")):
        amplitudes = in_slots(rows[row, layout.line].tolist(), slots)
        modes, (first, last) = list(zip(qubits, amplitudes, strict=True)), np.flatnonzero(amplitudes)[[0, -1]]
        if first < last and _has_two_fronts(options, selector):
            cut = (first + last + 1 + number % 2) // 2
            turned = [(qubit, 1j * amplitude) for qubit, amplitude in modes[first:cut]]
            gates = [*map(z, qubits[:cut]), *two_fronts(turned, modes[cut : last + 1], tunable=False)]
        else:
            gates = _one_front(modes, options, selector)
        blocks.append(Block(f"load row {row}", gates, Role.LOADER))
    return [Block("pack", frame), *blocks, Block("unpack", inverted(frame))]


def _has_two_fronts(options: Options, selector: int | None) -> bool:
    """A selector stands at one end, and a tree is shallower still.

    A wide Clifford+T file is verified against the exact gates for its header, so those must stay as they are.
    """
    return selector is None and options.opt != "depth" and not options.epsilon


def _one_front(modes: Sequence[Mode], options: Options, selector: int | None) -> list[Gate]:
    return clifford_loader(modes, tree=options.opt == "depth", tunable=options.parametric, selector=selector)


def _turned(
    rows: Array, layout: Layout, phases: list[int], qubits: Sequence[int], options: Options, selector: int | None
) -> Iterator[Block]:
    """A row's phase is rz before and after its loader, and a loader's string of signs is rz too.

    Each mode owes the sum of these until it is next loaded, so that a sparse row costs only as much as its entries.
    """
    owed = np.zeros(len(qubits), dtype=int)  # by place

    def settled(places: Iterable[int], keep: int) -> list[Gate]:
        due = {qubits[place]: (int(owed[place]) - keep) % (2 * HALF_TURN) for place in places}
        return [z(qubit) if turn == HALF_TURN else rz(turn * UNIT, qubit) for qubit, turn in due.items() if turn]

    def trade(places: Iterable[int]) -> None:
        for place in places:
            owed[place : place + 2] = owed[place + 1], owed[place]

    halved, first_tie = _has_two_fronts(options, selector), len(layout.shares) or len(rows)
    steps = walk(layout, pattern_of(rows, options), absorbing=halved)[0]
    for number, (step, phase) in enumerate(zip(steps, progress.track(phases, "writing loaders"), strict=True)):
        start, end = int(step.places[0]) if selector is None else 0, int(step.places[-1]) + 1
        cut = step.cut(number) if halved and end - start > 1 else start
        gates = [gate for place in step.trades for gate in fermionic_swap(qubits[place], qubits[place + 1])]
        trade(step.trades)
        owed[start:cut] += HALF_TURN // 2
        gates += settled(step.places.tolist(), phase)
        owed[step.places] = phase
        owed[start:cut] += HALF_TURN // 2
        owed[:start] += HALF_TURN
        name = f"row {step.row}" if step.row < first_tie else f"tie {step.row - first_tie}"
        yield from [Block(f"meet {name}", gates)] if gates else []

        entries = np.zeros(end - start, dtype=np.complex128)
        entries[step.places - start] = rows[step.row, step.modes]
        modes = list(zip(qubits[start:end], entries.tolist(), strict=True))
        if cut > start:
            gates = two_fronts(modes[: cut - start], modes[cut - start :], tunable=options.parametric, trades=step.ends)
            trade(compress((start, end - 2), step.ends))
        else:
            gates = _one_front(modes, options, selector)
        yield Block(f"load {name}", gates, Role.LOADER) if step.row < first_tie else Block(name, gates)
    if gates := settled(range(len(qubits)), 0):
        yield Block("settle", gates)


def swept_blocks(sweep: Sequence[Block], phases: Array, qubits: Sequence[int]) -> list[Block]:
    """The sweep forth and back, with a turn of every mode between each two."""
    forth = Routine("sweep", sweep)
    back = Routine(
        "unsweep", [block.with_gates(inverted(block.gates)) for block in reversed(sweep)] if len(phases) else []
    )
    blocks = [Block("", forth, group=Group.numbered("sweep", 1, Role.REPETITION))]
    angles = (phases * UNIT).tolist()
    turns = {
        each: Routine("turn", [Block("turn", [rz(each, qubit) for qubit in qubits])], each) for each in set(angles)
    }
    for number, angle in enumerate(angles, start=1):
        blocks.append(Block("", turns[angle], group=Group.numbered("turn", number, Role.INTERLUDE)))
        blocks.append(
            Block("", back if number % 2 else forth, group=Group.numbered("sweep", number + 1, Role.REPETITION))
        )
    return blocks
