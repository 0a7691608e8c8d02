"""The flags that commands share, and from them the circuit to work on."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from qgen.methods import METHODS
from qgen.problem import CHOICES, FIELDS, Description
from qgen.support import InputError, input_files, progress, refuse_overwrite, write_files

DATA_FLAGS = ("matrix", "rhs", "rows")
_INPUTS = (*DATA_FLAGS, "template", "device", "file", "jobs", "counts", "old", "new", "A", "B", "observable")
_NEGATIVE_LITERAL = re.compile(r"-(?![-o:]).*[,;=]|-[\d.]+(?:[ij]|[eE/][-+]?\d+)$")


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a flag is added.
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings)

    def parse_args(self, *arguments: Any, **settings: Any) -> Any:
        options = self.parse_intermixed_args(*arguments, **settings)
        if getattr(options, "file", None) is not None:
            _refuse_description(options)
        _spare_inputs(vars(options))
        return options

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see {self.prog} --help")


def _refuse_description(options: argparse.Namespace) -> None:
    for name in given_flags(options).keys() - {*DATA_FLAGS, "device", "seed", "noise"}:
        raise InputError(f"--{name.replace('_', '-')} describes a new circuit, but a file was given too; give only one")


def _spare_inputs(flags: dict[str, Any]) -> None:
    """Refuse, before any work, an output that would land on something that the command reads."""
    names = [flags[key] for key in _INPUTS if isinstance(flags.get(key), str)]
    members = [member for name in names if os.path.isdir(name) for member in Path(name).glob("*.qasm")]
    outputs = [Path(flags[key]) for key in ("output", "plot") if flags.get(key) not in (None, "-")]
    refuse_overwrite(outputs, [*input_files([*names, *members]), *([0] if "-" in names else [])])
    if len({os.path.abspath(path) for path in outputs}) < len(outputs):
        raise InputError("--plot and -o name the same file, so one would overwrite the other; give two paths")


def joined_negative_values(arguments: Sequence[str]) -> list[str]:
    """argparse takes a literal such as -1,2 for a flag, unless it is joined to its own, or follows a space."""
    joined: list[str] = []
    for argument in arguments:
        if (
            joined
            and joined[-1].removeprefix("--") in (*DATA_FLAGS, "q", "observable")
            and re.match(r"-[\d.ij]", argument)
        ):
            joined[-1] += f"={argument}"
        else:
            joined.append(f" {argument}" if _NEGATIVE_LITERAL.match(argument) else argument)
    return joined


def whole(text: str) -> int:
    """A whole number, which may be written 1e6 or 20_000."""
    try:
        return int(text) if "e" not in text.lower() or float(text) % 1 else int(float(text))
    except (ValueError, OverflowError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number") from None


def whole_or_auto(text: str) -> int | str:
    return text if text == "auto" else whole(text)


def _one_of(name: str) -> str:
    return "{" + ",".join(CHOICES[name]) + "}"


def add_data(group: argparse._ActionsContainer) -> None:
    group.add_argument("--matrix", metavar="M", help="a file, - for standard input, or a literal such as '1 2; 3 4'")
    group.add_argument("--rhs", metavar="B", help="b for solve and lstsq, or the right factor for multiply")
    group.add_argument("--rows", metavar="M", help="in place of --matrix: the paper's N encoded rows")


def add_description(parser: argparse.ArgumentParser) -> None:
    what = parser.add_argument_group("what to compute")
    what.add_argument("--alg", metavar=_one_of("alg"), help="the algorithm")
    what.add_argument("--N", type=whole, help="the matrix is NxN, or (N-1)x(N-1) for inverse and solve")
    add_data(what)
    what.add_argument("--ridge", type=float, metavar="L", help="for lstsq: also minimise L |x|^2 (default 0)")
    what.add_argument("--q", type=float, help="the weight of the paper's extra column (default: best for success)")
    what.add_argument("--seed", type=whole, help="for the example used without a matrix, and for shots (default 0)")
    how = parser.add_argument_group("how")
    default = f"{Description.method}, but auto for the one call"
    methods = "; ".join(f"{name}: {summary}" for name, summary in METHODS.items())
    how.add_argument(
        "--method",
        metavar="{" + ",".join(METHODS) + ",auto}",
        help=f"{methods}; auto: the one predicted to cost least. The default is {default}",
    )
    how.add_argument("--sweeps", type=whole_or_auto, metavar="L|auto", help="for the swept method: odd (default auto)")
    how.add_argument("--tuning", metavar=_one_of("tuning"), help="for the swept method: none takes no predictions")
    how.add_argument(
        "--opt",
        metavar=_one_of("opt"),
        help="default gates; none keeps the printed operators, and depth is shallower from N = 8",
    )
    how.add_argument(
        "--gates",
        metavar=_one_of("gates"),
        help="default toffoli; cx has the fewest two-qubit gates, clifford+t is for fault tolerance",
    )
    how.add_argument("--epsilon", type=float, metavar="E", help="for clifford+t: each loader's error (default 1e-6)")
    how.add_argument("--no-damping", action="store_true", default=None, help="more accepted shots than the paper's")
    how.add_argument("--ancillas", type=whole, metavar="K", help="the most work qubits that may be added (default 1)")
    how.add_argument("--no-flag", action="store_true", default=None, help="measure the registers and select afterwards")
    how.add_argument("--amplify", type=whole_or_auto, metavar="K|auto", help="rounds of amplitude amplification")
    how.add_argument(
        "--measure", metavar=_one_of("measure"), help="default final; controlled and repeat act on the flag"
    )
    where = parser.add_argument_group("for whom")
    where.add_argument("--target", metavar=_one_of("target"), help="the dialect (default qasm3)")
    where.add_argument(
        "--device",
        metavar="D",
        help="an IBM snapshot such as fake_kingston, a Braket properties file or a saved device",
    )
    where.add_argument("--noise", metavar=_one_of("noise"), help="default full; gates leaves out waiting qubits' decay")
    where.add_argument("--flat", action="store_true", default=None, help="write out gate definitions")
    where.add_argument("--twirl", type=whole, metavar="K", help="write K randomised versions of each read-out circuit")
    where.add_argument("--parametric", action="store_true", default=None, help="make the loaders' angles inputs")
    where.add_argument(
        "--readout", action="store_true", default=None, help="the set of circuits that gives signs and phases"
    )
    where.add_argument("--mitigate", action="store_true", default=None, help="add twin circuits that measure noise")
    where.add_argument("--template", metavar="FILE", help="your own program skeleton")


def add_subject(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", metavar="FILE", help="an emitted file or read-out folder, in place of a description"
    )
    add_description(parser)


def given_flags(options: argparse.Namespace) -> dict[str, Any]:
    return {name: value for name in FIELDS if (value := getattr(options, name, None)) is not None}


def description_from(options: argparse.Namespace) -> Description:
    return Description(**given_flags(options))


def deliver(result: str | bytes, path: str | None = None) -> None:
    """Write to a file, or else to standard output: the same bytes in every locale and on every system."""
    if path not in (None, "-"):
        write_files({Path(str(path)): result})
        return
    data = memoryview(result.encode("utf-8", "backslashreplace") if isinstance(result, str) else result)
    with progress.paused():
        sys.stdout.flush()
        while data:
            data = data[sys.stdout.buffer.write(data) :]
        sys.stdout.buffer.flush()
