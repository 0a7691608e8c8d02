"""Measures the sections asked for, and rewrites their tables in the manual."""

import logging
import sys
from argparse import ArgumentParser

from tools.bench.sizes import fermionic, paper
from tools.bench.solvers import shots, solvers
from tools.bench.speed import speed
from tools.bench.t_gates import PAGE, t_gates
from tools.pages import DOCS, rewrite

SECTIONS = {"paper": paper, "fermionic": fermionic, "solvers": solvers, "shots": shots, "speed": speed, "t": t_gates}
PAGES = {"t": PAGE}


def main() -> None:
    parser = ArgumentParser(prog="python -m tools.bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
    chosen = parser.parse_args().sections or list(SECTIONS)
    for name in chosen:
        if name not in SECTIONS:
            parser.error(f"{name!r} is no section; choose from {', '.join(SECTIONS)}")
    logging.getLogger("qgen").setLevel(logging.ERROR)  # every large circuit would warn that it is hopeless to sample
    for name in chosen:
        print(f"measuring: {name}", file=sys.stderr)
        for marker, content in SECTIONS[name]().items():
            rewrite(PAGES.get(name, DOCS / "benchmarks.md"), marker, content)
            print(content, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
