"""Sizes past which qgen refuses at once, rather than run out of time or memory."""

from qgen.support.errors import InputError

MAX_N = 1024
MAX_INPUT_BYTES = 64 * 2**20
MAX_NESTING = 8
MAX_GATES = 12_000_000
MAX_PROGRAM_BYTES = 2**30


def refuse_if_large(gates: float, way_out: str) -> None:
    if gates > MAX_GATES:
        raise InputError(f"the output would hold over {gates:.2g} gates, past the limit of {MAX_GATES:,}; {way_out}")
