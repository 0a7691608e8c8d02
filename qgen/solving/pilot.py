"""Without tuning, pilot shots find the number of sweeps and the weight, by doubling and from counts alone."""

from dataclasses import replace
from itertools import count
from math import log2, sqrt
from typing import Any, NamedTuple

import numpy as np

from qgen.backends.account import Account, Bill
from qgen.backends.errors import CapReachedError
from qgen.backends.ledger import kept_ledgers
from qgen.backends.twirling import twirled
from qgen.decoding.answer import Answer
from qgen.ir import state_of
from qgen.methods import answer_map
from qgen.problem import Description
from qgen.solving.estimate import Estimate, estimate
from qgen.solving.one_call import answer_to, prepared
from qgen.solving.order import AUTO, Order
from qgen.solving.rounds import FIRST_BATCH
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


def _wants_pilots(description: Description, order: Order) -> bool:
    sampling = order.shots is not None or not isinstance(order.backend, str | None)
    return description.tuning == "none" and description.sweeps in (None, "auto") and sampling


def with_pilots(description: Description, order: Order) -> Answer:
    """The one call, after any pilot shots that it needs. They count towards its caps."""
    if not _wants_pilots(description, order):
        return answer_to(description, order)
    chosen, spent = _kept_choice(description, order) or _search(description, order)
    answer = answer_to(chosen, _less(order, spent))
    pilots = f"Pilots took {spent.shots:,} further shots, and chose {chosen.sweeps} sweep(s) and q = {chosen.q:.3g}."
    return replace(answer, shots=(answer.shots or 0) + spent.shots, _effort=f"{answer._effort} {pilots}")


def estimate_of(description: Description, order: Order) -> Estimate:
    """For the one call, with what any pilots have chosen by now."""
    chosen, spent = (_wants_pilots(description, order) and _kept_choice(description, order)) or (description, Bill())
    return estimate(*prepared(chosen, _less(order, spent)))


def _kept_choice(description: Description, order: Order) -> tuple[Description, Bill] | None:
    """Once the run itself has jobs, its pilots are over. A folder of another task is refused here."""
    if not order.folder or not (kept := kept_ledgers(order.folder, None).get(1)):
        return None
    header, spent = kept.circuits.header, Bill()
    chosen = replace(description, sweeps=header.options.sweeps, q=description.q or header.q)
    service = opened(*prepared(chosen, order))[1].service
    for folder in order.folder.glob("pilot_*"):
        spent = spent.plus(Account(service, folder, max_cost=order.max_cost).look().spent())
    return chosen, spent


def _search(description: Description, order: Order) -> tuple[Description, Bill]:
    sweeps, q, spent, trials = 1, description.q, Bill(), list[_Trial]()
    reserved, settled = _least_bill(replace(description, sweeps=1), order), list[_Trial]()
    for number in count(1):
        try:
            own = replace(_less(order, spent.plus(reserved)), keep=order.folder and order.folder / f"pilot_{number}")
            trial, bill = _tried(replace(description, sweeps=sweeps, q=q), own)
        except CapReachedError:
            if any(each.accepted for each in trials):
                break
            raise CapReachedError(
                f"the cap does not cover pilot {number} and the {reserved.shots:,} shots of the first round; "
                "raise the cap"
            ) from None
        trials.append(trial)
        spent, length = spent.plus(bill), sqrt((trial.entries + 0.5) / (trial.reference + 0.5))
        is_uneven = trial.accepted >= TELLING and not LENGTHS[0] < length < LENGTHS[2]
        if is_uneven and description.q is None and number < MOST_PILOTS:
            weight = trial.q / sqrt(1 - trial.q**2) * 2.0 ** round(log2(LENGTHS[1] / length))
            if 1e-5 < weight < 1e5:
                q = weight / sqrt(1 + weight**2)
                continue
        settled.append(trial)
        most = max(each.accepted for each in settled)
        has_faded = most >= TELLING and trial.accepted < most / 2  # under a device's noise
        if trial.accepted >= ENOUGH or has_faded or sweeps >= MOST_SWEEPS:
            break
        sweeps = 2 * sweeps + 1
    best = max([each for each in settled if each.accepted] or trials, key=lambda each: each.accepted)
    if not best.accepted:
        raise InputError(f"no pilot shot was accepted with up to {sweeps:,} sweeps; leave out --tuning to learn why")
    return replace(description, sweeps=best.sweeps, q=best.q), spent


def _least_bill(description: Description, order: Order) -> Bill:
    """Of the run's own first round, whose options are thus checked before any pilot."""
    circuits, order = prepared(description, replace(order, keep=None))
    circuits, account = opened(circuits, order)
    circuits = twirled(ready(circuits, order, account), account.service, order.twirl)
    return account.quote(circuits, FIRST_BATCH if order.shots == AUTO else int(order.shots or 1), 1).bill


def _tried(description: Description, order: Order) -> tuple[_Trial, Bill]:
    circuits, account = opened(*prepared(description, order))
    account.outlook.append("this is a pilot, and further ones may follow before the run itself")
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
        raise CapReachedError("the pilot shots have used up the cap; raise it")
    return replace(order, **left)
