"""Compiling a file's own description again: to bind its inputs, or to compare."""

from dataclasses import replace

from qgen.compiler.pipeline import circuits_for, planned
from qgen.ir.circuit import Circuit
from qgen.ir.header import Header
from qgen.problem.inputs import Problem
from qgen.problem.options import Options
from qgen.qasm.emitter import parameter_values
from qgen.qasm.source import Source
from qgen.support.errors import InputError


def compiled_like(header: Header, problem: Problem, options: Options) -> Circuit:
    """What the compiler makes today of a file's description."""
    circuits = dict(circuits_for(planned(problem, options, readout=header.setting is not None)))
    return circuits.get(header.setting.name if header.setting else "", next(iter(circuits.values())))


def bound(source: Source, problem: Problem) -> Source:
    """A parametric file with its inputs set for some data."""
    circuit = compiled_like(source.header, problem, source.header.options)
    old, new = source.header, circuit.header
    if new.shape != old.shape:
        wanted, given = ("x".join(map(str, header.shape)) for header in (old, new))
        raise InputError(f"{source.name} is for data of shape {wanted}, not {given}; build a file for this shape")
    data = replace(old, scales=new.scales, problem=problem, reference=new.reference, quarter_turn=new.quarter_turn)
    return Source(source.text, data, source.name, parameter_values(circuit))
