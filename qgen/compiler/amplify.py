"""Amplitude amplification (Brassard, Hoyer, Mosca and Tapp)."""

from dataclasses import replace
from math import inf, pi

from qgen.classical.prediction import best_rounds
from qgen.compiler.body import lowered
from qgen.ir import Block, Group, Header, Role, conjugated, gates_of, inverted, mcz, qubits_of
from qgen.methods import predict
from qgen.methods.draft import Draft
from qgen.support import InputError, refuse_if_large
from qgen.synthesis.ladders import decompose

_TOO_MANY = "take fewer rounds, as in --amplify 1"


def with_rounds(header: Header, least_gates: int) -> Header:
    """Settle --amplify auto, and record the quarter turn in which the rounds are predicted to end."""
    options = header.options
    if not options.amplify:
        return header
    prediction = predict(header)
    if options.amplify == "auto" and prediction.log10_success == -inf:
        raise InputError("--amplify auto cannot help: no shot is accepted, as the answer is 0; leave out --amplify")
    rounds = best_rounds(prediction) if options.amplify == "auto" else options.rounds
    refuse_if_large(2 * min(rounds, 1e300) * max(least_gates, 1), _TOO_MANY)
    quarter_turn = int((2 * rounds + 1) * prediction.angle / (pi / 2))
    return replace(header, options=replace(options, amplify=int(rounds)), quarter_turn=quarter_turn)


def with_amplification(draft: Draft) -> Draft:
    request, count = draft.request, draft.request.options.rounds
    if not count:
        return draft
    blocks, phase = lowered(_one_round(draft), request)
    refuse_if_large(count * sum(len(block.gates) for block in blocks), _TOO_MANY)
    groups = (Group.numbered("round", number, Role.ROUND) for number in range(1, count + 1))
    rounds = (replace(block, group=group) for group in groups for block in blocks)
    return replace(draft, lowered=(*draft.lowered, *rounds), phase=draft.phase + count % 16 * (phase + pi))


def _one_round(draft: Draft) -> list[Block]:
    """Minus the Grover iterate. Qubits that the draft always returns to |0> need no reflection."""
    # Ladders first, so that `undo` inverts the very gates that `redo` holds.
    forward = decompose(gates_of(draft.blocks), draft.request.space)
    start = dict.fromkeys(sorted(qubits_of(forward).difference(draft.request.space.clean)), 0)
    return [
        Block("reflect accepted", conjugated(draft.before_test, map(mcz, draft.patterns))),
        Block("undo", inverted(forward)),
        Block("reflect start", [mcz(start)]),
        Block("redo", forward),
    ]
