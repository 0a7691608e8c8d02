"""Writes docs/reference.md from the code: every flag with its help, and every public name with its docstring."""

import argparse
import inspect
from collections.abc import Iterator
from typing import Any

import qgen
from qgen.api.options import BuildOptions, CircuitOptions, RunOptions
from qgen.cli.main import COMMANDS, ONE_CALLS, parser_for
from tools.pages import DOCS

PAGE = DOCS / "reference.md"
_OPENING = """# Reference

`make reference` writes this page from the code. [Commands](commands.md) and [the Python API](api.md) have examples."""


def _flags() -> Iterator[str]:
    """Flags that the same commands take stand together."""
    takers: dict[str, list[str]] = {}
    for command in ("solve", *(name for name in COMMANDS if name not in ONE_CALLS)):
        for action in parser_for(command)._actions:
            if action.option_strings and not isinstance(action, argparse._HelpAction):
                value = f" {action.metavar or action.dest.upper()}" if action.nargs != 0 else ""
                takers.setdefault(f"- `{action.option_strings[-1]}{value}`: {action.help}", []).append(command)
    others = _listed(list(ONE_CALLS)[1:])
    yield f"## Flags\n\n{others} take the flags of `solve`. All five refuse `--readout` and `--template`."
    for commands in sorted(dict.fromkeys(map(tuple, takers.values())), key=len, reverse=True):
        lines = (line for line, own in takers.items() if tuple(own) == commands)
        yield f"Of {_listed(commands)}:\n\n" + "\n".join(lines)


def _listed(names: Any) -> str:
    *others, last = (f"`{name}`" for name in names)
    return f"{', '.join(others)} and {last}" if others else last


def _entry(name: str, member: Any) -> str:
    call = ""
    if inspect.isfunction(member):
        plain = [each.replace(annotation=each.empty) for each in inspect.signature(member).parameters.values()]
        call = str(inspect.Signature([each for each in plain if each.name != "self"]))
    summary = " ".join((member.__doc__ or "").partition("\n\n")[0].split())
    return f"- `{name}{call}`" + (f": {summary}" if summary else "")


def _api() -> Iterator[str]:
    public = {name: getattr(qgen, name) for name in qgen.__all__}
    yield "## Functions\n\n" + "\n".join(_entry(*each) for each in public.items() if not inspect.isclass(each[1]))
    circuit = list(CircuitOptions.__annotations__)
    yield (
        f"Options mean what their flags do. Building and the one call take {_listed([*circuit, 'method'])}. Building "
        f"also takes {_listed(name for name in BuildOptions.__annotations__ if name not in (*circuit, 'method'))}. "
        f"The one call and `run` take {_listed(RunOptions.__annotations__)}."
    )
    for name, kind in public.items():
        if inspect.isclass(kind):
            fields = [field for field in inspect.get_annotations(kind) if not field.startswith("_")]
            members = [
                _entry(key, member)
                for key, member in vars(kind).items()
                if not key.startswith("_") and (inspect.isfunction(member) or isinstance(member, property))
            ]
            summary = " ".join((kind.__doc__ or "").partition("\n\n")[0].split())
            yield f"## `{name}`\n\n{summary}" + (f" Its fields are {_listed(fields)}." if fields else "")
            yield from ["\n".join(members)] if members else []


def text() -> str:
    return "\n\n".join([_OPENING, *_flags(), *_api()]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")
