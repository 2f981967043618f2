"""The working memory of a thread."""

import math
import threading
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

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
