"""One rotation about Z as a word of Clifford and T gates, by Ross and Selinger's method (arXiv:1403.2975).

A word's determinant is an eighth root of unity, so it can give a rotation only up to a power of
exp(i pi/8). Cliffords make up for an even power, and nothing makes up for an odd one but another word.
"""

from cmath import exp
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from math import pi, remainder
from typing import Any, NamedTuple

import numpy as np

from qgen.ir import Gate, matrix_of
from qgen.ir.gate_table import fixed_matrix
from qgen.support import Complexes

# An angle this near to a multiple of pi/4 is that multiple, and no word is asked to be finer.
FINEST = 1e-13
_COARSEST = 0.04  # past this, gridsynth works with too few digits to repeat itself
_TIGHTER = 0.8
_TRIES = 36
_POWERS_OF_T = ((), ("t",), ("s",), ("s", "t"), ("z",), ("z", "t"), ("sdg",), ("tdg",))
_QUARTER_TURNS = ((), ("x", "s") * 2, ("x", "z") * 2, ("x", "sdg") * 2)


class Word(NamedTuple):
    names: tuple[str, ...]
    lacking: int  # the global phase that it lacks, in units of pi/8
    matrix: Complexes  # with that phase
    error: float  # in the operator norm

    def on(self, qubit: int) -> list[Gate]:
        gates = {name: Gate(name, (qubit,)) for name in set(self.names)}
        return [gates[name] for name in self.names]


def eighth_turns(angle: float) -> int | None:
    """The angle in units of pi/4, if it is a whole number of them."""
    return round(angle / (pi / 4)) if abs(remainder(angle, pi / 4)) <= FINEST else None


@lru_cache(maxsize=64)
def exact_word(turns: int) -> Word:
    return Word(_POWERS_OF_T[turns % 8], -turns, _rz(turns * pi / 4), 0.0)


def global_phase(lacking: int, qubit: int) -> list[Gate]:
    """Cliffords whose product is exp(i pi/8) to an even power."""
    assert lacking % 2 == 0
    quarters, eighth = divmod(lacking // 2 % 8, 2)
    return [Gate(name, (qubit,)) for name in ("h", "s") * 3 * eighth + _QUARTER_TURNS[quarters]]


def candidates(angle: float, tolerance: float) -> Iterator[Word]:
    """Words within the tolerance, which tend to get finer and longer."""
    tolerance = min(tolerance, _COARSEST)
    for _ in range(_TRIES):
        yield _word(angle, max(tolerance, FINEST))
        tolerance *= _TIGHTER


def _rz(angle: float) -> Complexes:
    return matrix_of(Gate("rz", (), (angle,)))


@cache
def _gridsynth() -> Callable[[float, float], Any]:
    """Qiskit's gridsynth_rz, freed of its history.

    It keeps the number theory of earlier calls, which changes later words. Only its transpiler pass clears that.
    """
    from qiskit import QuantumCircuit
    from qiskit.converters import circuit_to_dag
    from qiskit.synthesis import gridsynth_rz
    from qiskit.transpiler.passes import SynthesizeRZRotations

    gridsynth_rz(1.0, FINEST)  # the first call fixes the digits of pi for the whole process
    clearing, trivial = SynthesizeRZRotations(synthesis_error=0.1, cache_error=0.0), QuantumCircuit(1)
    trivial.rz(0.0, 0)

    def afresh(angle: float, tolerance: float) -> Any:
        clearing.run(circuit_to_dag(trivial))
        return gridsynth_rz(angle, 2 * tolerance)  # its words err by half of what it is given

    return afresh


@lru_cache(maxsize=2**14)
def _word(angle: float, tolerance: float) -> Word:
    # Within a quarter turn it needs no pi, whose digits another caller may have left too few.
    quarters, rest = divmod(angle, pi / 2)
    circuit, turn = _gridsynth()(rest, tolerance), exact_word(2 * int(quarters))
    names = (*(instruction.name for instruction in circuit.data), *turn.names)
    lacking = round(circuit.global_phase / (pi / 8)) + turn.lacking
    matrix: Complexes = np.eye(2, dtype=np.complex128) * exp(1j * pi / 8 * lacking)
    for name in names:
        matrix = fixed_matrix(name) @ matrix
    # Both have determinant 1, so their difference stretches every vector alike.
    return Word(names, lacking, matrix, float(np.linalg.norm((matrix - _rz(angle))[:, 0])))
