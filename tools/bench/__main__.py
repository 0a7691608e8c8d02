"""Measures the sections asked for, and rewrites their tables in the manual."""

import logging
import sys
from argparse import ArgumentParser
from functools import partial
from pathlib import Path

from tools.bench.devices import one_round, refinement, twins
from tools.bench.noise import noise
from tools.bench.placing import placing
from tools.bench.planning import planning
from tools.bench.sizes import fermionic, paper
from tools.bench.solvers import public_solvers, shots, solvers
from tools.bench.speed import speed
from tools.bench.sweep_shapes import sweep_shapes
from tools.bench.t_gates import PAGE, t_gates
from tools.bench.twirls import twirls
from tools.pages import DOCS, rewrite

SECTIONS = {
    "solvers": solvers,
    "shots": shots,
    "shapes": sweep_shapes,
    "placing": placing,
    "twins": twins,
    "twirls": twirls,
    "noise": noise,
    "paper": paper,
    "fermionic": fermionic,
    "planning": planning,
    "speed": speed,
    "t": t_gates,
}
WITH_DATA = {"public": public_solvers, "devices": one_round, "refinement": refinement}
PAGES = {"t": PAGE}


def main() -> None:
    parser = ArgumentParser(prog="python -m tools.bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
    parser.add_argument(
        "--data", type=Path, help=f"a folder with systems/ and devices/, which adds the sections {', '.join(WITH_DATA)}"
    )
    flags, sections = parser.parse_args(), dict(SECTIONS)
    if flags.data:
        if not all((flags.data / part).is_dir() for part in ("systems", "devices")):
            parser.error(f"{flags.data} lacks systems/ or devices/; docs/benchmarks.md says what they hold")
        sections |= {name: partial(section, flags.data) for name, section in WITH_DATA.items()}
    for name in flags.sections:
        if name in WITH_DATA and not flags.data:
            parser.error(f"the section {name} measures public files; give their folder with --data")
        if name not in sections:
            parser.error(f"{name!r} is no section; choose from {', '.join(sections)}")
    logging.getLogger("qgen").setLevel(logging.ERROR)  # every large circuit would warn that it is hopeless to sample
    for name in flags.sections or sections:
        print(f"measuring: {name}", file=sys.stderr)
        for marker, content in sections[name]().items():
            rewrite(PAGES.get(name, DOCS / "benchmarks.md"), marker, content)
            print(content, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
