"""Amplitude amplification (Brassard, Hoyer, Mosca and Tapp)."""

from dataclasses import replace
from math import inf, pi

from qgen.classical.prediction import best_rounds
from qgen.compiler.body import lowered
from qgen.ir import Block, Group, Header, Role, conjugated, gates_of, inverted, mcz, qubits_of
from qgen.methods import method_of, predict
from qgen.methods.draft import Draft
from qgen.problem import Options
from qgen.support import InputError, refuse_if_large
from qgen.synthesis.ladders import decompose


def with_rounds(header: Header, least_gates: int) -> Header:
    """Settle --amplify auto, and record the quarter turn in which the rounds are predicted to end."""
    options = header.options
    if not options.amplify:
        return header
    prediction = predict(header)
    if options.amplify == "auto" and prediction.log10_success == -inf:
        raise InputError("--amplify auto cannot help: no shot of this circuit is accepted, as its answer is 0")
    rounds = best_rounds(prediction) if options.amplify == "auto" else options.rounds
    refuse_if_large(2 * min(rounds, 1e300) * max(least_gates, 1), _fewer_rounds(options))
    quarter_turn = int((2 * rounds + 1) * prediction.angle / (pi / 2))
    return replace(header, options=replace(options, amplify=int(rounds)), quarter_turn=quarter_turn)


def _fewer_rounds(options: Options) -> str:
    better = method_of(options).better
    return "give --amplify fewer rounds" + (f", or use --method {better}" if better else "")


def with_amplification(draft: Draft) -> Draft:
    request, count = draft.request, draft.request.options.rounds
    if not count:
        return draft
    blocks, phase = lowered(_one_round(draft), request)
    refuse_if_large(count * sum(len(block.gates) for block in blocks), _fewer_rounds(request.options))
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
