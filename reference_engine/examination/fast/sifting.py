"""Finding, by the sky maps, the satellites and samples of a downlink that may count."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.fast.entries import Entries, Shells
from reference_engine.examination.fast.jit import kernel, part
from reference_engine.examination.fast.maths import rough_half, rough_sin_cos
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
    place,
)
from reference_engine.examination.fast.passes import lengths, most_at_once, pass_at, within
from reference_engine.examination.fast.site import Site
from reference_engine.examination.fast.sky_map import (
    CEILING,
    EAST_OFFSET,
    EAST_SCALE,
    FLOOR,
    NORTH_OFFSET,
    NORTH_SCALE,
    Bounds,
)
from reference_engine.examination.fast.workspace import BATCH_ENTRIES, TILE, scratch, tile_of

Singles = NDArray[np.float32]

_LOWEST, _HIGHEST = -1e30, 1e30  # between the ceilings that mean never and always


class Maps(NamedTuple):
    """The sky of each shell."""

    grid: Singles  # [shell, field of Grid]
    bounds: Bounds  # [shell, cell, bound]
    side: int  # cells along each side, with the border


class Tracks(NamedTuple):
    """The passes of a chunk over the station."""

    site: Site
    shells: Shells
    maps: Maps
    elements: Floats
    passes: Ints
    times_s: Floats


class _Rough(NamedTuple):
    """A tile of one satellite's samples."""

    floors: Singles
    along: Singles  # its unit vector in its own plane: along the line of nodes, and across it
    across: Singles
    cells: Singles  # first half the node's longitude, and then the number of the cell


@part
def _look_up(tracks: Tracks, satellite: int, start: int, ceilings: Singles, work: _Rough) -> None:
    """The ceilings of a satellite's cells at some samples; their floors go in ``work``.

    It is placed only roughly, for which the cells allow.
    """
    site, maps, orbit, size = tracks.site, tracks.maps, tracks.elements[satellite], len(ceilings)
    shell, times_s = tracks.shells.of_satellite[satellite], tracks.times_s[start:]
    floors, along, across, cells = work
    phase, rate = orbit[MEAN] + orbit[PERIGEE], orbit[MEAN_RATE] + orbit[PERIGEE_RATE]
    node, node_rate = orbit[NODE] - site.lon, orbit[NODE_RATE]
    for i in range(size):
        along[i] = rough_half(phase + rate * times_s[i])
        cells[i] = rough_half(node + node_rate * times_s[i])
    padded = (size + 7) & -8  # whole vectors are quicker than a remainder taken singly
    for i in range(size, padded):
        along[i] = cells[i] = 0
    for i in range(padded):
        across[i], along[i] = rough_sin_cos(along[i])
    cos_i, sin_i = np.float32(orbit[COS_I]), np.float32(orbit[SIN_I])
    cos_lat, sin_lat = np.float32(site.cos_lat), np.float32(site.sin_lat)
    north_scale, north_offset = maps.grid[shell, NORTH_SCALE], maps.grid[shell, NORTH_OFFSET]
    east_scale, east_offset = maps.grid[shell, EAST_SCALE], maps.grid[shell, EAST_OFFSET]
    zero, side, edge = np.float32(0), np.float32(maps.side), np.float32(maps.side - 1)
    # The map is of the near side only. Cell 0 stands for the rest, and for a satellite too low.
    near = zero if orbit[A] >= orbit[LOWEST] else np.float32(2)
    for i in range(padded):
        sin_node, cos_node = rough_sin_cos(cells[i])
        level, z = across[i] * cos_i, across[i] * sin_i
        x, y = along[i] * cos_node - level * sin_node, along[i] * sin_node + level * cos_node
        row = min(max((z * cos_lat - x * sin_lat) * north_scale + north_offset, zero), edge)
        column = min(max(y * east_scale + east_offset, zero), edge)
        cells[i] = (
            np.floor(row) * side + np.floor(column) if x * cos_lat + z * sin_lat > near else zero
        )
    bounds = maps.bounds[shell]
    for i in range(size):
        cell = np.uint32(np.int32(cells[i]))
        ceilings[i], floors[i] = bounds[cell, CEILING], bounds[cell, FLOOR]


@kernel
def _survey(
    tracks: Tracks, first: int, highest: Singles, slots: int, work: _Rough, ceilings: Singles
) -> None:
    """Store every entry's ceiling, and raise ``highest[:slots, sample]`` to the highest floors."""
    passes, floors, stored = tracks.passes, work.floors, 0
    for row in range(len(passes)):
        satellite, begin, end = pass_at(passes, row)
        for start in range(begin, end, TILE):
            size = min(TILE, end - start)
            _look_up(tracks, satellite, start, ceilings[stored : stored + size], work)
            stored += size
            for slot in range(slots):
                held = highest[slot][start - first :]
                for i in range(size):
                    held[i], floors[i] = max(held[i], floors[i]), min(held[i], floors[i])


@kernel
def _keep(tracks: Tracks, first: int, bar: Singles, ceilings: Singles, kept: Entries) -> int:
    """Place exactly the entries whose ceilings reach the bar of their sample."""
    passes, stored, count = tracks.passes, 0, 0
    for row in range(len(passes)):
        satellite, begin, end = pass_at(passes, row)
        start, size = begin - first, end - begin
        own, bars, samples = ceilings[stored:], bar[start:], kept.sample[count:]
        found = np.uint64(0)
        for i in range(size):
            samples[found] = start + i
            found += np.uint64(own[i] >= bars[i])
        span = slice(count, count + int(np.int64(found)))
        stored, count = stored + size, span.stop
        if found:
            times_s, satellites = kept.level_db[span], kept.satellite[span]  # the row is borrowed
            for i in range(len(times_s)):
                times_s[i] = tracks.times_s[np.uint64(first + samples[i])]
                satellites[i] = satellite
            orbit = tracks.elements[satellite]
            place(orbit, tracks.site.lon, times_s, kept.x[span], kept.y[span], kept.z[span])
    return count


def _sifted(tracks: Tracks, batch: slice, slots: int | None) -> Entries:
    tracks = tracks._replace(passes=within(tracks.passes, batch.start, batch.stop))
    room = int(lengths(tracks.passes).sum())
    highest = scratch("floors", (slots or 1, batch.stop - batch.start), np.float32)
    highest.fill(_HIGHEST if slots == 0 else _LOWEST)
    entries, ceilings = Entries.room_for(room), scratch("ceilings", (room,), np.float32)
    _survey(tracks, batch.start, highest, slots or 0, tile_of(_Rough, np.float32), ceilings)
    count = _keep(tracks, batch.start, highest[-1], ceilings, entries)
    return Entries._make(column[:count] for column in entries)


def by_time(tracks: Tracks, slots: int | None) -> Iterator[tuple[slice, Entries, int]]:
    """Batches of samples, with the entries that may be in the gain set or among this many highest
    (with None, any that may operate), and the most slots that they can fill."""
    samples = len(tracks.times_s)
    crowd = most_at_once(tracks.passes, samples)
    size, slots = max(1, BATCH_ENTRIES // crowd), slots and min(slots, crowd)
    # Passes are first narrowed to a group of batches, so that not every batch reads them all.
    group = size * max(1, math.isqrt(samples // size))
    for begin in range(0, samples, group):
        near = tracks._replace(passes=within(tracks.passes, begin, begin + group))
        for first in range(begin, min(begin + group, samples), size):
            batch = slice(first, min(first + size, samples))
            yield batch, _sifted(near, batch, slots), slots or 0


def by_satellite(tracks: Tracks) -> Iterator[Entries]:
    """Every entry that may count, some whole passes at a time."""
    passes, every = tracks.passes, slice(0, len(tracks.times_s))
    batches = np.cumsum(lengths(passes)) // BATCH_ENTRIES
    for some in np.split(passes, np.flatnonzero(np.diff(batches)) + 1):
        yield _sifted(tracks._replace(passes=some), every, None)
