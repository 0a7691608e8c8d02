"""Spending a block's epsilon on its rotations. The errors that words really have count, not their tolerances."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from math import sqrt

import numpy as np

from qgen.ir import Gate, inverted, qubits_of, rz
from qgen.support import InputError
from qgen.synthesis.rotations import Word, candidates, eighth_turns, exact_word

Spelled = tuple[list[Gate], int]  # gates, and the global phase that they lack in units of pi/8
# A word errs by about three quarters of its tolerance, and in a state may well undo an earlier error.
_HOPE = 2.5
_MARGIN = 0.995  # for the rounding of whoever checks


class NoWordError(InputError):
    def __init__(self) -> None:
        super().__init__("--epsilon is too fine for the rounding of so many rotations; give a larger one")


def is_generic(gate: Gate) -> bool:
    """Whether it is a rotation that Clifford and T gates can only approximate."""
    return bool(gate.angles) and eighth_turns(gate.angles[0]) is None


def _exact(gate: Gate) -> Word:
    turns = eighth_turns(gate.angles[0])
    assert turns is not None
    return exact_word(turns)


def _odd_phase(gates: Sequence[Gate], lacking: int) -> int:
    return sum((_exact(gate).lacking for gate in gates if gate.angles and not is_generic(gate)), lacking) % 2


def _first(words: Iterator[Word], fits: Callable[[Word], bool], parity: int | None) -> Word:
    for word in words:
        if parity in (None, word.lacking % 2) and fits(word):
            return word
    raise NoWordError


def with_a_free_rotation(gates: Sequence[Gate]) -> list[Gate]:
    """The same gates and three rotations that cancel, whose words can take up an odd phase."""
    qubit = gates[-1].qubits[-1]
    return [*gates, rz(1.0, qubit), rz(-0.4, qubit), rz(-0.6, qubit)]


def as_operator(gates: Sequence[Gate], epsilon: float, lacking: int, any_phase: bool = False) -> Spelled:
    """Within epsilon on every state. A rotation and its inverse share one word, and so cancel exactly."""
    uses = Counter(abs(gate.angles[0]) for gate in gates if is_generic(gate))
    unpaired = [angle for angle, count in uses.items() if count % 2 and not any_phase]
    parity, budget, left = _odd_phase(gates, lacking), epsilon * _MARGIN, uses.total()
    words: dict[float, Word] = {}
    for angle, count in uses.items():
        share = budget / left
        wanted = parity if [angle] == unpaired[-1:] else None
        word = words[angle] = _first(candidates(angle, share), lambda word: word.error <= share, wanted)  # noqa: B023
        parity, budget, left = (parity + count * word.lacking) % 2, budget - count * word.error, left - count
    if parity and not any_phase:
        raise NoWordError

    result: list[Gate] = []
    for gate in gates:
        if not gate.angles:
            result.append(gate)
            continue
        word = words[abs(gate.angles[0])] if is_generic(gate) else _exact(gate)
        backwards = gate.angles[0] < 0 and is_generic(gate)
        result += inverted(word.on(*gate.qubits)) if backwards else word.on(*gate.qubits)
        lacking += -word.lacking if backwards else word.lacking
    return result, 0 if any_phase else lacking


def as_preparation(gates: Sequence[Gate], epsilon: float, lacking: int, selector: int | None) -> Spelled:
    """Within epsilon on |0>, for each value of the selector.

    Errors in a state add up like the steps of a random walk, so following the state allows each of m
    rotations epsilon / sqrt(m) where an operator allows epsilon / m.
    """
    from qgen.engines.small import evolve  # the engines are heavy, and other gate sets do without them

    everything = qubits_of(gates)
    qubits = sorted(everything, key=lambda qubit: (qubit == selector, qubit))
    exact = np.zeros((1 << len(qubits), 1 + (selector in everything)), dtype=np.complex128)
    exact[0, 0] = exact[len(exact) // 2 * (selector in everything), -1] = 1
    reached, result = exact, list[Gate]()
    total, done, parity = sum(map(is_generic, gates)), 0, _odd_phase(gates, lacking)
    if parity and not total:
        raise NoWordError

    def after(word: Word, qubit: int) -> np.ndarray:
        stride = exact.shape[1] << qubits.index(qubit)
        return np.asarray(word.matrix @ reached.reshape(-1, 2, stride)).reshape(exact.shape)

    for gate in gates:
        exact = evolve(exact, [gate], qubits)
        if not gate.angles:
            reached = evolve(reached, [gate], qubits)
            result.append(gate)
            continue
        (qubit,) = gate.qubits
        if is_generic(gate):
            done += 1
            limit = epsilon * _MARGIN * sqrt(done / total)
            word = _first(
                candidates(gate.angles[0], _HOPE * epsilon / sqrt(total)),
                lambda word: np.linalg.norm(after(word, qubit) - exact, axis=0).max() <= limit,  # noqa: B023
                parity if done == total else None,
            )
            parity = (parity + word.lacking) % 2
        else:
            word = _exact(gate)
        reached, lacking = after(word, qubit), lacking + word.lacking
        result += word.on(qubit)
    return result, lacking
