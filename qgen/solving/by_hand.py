"""Refinement through folders, for those who submit the circuits themselves."""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from qgen.backends.ledger import JOBS
from qgen.compiler.pipeline import circuit_set
from qgen.decoding.answer import Answer
from qgen.devices.device import Device
from qgen.devices.loading import device_for
from qgen.ir import Header
from qgen.running.answers import decoded, given_counts
from qgen.running.conclusion import concluded
from qgen.running.folders import read_circuits, save_readout
from qgen.running.scrutiny import doubts_of
from qgen.solving.refinement import Iterate, Refinement, as_correction, checked_tolerance
from qgen.support import Array, InputError, log, read_text, shown, write_files

STATE = "refine.json"
MARK, FORMAT = "qgen refinement", 3
ROUNDING = 1e-14


def _pairs(values: Array) -> Any:
    return np.stack([values.real, values.imag], axis=-1).tolist()


def _values(pairs: Any) -> Array:
    values = np.array(pairs, dtype=float) @ np.array([1, 1j])
    return np.asarray(values if values.imag.any() else values.real)


def state_text(state: Refinement) -> str:
    content = {MARK: FORMAT, "quantity": state.quantity, "b": _pairs(state.rhs)}
    for prefix, (x, errors, number) in {"": state.latest, "best ": state.judged}.items():
        stderr = None if errors is None else errors.tolist()
        content |= {f"{prefix}x": _pairs(x), f"{prefix}stderr": stderr, f"{prefix}round": number}
    return json.dumps({**content, "corrections": state.corrections, "residuals": state.residuals}) + "\n"


def _of_format_2(content: dict[str, Any]) -> dict[str, Any]:
    """It has no corrections. Each is put at the residual that it was to remove."""
    residuals = content["residuals"]
    return content | {
        "quantity": "x",
        "stderr": content["best stderr"],
        "round": len(residuals),
        "best round": residuals.index(min(residuals)) + 1,
        "corrections": [1, *residuals[:-1]],
    }


def _state(content: dict[str, Any], matrix: Array) -> Refinement:
    content = _of_format_2(content) if content[MARK] == 2 else content
    rhs, iterates = _values(content["b"]), []
    for prefix in ("", "best "):
        x, errors = _values(content[f"{prefix}x"]).reshape(rhs.shape), content[f"{prefix}stderr"]
        errors = None if errors is None else np.array(errors, float).reshape(rhs.shape)
        iterates.append(Iterate(x, errors, int(content[f"{prefix}round"])))
    corrections, residuals = np.array([content["corrections"], content["residuals"]], float).tolist()
    latest, judged = iterates
    if content[MARK] not in (2, FORMAT) or not 0 <= judged.round <= latest.round == len(residuals):
        raise ValueError
    return Refinement(matrix, rhs, str(content["quantity"]), latest, judged, tuple(corrections), tuple(residuals))


def read_state(folder: Path, header: Header) -> Refinement:
    """The rounds before the one that the folder holds."""
    path, problem = folder / STATE, header.data[0]
    if not path.exists():
        return Refinement.of(header)
    text = read_text(path, "file")
    with suppress(LookupError, TypeError, ValueError, OverflowError, RecursionError):
        state = _state(json.loads(text), problem.matrix)
        if problem.rhs is not None and state.leaves(problem.sides):
            return state
    raise InputError(f"{shown(path)} is damaged, or belongs to other circuits; delete it if these are a first round")


def refine_folder(
    folder: Path, counts: object, bit_order: str | None, output: Path | None, device: Device | None, tolerance: object
) -> Answer:
    """The answer so far. Unless refinement is over, the next round's circuits go into `output`."""
    circuits = read_circuits(folder)
    if not circuits.is_readout:
        raise InputError("refinement needs signs, and so a read-out set; give the folder from qgen build --readout")
    header = circuits.header
    tolerance = checked_tolerance(ROUNDING if tolerance is None else tolerance, header)
    if output is not None and (output.resolve() == folder.resolve() or (output / JOBS).exists()):
        raise InputError(f"the next round would replace circuits in {shown(output)} that have run; give another folder")
    tables = given_counts(circuits, counts, bit_order)
    correction = as_correction(decoded(circuits, tables), header)
    correction = replace(correction, warnings=(*correction.warnings, *doubts_of(circuits, tables)))
    state = read_state(folder, header).plus(correction)
    obstacle = None if state.has_reached(tolerance) else state.obstacle(correction)
    if state.has_reached(tolerance):
        log.info("the residual is below %g, so there is no next round", tolerance)
    elif output is not None and not obstacle:
        _write_round(state, header, device, output)
    problem = header.data[0]
    whole = header if problem.rhs is None else replace(header, problem=problem.with_sides(np.atleast_2d(state.rhs.T)))
    return concluded(state.as_answer(correction, obstacle), whole)


def _write_round(state: Refinement, last: Header, device: Device | None, output: Path) -> None:
    if (name := last.options.device) and (device := device_for(name, device)) is None:
        raise InputError(f"the next round must be placed on {name}; give its file with --device")
    circuits = circuit_set(state.next_header(last, device), device)
    save_readout(output, circuits)
    write_files({output / STATE: state_text(state)})
    log.info("wrote the %d circuit(s) of round %d into %s", len(circuits), state.rounds + 1, shown(output))
