"""The single entries of the downlink (D5.1.4 steps 11 to 18), for satellites that can count."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.basics.constants import OVER_POLE_KM
from reference_engine.examination.fast import arc, gain
from reference_engine.examination.fast.arc import EARTH, Vector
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
from reference_engine.examination.fast.tables import (
    AZIMUTH_MASK,
    NO_HINT,
    NO_HINTS,
    X_MASK,
    pfd_at,
    table_again,
)
from reference_engine.examination.fast.workspace import TILE, scratch, tile_of
from reference_engine.examination.simulation import RANKS_PER_DB

OPERATING, IN_GAIN_SET = 1, 2


class Shells(NamedTuple):
    """The fields of :class:`Shell`, by shell."""

    of_satellite: Ints  # -1 for a silent satellite
    mask: Ints
    exclusion_deg: Floats
    threshold_dbi: Floats
    zone_counts: bool
    other_angles: bool  # than α are needed, by a mask or by the exclusion zone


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
    alpha: Floats
    delta_long: Floats
    phi: Floats
    log_phi: Floats
    sin_lat: Floats  # of the satellite


@inline
def _gain_dbi(site: Site, pattern: Floats, line: Vector, phi: float, log_phi: float) -> float:
    if not gain.in_back_lobe(pattern, phi):
        return gain.round_gain_dbi(pattern, phi, log_phi)
    up, forward = (site.cos_lat, 0.0, site.sin_lat), (site.gso_x, site.gso_y, site.gso_z)
    return gain.back_lobe_dbi(phi, gain.plane_angle_deg(up, forward, line))


@inline
def compete(
    ranks: Floats, holders: NDArray[Any], row: int, level_db: float, entrant: float
) -> None:
    """Give an entry its place in a row of slots, highest first. An earlier equal keeps its own."""
    rank, slots = np.rint(level_db * RANKS_PER_DB), ranks.shape[1]
    slot = slots
    while slot > 0 and rank > ranks[row, slot - 1]:
        if slot < slots:
            ranks[row, slot], holders[row, slot] = ranks[row, slot - 1], holders[row, slot - 1]
        slot -= 1
    if slot < slots:
        ranks[row, slot], holders[row, slot] = rank, entrant


@part
def _angles(site: Site, x: Floats, y: Floats, z: Floats, tile: _Angles) -> None:
    """Fill the tile. Each loop is kept simple enough to vectorise."""
    dx, dy, dz, alpha, delta_long, phi, log_phi, sin_lat = tile
    ts = sin_lat  # the t of each arc point borrows the row that is filled last
    p, height = EARTH * site.cos_lat, EARTH * site.sin_lat
    end, size = arc.station_end(p), len(x)
    for i in range(size):
        if abs(x[i]) + abs(y[i]) < OVER_POLE_KM:
            x[i], y[i] = OVER_POLE_KM, 0.0
    for i in range(size):
        dx[i], dy[i], dz[i] = direction_to(site, x[i], y[i], z[i])
    for i in range(size):
        ts[i] = min(arc.first_guess(p, dx[i], abs(dy[i])), end)
    for _ in range(2):
        for i in range(size):
            q = arc.quartic(p, height, dx[i], abs(dy[i]), dz[i])
            step = arc.value(q, ts[i]) / min(arc.slope(q, ts[i]), -1e-9)
            ts[i] = min(max(ts[i] - step, 0.0), end)
    for i in range(size):
        q = arc.quartic(p, height, dx[i], abs(dy[i]), dz[i])
        step = arc.value(q, ts[i]) / min(arc.slope(q, ts[i]), -1e-9)
        settled = ts[i] - step if abs(step) < 1e-7 else -1.0
        ts[i] = -1.0 if (q.q3 > 0) & (q.q1 < 0) else (end if arc.value(q, end) >= 0 else settled)
    for i in range(size):
        if ts[i] < 0:
            ts[i] = arc.nearest(p, height, dx[i], abs(dy[i]), dz[i], end)
    for i in range(size):
        alpha[i] = arc.angle_to(p, height, (dx[i], dy[i], dz[i]), ts[i])
    for i in range(size):
        alpha[i] *= arc.sign(p, height, dx[i], dy[i], dz[i])
    for i in range(size):
        delta_long[i], _ = arc.delta_long_of(ts[i], dy[i], x[i], y[i])
    for i in range(size):
        phi[i] = off_axis_deg(site, (dx[i], dy[i], dz[i]))
    for i in range(size):
        log_phi[i] = gain.log_angle(phi[i])
    for i in range(size):
        sin_lat[i] = z[i] / math.sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i])


@kernel
def _evaluate(victim: Victim, shells: Shells, entries: Entries, tile: _Angles) -> None:
    site, pattern, masks = victim.site, victim.pattern, victim.masks
    dx, dy, dz, b, c, phi, log_phi, sin_lat = tile  # b and c: the angles by which a mask is read
    table, hints, peak_dbi = NO_HINT, NO_HINTS, gain.peak_dbi(pattern)
    for start in range(0, len(entries.x), TILE):
        span = slice(start, start + TILE)
        x, y, z, satellites = (
            entries.x[span],
            entries.y[span],
            entries.z[span],
            entries.satellite[span],
        )
        levels_db, flags = entries.level_db[span], entries.flags[span]
        _angles(site, x, y, z, tile)
        for i in range(len(x)):
            levels_db[i] = _gain_dbi(site, pattern, (dx[i], dy[i], dz[i]), phi[i], log_phi[i])
        zone = phi  # no longer needed as such
        for i in range(len(x)):
            zone[i] = abs(b[i])
        for i in range(len(x) if shells.other_angles else 0):
            kind = masks.kind[shells.mask[shells.of_satellite[satellites[i]]]]
            line, satellite = (dx[i], dy[i], dz[i]), (x[i], y[i], z[i])
            if in_sight(site, x[i], z[i]) and (site.zone_in_x or kind == X_MASK):
                x_angle, x_delta_long = arc.x_angle(line, satellite)
                zone[i] = x_angle if site.zone_in_x else zone[i]
                if kind == X_MASK:
                    b[i], c[i] = math.copysign(x_angle, b[i]), x_delta_long
            if kind == AZIMUTH_MASK:
                b[i], c[i] = satellite_angles_deg(line, satellite)
        for i in range(len(x)):
            shell, seen = (
                np.uint64(shells.of_satellite[np.uint32(satellites[i])]),
                in_sight(site, x[i], z[i]),
            )
            outside = seen and zone[i] >= shells.exclusion_deg[shell]
            operating = outside and clears_elevation(site, victim.elevation, (dx[i], dy[i], dz[i]))
            counts = (
                not outside if shells.zone_counts else levels_db[i] > shells.threshold_dbi[shell]
            )
            flags[i] = OPERATING * operating + IN_GAIN_SET * (seen & counts)
        for i in range(len(x)):
            if flags[i]:
                mask = shells.mask[np.uint64(shells.of_satellite[np.uint32(satellites[i])])]
                table = table_again(masks, mask, sin_lat[i], table)
                pfd_db, hints = pfd_at(masks, table, b[i], c[i], hints)
                levels_db[i] += pfd_db - peak_dbi
            else:
                levels_db[i] = -math.inf


def evaluated(victim: Victim, shells: Shells, entries: Entries) -> Entries:
    """The same entries, given their levels and flags."""
    _evaluate(victim, shells, entries, tile_of(_Angles))
    return entries
