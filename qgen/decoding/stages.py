"""A determinant from stages: its size is a product of ratios of chances, and its phase comes from one interference."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from qgen.decoding.estimators import against_known_data
from qgen.decoding.tally import Tally
from qgen.ir.answer_map import AnswerMap, state_of
from qgen.support import Array


class Chance(NamedTuple):
    """One factor of the squared size: the chance of so many particles in a circuit, to a power."""

    circuit: str
    particles: int
    power: int
    extra: int | None = None  # the value that the register `b` must have


def in_stages(chances: Sequence[Chance], weight: float, maps: Mapping[str, AnswerMap], tally: Tally) -> Array:
    """`weight` is the product of the weights that the stages' extra modes had."""
    size: Array = np.array(weight)
    for name, found in groupby(chances, lambda chance: chance.circuit):
        wanted, registers = list(found), maps[name].registers
        extra = state_of(registers.get("b", ()))
        modes = state_of(registers["columns"]) | extra
        hits: Counter[tuple[int, int | None]] = Counter()
        for state, shots in tally.counts[name].items():
            hits[(state & modes).bit_count(), int(bool(state & extra)) if extra else None] += shots
        frequencies = tally.frequencies(name, [hits[chance.particles, chance.extra] for chance in wanted])
        with np.errstate(all="ignore"):
            size = size * np.prod(frequencies[:, :-1] ** [chance.power / 2 for chance in wanted], axis=1)
    turned = against_known_data({name: where for name, where in maps.items() if where.known is not None}, tally)[:, 0]
    if abs(turned[0]) < 3 * np.std(turned[1:]):
        tally.doubts.append(
            "the interference is within three standard errors of 0, so the sign is unsure; take more shots"
        )
    with np.errstate(all="ignore"):
        return np.asarray(size * np.where(turned == 0, 1, turned / np.abs(turned)))[:, None]
