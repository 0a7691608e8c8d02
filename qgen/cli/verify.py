"""qgen verify"""

import argparse
import json
from pathlib import Path

from qgen.api.program import Program, Readout
from qgen.cli.arguments import add_data, deliver
from qgen.cli.subject import opened
from qgen.diffing.trees import circuits_under, nothing_under
from qgen.support import shown

HELP = """Check the text of emitted files: parse it, simulate it, and compare its amplitudes with NumPy's answer.

  qgen verify inverse.qasm circuits/"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="emitted files, or folders of circuits and sets")
    parser.add_argument(
        "--thorough", action="store_true", help="also run the checks that are slow on long or wide files"
    )
    parser.add_argument("--device", metavar="D", help="the Braket properties file that the files were built for")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_data(parser.add_argument_group("for a parametric file, data to check it with"))


def _paths(given: str) -> list[str]:
    if not Path(given).is_dir():
        return [given]
    if not (found := circuits_under(Path(given))):
        raise nothing_under(Path(given))
    return list(map(str, found.values()))


def execute(options: argparse.Namespace) -> int:
    programs: dict[str, Program] = {}
    for path in (path for given in options.files for path in _paths(given)):
        subject = opened(path, options)
        if isinstance(subject, Readout):
            programs |= {shown(Path(path, f"{name}.qasm")): program for name, program in subject.items()}
        else:
            programs[shown(path)] = subject
    reports = {}
    for name, program in programs.items():
        report = reports[name] = program.verify(thorough=options.thorough)
        if not options.json:
            failed = any(check.status == "failed" for check in report.checks)
            verdict = "verified" if report.passed else "FAILED" if failed else "NOT VERIFIED: no check could tell"
            deliver(f"{name}: {verdict}\n" + "".join(f"  {line}\n" for line in str(report).splitlines()))
    if options.json:
        data = {
            name: {"passed": report.passed, "checks": [check._asdict() for check in report.checks]}
            for name, report in reports.items()
        }
        deliver(json.dumps(data) + "\n")
    return 0 if all(reports.values()) else 1
