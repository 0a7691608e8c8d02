"""Choosing the method by classical prediction: the fewest gates times shots, or on a device, shots over fidelity."""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf, log, log10
from typing import TYPE_CHECKING

from qgen.compiler.passes import compiled, losses_on, planned
from qgen.compiler.shots import log10_fewest_shots, log10_total_shots
from qgen.ir import GATES, Circuit, Header
from qgen.methods import METHODS, method_of, predict
from qgen.methods.predictor import Losses
from qgen.problem import Options, Problem
from qgen.support import InputError

if TYPE_CHECKING:
    from qgen.devices.device import Device

AUTO = "auto"
PRECISION = 0.01  # any other would rank the methods alike
LAST_RESORT = 1e4  # added to log10 of a cost, to rank it after all that lack it


def _log10_price(losses: Losses | None, gates: float, depth: float = 0, qubits: int = 0) -> float:
    """Of one shot."""
    return losses.of(gates, depth, qubits) / log(10) if losses else log10(max(gates, 1))


def _depth(circuit: Circuit) -> int:
    reached = [0] * circuit.width
    for gate in circuit.gates():
        end = max(reached[qubit] for qubit in gate.qubits) + GATES[gate.name].cx
        for qubit in gate.qubits:
            reached[qubit] = end
    return max(reached, default=0)


def _log10_counted_price(header: Header, losses: Losses | None) -> float:
    """From the mean over a set's circuits, before any placement."""
    if size := method_of(header.options).predictor.size(header):
        return _log10_price(losses, *size)
    circuits, gates, counted = list(compiled(header)), 0, {}
    for block in (block for circuit in circuits for block in circuit.blocks):
        if id(block.gates) not in counted:
            counted[id(block.gates)] = sum(GATES[gate.name].cx for gate in block.gates)
        gates += counted[id(block.gates)]
    depth = _depth(circuits[0]) if losses and losses.wait else 0
    return _log10_price(losses, gates / len(circuits), depth, circuits[0].width)


def plan_for(
    method: str, problem: Problem, options: Options, *, sampling: bool, device: "Device | None" = None
) -> Header:
    options = replace(options, method=method)
    return planned(problem, options, readout=sampling or method_of(options).staged, device=device)


def _log10_shots(header: Header, at_hand: int | None) -> float:
    """Those that it takes in all. A method ranks last if too few of the shots `at_hand` would be accepted."""
    fewest, rhs = min(log10_fewest_shots(header, predict(header)), LAST_RESORT), header.data[0].rhs
    shots = log10_total_shots(header, PRECISION)
    if shots == inf or (rhs is not None and not rhs.any()):
        shots = LAST_RESORT + fewest  # an answer of 0 has no relative error, but still needs accepted shots
    return shots + (LAST_RESORT if at_hand and fewest > log10(at_hand) else 0)


def _costs(
    plan: Callable[[Options], Header],
    problem: Problem,
    options: Options,
    shots_for: Callable[[Header], float],
    losses: Losses | None,
) -> Iterator[tuple[float, Header | None]]:
    """Ever closer estimates from below of log10 of the cost, each for more work. The later ones have a plan."""
    least = _log10_price(losses, method_of(options).predictor.least_cx(problem, options))
    yield least, None
    header = plan(options)
    shots = shots_for(header)
    yield shots + least, header
    yield shots + _log10_counted_price(header, losses), header


def plans_by_cost(
    problem: Problem,
    options: Options,
    *,
    sampling: bool,
    device: "Device | None" = None,
    readout: bool | None = None,
    any_set: bool = True,
    shots: int | None = None,
) -> Iterator[Header]:
    """The cheapest first. A method is planned, and compiled to count its gates, only while it could be that one.

    Sampling takes a read-out set unless `readout` says otherwise. With `any_set`, so does a method that needs one.
    `shots` are those of each circuit, if their number is fixed.
    """

    def plan(own: Options) -> Header:
        wanted = sampling if readout is None else readout
        return planned(problem, own, readout=wanted or (any_set and method_of(own).staged), device=device)

    def shots_for(header: Header) -> float:
        return _log10_shots(header, shots) if sampling else 0.0

    losses = losses_on(device, problem, options)
    estimates = [_costs(plan, problem, replace(options, method=method), shots_for, losses) for method in METHODS]
    queue: list[tuple[float, int, Header | None]] = [(0.0, place, None) for place in range(len(METHODS))]
    refusals, steps = {}, [0] * len(METHODS)
    while queue:
        cost, place, header = heapq.heappop(queue)
        steps[place] += 1
        try:
            closer = None if header and not queue else next(estimates[place], None)
        except InputError as error:
            refusals[steps[place], -cost, place] = error
            continue
        if closer:
            heapq.heappush(queue, (round(closer[0], 6), place, closer[1]))
        elif header:
            yield header
    if len(refusals) == len(METHODS):
        raise refusals[max(refusals)]  # of the method that came furthest, or of the simplest, to which the others point
