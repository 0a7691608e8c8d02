"""qgen refine"""

import argparse
from pathlib import Path

from qgen.cli.arguments import deliver
from qgen.cli.decode import add_counts
from qgen.devices.loading import load_device
from qgen.solving.by_hand import refine_folder
from qgen.support import InputError

HELP = """Add a round's counts to x, print the answer so far, and write circuits that solve for what is left of b.

  qgen build --alg solve --matrix A.csv --rhs b.csv --method swept --readout -o round_1
  qgen refine round_1 --counts counts_1.json -o round_2
  qgen refine round_2 --counts counts_2.json -o round_3"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="DIR", help="the read-out folder that was run")
    add_counts(parser)
    parser.add_argument("-o", "--output", metavar="NEXT", help="write the next round's folder here")
    parser.add_argument("--refine", type=float, metavar="TOL", help="write no round once |b - A x| / |b| is below TOL")
    parser.add_argument(
        "--device", metavar="D", help="place the next round on this device (default: the same snapshot)"
    )
    parser.add_argument("--json", action="store_true", help="print JSON")


def execute(options: argparse.Namespace) -> int:
    if options.output == "-":
        raise InputError("the next round is several files; name their folder with -o")
    device = None if options.device is None else load_device(options.device)
    output = None if options.output is None else Path(options.output)
    answer = refine_folder(Path(options.file), options.counts, options.bit_order, output, device, options.refine)
    deliver(f"{answer.to_json() if options.json else answer}\n")
    return 0
