"""Places for the qubits and swaps between them, from Qiskit's transpiler.

The transpiler sees only a skeleton of the circuit, so none of its passes can round an angle or lose a phase.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from math import expm1
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Measure
from qiskit.circuit.library import CZGate, IGate, SXGate
from qiskit.converters import circuit_to_dag
from qiskit.transpiler import CouplingMap, InstructionProperties, Target
from qiskit.transpiler.passes import SabreLayout, VF2Layout, VF2PostLayout

from qgen.devices.chip import Chip, Graph
from qgen.devices.lines import Load, best_line
from qgen.devices.simplify import simplified
from qgen.devices.steps import SWAP, Step, entanglers, is_diagonal, moved
from qgen.ir.gates import line_order

# Effort is bounded by counts, never by time or cores, so that every machine finds the same placement.
SEARCH_CALLS = 300_000
SABRE_TRIALS = 8
MAX_SEEDS = 8
GATES_OVER_ALL_SEEDS = 1500
WAITING_STEPS = 16  # the longest wait is rounded to so many equal parts, for the search among shapes


class Routed(NamedTuple):
    steps: list[Step]
    layout: dict[int, int]  # where each qubit ends up

    def moved(self, places: dict[int, int]) -> "Routed":
        return Routed(moved(self.steps, places), {qubit: places[at] for qubit, at in self.layout.items()})


def routings(
    steps: list[Step],
    qubits: Sequence[int],
    measured: Collection[int],
    chip: Chip,
    like: Mapping[int, int],
    *,
    any_angle: bool,
) -> Iterator[Routed]:
    """Ways to run simplified steps on the working part of the chip; at least one."""
    unplaced = Routed(steps, {qubit: qubit for qubit in qubits})
    pairs = {step.qubits for step in steps if len(step.qubits) == 2}
    if like.keys() >= set(qubits) and all(like[first] in chip.working[like[second]] for first, second in pairs):
        yield unplaced.moved(dict(like))
        return
    if chip.is_complete:
        ranked = sorted(chip.working, key=lambda place: chip.pulse_error[place] + chip.readout_error[place])
        yield unplaced.moved(dict(zip(qubits, ranked, strict=False)))
        return
    order = line_order(pairs, qubits)
    places = order and _best_line(order, steps, measured, chip)
    if places and len(set(map(frozenset, pairs))) == len(qubits) - 1:
        yield unplaced.moved(places)  # an unbroken line, for which no other search would find a better place
        return
    unit = max(1, max(_waiting(steps).values(), default=0) // WAITING_STEPS)
    target = _calibrated_target(chip, unit)
    if places := places or _embedding(steps, qubits, chip.working):
        yield _on_best_qubits(unplaced.moved(places), measured, chip.working, target, unit)
        return
    regions = [chip.working]
    if len(chip.good) >= len(qubits) and chip.good != chip.working:
        regions.append(chip.good)
    for seed in range(max(1, min(MAX_SEEDS, GATES_OVER_ALL_SEEDS // max(1, entanglers(steps))))):
        for region in regions:
            swapped = _with_swaps(steps, qubits, region, seed)
            routed = Routed(simplified(swapped.steps, any_angle=any_angle), swapped.layout)
            yield _on_best_qubits(routed, measured, chip.working, target, unit)


def _waiting(steps: Sequence[Step]) -> Counter[int]:
    """The layers of two-qubit gates through which each qubit waits, if each gate runs as late as it can."""
    start, busy = Counter[int](), Counter[int]()
    for first, second in (step.qubits for step in reversed(steps) if len(step.qubits) == 2):
        start[first] = start[second] = max(start[first], start[second]) + 1
        busy[first] += 1
        busy[second] += 1
    # For about a quarter of its own layers, a qubit waits for its partner's pulses.
    return Counter({qubit: start[qubit] - 3 * busy[qubit] // 4 for qubit in start})


def _best_line(
    order: Sequence[int], steps: Sequence[Step], measured: Collection[int], chip: Chip
) -> dict[int, int] | None:
    uses = Counter(step.qubits for step in steps if len(step.qubits) == 2 or not is_diagonal(step.matrix))
    waiting = _waiting(steps)
    loads = [
        Load(uses[previous, qubit] + uses[qubit, previous], 2 * uses[qubit,], waiting[qubit], qubit in measured)
        for previous, qubit in pairwise([order[0], *order])
    ]
    line = best_line(loads, chip)
    return dict(zip(order, line, strict=True)) if line else None


def _numbered(qubits: Collection[int]) -> dict[int, int]:
    return {qubit: index for index, qubit in enumerate(qubits)}


def _coupling_map(region: Graph) -> Any:
    index = _numbered(region)
    return CouplingMap([(index[qubit], index[other]) for qubit, others in region.items() for other in others])


def _calibrated_target(chip: Chip, unit: int) -> Any:
    """Its identity gate stands for a wait of `unit` layers."""
    index = _numbered(chip.working)
    target = Target(num_qubits=len(index))
    decay = {qubit: -expm1(-unit * chip.layer_time * chip.decay_rate(qubit)) for qubit in index}
    for operation, errors in ((SXGate(), chip.pulse_error), (IGate(), decay), (Measure(), chip.readout_error)):
        target.add_instruction(operation, {(index[q],): InstructionProperties(error=errors[q]) for q in index})
    couplers = {
        (index[qubit], index[other]): InstructionProperties(error=chip.pair_error(qubit, other))
        for qubit, others in chip.working.items()
        for other in others
    }
    target.add_instruction(CZGate(), couplers)
    return target


def _runs(steps: Sequence[Step]) -> tuple[list[tuple[tuple[int, ...], list[Step]]], list[Step]]:
    """Uninterrupted runs on one pair, each with the one-qubit steps that lead to it; and the steps left over."""
    runs: list[tuple[tuple[int, ...], list[Step]]] = []
    waiting: dict[int, list[Step]] = {}
    latest: dict[int, list[Step]] = {}
    for step in steps:
        if len(step.qubits) == 1:
            waiting.setdefault(step.qubits[0], []).append(step)
            continue
        first, second = step.qubits
        run = latest.get(first)
        if run is None or run is not latest.get(second):
            run = latest[first] = latest[second] = []
            runs.append((step.qubits, run))
        run += [*waiting.pop(first, ()), *waiting.pop(second, ()), step]
    return runs, [step for left in waiting.values() for step in left]


def _skeleton(steps: Sequence[Step], qubits: Sequence[int]) -> Any:
    index = _numbered(qubits)
    circuit = QuantumCircuit(len(qubits))
    for (first, second), _ in _runs(steps)[0]:
        circuit.cz(index[first], index[second])
    return circuit


def _embedding(steps: Sequence[Step], qubits: Sequence[int], region: Graph) -> dict[int, int] | None:
    """Places that need no swap, if the search finds any."""
    circuit, places = _skeleton(steps, qubits), list(region)
    search = VF2Layout(_coupling_map(region), seed=-1, call_limit=SEARCH_CALLS, max_trials=1)
    search.run(circuit_to_dag(circuit))
    layout = search.property_set["layout"]
    if layout is None:
        return None
    return {qubit: places[layout[bit]] for qubit, bit in zip(qubits, circuit.qubits, strict=True)}


def _with_swaps(steps: Sequence[Step], qubits: Sequence[int], region: Graph, seed: int) -> Routed:
    circuit, places = _skeleton(steps, qubits), list(region)
    sabre = SabreLayout(
        _coupling_map(region), seed=seed, max_iterations=4, swap_trials=SABRE_TRIALS, layout_trials=SABRE_TRIALS
    )
    routed = sabre.run(circuit_to_dag(circuit))
    start = sabre.property_set["layout"]
    layout = {qubit: places[start[bit]] for qubit, bit in zip(qubits, circuit.qubits, strict=True)}
    holder = {place: qubit for qubit, place in layout.items()}
    place_of = dict(zip(routed.qubits, places, strict=True))

    runs, last_steps = _runs(steps)
    due: dict[frozenset[int], deque[list[Step]]] = defaultdict(deque)
    for pair, run in runs:
        due[frozenset(pair)].append(run)
    result = []
    for node in routed.topological_op_nodes():
        first, second = (place_of[bit] for bit in node.qargs)
        if node.name != "swap":
            result += moved(due[frozenset([holder[first], holder[second]])].popleft(), layout)
            continue
        result.append(Step("swap", (first, second), SWAP))
        arrivals = {to: holder.pop(at) for at, to in ((first, second), (second, first)) if at in holder}
        holder.update(arrivals)
        layout.update({qubit: place for place, qubit in arrivals.items()})
    return Routed(result + moved(last_steps, layout), layout)


def _on_best_qubits(routed: Routed, measured: Collection[int], region: Graph, target: Any, unit: int) -> Routed:
    """The same circuit on the part of the chip, of the same shape, with the least error."""
    index, places = _numbered(region), list(region)
    circuit = QuantumCircuit(len(places), 1)
    for step in routed.steps:
        if len(step.qubits) == 2:
            circuit.cz(*(index[place] for place in step.qubits))
        elif not is_diagonal(step.matrix):
            circuit.sx(index[step.qubits[0]])
    for place, layers in _waiting(routed.steps).items():
        circuit.id([index[place]] * (layers // unit))
    for qubit, place in routed.layout.items():
        circuit.sx(index[place])  # so that an idle qubit, too, is given a place
        if qubit in measured:
            circuit.measure(index[place], 0)
    search = VF2PostLayout(target, seed=-1, call_limit=SEARCH_CALLS, strict_direction=True, max_trials=0)
    search.run(circuit_to_dag(circuit))
    better = search.property_set["post_layout"]
    if better is None:
        return routed
    return routed.moved({place: places[better[circuit.qubits[index[place]]]] for place in places})
