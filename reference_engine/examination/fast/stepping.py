"""The dual time step (D4.7), and the working memory of a thread."""

import math
import threading
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from reference_engine.basics.arrays import Bools, Ints
from reference_engine.examination.fast.jit import kernel

TILE = 256  # samples that one vectorised loop takes at a time
BATCH_ENTRIES = 2**19  # the most (satellite, sample) pairs that are held at a time

_buffers = threading.local()


def scratch(name: str, shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """This thread's buffer of that name, as it was left. Fresh pages would cost more than the
    arithmetic done in them."""
    size = math.prod(shape)
    held = getattr(_buffers, name, None)
    if held is None or len(held) < size:
        held = np.empty(size + size // 4, dtype)
        setattr(_buffers, name, held)
    return held[:size].reshape(shape)


@kernel
def _walk(critical: Bools, coarse_ratio: int, steps: Ints) -> int:
    step, count, last = 0, 0, len(critical) - 1
    while step <= last:
        steps[count] = step
        count += 1
        step += 1 if critical[step] or last - step < coarse_ratio else coarse_ratio
    return count


def dual_steps(critical: Bools, coarse_ratio: int) -> Ints:
    """The compiled twin of :func:`reference_engine.examination.plain.stepping.dual_steps`."""
    steps = np.empty(len(critical), np.int64)
    return steps[: _walk(critical, coarse_ratio, steps)]
