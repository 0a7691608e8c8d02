"""The gates of one sweep: a Clifford loader for each row, on a line of modes that is ordered from the zeros alone."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qgen.ir.circuit import Block, Group, Role, Routine
from qgen.ir.gates import Gate, inverted, rz, z
from qgen.methods.draft import Writer
from qgen.methods.swept.plan import HALF_TURN, UNIT
from qgen.problem import Options
from qgen.support import InputError, progress
from qgen.support.arrays import Array
from qgen.synthesis.clifford_loader import clifford_loader, fermionic_swap, in_slots, packing


class SweptWriter(Writer):
    def check(self, options: Options) -> None:
        if options.amplify:
            raise InputError(
                "sweeps amplify already, so the swept method takes no --amplify; give more --sweeps instead"
            )
        if options.parametric:
            raise InputError(
                "the phases of sweeps depend on the matrix, and a --parametric file must not; use --method fermionic"
            )


class Layout(NamedTuple):
    rows: list[int]  # in the order in which they are loaded
    line: list[int]  # the mode on each qubit of the line, before the sweep
    traveller: int | None = None  # a mode that most rows share, and that moves along the line to meet each


def laid_out(pattern: Array) -> Layout:
    """Orders of the rows and the columns that keep each row's entries close together."""
    options = [np.arange(pattern.shape[1])]
    if not pattern.all():
        from scipy.sparse import csgraph, csr_array

        sparse = csr_array(pattern.astype(np.int32))
        options.append(csgraph.reverse_cuthill_mckee(csr_array(sparse.T @ sparse).sorted_indices(), True))
    line = min(options, key=lambda order: int(np.diff(spans(pattern[:, order]), axis=0).sum()))
    return Layout(np.argsort(spans(pattern[:, line]).sum(axis=0), kind="stable").tolist(), line.tolist())


def as_they_stand(rows: Array) -> Layout:
    return Layout(list(range(len(rows))), list(range(rows.shape[1])))


def spans(pattern: Array) -> Array:
    """Each row's first and last place."""
    return np.array([pattern.argmax(axis=1), pattern.shape[1] - 1 - pattern[:, ::-1].argmax(axis=1)])


def walk(layout: Layout, pattern: Array) -> Iterator[tuple[int, list[int], list[int]]]:
    """Each row, the places whose modes trade with the next before it is loaded, and the line as it then is."""
    line = list(layout.line)
    for row in layout.rows:
        trades: list[int] = []
        if layout.traveller is not None and pattern[row, layout.traveller]:
            at = line.index(layout.traveller)
            others = [place for place in np.flatnonzero(pattern[row, line]).tolist() if place != at] or [at]
            trades = [*range(at, others[0] - 1), *range(at - 1, others[-1], -1)]
        for place in trades:
            line[place : place + 2] = line[place + 1], line[place]
        yield row, trades, line


def final_line(layout: Layout, pattern: Array) -> list[int]:
    return list(walk(layout, pattern))[-1][2]


def can_pack(rows: Array, layout: Layout, options: Options) -> bool:
    """Packing saves CX on real rows, but leaves no room for a phase on each, and no mode may travel."""
    stays = not any(trades for _, trades, _ in walk(layout, rows != 0))
    return stays and options.opt != "none" and not np.iscomplexobj(rows)


def sweep_cost(layout: Layout, pattern: Array, *, packed: bool, selected: bool = False) -> int:
    """About how many CX a sweep takes. A selector must reach every loader from the start of the line."""
    cost = len(layout.line) ** 2 // (2 if selected else 4) if packed else 0
    for row, trades, line in walk(layout, pattern):
        places = np.flatnonzero(pattern[row, line])
        span = int(places[-1] - (0 if selected else places[0]))
        cost += 2 * (len(trades) + (span // 2 if packed else span)) + selected
    return cost


def sweep_blocks(
    rows: Array, layout: Layout, phases: Array | None, qubits: Sequence[int], *, tree: bool, selector: int | None = None
) -> list[Block]:
    """`phases` has one for each row, in the order of loading. Without them the rows must be real, and are packed."""
    if phases is not None:
        return list(_turned(rows, layout, phases.tolist(), qubits, tree, selector))
    pairs = len(qubits) // 2
    left = pairs // 2 if selector is None else 0
    frame, slots = packing(qubits, left, pairs - left)
    blocks = []
    for row in progress.track(layout.rows, "writing loaders"):
        modes = list(zip(qubits, in_slots(rows[row, layout.line].tolist(), slots), strict=True))
        blocks.append(
            Block(f"load row {row}", clifford_loader(modes, tree=tree, tunable=False, selector=selector), Role.LOADER)
        )
    return [Block("pack", frame), *blocks, Block("unpack", inverted(frame))]


def _turned(
    rows: Array, layout: Layout, phases: list[int], qubits: Sequence[int], tree: bool, selector: int | None
) -> Iterator[Block]:
    """A row's phase is rz before and after its loader, and a loader's string of signs is rz too.

    Each mode owes the sum of these until it is next loaded, so that a sparse row costs only as much as its entries.
    """
    owed = np.zeros(len(qubits), dtype=int)  # by place

    def settled(places: Iterable[int], keep: int) -> list[Gate]:
        due = {qubits[place]: (int(owed[place]) - keep) % (2 * HALF_TURN) for place in places}
        return [z(qubit) if turn == HALF_TURN else rz(turn * UNIT, qubit) for qubit, turn in due.items() if turn]

    for (row, trades, line), phase in zip(
        walk(layout, rows != 0), progress.track(phases, "writing loaders"), strict=True
    ):
        gates = []
        for place in trades:
            gates += fermionic_swap(qubits[place], qubits[place + 1])
            owed[place : place + 2] = owed[place + 1], owed[place]
        entries = rows[row, line]
        places = np.flatnonzero(entries).tolist()
        gates += settled(places, phase)
        owed[places] = phase
        start = places[0] if selector is None else 0
        owed[:start] += HALF_TURN
        modes = list(zip(qubits[start : places[-1] + 1], map(complex, entries[start:]), strict=False))
        yield from [Block(f"meet row {row}", gates)] if gates else []
        yield Block(f"load row {row}", clifford_loader(modes, tree=tree, tunable=False, selector=selector), Role.LOADER)
    if gates := settled(range(len(qubits)), 0):
        yield Block("settle", gates)


def swept_blocks(sweep: Sequence[Block], phases: Array, qubits: Sequence[int]) -> list[Block]:
    """The sweep forth and back, with a turn of every mode between each two."""
    forth = Routine("sweep", sweep)
    back = Routine(
        "unsweep", [block.with_gates(inverted(block.gates)) for block in reversed(sweep)] if len(phases) else []
    )
    blocks = [Block("", forth, group=Group.numbered("sweep", 1, Role.REPETITION))]
    for number, angle in enumerate((phases * UNIT).tolist(), start=1):
        turn = Routine("turn", [Block("turn", [rz(angle, qubit) for qubit in qubits])], angle)
        blocks.append(Block("", turn, group=Group.numbered("turn", number, Role.INTERLUDE)))
        blocks.append(
            Block("", back if number % 2 else forth, group=Group.numbered("sweep", number + 1, Role.REPETITION))
        )
    return blocks
