"""Refinement through folders, for those who submit the circuits themselves."""

import json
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
from qgen.solving.refinement import Refinement, checked_tolerance
from qgen.support import Array, InputError, log, read_text, shown, write_files

STATE = "refine.json"
MARK, FORMAT = "qgen refinement", 2
ROUNDING = 1e-14


def _pairs(vector: Array) -> list[list[float]]:
    return [[float(entry.real), float(entry.imag)] for entry in vector]


def _vector(pairs: Any, size: int) -> Array:
    vector = np.array(pairs, dtype=float).reshape(size, 2) @ np.array([1, 1j])
    return np.asarray(vector if vector.imag.any() else vector.real)


def state_text(state: Refinement) -> str:
    vectors = {"b": _pairs(state.rhs), "x": _pairs(state.latest), "best x": _pairs(state.best)}
    errors = None if state.best_errors is None else state.best_errors.tolist()
    return json.dumps({MARK: FORMAT, "residuals": state.residuals, **vectors, "best stderr": errors}) + "\n"


def read_state(folder: Path, header: Header) -> Refinement:
    """The rounds before the one that the folder holds."""
    start, path = Refinement.of(header), folder / STATE
    if not path.exists():
        return start
    text, size = read_text(path, "file"), len(start.rhs)
    try:
        content = json.loads(text)
        rhs, latest, best = (_vector(content[key], size) for key in ("b", "x", "best x"))
        errors = None if content["best stderr"] is None else np.array(content["best stderr"], float).reshape(size)
        state = Refinement(start.matrix, rhs, latest, best, errors, tuple(map(float, content["residuals"])))
        rounding = 1e-13 * (np.abs(rhs) + np.abs(start.matrix) @ np.abs(latest))
        if content[MARK] == FORMAT and (np.abs(state.remainder - start.rhs) <= rounding).all():
            return state
    except (LookupError, TypeError, ValueError, RecursionError):
        pass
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
    correction = decoded(circuits, given_counts(circuits, counts, bit_order))
    state = read_state(folder, header).plus(correction)
    obstacle = None if state.has_reached(tolerance) else state.obstacle
    if state.has_reached(tolerance):
        log.info("the residual is below %g, so there is no next round", tolerance)
    elif output is not None and not obstacle:
        _write_round(state, header, device, output)
    whole = replace(header, problem=replace(header.data[0], rhs=state.rhs[None]))
    return concluded(state.as_answer(correction, obstacle), whole)


def _write_round(state: Refinement, last: Header, device: Device | None, output: Path) -> None:
    if (name := last.options.device) and (device := device_for(name, device)) is None:
        raise InputError(f"the next round must be placed on {name}; give its file with --device")
    circuits = circuit_set(state.next_header(last, device), device)
    save_readout(output, circuits)
    write_files({output / STATE: state_text(state)})
    log.info("wrote the %d circuit(s) of round %d into %s", len(circuits), len(state.residuals) + 1, shown(output))
