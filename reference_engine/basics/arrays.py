"""The array types of the engine."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Numbers = Floats | float


def times_of(steps: Ints, step_s: float) -> Floats:
    return np.asarray(steps * float(step_s), dtype=float)
