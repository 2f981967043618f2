"""The single entries of the downlink (D5.1.4 steps 11 to 18), for satellites that can count."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.basics.constants import OVER_POLE_KM
from reference_engine.examination.fast import arc, gain
from reference_engine.examination.fast.arc import EARTH
from reference_engine.examination.fast.jit import inline, kernel, part
from reference_engine.examination.fast.site import (
    Site,
    clears_elevation,
    direction_to,
    in_sight,
    off_axis_deg,
    satellite_angles_deg,
)
from reference_engine.examination.fast.sky import Victim
from reference_engine.examination.fast.tables import ALPHA_MASK, AZIMUTH_MASK, X_MASK, add_pfd
from reference_engine.examination.fast.workspace import TILE, scratch, tile_of
from reference_engine.examination.simulation import RANKS_PER_DB

OPERATING, IN_GAIN_SET = 1, 2
_ONE = np.uint64(1)  # an unsigned index needs no test for counting from the end


class Shells(NamedTuple):
    """A shell is the satellites that share a mask and an exclusion zone."""

    of_satellite: Ints  # -1 for a silent satellite
    mask: Ints
    exclusion_deg: Floats
    threshold_dbi: Floats  # of the gain set
    zone_counts: bool  # the gain set is the exclusion zone instead


class Entries(NamedTuple):
    """One for each satellite and sample, by satellite and then by time."""

    sample: NDArray[np.int32]
    satellite: NDArray[np.int32]
    x: Floats
    y: Floats
    z: Floats
    level_db: Floats
    flags: NDArray[np.uint8]

    @classmethod
    def room_for(cls, count: int) -> "Entries":
        kinds = (np.int32, np.int32, float, float, float, float, np.uint8)
        named = zip(cls._fields, kinds, strict=True)
        return cls._make(scratch(f"entry {name}", (count,), kind) for name, kind in named)


class _Angles(NamedTuple):
    """Of a tile of entries."""

    dx: Floats  # the line of sight
    dy: Floats
    dz: Floats
    b: Floats  # the angles by which the mask is read
    c: Floats
    zone: Floats  # unsigned α or X, whichever the exclusion zone is filed in
    t: Floats  # of an arc point
    phi: Floats
    log_phi: Floats
    sin_lat: Floats  # of the satellite


@inline
def compete(
    ranks: Floats, holders: NDArray[Any], row: int, level_db: float, entrant: float
) -> None:
    """Give an entry its place in a row of slots, highest first. An earlier equal keeps its own."""
    rank, slots = np.rint(level_db * RANKS_PER_DB), ranks.shape[1]
    at, slot = np.uint64(row), np.uint64(slots)
    while slot > 0 and rank > ranks[at, slot - _ONE]:
        if slot < slots:
            ranks[at, slot], holders[at, slot] = ranks[at, slot - _ONE], holders[at, slot - _ONE]
        slot -= _ONE
    if slot < slots:
        ranks[at, slot], holders[at, slot] = rank, entrant


@part
def _sight(site: Site, x: Floats, y: Floats, z: Floats, tile: _Angles) -> None:
    """Fill in the lines, and the sines of the latitudes."""
    dx, dy, dz, sin_lat, over_poles = tile.dx, tile.dy, tile.dz, tile.sin_lat, 0
    for i in range(len(x)):
        dx[i], dy[i], dz[i] = direction_to(site, x[i], y[i], z[i])
        over_poles += abs(x[i]) + abs(y[i]) < OVER_POLE_KM
    for i in range(len(x) if over_poles else 0):
        if abs(x[i]) + abs(y[i]) < OVER_POLE_KM:
            x[i], y[i] = OVER_POLE_KM, 0.0
            dx[i], dy[i], dz[i] = direction_to(site, x[i], y[i], z[i])
    # On one circle the radius is known, and a division and a square root are saved.
    first2, others = x[0] * x[0] + y[0] * y[0] + z[0] * z[0], 0
    scale = 1 / math.sqrt(first2)
    for i in range(len(x)):
        sin_lat[i] = z[i] * scale
        others += abs(x[i] * x[i] + y[i] * y[i] + z[i] * z[i] - first2) > 1e-14 * first2
    for i in range(len(x) if others else 0):
        sin_lat[i] = z[i] / math.sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i])


@part
def _mask_angles(
    site: Site, kind: int, x: Floats, y: Floats, z: Floats, tile: _Angles, room: arc.Lookouts
) -> None:
    """Fill in b, c and the zone's angle."""
    dx, dy, dz, b, c, zone, size = tile.dx, tile.dy, tile.dz, tile.b, tile.c, tile.zone, len(x)
    p, height, ts = EARTH * site.cos_lat, EARTH * site.sin_lat, tile.t[:size]
    if kind == ALPHA_MASK or not site.zone_in_x:
        end = arc.station_end(p)
        for i in range(size):
            room.p[i], room.z[i], room.end[i] = p, height, end
        angles = b if kind == ALPHA_MASK else zone
        arc.nearest_of_tile(arc.Lookouts(room.p, room.z, room.end, dx, dy, dz), ts, angles)
        for i in range(size if kind == ALPHA_MASK else 0):
            c[i], _ = arc.delta_long_of(ts[i], dy[i], x[i], y[i])
    if kind == X_MASK or site.zone_in_x:
        for i in range(size):
            room.p[i], room.z[i], _ = arc.from_satellite((0.0, 0.0, 0.0), (x[i], y[i], z[i]))
        for i in range(size):
            _, _, turned = arc.from_satellite((dx[i], dy[i], 0.0), (x[i], y[i], 0.0))
            room.dx[i], room.dy[i], _ = turned
        for i in range(size):
            room.end[i] = arc.satellite_end(room.p[i], room.z[i])
        angles = b if kind == X_MASK else zone
        arc.nearest_of_tile(
            arc.Lookouts(room.p, room.z, room.end, room.dx, room.dy, dz), ts, angles
        )
        for i in range(size if kind == X_MASK else 0):
            c[i], _ = arc.delta_long_of(ts[i], room.dy[i], 1.0, 0.0)
    if kind == AZIMUTH_MASK:
        for i in range(size):
            b[i], c[i] = satellite_angles_deg((dx[i], dy[i], dz[i]), (x[i], y[i], z[i]))
        return
    for i in range(size if (kind == X_MASK) == site.zone_in_x else 0):
        zone[i] = b[i]
    for i in range(size):
        b[i] *= arc.sign(p, height, dx[i], dy[i], dz[i])


@part
def _gains(site: Site, pattern: Floats, tile: _Angles, gains_dbi: Floats) -> None:
    dx, dy, dz, phi, log_phi = tile.dx, tile.dy, tile.dz, tile.phi, tile.log_phi
    size, back_lobe_deg = len(gains_dbi), gain.back_lobe_from_deg(pattern)
    for i in range(size):
        phi[i] = off_axis_deg(site, (dx[i], dy[i], dz[i]))
    for i in range(size):
        log_phi[i] = gain.log_angle(phi[i])
    gain.round_gains_dbi(pattern, phi[:size], log_phi, gains_dbi)
    axes = gain.plane_axes((site.cos_lat, 0.0, site.sin_lat), (site.gso_x, site.gso_y, site.gso_z))
    for i in range(size if back_lobe_deg < math.inf else 0):
        behind_dbi = gain.back_lobe_towards_dbi(axes, (dx[i], dy[i], dz[i]), log_phi[i])
        gains_dbi[i] = behind_dbi if phi[i] >= back_lobe_deg else gains_dbi[i]


@kernel
def _evaluate(
    victim: Victim, shells: Shells, entries: Entries, tile: _Angles, room: arc.Lookouts
) -> None:
    site, masks, peak_dbi = victim.site, victim.masks, gain.peak_dbi(victim.pattern)
    dx, dy, dz, zone, sin_lat = tile.dx, tile.dy, tile.dz, tile.zone, tile.sin_lat
    start, zone_counts = 0, shells.zone_counts
    while start < len(entries.x):
        satellites = entries.satellite[start : start + TILE]
        shell, size = shells.of_satellite[satellites[0]], len(satellites)
        for i in range(size if len(shells.mask) > 1 else 0):  # a tile is of one shell
            if shells.of_satellite[np.uint32(satellites[i])] != shell:
                size = i
                break
        span, start = slice(start, start + size), start + size
        x, y, z = entries.x[span], entries.y[span], entries.z[span]
        levels_db, flags, mask = entries.level_db[span], entries.flags[span], shells.mask[shell]
        _sight(site, x, y, z, tile)
        _mask_angles(site, masks.kind[mask], x, y, z, tile, room)
        _gains(site, victim.pattern, tile, levels_db)
        exclusion_deg, threshold_dbi = shells.exclusion_deg[shell], shells.threshold_dbi[shell]
        for i in range(size):
            seen, outside = in_sight(site, x[i], z[i]), zone[i] >= exclusion_deg
            high = dx[i] * site.cos_lat + dz[i] * site.sin_lat >= site.sin_lowest
            counts = not outside if zone_counts else levels_db[i] > threshold_dbi
            flags[i] = OPERATING * (seen & outside & high) + IN_GAIN_SET * (seen & counts)
        for i in range(size if site.sin_lowest < site.sin_highest else 0):
            line = (dx[i], dy[i], dz[i])
            if flags[i] & OPERATING and not clears_elevation(site, victim.elevation, line):
                flags[i] -= OPERATING
        for i in range(size):
            levels_db[i] = levels_db[i] - peak_dbi if flags[i] else -math.inf
        add_pfd(masks, mask, sin_lat, tile.b, tile.c, levels_db)


def evaluated(victim: Victim, shells: Shells, entries: Entries) -> Entries:
    """The same entries, given their levels and flags."""
    _evaluate(victim, shells, entries, tile_of(_Angles), tile_of(arc.Lookouts))
    return entries
