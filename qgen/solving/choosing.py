"""Choosing the method that needs the fewest two-qubit gates times shots, by classical prediction."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from math import inf, log10

from qgen.compiler.pipeline import compiled, planned
from qgen.compiler.shots import log10_total_shots
from qgen.ir import GATES, Header
from qgen.methods import METHODS, method_of
from qgen.problem import Options, Problem
from qgen.support import InputError

PRECISION = 0.01  # any other would rank the methods alike


def _two_qubit_gates(header: Header) -> float:
    """The mean over a set's circuits, before any placement."""
    sizes, counted = [], {}
    for circuit in compiled(header):
        for gates in (block.gates for block in circuit.blocks):
            if id(gates) not in counted:
                counted[id(gates)] = gates, sum(GATES[gate.name].cx for gate in gates)
        sizes.append(sum(counted[id(block.gates)][1] for block in circuit.blocks))
    return max(1.0, sum(sizes) / len(sizes))


def plan_for(method: str, problem: Problem, options: Options, *, sampling: bool) -> Header:
    options = replace(options, method=method)
    return planned(problem, options, readout=sampling or method_of(options).staged)


def _costs(method: str, problem: Problem, options: Options, sampling: bool) -> Iterator[tuple[float, Header | None]]:
    """Ever closer estimates from below of log10 of the cost, each for more work. The later ones have a plan."""
    options = replace(options, method=method)
    gates = log10(max(1, method_of(options).predictor.least_cx(problem, options)))
    yield gates, None
    header = plan_for(method, problem, options, sampling=sampling)
    shots = log10_total_shots(header, PRECISION) if sampling else 0.0
    # Where no number of shots is enough, as for a determinant of 0, the gates decide.
    shots = shots if shots < inf else 1e6
    yield shots + gates, header
    yield shots + log10(_two_qubit_gates(header)), header


def plans_by_cost(problem: Problem, options: Options, *, sampling: bool) -> Iterator[Header]:
    """The cheapest first. A method is planned, and compiled to count its gates, only while it could be that one."""
    estimates = [_costs(method, problem, options, sampling) for method in METHODS]
    queue: list[tuple[float, int, Header | None]] = [(0.0, place, None) for place in range(len(METHODS))]
    refusals = {}
    while queue:
        _, place, header = heapq.heappop(queue)
        try:
            closer = None if header and not queue else next(estimates[place], None)
        except InputError as error:
            refusals[header is not None, place] = error
            continue
        if closer:
            heapq.heappush(queue, (closer[0], place, closer[1]))
        elif header:
            yield header
    if len(refusals) == len(METHODS):
        raise refusals[max(refusals)]  # of the method that came furthest
