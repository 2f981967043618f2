"""Finding, by the sky maps, the satellites and samples of a downlink that may count."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reference_engine.arrays import Bools, Floats, Ints
from reference_engine.constants import EARTH_RADIUS_KM
from reference_engine.fast import gain
from reference_engine.fast.entries import Entries, Shells, gain_dbi_along
from reference_engine.fast.jit import kernel, part
from reference_engine.fast.maths import angle_deg
from reference_engine.fast.passes import most_at_once, place
from reference_engine.fast.site import Site, line_to
from reference_engine.fast.sky import Bounds
from reference_engine.fast.stepping import BATCH_ENTRIES, TILE, scratch

_LOWEST, _HIGHEST = -1e30, 1e30  # between the ceilings that mean never and always


class Maps(NamedTuple):
    """The sky of each shell."""

    grid: Floats
    bounds: Bounds  # [shell, cell, (ceiling, floor)]
    side: int  # cells along each side, with the border


class Tracks(NamedTuple):
    """The passes of a chunk over the station."""

    site: Site
    shells: Shells
    maps: Maps
    elements: Floats
    passes: Ints  # in samples
    times_s: Floats  # of the samples


@part
def _locate(
    tracks: Tracks, satellite: int, start: int, size: int, tile: Floats, cells: NDArray[np.int32]
) -> None:
    """Put a satellite's positions in the first rows of the tile, and find their cells."""
    site, maps = tracks.site, tracks.maps
    x, y, z, grid = tile[0], tile[1], tile[2], maps.grid[tracks.shells.of_satellite[satellite]]
    place(tracks.elements[satellite], site.lon, tracks.times_s[start : start + size], x, y, z)
    north_scale, north_offset, east_scale, east_offset = grid[0], grid[1], grid[2], grid[3]
    cos_lat, sin_lat, edge = site.cos_lat, site.sin_lat, maps.side - 1.0
    for i in range(size):
        north = (z[i] * cos_lat - x[i] * sin_lat) * north_scale + north_offset
        east = y[i] * east_scale + east_offset
        cell = np.floor(min(max(north, 0.0), edge)) * maps.side + min(max(east, 0.0), edge)
        cells[i] = np.int32(cell if x[i] * cos_lat + z[i] * sin_lat > EARTH_RADIUS_KM else 0.0)


def _workspace() -> tuple[Floats, NDArray[np.int32]]:
    return scratch("tile", (8, TILE)), scratch("cells", (TILE,), np.int32)


@kernel
def _mark_critical(
    tracks: Tracks, pattern: Floats, tile: Floats, cells: NDArray[np.int32], critical: Bools
) -> None:
    site, passes = tracks.site, tracks.passes
    for row in range(len(passes)):
        satellite, start, end = passes[row, 0], passes[row, 1], passes[row, 2]
        shell = tracks.shells.of_satellite[satellite]
        bounds, threshold_dbi = tracks.maps.bounds[shell], tracks.shells.threshold_dbi[shell]
        while start < end:
            if critical[np.uint64(start)]:
                start += 1
                continue
            marks = critical[start : min(start + TILE, end)]
            _locate(tracks, satellite, start, len(marks), tile, cells)
            for i in range(len(marks)):
                if not marks[i] and bounds[np.uint32(cells[i]), 0] > _HIGHEST:
                    line, _ = line_to(
                        site.cos_lat, site.sin_lat, tile[0, i], tile[1, i], tile[2, i]
                    )
                    phi = angle_deg(line[0], line[1], line[2], site.gso_x, site.gso_y, site.gso_z)
                    gain_dbi = gain_dbi_along(site, pattern, line, phi, gain.log_angle(phi))
                    marks[i] = gain_dbi > threshold_dbi
            start += len(marks)


def critical_samples(tracks: Tracks, pattern: Floats) -> Bools:
    """D4.7.1: the samples at which some satellite is in the gain set."""
    critical = np.full(len(tracks.times_s), False)
    _mark_critical(tracks, pattern, *_workspace(), critical)
    return critical


@kernel
def _sift(
    tracks: Tracks,
    first: int,
    floors: Bounds,
    raise_floors: bool,
    tile: Floats,
    cells: NDArray[np.int32],
    kept: Entries,
) -> int:
    """``floors[:, sample]`` holds the highest floors met so far, in descending order."""
    x, y, z, bar, passes = tile[0], tile[1], tile[2], floors[len(floors) - 1], tracks.passes
    count = np.uint64(0)
    for row in range(len(passes)):
        satellite, end = passes[row, 0], min(passes[row, 2], first + len(bar))
        if end <= first or passes[row, 1] >= end:
            continue
        bounds = tracks.maps.bounds[tracks.shells.of_satellite[satellite]]
        for start in range(max(passes[row, 1], first), end, TILE):
            size = min(TILE, end - start)
            _locate(tracks, satellite, start, size, tile, cells)
            for i in range(size):
                at, sample = np.uint32(cells[i]), np.uint64(start - first + i)
                ceiling, floor = bounds[at, 0], bounds[at, 1]
                if ceiling < bar[sample]:
                    continue
                kept.sample[count], kept.satellite[count] = sample, satellite
                kept.x[count], kept.y[count], kept.z[count] = x[i], y[i], z[i]
                kept.level_db[count] = ceiling
                count += np.uint64(1)
                if raise_floors and floor > bar[sample]:
                    slot = len(floors) - 1
                    while slot > 0 and floor > floors[slot - 1, sample]:
                        floors[slot, sample] = floors[slot - 1, sample]
                        slot -= 1
                    floors[slot, sample] = floor
    left = np.uint64(0)
    for i in range(np.int64(count)):
        kept.sample[left], kept.satellite[left] = kept.sample[i], kept.satellite[i]
        kept.x[left], kept.y[left], kept.z[left] = kept.x[i], kept.y[i], kept.z[i]
        left += np.uint64(kept.level_db[i] >= bar[np.uint32(kept.sample[i])])
    return int(np.int64(left))


def _sifted(tracks: Tracks, batch: slice, room: int, slots: int | None) -> Entries:
    floors = scratch("floors", (slots or 1, batch.stop - batch.start), np.float32)
    floors.fill(_HIGHEST if slots == 0 else _LOWEST)
    entries = Entries.room_for(room)
    count = _sift(tracks, batch.start, floors, bool(slots), *_workspace(), entries)
    return Entries._make(column[:count] for column in entries)


def by_time(tracks: Tracks, slots: int | None) -> Iterator[tuple[slice, Entries, int]]:
    """Batches of samples, with the entries that may be in the gain set or among this many highest
    (with None, any that may operate), and the most slots that they can fill."""
    samples = len(tracks.times_s)
    crowd = most_at_once(tracks.passes, samples)
    size, slots = max(1, BATCH_ENTRIES // crowd), slots and min(slots, crowd)
    for first in range(0, samples, size):
        batch = slice(first, min(first + size, samples))
        yield batch, _sifted(tracks, batch, size * crowd, slots), slots or 0


def by_satellite(tracks: Tracks) -> Iterator[Entries]:
    """Every entry that may count, some whole passes at a time."""
    passes, every = tracks.passes, slice(0, len(tracks.times_s))
    batches = np.cumsum(passes[:, 2] - passes[:, 1]) // BATCH_ENTRIES
    for some in np.split(passes, np.flatnonzero(np.diff(batches)) + 1):
        room = int((some[:, 2] - some[:, 1]).sum())
        yield _sifted(tracks._replace(passes=some), every, room, None)
