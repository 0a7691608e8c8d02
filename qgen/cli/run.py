"""qgen run"""

import argparse
from dataclasses import replace

from qgen.cli.arguments import add_subject, deliver, description_from, whole, whole_or_auto
from qgen.cli.subject import subject_from
from qgen.decoding.answer import Answer
from qgen.pictures.plot import format_of, plot
from qgen.problem import Description
from qgen.running.bounds import refuse_singular
from qgen.solving.estimate import Estimate, estimate
from qgen.solving.order import Order
from qgen.solving.pilot import estimate_of, with_pilots
from qgen.solving.runs import run
from qgen.support import InputError, log

HELP = """Simulate a circuit and print the answer in your units: from exact amplitudes, or with --shots from samples.

  qgen run --alg solve --matrix "2 1; 1 3" --rhs "1 2"
  qgen run --alg solve --N 4 --method fermionic --device fake_kingston --shots 20000"""


def add_answer_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--plot", nargs="?", const="answer.png", metavar="X.png|X.svg", help="also plot the answer (default answer.png)"
    )
    parser.add_argument("-o", "--output", metavar="PATH", help="write the answer here")
    derived = parser.add_mutually_exclusive_group()
    derived.add_argument("--normalised", action="store_true", help="print the state x / |x| in place of x")
    derived.add_argument("--observable", metavar="M", help="print <x|M|x> / <x|x>, for a matrix or a Pauli sum M")


def add_run_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--shots", type=whole_or_auto, metavar="S|auto", help="sample each read-out circuit S times, or as needed"
    )
    parser.add_argument("--max-shots", type=whole, metavar="N", help="the most shots of the whole command")
    parser.add_argument(
        "--max-cost", type=float, metavar="C", help="the same at a --device's price: dollars, or IBM's seconds"
    )
    parser.add_argument("--backend", metavar="{qiskit,braket}", help="use this state-vector simulator")
    parser.add_argument(
        "--refine", type=float, metavar="TOL", help="add rounds until the relative residual is below TOL"
    )
    parser.add_argument("--dry-run", action="store_true", help="run nothing; say what the run would take and cost")
    add_answer_flags(parser)


def check_answer_flags(options: argparse.Namespace) -> None:
    if options.plot is not None:
        format_of(options.plot)


def report(answer: Answer, options: argparse.Namespace) -> int:
    if options.observable is not None:
        answer = answer.expectation(options.observable)
    elif options.normalised:
        answer = answer.normalised
    if options.plot is not None:
        deliver(plot(answer, format_of(options.plot)), options.plot)
        log.info("wrote the plot to %s", options.plot)
    return _printed(answer, options)


def _printed(result: Answer | Estimate, options: argparse.Namespace) -> int:
    deliver(f"{result.to_json() if options.json else result}\n", options.output)
    return 0


def configure(parser: argparse.ArgumentParser) -> None:
    add_run_flags(parser)
    add_subject(parser)


def _order(options: argparse.Namespace) -> Order:
    flags = {name: getattr(options, name) for name in ("shots", "backend", "refine", "max_shots", "max_cost", "noise")}
    return Order(seed=options.seed or 0, **flags)


def run_description(description: Description, options: argparse.Namespace) -> int:
    """The one call."""
    if description.readout or description.template is not None:
        raise InputError("--readout and --template shape files, and this command writes none; use qgen build")
    call = replace(description, gates=options.gates), _order(options)
    return _printed(estimate_of(*call), options) if options.dry_run else report(with_pilots(*call), options)


def execute(options: argparse.Namespace) -> int:
    check_answer_flags(options)
    if options.file is None and (options.method == "auto" or (options.tuning == "none" and options.shots)):
        return run_description(replace(description_from(options), readout=False), options)
    sampling = options.shots is not None
    readout = sampling and options.measure in (None, "final")
    circuits = subject_from(options, sampling=sampling, readout=readout, vet=refuse_singular)._circuits
    if options.dry_run:
        return _printed(estimate(circuits, _order(options)), options)
    return report(run(circuits, _order(options)), options)
