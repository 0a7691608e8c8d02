"""The course of one sweep over a line of modes, and what it costs. Both follow from the pattern of zeros alone."""

from typing import NamedTuple

import numpy as np

from qgen.problem import Options
from qgen.support import Array


class Layout(NamedTuple):
    rows: list[int]  # in the order in which they are loaded
    line: list[int]  # the mode on each qubit of the line, before the sweep
    travellers: tuple[int, ...] = ()  # modes that many rows share, and that move along the line to meet each
    shares: tuple[int, ...] = ()  # if b has several copies, the one that each row of A meets

    @property
    def copies(self) -> int:
        return max(self.shares, default=0) + 1


class Step(NamedTuple):
    """The loading of one row."""

    row: int
    trades: list[int]  # the places whose modes first trade with the next
    places: Array  # of its entries, rising
    modes: Array  # those at these places
    ends: list[bool]  # whether the first two modes of its span, and the last two, trade as it ends, which is free

    def cut(self, number: int) -> int:
        """Where the right half of its span begins. Odd spans lean each way in turn, so that the next starts sooner."""
        lean = self.ends[0] if any(self.ends) else number % 2
        return int(self.places[0] + self.places[-1] + 1 + lean) // 2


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


def walk(layout: Layout, pattern: Array, *, absorbing: bool = True) -> tuple[list[Step], list[int]]:
    """The steps of a sweep, and the line after it. Loaders make some of the trades, if they are `absorbing`."""
    line, place_of = np.array(layout.line), np.argsort(layout.line)
    travels, steps = np.isin(np.arange(len(line)), layout.travellers), list[Step]()
    latest = np.full(len(line), -1)  # the step whose loader was the last thing to happen at each place
    for row in layout.rows:
        modes, paid = np.flatnonzero(pattern[row]), []
        for place in _approach(np.sort(place_of[modes]), travels[line]) if layout.travellers else ():
            if not (absorbing and latest[place] == latest[place + 1] >= 0 and _absorbs(steps[latest[place]], place)):
                paid.append(place)
            line[place], line[place + 1] = line[place + 1], line[place]
            place_of[line[place]], place_of[line[place + 1]] = place, place + 1
            latest[place : place + 2] = -1
        places = np.sort(place_of[modes])
        latest[places[0] : places[-1] + 1] = len(steps)
        steps.append(Step(row, paid, places, line[places], [False, False]))
    return steps, line.tolist()


def _approach(places: Array, travels: Array) -> list[int]:
    """The trades that bring a row's travellers to its other entries, or else to each other. They keep their order."""
    standing, middle = places[~travels[places]], (places[0] + places[-1] + 1) // 2
    first, last = standing[[0, -1]] if len(standing) else (middle, middle - 1)
    trades: list[int] = []
    for passed, place in enumerate(np.flatnonzero(~travels[places[0] : first]) + places[0]):
        trades += range(place - 1, places[0] + passed - 1, -1)
    for passed, place in enumerate(np.flatnonzero(~travels[last + 1 : places[-1] + 1])[::-1] + last + 1):
        trades += range(place, places[-1] - passed)
    return trades


def _absorbs(step: Step, place: int) -> bool:
    """Have a loader make this trade if it can: each half of its span that makes one needs two modes."""
    first, last = step.places[[0, -1]]
    free = place in (first, last - 1) and last - first >= 2 + any(step.ends)
    if free:
        step.ends[int(place != first)] = True
    return bool(free)


def final_line(layout: Layout, pattern: Array) -> list[int]:
    return walk(layout, pattern)[1]


def can_pack(rows: Array, layout: Layout, options: Options) -> bool:
    """Packing saves CX on real rows, but leaves no room for a phase on each, and no mode may travel."""
    if options.opt == "none" or options.parametric or np.iscomplexobj(rows):
        return False
    return not any(step.trades or any(step.ends) for step in walk(layout, rows != 0)[0])


def sweep_cost(layout: Layout, pattern: Array, *, packed: bool, selected: bool = False) -> int:
    """About how many CX a sweep takes. A selector must reach every loader from the start of the line."""
    cost = len(layout.line) ** 2 // (2 if selected else 4) if packed else 0
    for step in walk(layout, pattern)[0]:
        span = int(step.places[-1] - (0 if selected else step.places[0]))
        cost += 2 * (len(step.trades) + (span // 2 if packed else span)) + selected
    return cost


def sweep_depth(layout: Layout, pattern: Array, *, packed: bool) -> int:
    """The layers of CX in a sweep without a selector; about as many if it is packed."""
    ready = np.zeros(len(layout.line), dtype=int)
    for number, step in enumerate(walk(layout, pattern)[0]):
        for place in step.trades:
            ready[place : place + 2] = ready[place : place + 2].max() + 2
        step = step._replace(places=step.places // 2) if packed else step
        first, cut, end = step.places[0], step.cut(number), step.places[-1] + 1
        if end - first > 1:
            # The CX between each qubit and the middle. The outermost two of a half share their first.
            left, right = (np.minimum(np.arange(1, size + 1), size - 1) for size in (cut - first, end - cut))
            lags = np.concatenate([left[::-1], right])
            ready[first:end] = (ready[first:end] + lags).max() + 2 + lags
    return int(ready.max()) + ((len(layout.line) + 2) // 4 * 4 - 2 if packed else 0)
