"""How far a sound file's amplitudes may lie from the exact ones, because its angles are rounded or approximated."""

from math import inf, sqrt

import numpy as np

from qgen.ir import Header
from qgen.methods import method_of
from qgen.methods.classical import ROUNDING, Expected
from qgen.support import shifted


def allowance(header: Header, expected: Expected) -> float:
    """A bound on each amplitude's error before amplification, in the units of `expected`."""
    options = header.options
    if options.epsilon is None:
        return expected.slack
    loaders = (header.size + 2) * int(options.sweeps or 1)
    if not method_of(options).register_per_row:
        return expected.slack + float(shifted(np.array(loaders * options.epsilon), -expected.log2_scale))
    # A loader with a register of its own only prepares a slightly different row, as rounding does.
    least_share = 1 if header.q is None else min(header.q, sqrt(1 - header.q**2))
    return expected.slack * (1 + loaders * options.epsilon / least_share / ROUNDING)


def relative_allowance(header: Header) -> float:
    """A predicted bound on the answer's relative error; infinite if the answer may be lost altogether."""
    expected = method_of(header.options).predict(header).expected
    sizes = np.abs(expected.amplitudes)
    parts = (sizes[:-1], sizes[-1:]) if header.options.divides else (sizes,)
    error = allowance(header, expected)
    return sum(error / float(part.max()) if part.max() > error else inf for part in parts)
