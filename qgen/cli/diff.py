"""qgen diff"""

import argparse
from pathlib import Path

from qgen.cli.arguments import deliver
from qgen.diffing.comparison import compare
from qgen.diffing.reports import as_json, as_markdown, as_text
from qgen.support import InputError

HELP = """Say what changed between two circuits, and whether both still give the same answer.
Layout, comments and the last digits of angles do not count. Exit status: 0 same, 1 different, 2 trouble.

  qgen diff old.qasm new.qasm
  qgen diff before/ circuits/
  git show main:solve.qasm | qgen diff - solve.qasm --markdown"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "old", metavar="OLD", help="an emitted file, - for standard input, or a folder of circuits and sets"
    )
    parser.add_argument("new", metavar="NEW", help="another of the same kind")
    form = parser.add_mutually_exclusive_group()
    form.add_argument("--json", action="store_true", help="print JSON")
    form.add_argument("--markdown", action="store_true", help="print Markdown, for a comment on a pull request")
    parser.add_argument("-o", "--output", metavar="PATH", help="write the report here")


def execute(options: argparse.Namespace) -> int:
    if options.old == options.new == "-":
        raise InputError("standard input can supply only one circuit; name a file for the other")
    comparison = compare(Path(options.old), Path(options.new))
    deliver((as_json if options.json else as_markdown if options.markdown else as_text)(comparison), options.output)
    return 0 if comparison.same else 1
