"""The single entries of the downlink (D5.1.4 steps 11 to 18), for satellites that can count."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reference_engine.arrays import Bools, Floats, Ints
from reference_engine.constants import EARTH_RADIUS_KM, OVER_POLE_KM
from reference_engine.fast import arc, gain
from reference_engine.fast.arc import EARTH, Vector
from reference_engine.fast.jit import inline, kernel, part
from reference_engine.fast.maths import angle_deg
from reference_engine.fast.passes import place
from reference_engine.fast.site import Site, clears_elevation, line_to, satellite_angles_deg
from reference_engine.fast.sky import Bounds, Victim
from reference_engine.fast.stepping import TILE, scratch
from reference_engine.fast.tables import (
    AZIMUTH_MASK,
    NO_HINT,
    NO_HINTS,
    X_MASK,
    pfd_at,
    table_again,
)

Cells = NDArray[np.int32]

OPERATING, IN_GAIN_SET = 1, 2
NO_FLOOR, GAIN_SET_ONLY = -1e30, 1e30  # between the ceilings that mean never and always


class Shells(NamedTuple):
    """The fields of :class:`Shell` and :class:`Sky`, by shell."""

    of_satellite: Ints  # -1 for a silent satellite
    mask: Ints
    exclusion_deg: Floats
    threshold_dbi: Floats
    grid: Floats
    bounds: Bounds  # [shell, cell, (ceiling, floor)]
    side: int  # cells along each side, with the border


class Entries(NamedTuple):
    """One for each satellite and sample, by satellite and then by time."""

    sample: NDArray[np.int32]
    satellite: NDArray[np.int32]
    x: Floats
    y: Floats
    z: Floats
    level_db: Floats  # the ceiling, until the entry is evaluated
    flags: NDArray[np.uint8]

    @classmethod
    def room_for(cls, count: int) -> "Entries":
        kinds = (np.int32, np.int32, float, float, float, float, np.uint8)
        named = zip(cls._fields, kinds, strict=True)
        return cls._make(scratch(f"entry {name}", (count,), kind) for name, kind in named)


@part
def _locate(
    site: Site,
    shells: Shells,
    elements: Floats,
    satellite: int,
    times_s: Floats,
    tile: Floats,
    cells: Cells,
) -> None:
    """Put a satellite's positions in the first rows of the tile, and find their cells."""
    x, y, z, grid = tile[0], tile[1], tile[2], shells.grid[shells.of_satellite[satellite]]
    place(elements[satellite], site.lon, times_s, x, y, z)
    north_scale, north_offset, east_scale, east_offset = grid[0], grid[1], grid[2], grid[3]
    cos_lat, sin_lat, edge = site.cos_lat, site.sin_lat, shells.side - 1.0
    for i in range(len(times_s)):
        north = (z[i] * cos_lat - x[i] * sin_lat) * north_scale + north_offset
        east = y[i] * east_scale + east_offset
        cell = np.floor(min(max(north, 0.0), edge)) * shells.side + min(max(east, 0.0), edge)
        cells[i] = np.int32(cell if x[i] * cos_lat + z[i] * sin_lat > EARTH_RADIUS_KM else 0.0)


@inline
def _gain_dbi(site: Site, pattern: Floats, line: Vector, phi: float, log_phi: float) -> float:
    if not gain.in_back_lobe(pattern, phi):
        return gain.round_gain_dbi(pattern, phi, log_phi)
    up, forward = (site.cos_lat, 0.0, site.sin_lat), (site.gso_x, site.gso_y, site.gso_z)
    return gain.back_lobe_dbi(phi, gain.plane_angle_deg(up, forward, line))


@kernel
def mark_critical(
    site: Site,
    pattern: Floats,
    shells: Shells,
    elements: Floats,
    passes: Ints,
    times_s: Floats,
    tile: Floats,
    cells: Cells,
    critical: Bools,
) -> None:
    """D4.7.1: the samples at which some satellite is in the gain set."""
    for row in range(len(passes)):
        satellite, start, end = passes[row, 0], passes[row, 1], passes[row, 2]
        shell = shells.of_satellite[satellite]
        while start < end:
            if critical[np.uint64(start)]:
                start += 1
                continue
            marks = critical[start : min(start + TILE, end)]
            _locate(
                site, shells, elements, satellite, times_s[start : start + len(marks)], tile, cells
            )
            for i in range(len(marks)):
                if not marks[i] and shells.bounds[shell, np.uint32(cells[i]), 0] > GAIN_SET_ONLY:
                    line = line_to(site.cos_lat, site.sin_lat, tile[0, i], tile[1, i], tile[2, i])[
                        0
                    ]
                    phi = angle_deg(line[0], line[1], line[2], site.gso_x, site.gso_y, site.gso_z)
                    marks[i] = (
                        _gain_dbi(site, pattern, line, phi, gain.log_angle(phi))
                        > shells.threshold_dbi[shell]
                    )
            start += len(marks)


@kernel
def sift(
    site: Site,
    shells: Shells,
    elements: Floats,
    passes: Ints,
    times_s: Floats,
    first: int,
    floors: Bounds,
    raise_floors: bool,
    tile: Floats,
    cells: Cells,
    kept: Entries,
) -> int:
    """Keep the entries of a batch of samples that may count, and return how many there are.

    ``floors[:, sample]`` holds the highest floors met so far, in descending order.
    """
    x, y, z, bar = tile[0], tile[1], tile[2], floors[len(floors) - 1]
    count = np.uint64(0)
    for row in range(len(passes)):
        satellite, end = passes[row, 0], min(passes[row, 2], first + len(bar))
        if end <= first or passes[row, 1] >= end:
            continue
        bounds = shells.bounds[shells.of_satellite[satellite]]
        for start in range(max(passes[row, 1], first), end, TILE):
            size = min(TILE, end - start)
            _locate(site, shells, elements, satellite, times_s[start : start + size], tile, cells)
            for i in range(size):
                at, sample = np.uint32(cells[i]), np.uint64(start - first + i)
                if bounds[at, 0] < bar[sample]:
                    continue
                kept.sample[count], kept.satellite[count] = sample, satellite
                kept.x[count], kept.y[count], kept.z[count] = x[i], y[i], z[i]
                kept.level_db[count] = bounds[at, 0]
                count += np.uint64(1)
                floor = bounds[at, 1]
                if raise_floors and floor > bar[sample]:
                    for slot in range(len(floors)):
                        held = floors[slot, sample]
                        floors[slot, sample], floor = max(held, floor), min(held, floor)
    left = np.uint64(0)
    for i in range(np.int64(count)):
        kept.sample[left], kept.satellite[left] = kept.sample[i], kept.satellite[i]
        kept.x[left], kept.y[left], kept.z[left] = kept.x[i], kept.y[i], kept.z[i]
        left += np.uint64(kept.level_db[i] >= bar[np.uint32(kept.sample[i])])
    return int(np.int64(left))


@part
def _angles(site: Site, x: Floats, y: Floats, z: Floats, tile: Floats) -> None:
    """Fill the rows of the tile with the line of sight, α, ΔLong, φ, log φ and the sine of the
    satellite's latitude.

    Each loop is kept simple enough to vectorise.
    """
    dx, dy, dz, alpha, delta_long, phi, log_phi = (
        tile[0],
        tile[1],
        tile[2],
        tile[3],
        tile[4],
        tile[5],
        tile[6],
    )
    ts = tile[7]
    p, height = EARTH * site.cos_lat, EARTH * site.sin_lat
    end, size = arc.station_end(p), len(x)
    for i in range(size):
        if abs(x[i]) + abs(y[i]) < OVER_POLE_KM:
            x[i], y[i] = OVER_POLE_KM, 0.0
    for i in range(size):
        dx[i], dy[i], dz[i] = line_to(site.cos_lat, site.sin_lat, x[i], y[i], z[i])[0]
    for i in range(size):
        ts[i] = min(arc.first_guess(p, dx[i], abs(dy[i])), end)
    for _ in range(3):
        for i in range(size):
            q = arc.quartic(p, height, dx[i], abs(dy[i]), dz[i])
            ts[i] = min(
                max(ts[i] - arc.value(q, ts[i]) / min(arc.slope(q, ts[i]), -1e-9), 0.0), end
            )
    for i in range(size):
        q = arc.quartic(p, height, dx[i], abs(dy[i]), dz[i])
        step = arc.value(q, ts[i]) / min(arc.slope(q, ts[i]), -1e-9)
        settled = ts[i] - step if abs(step) < 1e-9 else -1.0
        ts[i] = -1.0 if (q[1] > 0) & (q[2] < 0) else (end if arc.value(q, end) >= 0 else settled)
    for i in range(size):
        if ts[i] < 0:
            ts[i] = arc.nearest(p, height, dx[i], abs(dy[i]), dz[i], end)
    for i in range(size):
        angle, delta_long[i], _ = arc.angles_at(p, height, (dx[i], dy[i], dz[i]), ts[i], x[i], y[i])
        alpha[i] = angle * arc.sign(p, height, dx[i], dy[i], dz[i])
    for i in range(size):
        phi[i] = angle_deg(dx[i], dy[i], dz[i], site.gso_x, site.gso_y, site.gso_z)
    for i in range(size):
        log_phi[i] = gain.log_angle(phi[i])
    for i in range(size):
        ts[i] = z[i] / math.sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i])


@kernel
def evaluate(victim: Victim, shells: Shells, entries: Entries, count: int, tile: Floats) -> None:
    """Give the first entries their levels and flags."""
    site, pattern, masks = victim.site, victim.pattern, victim.masks
    table, hints = NO_HINT, NO_HINTS
    for start in range(0, count, TILE):
        end = min(start + TILE, count)
        x, y, z = entries.x[start:end], entries.y[start:end], entries.z[start:end]
        satellites, levels_db, flags = (
            entries.satellite[start:end],
            entries.level_db[start:end],
            entries.flags[start:end],
        )
        _angles(site, x, y, z, tile)
        for i in range(end - start):
            shell = np.uint64(shells.of_satellite[np.uint32(satellites[i])])
            mask, line = shells.mask[shell], (tile[0, i], tile[1, i], tile[2, i])
            b, c, phi = tile[3, i], tile[4, i], tile[5, i]
            zone = abs(b)
            if site.zone_in_x or masks.kind[mask] == X_MASK:
                x_angle, x_delta_long = arc.x_angle(line, (x[i], y[i], z[i]))
                zone = x_angle if site.zone_in_x else zone
                if masks.kind[mask] == X_MASK:
                    b, c = math.copysign(x_angle, b), x_delta_long
            if masks.kind[mask] == AZIMUTH_MASK:
                b, c = satellite_angles_deg(line, (x[i], y[i], z[i]))
            gain_dbi = _gain_dbi(site, pattern, line, phi, tile[6, i])
            table = table_again(masks, mask, tile[7, i], table)
            pfd_db, hints = pfd_at(masks, table, b, c, hints)
            levels_db[i] = pfd_db + gain_dbi - gain.peak_dbi(pattern)
            operating = zone >= shells.exclusion_deg[shell] and clears_elevation(
                site, victim.elevation, line
            )
            flags[i] = OPERATING * operating + IN_GAIN_SET * (
                gain_dbi > shells.threshold_dbi[shell]
            )
