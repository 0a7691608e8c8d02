"""After K rounds of amplification, 2K + 1 amplitudes give the same chance of success. These are its branches."""

from collections.abc import Callable

import numpy as np

from qgen.decoding.tally import Tally
from qgen.decoding.units import turn_after_amplification
from qgen.ir.answer_map import AnswerMap
from qgen.support import Reals


def weigh_branches(
    where: AnswerMap, tally: Tally, accepted: Reals, power: int, fits: Callable[[int], bool] = lambda _: True
) -> None:
    """Say whether the counts settle the predicted branch. The answer goes as the amplitude to this `power`."""
    steps, share = 2 * where.rounds + 1, float(accepted[0])
    sizes = np.sin(turn_after_amplification(np.arange(steps), share, max(1 - share, 0)) / steps) ** power
    open_ones = [quarter for quarter in range(steps) if fits(quarter)]
    spread = float(np.abs(sizes[open_ones] / sizes[min(where.quarter_turn, steps - 1)] - 1).max(initial=0))
    undone = f"The gain of {where.rounds} round(s) of amplification was undone from the chance of success."
    if open_ones == [where.quarter_turn]:
        tally.notes.append(f"{undone} The counts settle its branch.")
        return
    tally.notes.append(
        f"{undone} The counts do not settle its branch, the quarter turn, so that is a classical prediction."
    )
    # Up to its first peak, the prediction says no more than that the rounds do not overshoot.
    if where.quarter_turn > (share > 1 / 2):
        tally.widening = spread
        tally.doubts.append(
            f"the counts do not settle which of the {steps} branches of amplification they lie on, so the classical "
            "prediction supplies the answer's size, and the error bars span the others; use --amplify auto"
        )
