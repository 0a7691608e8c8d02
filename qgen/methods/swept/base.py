"""What the swept determinant, inverse and solver share."""

from math import ldexp

import numpy as np

from qgen.ir.circuit import Circuit
from qgen.ir.header import Header
from qgen.methods.protocol import Engine, Method
from qgen.methods.swept.pairs import weakest_at_most
from qgen.methods.swept.schedule import MOST_EXPONENT, REACHES, column_exponents, plan_numbers, with_scaled_columns
from qgen.problem.encoding import unit_rows
from qgen.problem.inputs import Problem
from qgen.problem.options import Options
from qgen.support.arrays import Array
from qgen.support.errors import InputError


class SweptMethod(Method):
    title = "the swept method"
    answer_registers = ("columns", "b", "rows")
    remedy = "give more --sweeps, or leave them out"
    rescuer = ""
    free_phase = True
    format = 2

    def check(self, options: Options) -> None:
        if options.amplify:
            raise InputError(
                "sweeps amplify already, so the swept method takes no --amplify; give more --sweeps instead"
            )
        if options.parametric:
            raise InputError(
                "the phases of sweeps depend on the matrix, and a --parametric file must not; use --method fermionic"
            )

    def best_q(self, problem: Problem) -> float | None:
        return None  # it is chosen with the sweeps

    def least_cx(self, problem: Problem, options: Options) -> float:
        if isinstance(options.sweeps, int):
            return 1.0  # no other method takes them
        scaled = (unit_rows(with_scaled_columns(problem, each).matrix)[0] for each in scalings(problem))
        sweeps = max(1.0, REACHES[0] / max(map(weakest_at_most, scaled)))
        return sweeps * int(np.count_nonzero(problem.matrix) - len(problem.matrix))

    def loading_error(self, header: Header, log2_scale: int) -> float:
        # Each sweep has two blocks for each row, and a few more stand between the sweeps and at the end.
        blocks = (2 * header.shape[0] + 4) * (int(header.options.sweeps or 1) + 1)
        return ldexp(blocks * (header.options.epsilon or 0.0), min(-log2_scale, 900))

    def engine(self, circuit: Circuit) -> Engine | None:
        from qgen.engines.majorana import MajoranaState

        options = circuit.header.options
        if options.device or options.dynamic or options.epsilon:
            return None
        state = MajoranaState(circuit)
        return Engine(state.amplitudes, sample=state.sample)


def column_scales(header: Header) -> Array:
    return plan_numbers(header, "column scales", MOST_EXPONENT, header.shape[0])


def scalings(problem: Problem) -> list[Array]:
    """The exponents of the columns' scales that are worth trying: none, and those that even out the norms."""
    exponents = column_exponents(problem.matrix)
    fits = exponents.any() and np.abs(with_scaled_columns(problem, exponents).matrix).max() < 1e300
    return [0 * exponents, *([exponents] if fits else [])]
