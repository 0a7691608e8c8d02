"""Names for the array types that the stages hand to each other."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
