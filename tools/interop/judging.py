"""Whether amplitudes or counts are the ones that NumPy expects."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import sqrt

import numpy as np

from tools.interop.cases import Built

TOLERANCE = 1e-9
STANDARD_ERRORS = 5


def amplitude_error(built: Built, amplitudes: Sequence[complex]) -> float:
    """The relative distance from the expected amplitudes. A global phase counts, unless the factor is free."""
    expected, found = np.array(list(built.expected.values())), np.array(amplitudes)
    if built.any_factor and (overlap := np.vdot(expected, found)):
        found = found * np.vdot(expected, expected) / overlap
    return float(np.linalg.norm(found - expected) / np.linalg.norm(expected))


def counts_agree(built: Built, counts: Mapping[str, int], *, always_accepted: bool = False) -> bool:
    """Whether each accepted outcome is as frequent as its amplitude says. c[0] is the first character."""
    chances = {
        "".join("01"[qubit in ones] for qubit in built.measured): abs(amplitude) ** 2
        for ones, amplitude in built.expected.items()
    }
    if always_accepted:
        if counts.keys() - chances.keys():
            return False
        success = sum(chances.values())
        chances = {bits: chance / success for bits, chance in chances.items()}
    shots = sum(counts.values())
    return shots > 0 and all(
        abs(counts.get(bits, 0) - shots * chance) <= STANDARD_ERRORS * sqrt(shots * chance * (1 - chance))
        for bits, chance in chances.items()
    )


def damaged(built: Built) -> Built:
    """The file with one more Z gate, which keeps every modulus and changes the sign between two entries."""
    first, second = list(built.expected)[:2]
    qubit = min(set(first) ^ set(second))
    measurement = built.text.rindex("\n\n")
    return replace(built, text=f"{built.text[:measurement]}\nz q[{qubit}];{built.text[measurement:]}")
