"""qgen build"""

import argparse
from pathlib import Path

from qgen.cli.arguments import add_description, deliver, description_from, given_flags
from qgen.compiler.pipeline import compile_description
from qgen.support import InputError, log, shown

HELP = """Write OpenQASM, from a description or from a job file.

  qgen build --alg solve --matrix A.csv --rhs b.csv -o solve.qasm
  qgen build jobs.toml --check"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("jobs", nargs="?", metavar="JOBS.toml", help="a job file, in place of a description")
    parser.add_argument("-o", "--output", metavar="PATH", help="the file, or for --readout the folder")
    parser.add_argument("--check", action="store_true", help="write nothing; exit 1 if a job's file is stale")
    add_description(parser)


def execute(options: argparse.Namespace) -> int:
    if options.jobs is not None:
        return _run_jobs(options)
    if options.check:
        raise InputError("--check compares the files of a job file; give one, as in qgen build jobs.toml --check")
    if options.readout and options.output in (None, "-"):
        raise InputError("--readout writes several files; name their folder with -o")
    built = compile_description(description_from(options))
    if built.is_readout:
        from qgen.running.folders import save_readout  # with the parser, which is heavy

        save_readout(Path(options.output), built)
        log.info("wrote %d circuit(s) into %s", len(built), shown(options.output))
    else:
        deliver(built.lead.text, options.output)
        if built.header.measured and not (built.header.options.parametric or built.header.data[0].example):
            log.info("the counts of this one circuit give only magnitudes; signs and phases need --readout")
    return 0


def _run_jobs(options: argparse.Namespace) -> int:
    from qgen.api.jobs import build_jobs, stale_files

    if given_flags(options) or options.output is not None:
        raise InputError(
            f"{shown(options.jobs)} is read as a job file, which takes no other flags; for a matrix use --matrix"
        )
    if not options.check:
        log.info("wrote %d file(s)", build_jobs(Path(options.jobs)))
        return 0
    findings = stale_files(Path(options.jobs))
    deliver("".join(f"{line}\n" for line in findings) or "every file is up to date\n")
    return 1 if findings else 0
