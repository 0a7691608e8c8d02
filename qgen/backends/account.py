"""All the shots of one call, over its rounds and resumptions: under one lock, and within the user's caps."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from math import inf
from numbers import Real
from pathlib import Path
from typing import NamedTuple, Self

from qgen.backends.collecting import batches, buy, fetch, unfinished
from qgen.backends.errors import CapReachedError
from qgen.backends.fitting import refuse_unfit
from qgen.backends.ledger import Ledger, folder_of, kept_ledgers, locked
from qgen.backends.service import Service
from qgen.backends.terms import cost_in_words
from qgen.compiler.sets import CircuitSet
from qgen.decoding.counts import MAX_SHOTS, Counts
from qgen.support import InputError, log, shown, whole_number

MOST_PASSES = 3  # for a service that gives fewer shots than it is asked for


class Taken(NamedTuple):
    circuits: CircuitSet  # those that really ran
    counts: dict[str, Counts]
    shots: int  # the fewest that a circuit has


class Bill(NamedTuple):
    shots: int = 0
    jobs: int = 0
    cost: float = 0.0  # in the unit of the service's tariff

    def plus(self, other: "Bill") -> "Bill":
        return Bill(self.shots + other.shots, self.jobs + other.jobs, self.cost + other.cost)


NOTHING = Bill()


class Quote(NamedTuple):
    bill: Bill
    rounds: int
    warning: str | None = None


class Account:
    def __init__(
        self,
        service: Service,
        folder: Path | None,
        *,
        seed: int = 0,
        max_shots: object = None,
        max_cost: object = None,
        besides: Bill = NOTHING,
    ) -> None:
        self.service, self._folder, self._seed = service, folder, whole_number(seed, "--seed", 0)
        self._max_shots = inf if max_shots is None else whole_number(max_shots, "--max-shots", 1)
        self._max_cost = inf if max_cost is None else _checked_cost(max_cost, service)
        self._besides = besides  # what else counts towards the caps
        self._ledgers: dict[int, Ledger] = {}
        self.outlook: list[str] = []  # what may follow the first purchase, for the line that announces it
        self._lock, self._has_announced = ExitStack(), False

    def __enter__(self) -> Self:
        if self._folder is not None:
            with ExitStack() as lock:
                lock.enter_context(locked(self._folder))
                self.look()
                self._lock = lock.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.close()

    def look(self) -> Self:
        """Read what earlier calls have bought, and write nothing."""
        self._ledgers = kept_ledgers(self._folder, self.service.name) if self._folder else {}
        return self

    def folder_of(self, number: int) -> Path | None:
        return self._folder and folder_of(self._folder, number)

    def kept(self, number: int) -> CircuitSet | None:
        """The circuits of a round that has jobs."""
        ledger = self._ledgers.get(number)
        return ledger.circuits if ledger and ledger.entries else None

    def is_complete(self, number: int) -> bool:
        """Whether every circuit of a round has counts."""
        return self.kept(number) is not None and all(self._ledgers[number].counts().values())

    @property
    def rounds(self) -> int:
        """The last round that has jobs."""
        return max((number for number, ledger in self._ledgers.items() if ledger.entries), default=0)

    def most_shots(self, number: int, circuits: CircuitSet, *, at_start: bool = False) -> int:
        """The most that `take` allows for each circuit of a round, with those that it has, or did before its jobs."""
        if self._max_shots == self._max_cost == inf:
            return MAX_SHOTS
        ledger, spent = self._ledger(number, circuits), self.spent(number if at_start else None)
        if at_start:
            ledger = Ledger(ledger.circuits, ledger.backend, None)

        def is_too_many(shots: int) -> bool:
            try:
                bill = self._bill(ledger.circuits, ledger.missing(shots))
            except InputError:  # too many jobs
                return True
            return bool(bill.shots and self._passed_cap(spent, bill))

        beyond = 1
        while beyond <= MAX_SHOTS and not is_too_many(beyond):
            beyond *= 2
        return bisect_left(range(min(beyond, MAX_SHOTS + 1)), True, beyond // 2, key=is_too_many) - 1

    def lacking(self, number: int, circuits: CircuitSet, shots: int) -> tuple[CircuitSet, dict[str, int]]:
        """The circuits that `take` would run, and the shots that it would buy for each."""
        ledger = self._ledger(number, circuits)
        return ledger.circuits, ledger.missing(shots)

    def quote(self, circuits: CircuitSet, shots: int, rounds: int) -> Quote:
        """For so many rounds like the first, less what is kept, as far as the caps allow."""
        total, spent = Bill(), self.spent()
        first = max(self.rounds, 1) if rounds > 1 else 1  # a round that has a successor takes no more shots
        for number in range(first, max(first, rounds) + 1):
            ledger = self._ledger(number, self.kept(number) or circuits)
            bill = total.plus(self._bill(ledger.circuits, ledger.missing(shots), priced=True))
            if bill.shots and (cap := self._passed_cap(spent, bill)):
                if number == 1:
                    return Quote(bill, 1, f"the first round would pass {cap}, so a run would submit nothing")
                return Quote(total, number - 1, f"{cap} would end refinement after round {number - 1} of {rounds}")
            total = bill
        return Quote(total, number)

    def _refuse_past_caps(self, circuits: CircuitSet, missing: Mapping[str, int]) -> None:
        if not missing or self._max_shots == self._max_cost == inf:
            return
        spent, bill = self.spent(), self._bill(circuits, missing)
        if self._max_cost < inf:
            _checked_cost(self._max_cost, self.service)  # a new calibration may have no price
        if cap := self._passed_cap(spent, bill):
            spent = spent.plus(self._besides)
            before = f", after the {self.in_words(spent)} so far," if spent.shots else ""
            raise CapReachedError(
                f"{self.in_words(bill)}{before} would pass {cap}, so they were not submitted; raise the cap"
            )

    def take(
        self,
        number: int,
        circuits: CircuitSet,
        shots: int,
        *,
        pilot: bool = False,
        files: Mapping[str, str] | None = None,
    ) -> Taken:
        """Bring each circuit of a round up to `shots`. A `pilot` sees only the earliest jobs that give so many.

        The `files` go into the round's folder with its circuits, before the first job.
        """
        ledger = self._ledgers[number] = self._ledger(number, circuits)
        with self._noting(ledger):
            self._fill(ledger, shots, self._seed + (number - 1) * 2**64, files or {})
        counts = ledger.counts(shots if pilot else None)
        return Taken(ledger.circuits, counts, min(each.total() for each in ledger.circuits.pooled(counts).values()))

    def _fill(self, ledger: Ledger, shots: int, seed: int, files: Mapping[str, str]) -> None:
        waiting = unfinished(ledger, self.service)
        for attempt in range(MOST_PASSES):
            missing = ledger.missing(shots)
            try:
                self._refuse_past_caps(ledger.circuits, missing)
                for name in missing:
                    refuse_unfit(ledger.circuits[name], self.service, is_kept=bool(ledger.entries))
            except InputError:
                fetch(ledger, self.service, waiting)  # these are paid for, whatever bars new jobs
                if attempt:
                    break
                raise
            if missing:
                ledger.open(files, durable=self.service.is_paid)
                self._announce(ledger.circuits, missing, again=attempt > 0)
                waiting += buy(ledger, self.service, missing, seed)
            fetch(ledger, self.service, waiting)
            waiting = []
            if not ledger.missing(shots):
                return
        log.warning("%s gave fewer shots than it was asked for; the answer rests on those received", self.service.name)

    def _ledger(self, number: int, circuits: CircuitSet) -> Ledger:
        if self.kept(number) is None:
            return Ledger(circuits, self.service.name, self.folder_of(number))
        self._ledgers[number].refuse_unlike(circuits)
        return self._ledgers[number]

    def _bill(self, circuits: CircuitSet, missing: Mapping[str, int], *, priced: bool = False) -> Bill:
        """Only `shots` is right unless the bill is `priced`, or the call has a cap on its cost."""
        shots = sum(len(names) * share for names, share in batches(missing, self.service.limits))
        if not priced and self._max_cost == inf:
            return Bill(shots)
        jobs, tariff = list(batches(missing, self.service.billed_limits)), self.service.tariff
        costs = (tariff.of([circuits[name] for name in names], share) for names, share in jobs) if tariff else ()
        return Bill(shots, len(jobs), sum(costs))

    def spent(self, but_round: int | None = None) -> Bill:
        """A simulation, and a job of an older ledger, has no cost on record, and is priced as it would be today."""
        spent = Bill()
        for ledger in (each for number, each in self._ledgers.items() if number != but_round):
            unpriced = self._bill(ledger.circuits, ledger.unpriced_shots).cost if self._max_cost < inf else 0.0
            spent = spent.plus(Bill(ledger.billed_shots, cost=ledger.recorded_cost + unpriced))
        return spent

    def _passed_cap(self, spent: Bill, bill: Bill) -> str | None:
        total = spent.plus(bill).plus(self._besides)
        if total.shots > self._max_shots:
            return f"the cap of {self._max_shots:,} shots"
        if total.cost > self._max_cost * (1 + 1e-12) and (tariff := self.service.tariff):
            return f"the cap of {cost_in_words(self._max_cost, tariff.unit)}"
        return None

    def in_words(self, bill: Bill) -> str:
        tariff = self.service.tariff if bill.cost else None
        return f"{bill.shots:,} shots" + (f" for about {cost_in_words(bill.cost, tariff.unit)}" if tariff else "")

    def _announce(self, circuits: CircuitSet, missing: Mapping[str, int], *, again: bool) -> None:
        if not self.service.is_paid:
            return
        bill = self._bill(circuits, missing, priced=True)
        words = f"{self.in_words(bill)} on {self.service.name}, in {bill.jobs:,} job(s) of {len(missing):,} circuit(s)"
        if self._has_announced and not again:
            log.info("buying %s", words)
            return
        why = ["these make up for jobs that gave too few"] if again else self.outlook
        clauses = [words, None if bill.cost else "its price is not known", *why]
        # As a warning, it reaches a user who has not set up logging.
        log.warning("about to buy %s", "; ".join(filter(None, clauses)))
        self._has_announced = True

    @contextmanager
    def _noting(self, ledger: Ledger) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            jobs = [entry.id for each in self._ledgers.values() for entry in each.standing if entry.id]
            if self._folder is not None and ledger.entries and not isinstance(error, InputError):
                error.add_note(
                    f"qgen kept the jobs and counts so far in {shown(self._folder)}; repeat the call to go on"
                )
            elif self._folder is None and self.service.is_paid and jobs:
                error.add_note(
                    f"qgen had submitted the jobs {', '.join(jobs)}; with keep=FOLDER, a call goes on from its jobs"
                )
            raise


def _checked_cost(cap: object, service: Service) -> float:
    if isinstance(cap, bool) or not isinstance(cap, Real) or not 0 < cap < 1e300:  # type: ignore[operator]
        raise InputError(f"--max-cost must be a number above 0, in dollars on Braket or seconds on IBM, not {cap!r}")
    if service.is_paid and service.tariff is None:
        raise InputError(f"qgen knows no price for {service.name}, so it cannot keep to max_cost; give max_shots")
    return float(cap)
