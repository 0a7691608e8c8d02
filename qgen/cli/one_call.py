"""qgen solve, inverse, det, lstsq and multiply"""

import argparse
from dataclasses import replace

from qgen.cli.arguments import add_description, description_from
from qgen.cli.run import add_run_flags, check_answer_flags, run_description
from qgen.support import InputError, naming_calls

HELP = """Go from a matrix to the answer, by the method that is predicted to cost least unless you name one.
The circuits are simulated exactly, or with --shots sampled, under the noise of any --device.

  qgen solve A.csv b.csv
  qgen solve "2x + y = 1; x - 3y = 2" --shots 20000
  qgen lstsq "1 0; 1 1; 1 2" "1 2 2"
  qgen det A.mtx --device fake_kingston --shots 20000 --dry-run"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("A", nargs="?", help="the matrix: a file, - for standard input, or a literal")
    parser.add_argument("B", nargs="?", help="b, whose columns are right-hand sides; or the right factor")
    add_run_flags(parser)
    add_description(parser)


@naming_calls("qgen ")
def execute(options: argparse.Namespace) -> int:
    check_answer_flags(options)
    given = {"alg": options.command, "matrix": options.A, "rhs": options.B}
    for name, value in given.items():
        if value is not None and getattr(options, name) not in (None, value):
            raise InputError(f"qgen {options.command} has its {name} already; leave out --{name}")
    if all(value is None for value in (options.A, options.matrix, options.rows, options.N)):
        raise InputError(f"qgen {options.command} needs a matrix; give a file, or a literal such as '2 1; 1 3'")
    description = replace(description_from(options), **{name: each for name, each in given.items() if each is not None})
    return run_description(replace(description, method=options.method or "auto"), options)
