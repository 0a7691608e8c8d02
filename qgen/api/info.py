"""Everything `qgen info` reports, as JSON-ready data."""

from dataclasses import replace
from math import ceil, isfinite
from numbers import Real
from typing import Any

import numpy as np

from qgen.classical.prediction import amplified_log10_success, gain
from qgen.compiler.advice import warn_of_noise
from qgen.compiler.resources import fault_tolerance, resources
from qgen.compiler.shots import circuits_sampled, log10_shots
from qgen.ir import Header, ones_in
from qgen.methods import answer_map, predict
from qgen.qasm.source import Source
from qgen.support import InputError, shifted

MOST_LISTED_QUBITS = 20_000_000


def describe(source: Source, precision: float) -> dict[str, Any]:
    if isinstance(precision, bool) or not isinstance(precision, Real) or not 0 < precision < 1:
        raise InputError(f"--precision is a relative error between 0 and 1, such as 0.01, not {precision!r}")
    header, options = source.header, source.header.options
    report: dict[str, Any] = {
        "format": header.format,
        "algorithm": header.stated.alg,
        "method": options.method,
        "N": header.stated.size,
        "shape": list(header.stated.shape),
        "q": header.q,
        "opt": options.opt,
        "gates": options.gates,
        "no_damping": options.no_damping,
        "sweeps": options.sweeps,
        "measure": options.measure,
        "target": options.target,
        "device": options.device,
        "fidelity": header.fidelity,
        "duration": header.duration,
        "noise": options.device and options.noise,
        "readout": header.setting and header.setting.name,
        "registers": {name: list(qubits) for name, qubits in header.registers.items()},
        "measured": list(header.measured),
        **resources(source.circuit),
    }
    if header.fit:
        report["ridge"] = header.fit.ridge
    if options.parametric:
        report["parameters"] = source.values and dict(source.values)
    if header.problem is not None:
        report |= _predictions(header, precision) | _where(header)
        report |= fault_tolerance(header, report)
    return report


def _finite(value: float) -> float | None:
    return value if isfinite(value) else None


def _predictions(header: Header, precision: float) -> dict[str, Any]:
    prediction, rounds = predict(header), header.options.rounds
    success, shots = amplified_log10_success(prediction, rounds), log10_shots(header, precision)
    warn_of_noise(header, success)
    report: dict[str, Any] = {
        "log10_success": _finite(success),
        "success_probability": 10**success,
        "precision": precision,
        "log10_shots": _finite(shots),
        "shots": ceil(10**shots) if shots < 15 else None,
        "total_shots": ceil(10**shots) * circuits_sampled(header) * (header.side[1] if header.side else 1)
        if shots < 15
        else None,
    }
    if rounds:
        before = _finite(prediction.log10_success)
        report["amplification"] = {
            "rounds": rounds,
            "gain": gain(prediction.angle, rounds),
            "log10_success_before": before,
        }
    return report


def _where(header: Header) -> dict[str, Any]:
    where = answer_map(header)
    factors, states = where.factors, where.states
    if fit := header.fit:
        factors, states = replace(factors, entries=shifted(factors.entries, fit.exponents)[fit.part]), states[fit.part]
    # A read-out circuit ends in another basis, where no single amplitude is an entry.
    if header.setting or len(where.states) * where.states[0].bit_count() > MOST_LISTED_QUBITS:
        return {"log2_scale": factors.log2_scale, "entries": None}
    report: dict[str, Any] = {
        "log2_scale": factors.log2_scale,
        "entries": [
            {
                "index": list(index),
                "ones": ones_in(state),
                "factor": [0.0 if factors.entries_vanish else float(factor), 0.0],
            }
            for (index, factor), state in zip(np.ndenumerate(factors.entries), states, strict=True)
        ],
    }
    if where.reference is not None and factors.reference is not None:
        factor = 0j if factors.reference_vanishes else factors.reference / complex(where.reference_weight)
        report["reference"] = {"ones": ones_in(where.reference), "factor": [factor.real + 0.0, factor.imag + 0.0]}
    return report
