"""The working memory of a thread."""

import math
import threading
from typing import Any, TypeVar

import numpy as np
from numpy.typing import DTypeLike, NDArray

TILE = 256  # samples that one vectorised loop takes at a time
BATCH_ENTRIES = 2**15  # about as many (satellite, sample) pairs are held at a time

Rows = TypeVar("Rows", bound=tuple[NDArray[Any], ...])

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


def tile_of(rows: type[Rows], dtype: DTypeLike = np.float64) -> Rows:
    """A named tuple with one of this thread's rows of TILE numbers in each field."""
    return rows(*scratch(f"tile {rows.__name__}", (len(rows.__annotations__), TILE), dtype))
