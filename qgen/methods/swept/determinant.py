"""The swept determinant: stages give its size, and sweeps that keep the sign give its phase against a known state.

Two small singular values make a pair whose amplitude is their product. Where that is too weak, each of the n rows is
loaded on a copy of the columns of its own, and fixed orthonormal rows tie the copies together. The rows of the matrix
are then orthogonal to each other, a pair's amplitude is one singular value over sqrt(n), and the determinant of all n²
rows is det A / n^(n/2).
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from qgen.ir import Block, Factors, Gate, Header, cx, h, rz, state_of, x
from qgen.methods.draft import Draft, Request
from qgen.methods.readout import Readout, at_most, determinant_factors
from qgen.methods.swept.plan import (
    APART,
    HALF_TURN,
    UNIT,
    Schedule,
    Stage,
    column_scales,
    modes_of,
    plan_order,
    stages_of,
    with_scaled_columns,
)
from qgen.methods.swept.sweep import Layout, as_they_stand, can_pack, sweep_cost
from qgen.methods.swept.writing import SweptWriter, sweep_blocks, swept_blocks
from qgen.problem import Encoding, Options, Problem, Scales, unit_rows
from qgen.problem.encoding import plain_rows
from qgen.support import Array
from qgen.synthesis.parity import permutation_parity

if TYPE_CHECKING:
    from qgen.decoding.from_counts import Estimator


class DeterminantWriter(SweptWriter):
    def encode(self, problem: Problem, header: Header) -> Encoding:
        data = plain_rows(with_scaled_columns(problem, column_scales(header)))
        return replace(data, rows=on_own_copies(data.rows)) if APART in header.plan else data

    def rows(self, header: Header) -> Array:
        """In the order of loading, and with their entries in the order of the line."""
        rows, line = (plan_order(header, key, modes_of(header)) for key in ("rows", "line"))
        return self.encode(header.data[0], header).rows[np.ix_(rows, line)]

    def drafts(self, header: Header) -> Iterator[Draft]:
        data = Encoding(self.rows(header), None, header.data[1])
        yield replace(
            self.draft(Request(header, data, has_flag=False)), settings=Readout.settings(self.readout, header)
        )
        for stage in stages_of(header):
            request = Request(header, data, has_flag=False)
            rows = stage.rows(data.rows)
            qubits = request.space.add("columns", modes_of(header)) + (
                request.space.add("b", 1) if stage.halvings else ()
            )
            blocks = []
            if stage.swept:
                schedule = Schedule.read(header, stage.swept, f"{stage.name} ")
                sweep = _sweep(request, rows[: stage.swept], 0, schedule.row_phases, qubits)
                blocks = swept_blocks(sweep, schedule.phases, qubits)
            rest = rows[stage.swept :]
            once = _sweep(request, rest, stage.swept, loaded_once(rest, header.options), qubits) if len(rest) else []
            yield Draft(request, blocks + once, [], [], settings=[stage.name])
            yield from (Draft(request, blocks, [], [], settings=[base]) for base in stage.circuits[1:])

    def draft(self, request: Request) -> Draft:
        header, rows = request.header, request.data.rows
        (selector,), qubits = request.space.add("select", 1), request.space.add("columns", len(rows))
        schedule = Schedule.read(header, len(rows))
        # The known branch is the full state with every loader switched off.
        opening = [h(selector), *(cx(*pair) for pair in pairwise((selector, *qubits))), x(selector)]
        blocks = swept_blocks(_sweep(request, rows, 0, schedule.row_phases, qubits, selector), schedule.phases, qubits)
        # What the orders and the phases add to the determinant's own phase follows from them alone.
        order, line = (plan_order(header, key, len(rows)) for key in ("rows", "line"))
        swaps = sum(map(permutation_parity, (order[::-1], line)))
        added = 0 if schedule.row_phases is None else int(schedule.row_phases.sum())
        owed = (HALF_TURN * swaps + len(rows) * int(schedule.phases.sum()) // 2 - added) % (2 * HALF_TURN)
        closing = Block("known phase", [rz(owed * UNIT, selector)] if owed else [])
        return Draft(request, [Block("select", opening), *blocks, closing], [], [])


class DeterminantReadout(Readout):
    def factors(self, header: Header, scales: Scales) -> Factors:
        factors, size = determinant_factors(scales), header.shape[0]
        if APART in header.plan:
            factors = replace(factors, entries=np.asarray(factors.entries * float(size) ** (size / 2)))
        return replace(factors, log2_scale=factors.log2_scale - int(column_scales(header).sum()))

    def states(self, header: Header) -> tuple[list[int], int]:
        return [state_of(header.registers["columns"][column] for column in range(modes_of(header)))], 0

    def possible(self, header: Header) -> Callable[[int], bool] | None:
        found = stage_of(header)
        return at_most(
            header.registers["columns"] + header.registers.get("b", ()), found[1] if found else modes_of(header)
        )

    def selects(self, header: Header) -> bool:
        return stage_of(header) is None

    def settings(self, header: Header) -> list[str]:
        return super().settings(header) + [name for stage in stages_of(header) for name in stage.circuits]

    def basis_change(self, header: Header) -> list[Gate]:
        return super().basis_change(header) if self.selects(header) else []

    def estimator(self, header: Header) -> "Estimator":
        from qgen.decoding.stages import Chance, in_stages

        if not (stages := stages_of(header)):
            return super().estimator(header)
        return partial(in_stages, [Chance(*each) for each in chances_of(stages)], weight_of(stages))


def on_own_copies(rows: Array) -> Array:
    """Mode c n + j is copy c of column j. The ties are Helmert's contrasts, which complete the mean to a rotation."""
    size = len(rows)
    contrasts = unit_rows((np.diag(np.arange(size)) - np.tri(size, k=-1))[1:])[0]
    return np.vstack([np.repeat(np.eye(size), size, axis=1) * np.tile(rows, size), np.kron(contrasts, np.eye(size))])


def stage_of(header: Header) -> tuple[Stage, int] | None:
    """The stage that a circuit belongs to, and the rows that it loads."""
    name = header.setting.name if header.setting else ""
    found = (stage for stage in stages_of(header) if name in stage.circuits)
    return next(((stage, stage.end if name == stage.name else stage.start) for stage in found), None)


def chances_of(stages: Sequence[Stage]) -> Iterator[tuple[str, int, int, int | None]]:
    """The factors of |det|²: a circuit, its number of particles, the chance's power, and the extra mode's value."""
    for stage in stages:
        yield stage.name, stage.end, 1, 0 if stage.halvings else None
        if stage.halvings:
            yield stage.name, stage.end, -1, 1
        yield from ((base, stage.start, -1, None) for base in stage.circuits[1:])


def weight_of(stages: Sequence[Stage]) -> float:
    return 2.0 ** -sum(stage.halvings for stage in stages)


def _sweep(
    request: Request, rows: Array, first: int, phases: Array | None, qubits: Sequence[int], selector: int | None = None
) -> list[Block]:
    """Of rows that stand in order, from the `first` to be loaded on. Blocks bear the matrix's own row numbers."""
    numbers = plan_order(request.header, "rows", modes_of(request.header))[first : first + len(rows)]
    numbered = np.zeros((modes_of(request.header), rows.shape[1]), dtype=rows.dtype)
    numbered[numbers] = rows
    return sweep_blocks(numbered, Layout(numbers, list(range(len(qubits)))), phases, qubits, request.options, selector)


def loaded_once(rows: Array, options: Options, *, selected: bool = False) -> Array | None:
    """The row phases for rows that are loaded once, where only the gates count."""
    layout = as_they_stand(rows)
    plain, packed = (sweep_cost(layout, rows != 0, packed=each, selected=selected) for each in (False, True))
    return None if packed < plain and can_pack(rows, layout, options) else np.zeros(len(rows), dtype=int)
