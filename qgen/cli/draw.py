"""qgen draw"""

import argparse
from pathlib import Path

from qgen.api.program import Readout
from qgen.cli.arguments import add_subject, deliver, description_from
from qgen.cli.subject import subject_from
from qgen.pictures.diagram import refuse_large_size
from qgen.problem import options_of
from qgen.support import InputError, log, shown

HELP = """Draw a circuit: one wire for each register and one box for each block, or gate by gate.

  qgen draw --alg solve --N 4
  qgen draw solve.qasm --by-gate -o solve.svg"""
FORMATS = {".svg": "svg", ".png": "png", ".txt": "text"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="X.svg|X.png|X.txt", help="write the diagram here (default: print it)"
    )
    parser.add_argument("--by-gate", action="store_true", help="show every qubit and every gate")
    add_subject(parser)


def execute(options: argparse.Namespace) -> int:
    format = "text" if options.output in (None, "-") else FORMATS.get(Path(options.output).suffix.lower())
    if format is None:
        raise InputError(
            f"cannot tell which kind of diagram {shown(options.output)} is to be; end its name in .svg, .png or .txt"
        )
    if options.file is None and options.N is not None:
        refuse_large_size(options.N, options_of(description_from(options)), by_gate=options.by_gate)
    program = subject_from(options, sampling=False)
    if isinstance(program, Readout):
        name = next(name for name in program if name != "magnitudes")
        if len(program) > 1:
            log.info("this is %s, one of %d read-out circuits; to draw another, give its file", name, len(program))
        program = program[name]
    deliver(program.draw(format, by_gate=options.by_gate), options.output)
    return 0
