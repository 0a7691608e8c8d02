"""How far the optimised circuits' accepted amplitudes exceed the paper's before they are damped."""

from functools import cache
from math import sqrt

from qgen.ir import Header, width_for

# A group of three weighs a permutation 1/sqrt(3!), where the paper has 1/sqrt(8).
TRIPLE_GAIN = sqrt(8 / 6)


@cache
def _triples(registers: int) -> int:
    if registers <= 4:
        return int(registers >= 3)
    return _triples(registers // 2) + _triples(registers - registers // 2)


def undamped_gain(header: Header) -> float:
    """1 unless --no-damping is given. Stored files are decoded with this, so it must never change."""
    options, width = header.options, width_for(header.size)
    if not options.no_damping or options.opt == "none" or options.alg == "multiply":
        return 1.0
    # A register that is only read, or is taken out of another, needs no Hadamards.
    spared = (options.divides and header.size == 1 << width) + (options.alg == "solve")
    return sqrt(2 ** (spared * width)) * (1 if options.epsilon else TRIPLE_GAIN ** _triples(header.size))
