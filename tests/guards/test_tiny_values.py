"""Whether a tiny value is printed or cleared to 0 depends on the amplitudes, and not on the classical value."""

import numpy as np
import pytest
from oracles import EVERY_METHOD, built, recording


@pytest.mark.parametrize("method", [method for alg, method in EVERY_METHOD if alg == "det"])
@pytest.mark.parametrize(
    "rows", [*([[1, tiny], [1, 2 * tiny]] for tiny in (1e-15, 1e-20, 1e-40)), [[1, 1], [1, 1 + 1e-15]]], ids=str
)
def test_a_tiny_value_is_printed_or_cleared_by_its_amplitudes_alone(tmp_path, method, rows):
    matrix = np.array(rows)
    made = built("det", matrix, method=method)
    confirmed, contradicted = made.run(), recording(-matrix[0], made, tmp_path).run()
    assert contradicted.value == confirmed.value
