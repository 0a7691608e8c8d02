"""What a run would buy, and what it would get for it. Nothing is submitted, and nothing is written."""

import json
from dataclasses import asdict, dataclass, replace
from math import ceil, log, sqrt

from qgen.backends.fitting import log10_success
from qgen.backends.terms import cost_in_words
from qgen.backends.twirling import twirled
from qgen.compiler.sets import CircuitSet
from qgen.compiler.shots import log10_shots
from qgen.ir import Header
from qgen.methods import answer_map
from qgen.solving.order import AUTO, Order
from qgen.solving.refinement import MOST_ROUNDS, NO_SIGNAL, checked_tolerance
from qgen.solving.rounds import ACCEPTED, ACCEPTED_IF_REFINED, FIRST_BATCH, MARGIN, MOST_SCATTER
from qgen.solving.runs import opened, ready

FINE = 1e-4  # a precision at which only the variance sets the shots
BIAS = 0.15  # the relative error that a device leaves, for each unit of its infidelity; a rule of thumb


@dataclass(frozen=True, repr=False)
class Estimate:
    """`jobs`, `shots` and `cost` are what is still to be bought, in all the predicted `rounds`."""

    circuits: int  # of one round
    jobs: int
    shots: int
    rounds: int
    error: float | None  # of one round, relative and in the 2-norm; None for an exact run
    cost: float | None = None
    unit: str | None = None  # "USD", or "seconds" of the processor
    leaves_out: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    def __repr__(self) -> str:
        rounds = f" in each of about {self.rounds} rounds" if self.rounds > 1 else ""
        if self.error is None:
            return f"{self.circuits:,} circuit(s), simulated exactly: no job and no shot."
        error = f"about {self.error:.2g}" if self.error < 1 else "as large as the answer"
        cost = "not known" if self.cost is None else f"about {cost_in_words(self.cost, str(self.unit))}"
        lines = [
            f"{self.circuits:,} circuit(s){rounds}: {self.shots:,} shots in all, in {self.jobs:,} job(s).",
            f"The cost is {cost}. The relative error of one round is {error} (classical prediction).",
            *(f"This leaves out {each}." for each in self.leaves_out),
            *(f"Warning: {each}." for each in self.warnings),
        ]
        return "\n".join(lines)


def estimate(circuits: CircuitSet, order: Order) -> Estimate:
    """A simulation with a device's noise is priced as that device would be."""
    circuits, account = opened(circuits, order)
    circuits = ready(circuits, order, account.look())
    if order.shots is None:
        return Estimate(len(circuits), 0, 0, 1, None)
    headers = list(map(_with_least_fidelity, circuits.untwirled.sides))
    circuits, tariff = twirled(circuits, account.service, order.twirl), account.service.tariff
    shots = _automatic(headers, circuits, order) if order.shots == AUTO else int(order.shots)
    leaves_out = [tariff.leaves_out] if tariff else []
    if circuits.header.options.tuning == "none":
        leaves_out.append("any pilot shots, and the sweeps and the weight that they would choose")
    if order.shots == AUTO:
        shots = max(1, min(shots, account.most_shots(1, circuits)))
        leaves_out.append("any further automatic shots that the counts call for, up to their cap")
    error = max(sqrt(_variance(header) / shots + _bias(header) ** 2) for header in headers)
    rounds, warnings = 1, []
    if order.refine is not None and error < NO_SIGNAL:
        rounds = min(ceil(log(checked_tolerance(order.refine, circuits.header)) / log(error)), MOST_ROUNDS)
        leaves_out.append(f"any further rounds of refinement, which may take up to {MOST_ROUNDS} in all")
        if circuits.header.options.alg == "inverse":
            leaves_out.append("the further circuits of later rounds, which have a set for each column")
    elif order.refine is not None:
        warnings.append("a round is predicted to show too little signal to refine")
    quote = account.quote(circuits, shots, rounds)
    return Estimate(
        len(account.kept(1) or circuits),
        quote.bill.jobs,
        quote.bill.shots,
        quote.rounds,
        min(error, 1.0),
        quote.bill.cost if tariff else None,
        tariff.unit if tariff else None,
        tuple(leaves_out),
        (*warnings, *filter(None, [quote.warning])),
    )


def _with_least_fidelity(circuits: CircuitSet) -> Header:
    return replace(circuits.header, fidelity=min(_fidelity(source.header) for source in circuits.members))


def _variance(header: Header) -> float:
    """Of the relative error, for one shot of each circuit. Only the shots without an error carry the signal."""
    return float(10 ** min(log10_shots(header, FINE), 100) * FINE**2 / max(_fidelity(header), 1e-100))


def _fidelity(header: Header) -> float:
    return 1.0 if header.fidelity is None else header.fidelity


def _bias(header: Header) -> float:
    return BIAS * (1 - _fidelity(header))


def _automatic(headers: list[Header], circuits: CircuitSet, order: Order) -> int:
    """Where the batches of `rounds` are predicted to end."""
    header, is_refined = headers[0], order.refine is not None
    entries = len(headers) * len(answer_map(header).states) + 1
    accepted = max(10 ** log10_success(header) * _fidelity(header), 1e-100) * len(circuits.untwirled) / entries
    wanted = (
        max(ACCEPTED_IF_REFINED / accepted, _variance(header) / MOST_SCATTER**2) if is_refined else ACCEPTED / accepted
    )
    return max(FIRST_BATCH, ceil(MARGIN * wanted))
