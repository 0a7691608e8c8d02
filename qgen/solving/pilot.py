"""Without tuning, pilot shots find the number of sweeps and the weight, by doubling and from counts alone."""

from dataclasses import replace
from functools import reduce
from itertools import count
from math import log2, sqrt
from statistics import fmean
from typing import NamedTuple

from qgen.backends.account import NOTHING, Account, Bill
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
from qgen.support import InputError, log

SHOTS = 300  # of each circuit
ENOUGH, TELLING = 90, 15  # accepted shots: that end the search, and from which a weight can be judged
LENGTHS = (0.5, 1.2, 3.0)  # of the entries' amplitudes over the reference's: the least, the aim and the most
MOST_SWEEPS, MOST_PILOTS = 4095, 30


class _Trial(NamedTuple):
    sweeps: int
    q: float
    accepted: int  # shots, for the right-hand side that has fewest
    length: float  # of the entries' amplitudes over the reference's


def _wants_pilots(description: Description, order: Order) -> bool:
    sampling = order.shots is not None or not isinstance(order.backend, str | None)
    return description.tuning == "none" and description.sweeps in (None, "auto") and sampling


def with_pilots(description: Description, order: Order) -> Answer:
    """The one call, after any pilot shots that it needs. They count towards its caps."""
    if not _wants_pilots(description, order):
        return answer_to(description, order)
    chosen, spent = _kept_choice(description, order), NOTHING
    if chosen is None:
        chosen, spent = _search(description, order)
    spent = _kept_bill(chosen, order) if order.folder else spent
    answer = answer_to(chosen, replace(order, besides=spent))
    pilots = f"Pilots took {spent.shots:,} further shots, and chose {chosen.sweeps} sweep(s) and q = {chosen.q:.3g}."
    return replace(answer, shots=(answer.shots or 0) + spent.shots, _effort=f"{answer._effort} {pilots}")


def estimate_of(description: Description, order: Order) -> Estimate:
    """For the one call, with what any pilots have chosen by now."""
    if _wants_pilots(description, order):
        description = _kept_choice(description, order) or description
        order = replace(order, besides=_kept_bill(description, order))
    return estimate(*prepared(description, order))


def _kept_choice(description: Description, order: Order) -> Description | None:
    """Once the run itself has jobs, its pilots are over."""
    if not order.folder or not (kept := kept_ledgers(order.folder, None).get(1)):
        return None
    return replace(description, sweeps=kept.circuits.header.options.sweeps, q=description.q or kept.circuits.header.q)


def _kept_bill(description: Description, order: Order) -> Bill:
    """Of every pilot in the folder, finished or not."""
    service = opened(*prepared(description, order))[1].service
    folders = order.folder.glob("pilot_*") if order.folder else ()
    bills = (Account(service, folder, max_cost=order.max_cost).look().spent() for folder in folders)
    return reduce(Bill.plus, bills, NOTHING)


def _search(description: Description, order: Order) -> tuple[Description, Bill]:
    sweeps, q, spent, trials, settled = 1, description.q, NOTHING, list[_Trial](), list[_Trial]()
    for number in count(1):
        tried, keep = replace(description, sweeps=sweeps, q=q), order.folder and order.folder / f"pilot_{number}"
        reserved = _least_bill(tried, order)
        try:
            trial, bill = _tried(tried, replace(order, keep=keep, besides=spent.plus(reserved)))
        except CapReachedError:
            cause = f"the cap does not cover pilot {number} and the {reserved.shots:,} shots of the first round"
            if not any(each.accepted for each in trials):
                raise CapReachedError(f"{cause}; raise the cap") from None
            log.warning("%s, so the pilots ended early; for a better plan, start anew with a higher cap", cause)
            break
        trials.append(trial)
        spent, is_uneven = spent.plus(bill), trial.accepted >= TELLING and not LENGTHS[0] < trial.length < LENGTHS[2]
        if is_uneven and description.q is None and number < MOST_PILOTS:
            weight = trial.q / sqrt(1 - trial.q**2) * 2.0 ** round(log2(LENGTHS[1] / trial.length))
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
    accepted, logarithms = [], []
    for header in (side.lead.header for side in ran.sides):
        measured, hits, rhs = state_of(header.measured), counts[header.name], header.data[0].rhs
        *entries, reference = (hits[state & measured] for state in answer_map(header).all_states)
        accepted.append(sum(entries) + reference)
        if rhs is None or rhs.any():  # no weight lengthens an x of 0
            logarithms.append(log2((sum(entries) + 0.5) / (reference + 0.5)) / 2)
    assert header.q is not None
    length = 2 ** fmean(logarithms or [0])
    return _Trial(int(header.options.sweeps or 1), header.q, min(accepted), length), account.spent()
