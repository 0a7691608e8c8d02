"""qgen info"""

import argparse
import json
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import inf
from typing import Any

from qgen.api.program import Readout
from qgen.cli.arguments import add_subject, deliver
from qgen.cli.subject import subject_from
from qgen.ir import Circuit, Role
from qgen.methods import method_of
from qgen.problem import ALGORITHMS
from qgen.support import power_of_ten

HELP = """Show a circuit's resources, its predicted success, the shots needed, and where the answer sits.

  qgen info --alg inverse --N 4
  qgen info inverse.qasm --json"""
MOST_LINES = 16
_TITLES = {Role.LOADER: "loaders", Role.ROUND: "amplification"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--precision",
        type=float,
        default=0.01,
        metavar="E",
        help="the relative error to count shots for (default 0.01)",
    )
    parser.add_argument("-o", "--output", metavar="PATH", help="write the report here")
    add_subject(parser)


def execute(options: argparse.Namespace) -> int:
    subject = subject_from(options)
    program = subject[subject._circuits.lead.header.name] if isinstance(subject, Readout) else subject
    report = program.info(precision=options.precision)
    if isinstance(subject, Readout):
        report["circuits"] = list(subject)
    text = json.dumps(report) if options.json else "\n".join(_lines(report, program._source.circuit))
    deliver(text + "\n", options.output)
    return 0


def _exponent(log10_chance: float | None) -> float:
    return -inf if log10_chance is None else log10_chance


def _shortened(lines: Sequence[str]) -> list[str]:
    more = len(lines) - MOST_LINES
    return [*lines[:MOST_LINES], f"  ... and {more:,} more; see --json"] if more > 1 else list(lines)


def _span(qubits: Sequence[int]) -> str:
    runs = ([qubit for _, qubit in run] for _, run in groupby(enumerate(qubits), lambda each: each[1] - each[0]))
    return " ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else " ".join(map(str, run)) for run in runs)


def _lines(report: dict[str, Any], circuit: Circuit) -> Iterator[str]:
    free_phase = method_of(circuit.header.options).free_phase
    q = f", q = {report['q']:.6g}" if report["q"] else ""
    sweeps = f", {report['sweeps']} sweep(s)" if report["sweeps"] else ""
    yield f"{report['algorithm']}, {report['method']} method, N = {report['N']}{q}{sweeps}, --opt {report['opt']}"
    rows = (
        {"circuits": f"{', '.join(report['circuits'])}; the figures are for the first"} if "circuits" in report else {}
    )
    rows |= _cost_rows(report) | (_prediction_rows(report) if "log10_success" in report else {})
    yield from (f"  {label:<17}{text}" for label, text in rows.items())
    yield "\nblocks (gates, two-qubit gates, share)"
    for name, (gates, pairs, share) in _grouped(report["blocks"], circuit).items():
        yield f"  {name:<17}{gates:>9,}{pairs:>9,}{share:>7.0%}"
    yield "\nregisters (lowest bit first)"
    yield from _shortened([f"  {name:<17}{_span(qubits)}" for name, qubits in report["registers"].items()])
    if report.get("entries"):
        gain = " / gain" if "amplification" in report else ""
        rule = f"amplitude * factor * 2^{report['log2_scale']}{gain}"
        algorithm = ALGORITHMS.get(report["algorithm"], ALGORITHMS["solve"])
        rule = f"{algorithm.undivided} = {rule}"
        if free_phase or "ridge" in report:
            rule = f"{algorithm.quantity} = amplitude * factor, over that of the reference"
        yield f"\n{rule}, at the state with ones at"
        entries = [(str(entry["index"] or "det A"), entry) for entry in report["entries"][: 2 * MOST_LINES]]
        lines = [_entry_line(*entry) for entry in entries] + [""] * (len(report["entries"]) - len(entries))
        yield from _shortened(lines)
        if "reference" in report and (free_phase or not gain):
            yield _entry_line("reference" if free_phase else "det A", report["reference"])


def _entry_line(label: str, entry: dict[str, Any]) -> str:
    real, imaginary = entry["factor"]
    ones = " ".join(map(str, entry["ones"][:24])) + (" ..." if len(entry["ones"]) > 24 else "")
    return f"  {label:<17}{ones or 'none':<24} factor {complex(real, imaginary) if imaginary else real:.8g}"


def _grouped(blocks: list[dict[str, Any]], circuit: Circuit) -> dict[str, tuple[int, int, float]]:
    headings = {block.heading for block in circuit.blocks}
    titles = {name: _TITLES.get(role, series and f"{series}s") for name, role, series in headings}
    groups: dict[str, tuple[int, int, float]] = {}
    for block in blocks:
        name = titles.get(block["name"]) or block["name"]
        gates, pairs, share = groups.get(name, (0, 0, 0.0))
        groups[name] = gates + block["gates"], pairs + block["two_qubit_gates"], share + block["share"]
    return groups


def _cost_rows(report: dict[str, Any]) -> dict[str, str]:
    pairs, written = report["two_qubit_gates"], report["two_qubit_gates_as_written"]
    rows = {
        "qubits": f"{report['qubits']:,} ({report['qubits_in_use']:,} in use, {report['work_qubits']:,} added)",
        "gates": ", ".join(f"{count:,} {name}" for name, count in report["gate_counts"].items()),
        "Toffolis": f"{report['toffolis']:,}"
        + (", controlled swaps included" if "cswap" in report["gate_counts"] else ""),
        "two-qubit gates": f"{pairs:,}"
        + (f" with --gates cx; {written:,} if each Toffoli here is lowered exactly" if written != pairs else ""),
        "two-qubit depth": f"{report['two_qubit_depth']:,}",
    }
    if "t_count" in report:
        del rows["Toffolis"]
        rows["T gates"] = f"{report['t_count']:,}, in a depth of {report['t_depth']:,}"
    if report["device"]:
        rows["fidelity"] = f"about {report['fidelity']:.2g} on {report['device']}, estimated from its calibration"
        if report["noise"] == "gates" or not report["duration"]:
            rows["fidelity"] += ", without the decay of waiting qubits"
        rows["duration"] = _duration(report["duration"])
    if report.get("parameters"):
        rows["inputs"] = f"{len(report['parameters']):,}; --json gives their values"
    return rows


def _duration(seconds: float | None) -> str:
    if not seconds:
        return "unknown: the device or the file gives no durations"
    return f"{seconds * 1e6:.3g} microseconds a shot" if seconds < 1e-3 else f"{seconds * 1e3:.3g} milliseconds a shot"


def _prediction_rows(report: dict[str, Any]) -> dict[str, str]:
    rows = {"success": f"{power_of_ten(_exponent(report['log10_success']))} a shot (classical prediction)"}
    if amplified := report.get("amplification"):
        before = power_of_ten(_exponent(amplified["log10_success_before"]))
        rows["amplification"] = (
            f"{amplified['rounds']:,} round(s), from a success of {before}; gain {amplified['gain']:.6g}"
        )
    if report.get("log10_t_per_accepted_shot") is not None:
        each = report["t_per_accepted_shot"]
        count = f"{each:,.0f}" if each and each < 10**9 else power_of_ten(report["log10_t_per_accepted_shot"])
        rows["T per success"] = f"about {count} T gates for each accepted shot"
    if "epsilon" in report:
        error = report["epsilon_error"]
        effect = "may outweigh the answer" if error is None else f"moves the answer by at most {error:.2g} of its size"
        rows["epsilon"] = f"{report['epsilon']:g} for each loader, which {effect} (classical bound)"
    if report["log10_shots"] is not None:
        shots = (
            f"{report['shots']:,}"
            if report["shots"] and report["shots"] < 10**9
            else power_of_ten(report["log10_shots"])
        )
        circuits = report["shots"] and report["total_shots"] // report["shots"]
        each = f" for each of {circuits} circuits," if circuits and circuits > 1 else ""
        rows["shots needed"] = f"about {shots}{each} for a relative error of {report['precision']:g}"
    return rows
