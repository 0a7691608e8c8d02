"""The way through, from a description to text."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING

from qgen.compiler.advice import advise
from qgen.compiler.choosing import AUTO, plans_by_cost
from qgen.compiler.passes import compiled, planned
from qgen.compiler.sets import CircuitSet
from qgen.compiler.twin import twin_problem
from qgen.compiler.twirls import twirls
from qgen.ir import Circuit, Header
from qgen.methods import method_of, weighed
from qgen.problem import Description, Options, Problem, checked_path, make_problem, options_of
from qgen.qasm.emitter import emit, parameter_values, read_template
from qgen.qasm.source import Source
from qgen.support import InputError, input_files, log, refuse_if_large

if TYPE_CHECKING:
    from qgen.devices.device import Device


def compile_description(
    description: Description,
    *,
    base: Path | None = None,
    sampling: bool = True,
    any_set: bool = False,
    vet: Callable[[Header], None] | None = None,
) -> CircuitSet:
    """The program or the read-out set that was described.

    Paths are relative to `base`. Without `sampling`, warnings that concern only shots are left out.
    With `any_set`, an answer that no single circuit holds gets its read-out set unasked.
    `vet` may refuse the plan before any time is spent on its gates.
    """
    device = None
    if description.device is not None:
        from qgen.devices.loading import load_device  # heavy, and most circuits are for no device

        device = load_device(description.device, base)
    options = options_of(description, device.name, device.dialect) if device else options_of(description)
    if options.method != AUTO:
        method_of(options)  # refuses before any data is read
    template = None
    if description.template is not None:
        template = read_template((base or Path()) / checked_path(description.template, "--template"))
    problem, readout = posed(description, options, base), description.readout
    if problem.more_sides is not None and not (readout or any_set):
        raise InputError("several right-hand sides take several circuits; add --readout")
    plans: Iterable[Header]
    if options.method == AUTO:
        plans = plans_by_cost(
            problem, options, sampling=sampling or readout, readout=readout, any_set=any_set, device=device
        )
    else:
        plans = [planned(problem, options, readout=readout or (any_set and method_of(options).staged), device=device)]
    circuits = _first_that_fits(plans, device, template, vet)
    advise(circuits.header, sampling=sampling)
    inputs = input_files(vars(description).values(), base)
    return circuits.of(replace(source, inputs=inputs) for source in circuits.members)


def _first_that_fits(
    plans: Iterable[Header], device: "Device | None", template: Template | None, vet: Callable[[Header], None] | None
) -> CircuitSet:
    refusals = []
    for header in plans:
        try:
            if vet:
                vet(header)
            return circuit_set(header, device, template)
        except InputError as error:
            refusals.append(error)
    raise refusals[0]


def posed(description: Description, options: Options, base: Path | None = None) -> Problem:
    return weighed(make_problem(description, options, base), options)


def circuit_set(header: Header, device: "Device | None", template: Template | None = None) -> CircuitSet:
    circuits = [circuit for each in _for_each_side(header, device) for circuit in compiled(each, device)]
    if header.options.mitigate:
        circuits += _twins(header, circuits, device)
    if header.options.target == "braket" and any(
        len(gate.qubits) > 2 for circuit in circuits for gate in circuit.distinct_gates()
    ):
        log.info("this holds ccnot or cswap, which IonQ's devices lack; for those, add --gates cx")
    sources = [written(each, device, template) for circuit in circuits for each in twirls(circuit, device)]
    return CircuitSet(sources, readout=header.setting is not None, device=device)


def _for_each_side(header: Header, device: "Device | None") -> Iterator[Header]:
    problem, options = header.asked
    if problem.more_sides is None:
        yield header
        return
    method, count = method_of(options), len(problem.sides)
    least = len(method.readout.settings(header)) * method.writer.least_gates(problem, options)
    refuse_if_large(count * least, "give fewer right-hand sides")
    for index, side in enumerate(problem.sides):
        own = planned(problem.with_sides(side[None]), options, readout=True, device=device)
        yield replace(own, side=(index, count), format=3)


def _twins(header: Header, circuits: Sequence[Circuit], device: "Device | None") -> Iterator[Circuit]:
    """The same read-out set for a known matrix, on the same qubits."""
    assert header.setting is not None
    twin = planned(twin_problem(header.data[0]), header.options, readout=True, device=device)
    if method_of(header.options).readout.settings(twin) != [circuit.header.name for circuit in circuits]:
        raise InputError(
            "this matrix is read out in other circuits than a twin would be, so a twin cannot measure their noise; "
            "leave out --mitigate"
        )
    if device:
        device = device.within({qubit for circuit in circuits for qubit in circuit.qubits_in_use})
    return compiled(replace(twin, setting=header.setting._replace(twin=True)), device)


def written(circuit: Circuit, device: "Device | None", template: Template | None = None) -> Source:
    text = emit(circuit, template)
    if device:
        device.check_text(text)
    return Source(text, circuit.header, values=parameter_values(circuit) if circuit.header.options.parametric else None)


def compiled_like(header: Header, problem: Problem, options: Options) -> Circuit:
    """What the compiler makes today of a file's description."""
    circuits = list(compiled(planned(problem, options, readout=header.setting is not None)))
    return namesake(header, circuits) or circuits[0]


def namesake(header: Header, circuits: Iterable[Circuit]) -> Circuit | None:
    """The circuit with the same read-out setting, whether or not either is a twin."""
    wanted = header.setting and header.setting.name
    return next((each for each in circuits if (each.header.setting and each.header.setting.name) == wanted), None)


def bound(source: Source, problem: Problem) -> Source:
    """A parametric file with its inputs set for some data."""
    circuit = compiled_like(source.header, problem, source.header.options)
    old, new = source.header, circuit.header
    if new.shape != old.shape:
        wanted, given = ("x".join(map(str, header.shape)) for header in (old, new))
        raise InputError(f"{source.name} is for data of shape {wanted}, not {given}; build a file for this shape")
    data = replace(
        old, scales=new.scales, problem=problem, reference=new.reference, quarter_turn=new.quarter_turn, plan=new.plan
    )
    return Source(source.text, data, source.name, parameter_values(circuit))
