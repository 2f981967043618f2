"""The passage of time on the plain path."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from reference_engine.basics.arrays import Bools, Floats, Ints, times_of
from reference_engine.examination.simulation import Chunk, Simulation


def positions_by_block(simulation: Simulation[Any], chunk: Chunk) -> Iterator[Floats]:
    """Every satellite at every fine step of a chunk, a block of steps at a time."""
    motion = simulation.motion_from(chunk.first)
    block = max(1, 400_000 // len(simulation.satellites))
    for first in range(0, chunk.simulated, block):
        steps = np.arange(first, min(first + block, chunk.simulated))
        yield motion.positions_km(times_of(steps, simulation.timing.step_s))


def dual_steps(critical: Bools, coarse_ratio: int) -> Ints:
    """The steps that are sampled (D5.1.4 step 6, D5.2.6 step 7).

    A step is coarse unless it is the first, the last sample was critical, or too few remain.
    """
    steps, last = [0], len(critical) - 1
    while (step := steps[-1]) < last:
        fine = critical[step] or last - step < coarse_ratio
        steps.append(step + (1 if fine else coarse_ratio))
    return np.array(steps)
