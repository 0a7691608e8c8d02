"""Without tuning, pilot shots find the number of sweeps and the weight, by doubling and from counts alone."""

from dataclasses import replace
from itertools import count
from math import log2, sqrt
from typing import Any, NamedTuple

import numpy as np

from qgen.backends.account import Bill
from qgen.decoding.answer import Answer
from qgen.ir import state_of
from qgen.methods import answer_map
from qgen.problem import Description
from qgen.solving.one_call import answer_to, prepared
from qgen.solving.order import Order
from qgen.solving.runs import opened, ready
from qgen.support import InputError

SHOTS = 300  # of each circuit
ENOUGH, TELLING = 90, 15  # accepted shots: that end the search, and from which a weight can be judged
LENGTHS = (0.5, 1.2, 3.0)  # of the entries' amplitudes over the reference's: the least, the aim and the most
MOST_SWEEPS, MOST_PILOTS = 4095, 30


class _Trial(NamedTuple):
    sweeps: int
    q: float
    entries: int  # shots
    reference: int

    @property
    def accepted(self) -> int:
        return self.entries + self.reference


def with_pilots(description: Description, order: Order) -> Answer:
    """The one call, after any pilot shots that it needs. They count towards its caps."""
    sampling = order.shots is not None or not isinstance(order.backend, str | None)
    if description.tuning != "none" or description.sweeps not in (None, "auto") or not sampling:
        return answer_to(description, order)
    sweeps, q, spent, settled = 1, description.q, Bill(), list[_Trial]()
    for number in count(1):
        own = replace(_less(order, spent), keep=order.folder and order.folder / f"pilot_{number}")
        trial, bill = _tried(replace(description, sweeps=sweeps, q=q), own)
        spent, length = spent.plus(bill), sqrt((trial.entries + 0.5) / (trial.reference + 0.5))
        is_uneven = trial.accepted >= TELLING and not LENGTHS[0] < length < LENGTHS[2]
        if is_uneven and description.q is None and number < MOST_PILOTS:
            weight = trial.q / sqrt(1 - trial.q**2) * 2.0 ** round(log2(LENGTHS[1] / length))
            if 1e-5 < weight < 1e5:
                q = weight / sqrt(1 + weight**2)
                continue
        settled.append(trial)
        best = max(settled, key=lambda each: each.accepted)
        has_faded = best.accepted >= TELLING and trial.accepted < best.accepted / 2  # under a device's noise
        if trial.accepted >= ENOUGH or has_faded or sweeps >= MOST_SWEEPS:
            break
        sweeps = 2 * sweeps + 1
    if not best.accepted:
        raise InputError(f"no pilot shot was accepted with up to {sweeps:,} sweeps; leave out --tuning to learn why")
    answer = answer_to(replace(description, sweeps=best.sweeps, q=best.q), _less(order, spent))
    pilots = f"Pilots took {spent.shots:,} further shots, and chose {best.sweeps} sweep(s) and q = {best.q:.3g}."
    return replace(answer, shots=(answer.shots or 0) + spent.shots, _effort=f"{answer._effort} {pilots}")


def _tried(description: Description, order: Order) -> tuple[_Trial, Bill]:
    circuits, account = opened(*prepared(description, order))
    with account:
        ran, counts, _ = account.take(1, ready(circuits, order, account), SHOTS)
    header = ran.lead.header
    where, measured, hits = answer_map(header), state_of(header.measured), counts[header.name]
    *entries, reference = (hits[state & measured] for state in where.all_states)
    assert header.q is not None
    return _Trial(int(header.options.sweeps or 1), header.q, sum(entries), reference), account.spent()


def _less(order: Order, spent: Bill) -> Order:
    """With caps that leave out what is spent. A cap that is no number is refused where it is used."""
    caps: dict[str, tuple[Any, float]] = {
        "max_shots": (order.cap, spent.shots),
        "max_cost": (order.max_cost, spent.cost),
    }
    left: dict[str, Any] = {
        name: cap - used for name, (cap, used) in caps.items() if used and isinstance(cap, int | float | np.number)
    }
    if any(each <= 0 for each in left.values()):
        raise InputError("the pilot shots have used up the cap; raise it")
    return replace(order, **left)
