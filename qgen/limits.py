"""Sizes past which qgen refuses at once, rather than run out of time or memory."""

MAX_N = 1024
MAX_INPUT_BYTES = 64 * 2**20
MAX_NESTING = 8
MAX_GATES = 12_000_000
MAX_PROGRAM_BYTES = 2**30
