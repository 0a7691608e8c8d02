"""qgen decode"""

import argparse
from pathlib import Path

from qgen.cli.arguments import add_data
from qgen.cli.run import add_answer_flags, check_answer_flags, report
from qgen.cli.subject import opened
from qgen.solving.by_hand import STATE
from qgen.support import log

HELP = """Turn counts into the answer, with error bars. A read-out folder gives signs and phases; one file, magnitudes.

  qgen build --alg solve --N 4 --method fermionic --readout -o circuits
  qgen decode circuits --counts counts.json"""


def add_counts(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--counts", required=True, metavar="C.json", help="counts or a saved result; - for standard input"
    )
    parser.add_argument(
        "--bit-order",
        metavar="{qiskit,braket}",
        help="c[0] on the right or the left (default: as the counts say, or the file's target)",
    )


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE|DIR", help="the emitted file or read-out folder that was run")
    add_counts(parser)
    add_answer_flags(parser)
    add_data(parser.add_argument_group("for a parametric file, the data that it was run with"))


def execute(options: argparse.Namespace) -> int:
    check_answer_flags(options)
    if Path(options.file, STATE).exists():
        log.warning("this folder is a later round of refinement, so this is only a correction; qgen refine gives x")
    return report(opened(options.file, options).decode(options.counts, bit_order=options.bit_order), options)
