"""Braket's emulator refuses a whole chip for one bad calibration entry, so each is first marked as a dead part."""

from typing import Any

from qgen.devices.calibration import sound

DEAD = 0.5  # the fidelity that makers report for one, and the least that the emulator takes
_BENCHMARKS = ("RANDOMIZED_BENCHMARKING", "SIMULTANEOUS_RANDOMIZED_BENCHMARKING")
_UNUSED_TIME = {"value": 1.0, "unit": "S"}  # the schema wants T1 and T2, and the emulator reads neither


def with_gaps_marked(content: dict[str, Any], entangler: str) -> dict[str, Any]:
    standardized, paradigm = content.get("standardized") or {}, content["paradigm"]
    if "ionq" in content["braketSchemaHeader"]["name"]:
        return content | {"standardized": None}  # the emulator fills this in, from one figure for the whole chip
    if "twoQubitProperties" not in standardized:
        return content
    qubits, edges = standardized["oneQubitProperties"], standardized["twoQubitProperties"]
    named = {*qubits, *(qubit for edge in edges for qubit in edge.split("-"))}
    for qubit, others in paradigm["connectivity"]["connectivityGraph"].items():
        named |= {qubit, *others}
    calibration = {
        "oneQubitProperties": {qubit: _qubit(qubits.get(qubit) or {}) for qubit in sorted(named, key=int)},
        "twoQubitProperties": {edge: _edge(values or {}, entangler) for edge, values in edges.items()},
    }
    # The maker's own section repeats the calibration, gaps included.
    return content | {
        "standardized": standardized | calibration,
        "paradigm": paradigm | {"qubitCount": len(named)},
        "provider": None,
    }


def _entry(kind: str, fidelity: Any) -> dict[str, Any]:
    return {"fidelityType": {"name": kind}, "fidelity": max(sound(fidelity, 1) or DEAD, DEAD)}


def _qubit(values: dict[str, Any]) -> dict[str, Any]:
    found = {
        (entry.get("fidelityType") or {}).get("name"): sound(entry.get("fidelity"), 1)
        for entry in values.get("oneQubitFidelity") or ()
    }
    pulse = next((found[kind] for kind in _BENCHMARKS if found.get(kind) is not None), None)
    fidelities = [_entry(_BENCHMARKS[0], pulse), _entry("READOUT", found.get("READOUT"))]
    return {"T1": _UNUSED_TIME, "T2": _UNUSED_TIME, "oneQubitFidelity": fidelities}


def _edge(values: dict[str, Any], entangler: str) -> dict[str, Any]:
    found = {str(e.get("gateName")).lower(): e.get("fidelity") for e in values.get("twoQubitGateFidelity") or ()}
    return {"twoQubitGateFidelity": [_entry("INTERLEAVED", found.get(entangler)) | {"gateName": entangler.upper()}]}
