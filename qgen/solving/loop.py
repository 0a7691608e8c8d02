"""The rounds of a refined run, which goes on from whatever its folder has kept."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import log2

from qgen.backends.account import Account
from qgen.backends.errors import CapReachedError
from qgen.compiler.pipeline import circuit_set
from qgen.compiler.sets import CircuitSet
from qgen.decoding.answer import Answer
from qgen.running.conclusion import as_asked
from qgen.solving.by_hand import STATE, read_state, state_text
from qgen.solving.refinement import MOST_ROUNDS, Refinement, checked_tolerance
from qgen.solving.rounds import Rounds
from qgen.support import InputError, shown


class _ObstacleError(Exception):
    """No further round can be had. Unlike a fault of the disk or the service, this ends a run with its answer."""


@contextmanager
def _obstacle_if(kind: type[InputError], number: int) -> Iterator[None]:
    try:
        yield
    except kind as error:
        raise _ObstacleError(f"in round {number}, {error}") from None


def refined(first: CircuitSet, rounds: Rounds) -> Answer:
    account, header = rounds.account, first.header
    tolerance, obstacle = checked_tolerance(rounds.order.refine, header), None
    account.outlook.append(f"up to {MOST_ROUNDS - 1} rounds of refinement may follow")
    last = rounds.answer(rounds.take(1, first, _part(1, tolerance)))
    state = _plus(Refinement.of(header), last, account)
    try:
        while not state.has_reached(tolerance):
            if state.rounds >= account.rounds and (obstacle := state.obstacle(last)):
                break
            number, circuits = state.rounds + 1, _next_circuits(state, first, account)
            with _obstacle_if(CapReachedError, number):
                part = _part(state.residuals[-1], tolerance)
                taken = rounds.take(number, circuits, part, {STATE: state_text(state)})
            with _obstacle_if(InputError, number):
                correction = rounds.answer(taken)
            state, last = _plus(state, correction, account), correction
    except _ObstacleError as error:
        obstacle = str(error)
    except BaseException as error:
        best = state.as_answer(last, f"an error ended round {state.rounds + 1}")
        vars(error)["answer"] = as_asked(replace(best, shots=rounds.shots or None), header)
        error.add_note(f"the error's `answer` holds the best answer of {state.rounds} round(s) of refinement")
        raise
    return state.as_answer(last, obstacle)


def _part(residual: float, tolerance: float) -> float:
    """Of the shots that are left, for one of rounds that halve the error: they gain most from a shot."""
    return 1 / (1 + log2(residual / tolerance))


def _next_circuits(state: Refinement, first: CircuitSet, account: Account) -> CircuitSet:
    number = state.rounds + 1
    if kept := account.kept(number):
        if not state.leaves(kept.header.data[0].sides):
            folder = shown(account.folder_of(number))
            raise InputError(f"{folder} solves for the residual of other counts; move it and any later rounds away")
        return kept
    device = account.service.refresh() or first.device
    with _obstacle_if(InputError, number):
        return circuit_set(state.next_header(first.header, device), device)


def _plus(state: Refinement, correction: Answer, account: Account) -> Refinement:
    """Where the next round has run, its own record says what x was, whatever shots this one has gained since."""
    after, number = state.plus(correction), state.rounds + 2
    kept, folder = account.kept(number), account.folder_of(number)
    if kept and folder and (folder / STATE).exists():
        return state.moved_to(read_state(folder, kept.header).latest.x, after.latest.errors)
    return after
