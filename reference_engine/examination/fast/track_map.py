"""A map of the ground tracks over one station: bounds on what a satellite is worth in each cell.

A cell's *ceiling* is at least the worth of any satellite in it: plus infinity if it may count
whatever is selected, minus infinity if it cannot count. Its *floor* is at most that worth, and is
minus infinity unless every satellite in it may be selected.
"""

import functools
import threading
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.basics.stopping import stop_if_asked
from reference_engine.examination.fast.orbits import A, elements_of
from reference_engine.examination.fast.site import Site
from reference_engine.examination.fast.track_cells import (
    Cells,
    Families,
    Layout,
    cells_of,
    drift_km_s,
    families_of,
)
from reference_engine.examination.simulation import Chunk, Simulation

Singles = NDArray[np.float32]
Bound = Callable[[Cells, Singles, Singles], None]  # fills in the ceilings and the floors
Maps = TypeVar("Maps")

# The columns of a table of stretches: consecutive cells of a row in which something can count.
FIRST_TICK, END_TICK, FIRST_CELL = range(3)

_DRIFT_PER_EPOCH = 0.004  # as a share of the orbit's size: about the side of two cells


class TrackMap(NamedTuple):
    families: Families
    layout: Layout
    first_stretch: NDArray[np.int32]  # by row, and the end
    stretches: NDArray[np.int32]
    ceilings: Singles
    floors: Singles


def map_tracks(
    families: Families, layout: Layout, site: Site, lowest_deg: Floats, bound: Bound
) -> TrackMap:
    """Nothing below the lowest elevation of its group may count."""
    kept: list[tuple[NDArray[Any], ...]] = [
        (*np.empty((2, 0), np.int32), *np.empty((2, 0), np.float32))
    ]
    for cells in cells_of(families, layout, site, lowest_deg):
        stop_if_asked()
        ceilings, floors = np.empty((2, len(cells.row)), np.float32)
        bound(cells, ceilings, floors)
        floors[~cells.high_enough] = -np.inf
        columns = cells.row.astype(np.int32), cells.tick.astype(np.int32), ceilings, floors
        kept.append(tuple(column[ceilings > -np.inf] for column in columns))
    rows, ticks, ceilings, floors = map(np.concatenate, zip(*kept, strict=True))
    firsts = np.flatnonzero((np.diff(rows, prepend=-1) != 0) | (np.diff(ticks, prepend=-1) != 1))
    sizes = np.diff(firsts, append=len(rows))
    stretches = np.column_stack([ticks[firsts], ticks[firsts] + sizes, firsts]).astype(np.int32)
    first_stretch = np.searchsorted(rows[firsts], np.arange(layout.first_row[-1] + 1))
    return TrackMap(families, layout, first_stretch.astype(np.int32), stretches, ceilings, floors)


class Atlas(Generic[Maps]):
    """The maps that hold during each chunk. One set serves a whole run unless a perigee turns:
    then the run is cut into epochs, and each is mapped when it is first needed."""

    def __init__(
        self, simulation: Simulation[Any], group: Ints, draw: Callable[[Families, int], Maps]
    ) -> None:
        """``draw`` is given the families, and the number of steps that its maps will serve."""
        self._simulation, self._group, self._draw = simulation, group, draw
        elements, size = elements_of(simulation.motion)[group >= 0], simulation.chunk_steps
        per_chunk = (drift_km_s(elements) / elements[:, A]).max(initial=0) * size
        per_chunk *= simulation.timing.step_s
        chunks = _DRIFT_PER_EPOCH / per_chunk if per_chunk else np.inf
        self._epoch_steps = size * int(min(max(chunks, 1), simulation.chunks))
        self._lock, self._epoch = threading.Lock(), functools.lru_cache(2)(self._mapped)
        if self._epoch_steps >= simulation.timing.steps:
            self.during(simulation.chunk(0))

    def during(self, chunk: Chunk) -> Maps:
        epoch, into = divmod(chunk.first, self._epoch_steps)
        usual = self._simulation.chunk(0)  # with windows, it reaches past the steps that it counts
        steps = max(self._epoch_steps + usual.simulated - usual.counted, into + chunk.simulated)
        with self._lock:
            return self._epoch(epoch * self._epoch_steps, steps)

    def _mapped(self, first: int, steps: int) -> Maps:
        simulation = self._simulation
        elements = elements_of(simulation.motion_from(first + steps // 2))
        either_side_s = (steps // 2 + 1) * simulation.timing.step_s
        families = families_of(elements, self._group, either_side_s)
        return self._draw(families, min(steps, simulation.timing.steps))
