"""Runs every case on every consumer, and the manual's recipes, rewrites their tables, and exits 1 on any failure."""

import logging
import sys
import warnings
from typing import Any

import qgen
from tools.interop.cases import CASES, LONG, SAMPLED, WITH_CSWAP, Built
from tools.interop.consumers import CONSUMERS, Consumer
from tools.interop.judging import TOLERANCE, amplitude_error, counts_agree, damaged
from tools.interop.recipes import run_recipes
from tools.pages import DOCS, rewrite, table, versions

SHOTS = 1000
FEATURES: dict[str, dict[str, Any]] = {
    "final": {},
    "parametric": {"parametric": True},
    "controlled": {"measure": "controlled"},
    "repeat": {"measure": "repeat"},
}
RIGHT, LOADS, REFUSED, WRONG, NOT_WRITTEN = "yes", "loads", "refused", "**wrong counts**", "-"

MISREAD, WITH_FLAT, WRITTEN_OUT = "**misread**", "yes, with `--flat`", "yes, written out"


def _reason(error: BaseException) -> str:
    """Qiskit's fast reader refuses with a Rust panic, which is no `Exception`, so callers catch everything."""
    if isinstance(error, KeyboardInterrupt):
        raise error
    return " ".join(f"{type(error).__name__}: {error}".split())[:160]


def _fault(consumer: Consumer, built: Built) -> str | None:
    try:
        amplitudes = consumer.amplitudes(built)
    except BaseException as error:
        return f"refused ({_reason(error)})"
    distance = amplitude_error(built, amplitudes)
    return None if distance < TOLERANCE + built.allowance else f"misread (relative error {distance:.1e})"


def _feature(consumer: Consumer, feature: str) -> str:
    try:
        built = SAMPLED.build(consumer.target, **FEATURES[feature])
    except qgen.InputError:
        return NOT_WRITTEN
    try:
        counts = consumer.sample(built, SHOTS)
    except BaseException as error:
        print(f"  {feature}: {_reason(error)}", file=sys.stderr)
        return REFUSED
    if counts is None:
        return LOADS
    return RIGHT if counts_agree(built, counts, always_accepted=feature == "repeat") else WRONG


def _long_file(consumer: Consumer) -> str:
    """A consumer may refuse gate definitions, but must not misread them."""
    for flat in (False, True):
        built = LONG.build(consumer.target, flat=flat)
        if not (fault := _fault(consumer, built)):
            return WITH_FLAT if flat else RIGHT if "\ngate sweep " in built.text else WRITTEN_OUT
        print(f"  long file: {fault}", file=sys.stderr)
        if not fault.startswith(REFUSED):
            return MISREAD
    return REFUSED


def examine(consumer: Consumer) -> tuple[list[str], list[str]]:
    """The consumer's row of the table, and its failures."""
    failures = [f"{case.name}: {fault}" for case in CASES if (fault := _fault(consumer, case.build(consumer.target)))]
    amplitudes = f"{len(CASES) - len(failures)} of {len(CASES)}{consumer.remark}"
    if not (_fault(consumer, damaged(SAMPLED.build(consumer.target))) or "").startswith("misread"):
        failures.append("a file with a wrong sign was not caught as misread")
    features = {feature: _feature(consumer, feature) for feature in FEATURES}
    features["long"] = _long_file(consumer)
    failures += [
        f"{feature}: {features[feature]}"
        for feature in ("final", *consumer.promised)
        if features[feature] not in (RIGHT, LOADS)
    ]
    failures += [f"long swept file: {features['long']}"] * (features["long"] in (MISREAD, REFUSED))
    return [
        consumer.name,
        versions(consumer.packages),
        f"`{consumer.target}`",
        amplitudes,
        *features.values(),
    ], failures


def main() -> int:
    # The run prints one line for each refusal; the toolchains would add pages of their own.
    logging.disable(logging.ERROR)
    warnings.filterwarnings("ignore", message="This is an experimental native version")
    failures = [] if "\ncswap " in WITH_CSWAP.build("qasm3").text else ["no case holds a cswap gate"]
    failures += [] if "\ngate sweep " in LONG.build("qasm3").text else ["the long file defines no gate"]
    rows = []
    for consumer in CONSUMERS:
        print(consumer.name, file=sys.stderr)
        row, faults = examine(consumer)
        rows.append(row)
        failures += [f"{consumer.name}: {fault}" for fault in faults]
    heads = ["Consumer", "Version", "`--target`", "Right amplitudes", "Counts"]
    heads += ["`--parametric`", "`--measure controlled`", "`--measure repeat`", "Long swept file"]
    report = table(heads, rows, text_columns=len(heads))
    rewrite(DOCS / "consumers.md", "consumers", report)
    estimates, faults = run_recipes()
    rewrite(DOCS / "fault-tolerance.md", "estimates", estimates)
    failures += faults
    print(report, estimates, *(f"FAILED {failure}" for failure in failures), sep="\n")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
