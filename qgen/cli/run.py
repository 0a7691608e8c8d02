"""qgen run"""

import argparse

from qgen.cli.arguments import add_subject, deliver, whole
from qgen.cli.subject import subject_from
from qgen.decoding.answer import Answer
from qgen.pictures.plot import format_of, plot
from qgen.running.bounds import refuse_singular
from qgen.support import log

HELP = """Simulate a circuit and print the answer in your units: from exact amplitudes, or with --shots from samples.

  qgen run --alg solve --matrix "2 1; 1 3" --rhs "1 2"
  qgen run --alg solve --N 4 --method fermionic --device fake_kingston --shots 20000"""


def add_answer_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument(
        "--plot", nargs="?", const="answer.png", metavar="X.png|X.svg", help="also plot the answer (default answer.png)"
    )
    parser.add_argument("-o", "--output", metavar="PATH", help="write the answer here")


def check_answer_flags(options: argparse.Namespace) -> None:
    if options.plot is not None:
        format_of(options.plot)


def report(answer: Answer, options: argparse.Namespace) -> int:
    if options.plot is not None:
        deliver(plot(answer, format_of(options.plot)), options.plot)
        log.info("wrote the plot to %s", options.plot)
    deliver(f"{answer.to_json() if options.json else answer}\n", options.output)
    return 0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--shots", type=whole, metavar="S", help="sample each read-out circuit S times")
    parser.add_argument("--backend", metavar="{qiskit,braket}", help="use this state-vector simulator")
    parser.add_argument(
        "--refine", type=float, metavar="TOL", help="for solve: add rounds until |b - A x| / |b| is below TOL"
    )
    add_answer_flags(parser)
    add_subject(parser)


def execute(options: argparse.Namespace) -> int:
    check_answer_flags(options)
    sampling = options.shots is not None
    readout = sampling and options.measure in (None, "final")
    subject = subject_from(options, sampling=sampling, readout=readout, vet=refuse_singular)
    return report(
        subject.run(shots=options.shots, seed=options.seed or 0, backend=options.backend, refine=options.refine),
        options,
    )
