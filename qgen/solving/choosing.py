"""Choosing the method that needs the fewest two-qubit gates times shots, by classical prediction."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf, log10

from qgen.compiler.pipeline import circuits_for, planned
from qgen.compiler.shots import log10_total_shots
from qgen.ir import GATES, Header
from qgen.methods import METHODS, method_of
from qgen.problem import Options, Problem
from qgen.support import InputError

PRECISION = 0.01  # any other would rank the methods alike
GATES_PER_PAIR = 10  # more gates than any circuit spends for each two-qubit gate


def _two_qubit_gates(header: Header) -> float:
    """The mean over a set's circuits, before any placement."""
    sizes, counted = [], {}
    for _, circuit in circuits_for(header):
        for _, gates in circuit.blocks:
            if id(gates) not in counted:
                counted[id(gates)] = gates, sum(GATES[gate.name].cx for gate in gates)
        sizes.append(sum(counted[id(gates)][1] for _, gates in circuit.blocks))
    return max(1.0, sum(sizes) / len(sizes))


def plan_for(method: str, problem: Problem, options: Options, *, sampling: bool) -> Header:
    options = replace(options, method=method)
    return planned(problem, options, readout=sampling or method_of(options).staged)


def plans_by_cost(problem: Problem, options: Options, *, sampling: bool) -> Iterator[Header]:
    """The cheapest first. A circuit is compiled, to count its gates, only if it could still be that one."""
    queue: list[tuple[float, bool, float, Header]] = []  # log10 of the cost, whether it is counted, and of the shots
    refusal = None
    for name in METHODS:
        try:
            header = plan_for(name, problem, options, sampling=sampling)
            shots = log10_total_shots(header, PRECISION) if sampling else 0.0
        except InputError as error:
            refusal = error
            continue
        least = method_of(header.options).least_gates(header.data[0], header.options)
        # Where no number of shots is enough, as for a determinant of 0, the gates decide.
        shots = shots if shots < inf else 1e6
        queue.append((shots + log10(max(1, least / GATES_PER_PAIR)), False, shots, header))
    if not queue and refusal:
        raise refusal
    while queue:
        queue.sort(key=lambda entry: entry[0])
        _, counted, shots, header = queue.pop(0)
        if counted or not queue:
            yield header
            continue
        try:
            queue.append((shots + log10(_two_qubit_gates(header)), True, shots, header))
        except InputError:
            continue  # too large to compile
