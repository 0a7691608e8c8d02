"""What every engine returns, and the decoder takes."""

from typing import NamedTuple

from qgen.support.arrays import Complexes


class Amplitudes(NamedTuple):
    """The amplitudes of the basis states asked for, in units of 2^log2_scale."""

    values: Complexes
    noise: float  # below this, a value is rounding
    engine: str
    log2_scale: int = 0
    elsewhere: float | None = None  # the probability of all other states, if the engine knows it
