"""The passage of time on the plain path."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from reference_engine.basics.arrays import Floats, times_of
from reference_engine.examination.simulation import Chunk, Simulation


def positions_by_block(simulation: Simulation[Any], chunk: Chunk) -> Iterator[Floats]:
    """Every satellite at every step of a chunk, a block of steps at a time."""
    motion = simulation.motion_from(chunk.first)
    block = max(1, 400_000 // len(simulation.satellites))
    for first in range(0, chunk.simulated, block):
        steps = np.arange(first, min(first + block, chunk.simulated))
        yield motion.positions_km(times_of(steps, simulation.timing.step_s))
