"""What every layer may use: errors, limits, files, progress and plain arithmetic."""

from qgen.support.errors import (
    CheckFailedError,
    InconclusiveError,
    InputError,
    OutOfReachError,
    log,
    naming_arguments,
    naming_calls,
    on_command_line,
)
from qgen.support.files import input_files, read_text, refuse_overwrite, shown, write_files
from qgen.support.limits import MAX_GATES, MAX_INPUT_BYTES, MAX_N, MAX_NESTING, MAX_PROGRAM_BYTES, refuse_if_large
from qgen.support.numbers import (
    Array,
    Complexes,
    Reals,
    column_exponents,
    norm_of,
    norms_of,
    power_of_ten,
    rounded,
    scaled_product,
    shifted,
    whole_number,
)
