"""Where the satellites of some passes are, at each of their steps."""

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.fast.entries import Entries
from reference_engine.examination.fast.jit import ZERO, inline, kernel, part
from reference_engine.examination.fast.orbits import (
    COS_I,
    LOWEST,
    MEAN,
    MEAN_RATE,
    NODE,
    NODE_RATE,
    PERIGEE,
    PERIGEE_RATE,
    SIN_I,
    A,
    E,
    in_plane,
    on_circle,
    shape_of,
    solve_kepler,
    turned,
)
from reference_engine.examination.fast.passes import lengths, pass_at
from reference_engine.examination.fast.workspace import TILE

_PADDING = 8  # a pass is written as whole vectors, whose excess the next pass overwrites


@inline
def _same_shape(one: Floats, other: Floats) -> bool:
    same_size = one[A] == other[A] and one[E] == other[E] and one[LOWEST] == other[LOWEST]
    return bool(same_size and one[COS_I] == other[COS_I] and one[SIN_I] == other[SIN_I])


@part
def _from_angles(orbit: Floats, entries: Entries, first: int, end: int) -> None:
    """On entry x is the mean anomaly, y the node and z the argument of perigee; on a circle, x
    is the argument of latitude and z is unused."""
    x, y, z = entries.x[first:end], entries.y[first:end], entries.z[first:end]
    shape = shape_of(orbit)
    if shape.e == 0:
        for i in range(len(x)):
            x[i], z[i] = on_circle(shape, x[i])
    else:
        eccentric = entries.level_db[first:end]
        solve_kepler(shape.e, x, eccentric)
        for i in range(len(x)):
            x[i], z[i] = in_plane(shape, eccentric[i], z[i])
    for i in range(len(x)):
        x[i], y[i], z[i] = turned(shape, x[i], z[i], y[i])


@kernel
def _place(elements: Floats, lon: float, step_s: float, passes: Ints, entries: Entries) -> None:
    """Passes are short, so the angles of many are written down before any is placed."""
    done = count = ZERO
    waiting = elements[0]
    for row in range(len(passes)):
        satellite, begin, end = pass_at(passes, row)
        orbit = elements[satellite]
        phase, rate = orbit[MEAN], orbit[MEAN_RATE]
        perigee, perigee_rate = orbit[PERIGEE], orbit[PERIGEE_RATE]
        if orbit[E] == 0:
            phase, rate = phase + perigee, rate + perigee_rate
        node, node_rate = orbit[NODE] - lon, orbit[NODE_RATE]
        for first in range(begin, end, TILE):
            if count - done >= TILE or not _same_shape(orbit, waiting):
                _from_angles(waiting, entries, done, count)
                done, waiting = count, orbit
            size = min(TILE, end - first)
            padded = (size + _PADDING - 1) & -_PADDING
            samples, satellites = entries.sample[count:], entries.satellite[count:]
            x, y, z = entries.x[count:], entries.y[count:], entries.z[count:]
            for i in range(padded):
                samples[i], satellites[i] = first + i, satellite
            for i in range(padded):
                time_s = np.int32(first + i) * step_s
                x[i], y[i] = phase + rate * time_s, node + node_rate * time_s
            for i in range(padded if orbit[E] > 0 else 0):
                z[i] = perigee + perigee_rate * (np.int32(first + i) * step_s)
            count += size
    _from_angles(waiting, entries, done, count)


def placed(elements: Floats, lon: float, step_s: float, passes: Ints) -> Entries:
    """In the frame whose X axis is at longitude ``lon``. They are this thread's, until it places
    others."""
    count = int(lengths(passes).sum())
    entries = Entries.room_for(count + _PADDING)
    _place(elements, lon, step_s, passes, entries)
    return Entries._make(column[:count] for column in entries)
