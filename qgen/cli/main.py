"""Choosing a command, and turning what it raises into a line and an exit status."""

import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

from qgen import __version__
from qgen.cli.arguments import Parser, joined_negative_values
from qgen.support import InputError, log, on_command_line, progress

ONE_CALLS = {
    "solve": "x in A x = b",
    "lstsq": "the least-squares x, for A of any shape",
    "inverse": "the inverse of A",
    "det": "the determinant of A",
    "multiply": "the product A B",
}
COMMANDS = {
    **ONE_CALLS,
    "build": "write OpenQASM, from a description or a job file (the word 'build' may be left out)",
    "run": "simulate, and print the answer",
    "verify": "check the text of emitted files",
    "info": "show resources, predicted success, and where the answer sits",
    "decode": "turn counts into the answer, with error bars",
    "refine": "add a round's counts to the answer, and write the circuits of the next round",
    "diff": "say what changed between two circuits",
    "draw": "draw a circuit",
}
OVERVIEW = "\n".join(
    [
        "usage: qgen [COMMAND] ...\n\nAn OpenQASM 3 compiler for quantum linear algebra.\n\ncommands:",
        *(f"  {name:<10}{summary}" for name, summary in COMMANDS.items()),
        "\nexamples:",
        "  qgen --alg inverse --N 4 -o inverse.qasm",
        '  qgen solve "2 1; 1 3" "1 2"',
        "\n'qgen COMMAND --help' lists a command's flags.",
        "Exit status: 0 done, 1 a check failed or files differ, 2 the input cannot be used.",
    ]
)
INTERRUPTED, PIPE_CLOSED = 130, 141  # as a shell reports those signals


class _Notes(logging.Handler):
    """Holds notes until the command has an outcome, so that a refusal is a single line."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.lines.append(f"qgen: {'warning' if record.levelno >= logging.WARNING else 'note'}: {record.getMessage()}")


@contextmanager
def _notes_afterwards() -> Iterator[None]:
    notes, level = _Notes(), log.level
    log.addHandler(notes)
    log.setLevel(logging.INFO)
    try:
        yield
        sys.stdout.flush()
        for line in dict.fromkeys(notes.lines):
            print(line, file=sys.stderr)
    finally:
        log.removeHandler(notes)
        log.setLevel(level)


def parser_for(name: str) -> Parser:
    command = import_module(f"qgen.cli.{'one_call' if name in ONE_CALLS else name}")
    parser = Parser(prog=f"qgen {name}", description=command.HELP)
    command.configure(parser)
    parser.set_defaults(command=name, execute=command.execute)
    return parser


def _dispatch(arguments: list[str]) -> int:
    if not arguments or arguments[0] in ("-h", "--help", "help"):
        print(OVERVIEW, file=sys.stdout if arguments else sys.stderr)
        return 0 if arguments else 2
    if arguments == ["--version"]:
        print("qgen", __version__)
        return 0
    name = arguments[0]
    if name.startswith("-") or name.endswith(".toml"):
        name, arguments = "build", ["build", *arguments]
    if name not in COMMANDS:
        from difflib import get_close_matches

        near = get_close_matches(name, COMMANDS, n=1)
        raise InputError(
            f"{name!r} is no command; " + (f"did you mean {near[0]}?" if near else f"choose from {', '.join(COMMANDS)}")
        )
    options = parser_for(name).parse_args(joined_negative_values(arguments[1:]))
    with _notes_afterwards(), progress.shown():
        status: int = options.execute(options)
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    outside = on_command_line.set(True)
    try:
        return _dispatch(list(sys.argv[1:] if arguments is None else arguments))
    except InputError as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("out of memory; use a smaller matrix")
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output once more on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except OSError as error:
        return _refuse(f"{error.strerror or error}: {error.filename or 'standard output'}")
    finally:
        on_command_line.reset(outside)


def _refuse(message: str) -> int:
    print("qgen: error:", " ".join(message.splitlines()), file=sys.stderr)
    return 2
