"""One round: a set of circuits gets its shots, a given number or as many as its counts call for, and is decoded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil
from typing import NamedTuple

from qgen.backends.account import Account
from qgen.backends.twirling import twirled
from qgen.compiler.sets import CircuitSet
from qgen.decoding.answer import Answer
from qgen.decoding.counts import Counts
from qgen.running.answers import decoded
from qgen.running.bounds import from_amplitudes
from qgen.running.conclusion import side_by_side
from qgen.running.scrutiny import doubts_of
from qgen.running.simulators import amplitudes_of
from qgen.solving.order import AUTO, Order
from qgen.solving.refinement import as_correction, scatter
from qgen.support import InputError, log

FIRST_BATCH = 500  # shots of each circuit
# Accepted shots of all circuits for each entry: an error near 2%, or where rounds correct each other, near 7%.
ACCEPTED, ACCEPTED_IF_REFINED = 2000, 200
MOST_SCATTER, USEFUL_SCATTER = 0.15, 0.4  # of a correction, where noise makes each accepted shot worth less
OVERDRAFT = 3  # times its part of the caps, for a round that would otherwise be of no use
LEAST_WORTH = 0.05  # of an accepted shot, so that pure noise does not use up the cap
MARGIN, MOST_GROWTH = 1.1, 8  # from one batch to the next


class Round(NamedTuple):
    circuits: CircuitSet
    counts: dict[str, Counts] | None = None  # None in an exact run
    doubts: Sequence[str] = ()


@dataclass
class Rounds:
    account: Account
    order: Order
    shots: int = 0  # that the rounds so far rest on

    def take(self, number: int, circuits: CircuitSet, part: float = 1, files: Mapping[str, str] | None = None) -> Round:
        """Buy what the round lacks. Automatic shots aim to keep to this `part` of what the caps leave."""
        order, account, shots, doubts = self.order, self.account, 0, []
        if order.shots is None:
            return Round(circuits)
        if order.refine is None or number >= account.rounds:  # or else the next round solves for its very residual
            circuits = twirled(circuits, account.service, order.twirl)
            if order.shots != AUTO:
                shots = int(order.shots)
                if number > 1 and account.is_complete(number) and account.most_shots(number, circuits) < shots:
                    log.warning("more shots would pass the cap, so round %d keeps those that it has", number)
                    shots = 0
            elif not self._has_enough(number, circuits, part, files):
                doubts.append("automatic shots stopped at their cap, with fewer than they wanted; raise the cap")
        ran, counts, _ = account.take(number, circuits, shots, files=files)
        self.shots += sum(table.total() for table in counts.values())
        return Round(ran, counts, doubts)

    def answer(self, taken: Round) -> Answer:
        """With the reasons that the counts give to doubt it."""
        (circuits, counts, doubts), toolchain = taken, self.order.toolchain
        if counts is None:
            return side_by_side(
                [from_amplitudes(each.header, amplitudes_of(each, toolchain)) for each in circuits.sides]
            )
        answer = self._decoded(circuits, counts)
        warnings = (*answer.warnings, *doubts, *doubts_of(circuits, counts))
        return replace(answer, source=f"{answer.source}, {self.account.service.origin}", warnings=warnings)

    def _decoded(self, circuits: CircuitSet, counts: Mapping[str, Counts]) -> Answer:
        answer = decoded(circuits, counts)
        return answer if self.order.refine is None else as_correction(answer, circuits.header)

    def _has_enough(self, number: int, circuits: CircuitSet, part: float, files: Mapping[str, str] | None) -> bool:
        """Take batches. Each choice rests on the earliest jobs alone, so a resumed run makes the same ones."""
        allowed = self.account.most_shots(number, circuits, at_start=True)
        shots = FIRST_BATCH if number > 1 else max(1, min(FIRST_BATCH, allowed))
        if number == 1 and self.account.service.is_paid:
            most = self.account.in_words(self.account.quote(circuits, allowed, 1).bill)
            self.account.outlook.append(f"automatic batches may follow, up to {most} in all")
        while True:
            ran, counts, _ = self.account.take(number, circuits, shots, pilot=True, files=files)
            total = sum(table.total() for table in counts.values())
            shots = max(shots, total // len(ran.untwirled))
            try:
                wish, need = self._growth(self._decoded(ran.half(twins=False), counts), total)
            except InputError:  # too few were accepted to decode
                wish = need = MOST_GROWTH
            aim = max(
                min(MARGIN * wish * shots, part * allowed), min(MARGIN * need * shots, OVERDRAFT * part * allowed)
            )
            left = self.account.most_shots(number, circuits)  # each batch has paid its own fees
            if (aim := min(aim, MOST_GROWTH * shots, left)) <= MARGIN * shots:
                return wish <= MARGIN
            shots = ceil(aim)

    def _growth(self, answer: Answer, shots: int) -> tuple[float, float]:
        """The factors by which the shots should grow, and must grow for a correction to be of use."""
        accepted = answer.success_probability * shots / (answer.scaled.values.size + 1)  # with the reference
        if self.order.refine is None:
            return ACCEPTED / accepted, 0
        least, spread = ACCEPTED_IF_REFINED / accepted, scatter(answer)
        wish, need = (min((spread / aim) ** 2, least / LEAST_WORTH) for aim in (MOST_SCATTER, USEFUL_SCATTER))
        return max(least, wish), need
