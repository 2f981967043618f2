"""The links that the stations of an uplink could make, and their levels (D5.2.6 steps 12 to 22)."""

import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.examination.fast.entries import Entries
from reference_engine.examination.fast.jit import inline, kernel, part
from reference_engine.examination.fast.maths import DEG, atan2, from_db, sin_cos
from reference_engine.examination.fast.pointings import Pointings, cell_of, nearest_pointing
from reference_engine.examination.fast.site import Site, clears_elevation, direction_to, to_local
from reference_engine.examination.fast.tables import (
    NO_PIECE,
    Lines,
    holds,
    line_at,
    piece_at,
    value_on,
)
from reference_engine.examination.fast.uplink_candidates import Stations, site_at, zone_deg_at
from reference_engine.examination.fast.workspace import TILE
from reference_engine.examination.fast.zone import Zone, outside_zone, surely_inside, zone_at

NOTHING = 9.0  # more than any squared chord between unit vectors
BY_ANGLE = -1  # in place of a set of pointings


class Network(NamedTuple):
    """A station's ``table`` is the first row of its mask for its latitude, and its ``added_db``
    turns a level of that mask into an epfd."""

    stations: Stations
    zone_of_satellite: Ints


class Pointed(NamedTuple):
    """What masks of format A need."""

    pointings: Pointings
    set_of_station: Ints
    levels_db: Floats  # [station, pointing], for as many of the stations as there is room for


class Sights(NamedTuple):
    """A tile of entries from one station, in the frame where it is at longitude 0."""

    x: Floats
    y: Floats
    dx: Floats  # the line of sight
    dy: Floats
    dz: Floats
    chord2: Floats  # squared, from the line to the GSO satellite; NOTHING if surely not eligible
    doubt: Floats  # 1 if it is not yet known whether the satellite is eligible, and otherwise 0


class _Outlook(NamedTuple):
    station: int
    site: Site
    narrowest: Zone
    widest: Zone


@part
def _outlook(stations: Stations, station: int) -> _Outlook:
    least_deg, most_deg = math.inf, 0.0
    for zone in range(len(stations.zones.start) - 1):
        zone_deg = zone_deg_at(stations, station, zone)
        least_deg, most_deg = min(least_deg, zone_deg), max(most_deg, zone_deg)
    site = site_at(stations, station)
    return _Outlook(station, site, zone_at(site, least_deg), zone_at(site, most_deg))


@part
def _sight(outlook: _Outlook, entries: Entries, start: int, size: int, tile: Sights) -> None:
    _, site, narrowest, widest = outlook
    x, y, dx, dy, dz, chord2, doubt = tile
    xs, ys, zs, (sin, cos) = (
        entries.x[start:],
        entries.y[start:],
        entries.z[start:],
        sin_cos(site.lon),
    )
    for i in range(size):
        x[i], y[i] = xs[i] * cos + ys[i] * sin, ys[i] * cos - xs[i] * sin
    for i in range(size):
        dx[i], dy[i], dz[i] = direction_to(site, x[i], y[i], zs[i])
    for i in range(size):
        line = (dx[i], dy[i], dz[i])
        apart = (dx[i] - site.gso_x) ** 2 + (dy[i] - site.gso_y) ** 2 + (dz[i] - site.gso_z) ** 2
        _, _, up = to_local(site, line)
        ruled_out = (up <= 0) | (up < site.sin_lowest) | surely_inside(site, narrowest, line)
        in_band = site.zone_in_x | ((widest.sin_south <= dz[i]) & (dz[i] <= widest.sin_north))
        chord2[i] = NOTHING if ruled_out else apart
        doubt[i] = 1.0 if (in_band | (up < site.sin_highest)) & (not ruled_out) else 0.0


@inline
def _eligible(
    network: Network, outlook: _Outlook, satellite: int, z_km: float, tile: Sights, i: int
) -> bool:
    """Inline, since a call would copy every field of the network, for each entry in doubt."""
    station, site, zone, widest = outlook
    line = (tile.dx[i], tile.dy[i], tile.dz[i])
    if not clears_elevation(site, network.stations.elevations, line):
        return False
    if zone.angle_deg < widest.angle_deg:
        zone_deg = zone_deg_at(network.stations, station, network.zone_of_satellite[satellite])
        zone = widest if zone_deg == widest.angle_deg else zone_at(site, zone_deg)
    return outside_zone(site, zone, line, (tile.x[i], tile.y[i], z_km))


@part
def _eirp_by_chord(mask: Lines, row: int, levels: Floats) -> None:
    """Turn squared chords into the levels of a mask by off-axis angle."""
    for i in range(len(levels)):
        angle_deg = 2 * DEG * atan2(math.sqrt(levels[i]), math.sqrt(max(4 - levels[i], 0.0)))
        levels[i] = angle_deg if levels[i] < NOTHING else -math.inf
    piece = NO_PIECE
    for i in range(len(levels)):
        if levels[i] > -math.inf:
            if not holds(piece, levels[i]):
                piece = piece_at(mask, row, levels[i], piece)
            levels[i] = value_on(piece, levels[i])


@kernel
def keep_nearest(
    network: Network, station: int, entries: Entries, first: int, tile: Sights, nearest: Floats
) -> None:
    """Step 16. ``nearest[:, sample - first]`` gets the least squared chords, in ascending order."""
    outlook, bar = _outlook(network.stations, station), nearest[len(nearest) - 1]
    for start in range(0, len(entries.x), TILE):
        samples = entries.sample[start : start + TILE]
        _sight(outlook, entries, start, len(samples), tile)
        chords2, doubt = tile.chord2, tile.doubt
        for i in range(len(samples)):
            if doubt[i] and chords2[i] < bar[samples[i] - first]:
                satellite, z_km = entries.satellite[start + i], entries.z[start + i]
                if not _eligible(network, outlook, satellite, z_km, tile, i):
                    chords2[i] = NOTHING
        for slot in range(len(nearest) - 1):
            own = nearest[slot]
            for i in range(len(samples)):
                sample, chord2 = np.uint64(samples[i] - first), chords2[i]
                own[sample], chords2[i] = min(own[sample], chord2), max(own[sample], chord2)
        for i in range(len(samples)):
            sample = np.uint64(samples[i] - first)
            bar[sample] = min(bar[sample], chords2[i])


@kernel
def add_nearest(stations: Stations, station: int, nearest: Floats, power: Floats) -> None:
    """Steps 18 to 23."""
    path_db = stations.added_db[station]
    for slot in range(len(nearest)):
        levels = nearest[slot]
        _eirp_by_chord(stations.mask, stations.table[station], levels)
        for i in range(len(power)):
            power[i] += from_db(levels[i] + path_db)


@inline
def _pointing_db(stations: Stations, station: int, pointing: int) -> float:
    row = stations.table[station] + pointing
    return line_at(stations.mask, row, stations.delta_long_deg[station])


@kernel
def tabulate(stations: Stations, pointed: Pointed) -> None:
    first_unit = pointed.pointings.first_unit
    for station in range(len(pointed.levels_db)):
        own = pointed.set_of_station[station]
        for pointing in range(0 if own == BY_ANGLE else first_unit[own + 1] - first_unit[own]):
            pointed.levels_db[station, pointing] = _pointing_db(stations, station, pointing)


@part
def _eirp_by_pointing(
    stations: Stations, outlook: _Outlook, pointed: Pointed, tile: Sights, size: int
) -> None:
    """Put the levels of a mask of format A in place of the chords."""
    station, site, _, _ = outlook
    pointings, of_set = pointed.pointings, pointed.set_of_station[station]
    dx, dy, dz, levels, cells = tile.dx, tile.dy, tile.dz, tile.chord2, tile.doubt
    for i in range(size):
        cells[i] = cell_of(pointings.across, of_set, to_local(site, (dx[i], dy[i], dz[i])))
    for i in range(size):
        level_db = -math.inf
        if levels[i] < NOTHING:
            local = to_local(site, (dx[i], dy[i], dz[i]))
            pointing = nearest_pointing(pointings, of_set, cells[i], local)
            if station < len(pointed.levels_db):
                level_db = pointed.levels_db[np.uint64(station), np.uint64(pointing)]
            else:
                level_db = _pointing_db(stations, station, pointing)
        levels[i] = level_db


@kernel
def make_links(
    network: Network, pointed: Pointed, entries: Entries, first_entry: Ints, tile: Sights
) -> None:
    """Turn each place into the unit line to it, and give the level of that link: minus infinity
    unless it is eligible. The entries are by station."""
    stations, levels = network.stations, tile.chord2
    for station in range(len(first_entry) - 1):
        begin, end = first_entry[station], first_entry[station + 1]
        if begin == end:
            continue
        outlook = _outlook(stations, station)
        (sin, cos), path_db = sin_cos(outlook.site.lon), stations.added_db[station]
        for start in range(begin, end, TILE):
            size = min(TILE, end - start)
            x, y, z = entries.x[start:], entries.y[start:], entries.z[start:]
            satellites, levels_db = entries.satellite[start:], entries.level_db[start:]
            _sight(outlook, entries, start, size, tile)
            for i in range(size):
                if tile.doubt[i] and not _eligible(network, outlook, satellites[i], z[i], tile, i):
                    levels[i] = NOTHING
            if pointed.set_of_station[station] == BY_ANGLE:
                _eirp_by_chord(stations.mask, stations.table[station], levels[:size])
            else:
                _eirp_by_pointing(stations, outlook, pointed, tile, size)
            for i in range(size):
                x[i], y[i] = (
                    tile.dx[i] * cos - tile.dy[i] * sin,
                    tile.dx[i] * sin + tile.dy[i] * cos,
                )
            for i in range(size):
                z[i], levels_db[i] = tile.dz[i], levels[i] + path_db
