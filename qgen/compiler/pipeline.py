"""The way through, from a description to text."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING

from qgen.compiler.advice import advise
from qgen.compiler.amplify import with_amplification, with_rounds
from qgen.compiler.body import way_to_shorten, with_body
from qgen.compiler.finish import finished, placed, with_setting
from qgen.compiler.flag import with_damping_qubits, with_flag
from qgen.devices import load_device
from qgen.ir.circuit import Circuit
from qgen.ir.header import Header, Setting
from qgen.methods import method_of
from qgen.problem.description import Description, checked_path, options_of
from qgen.problem.inputs import Problem, make_problem
from qgen.problem.options import Options
from qgen.qasm.dialects import with_idle_qubits_touched
from qgen.qasm.emitter import emit, parameter_values, read_template
from qgen.qasm.source import Source
from qgen.support.errors import InputError
from qgen.support.limits import refuse_if_large

if TYPE_CHECKING:
    from qgen.devices.device import Device


def compile_description(
    description: Description, *, base: Path | None = None, sampling: bool = True
) -> tuple[dict[str, Source], "Device | None"]:
    """The programs by name, which is empty for a single one, and the device that they are for.

    Paths are relative to `base`. Without `sampling`, warnings that concern only shots are left out.
    """
    device = None if description.device is None else load_device(checked_path(description.device, "--device"), base)
    options = options_of(description, device.name, device.dialect) if device else options_of(description)
    method_of(options)
    template = None
    if description.template is not None:
        template = read_template((base or Path()) / checked_path(description.template, "--template"))
    header = planned(make_problem(description, options, base), options, readout=description.readout)
    sources = {name: _written(circuit, template, device) for name, circuit in circuits_for(header, device)}
    advise(next(iter(sources.values())).header, sampling=sampling)
    return sources, device


def planned(problem: Problem, options: Options, *, readout: bool) -> Header:
    """Everything that is settled before the first gate."""
    method = method_of(options)
    if readout and options.measure != "final":
        raise InputError(f"read-out circuits end in plain measurements; leave out --measure {options.measure}")
    if options.divides and problem.q is None:
        problem = replace(problem, q=method.best_q(problem))
    least = method.least_gates(problem, options)
    refuse_if_large(least, way_to_shorten(options))
    setting = Setting("", options.parametric or problem.is_complex) if readout else None
    header = method.plan(problem, Header(options, problem.shape(options.alg), problem.q, method.title, setting=setting))
    if readout:
        refuse_if_large(len(method.settings(header)) * least, "use a smaller matrix")
    return with_rounds(header, least)


def circuits_for(header: Header, device: "Device | None" = None) -> Iterator[tuple[str, Circuit]]:
    """The method drafts the circuits, and each pass takes one value and returns one."""
    for draft, settings in method_of(header.options).drafts(header):
        for step in (with_damping_qubits, with_body, with_amplification, with_flag):
            draft = step(draft)
        shared = finished(draft)
        refuse_if_large(len(settings) * shared.size, "use a smaller matrix, or fewer rounds")
        for name in settings:
            circuit = with_setting(shared, name)
            yield name, placed(circuit, device) if device else with_idle_qubits_touched(circuit)


def _written(circuit: Circuit, template: Template | None, device: "Device | None") -> Source:
    text = emit(circuit, template)
    if device:
        device.check_text(text)
    return Source(text, circuit.header, values=parameter_values(circuit) if circuit.header.options.parametric else None)
