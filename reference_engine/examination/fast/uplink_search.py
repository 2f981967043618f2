"""The two uplink searches that S.1503-4 adds to D3.2.3, skipping what cannot win."""

import functools
import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.basics.constants import EARTH_RADIUS_KM, GSO_RADIUS_KM
from reference_engine.examination.fast.arc import Vector, nearest_on_circle_rad
from reference_engine.examination.fast.jit import inline, kernel, part
from reference_engine.examination.fast.maths import DEG, angle_deg, sin_cos
from reference_engine.examination.fast.site import (
    Site,
    clears_elevation,
    line_to,
    outside_zone,
    zone_band,
)
from reference_engine.examination.fast.tables import Lines, line_at, line_range, pack_curves
from reference_engine.examination.search.common import BIN_ROUNDING
from reference_engine.examination.search.pointing import pointing_grid_deg
from reference_engine.examination.search.uplink import (
    SCORES_PER_DB,
    Candidates,
    Tools,
    UplinkSearch,
)
from reference_engine.filed.masks import POINTING_TIE, EirpMask, PointingMask, sky_direction
from reference_engine.filed.operating import Curve, nearest_latitude
from reference_engine.physics import geometry as geo

_BLOCK = 64  # consecutive positions of a satellite that share a bounding sphere
_SLACK_CHORD = 1e-6  # covers POINTING_TIE, which is a chord of 4.5e-7 at most


class _Stations(NamedTuple):
    """By candidate."""

    lat_deg: Floats
    lon_deg: Floats
    delta_long_deg: Floats
    added_db: Floats
    table: Ints  # of the mask
    elevation_row: Ints
    elevations: Lines
    mask: Lines
    zones: Lines


def _stations(
    search: UplinkSearch,
    mask: EirpMask | PointingMask,
    candidates: Candidates,
    added_db: Floats,
    zones: list[Curve],
) -> _Stations:
    table = search.band.parameters.min_elevation_deg
    return _Stations(
        np.array(candidates.lat_deg),
        np.array(candidates.lon_deg),
        candidates.delta_long_deg,
        added_db,
        nearest_latitude(mask.latitudes_deg, candidates.lat_deg),
        nearest_latitude(table.latitudes_deg, candidates.lat_deg),
        pack_curves(table.by_azimuth),
        Lines(
            np.array(mask.rows.start), np.array(mask.rows.angles_deg), np.array(mask.rows.levels_db)
        ),
        pack_curves(zones),
    )


@part
def _site(stations: _Stations, index: int) -> Site:
    sin_lat, cos_lat = sin_cos(stations.lat_deg[index] / DEG)
    sin, cos = sin_cos(stations.delta_long_deg[index] / DEG)
    x, y, z = line_to(cos_lat, sin_lat, GSO_RADIUS_KM * cos, GSO_RADIUS_KM * sin, 0.0)[0]
    lowest, highest = line_range(stations.elevations, stations.elevation_row[index], 0.0, 360.0)
    lon = stations.lon_deg[index] / DEG
    return Site(
        lon, cos_lat, sin_lat, x, y, z, sin_cos(lowest / DEG)[0], sin_cos(highest / DEG)[0], False
    )


@inline
def _beats(rank: float, index: int, best: Floats) -> bool:
    """``best`` is the rank, the index and the e.i.r.p. of the best so far."""
    return bool(rank > best[0] or (rank == best[0] and index < best[1]))


@inline
def _reaches(
    site: Site, line: tuple[float, float, float], radius_km: float, sin_top: float
) -> bool:
    along = EARTH_RADIUS_KM * (line[0] * site.cos_lat + line[2] * site.sin_lat)
    reach = math.sqrt(along * along + radius_km**2 - EARTH_RADIUS_KM**2) - along
    return abs(EARTH_RADIUS_KM * site.sin_lat + reach * line[2]) <= radius_km * sin_top + 1e-9


@kernel
def _try_pointings(
    stations: _Stations,
    order: Ints,
    first_row: int,
    starts: Ints,
    sky: Floats,
    shells: Floats,
    best: Floats,
) -> None:
    """Row ``first_row + r`` of the mask serves the directions ``sky[starts[r]:starts[r + 1]]``."""
    for index in order:
        site, row_of_elevation = _site(stations, index), stations.elevation_row[index]
        for row in range(len(starts) - 1):
            eirp_db = line_at(stations.mask, first_row + row, stations.delta_long_deg[index])
            rank = np.rint((eirp_db + stations.added_db[index]) * SCORES_PER_DB)
            for shell in range(len(shells)):
                if not _beats(rank, index, best):
                    break
                zone_deg = line_at(stations.zones, shell, stations.lat_deg[index])
                band = zone_band(site, zone_deg)
                for i in range(starts[row], starts[row + 1]):
                    east, north, up = sky[i, 0], sky[i, 1], sky[i, 2]
                    line = (
                        up * site.cos_lat - north * site.sin_lat,
                        east,
                        up * site.sin_lat + north * site.cos_lat,
                    )
                    if (
                        sky[i, 4] >= line_at(stations.elevations, row_of_elevation, sky[i, 3])
                        and _reaches(site, line, shells[shell, 0], shells[shell, 2])
                        and _reaches(site, line, shells[shell, 1], shells[shell, 2])
                        and outside_zone(site, zone_deg, band, line, line)
                    ):
                        best[0], best[1], best[2] = rank, index, eirp_db
                        break


def best_pointing(
    search: UplinkSearch, mask: PointingMask, candidates: Candidates, added_db: Floats
) -> tuple[int, float]:
    stations = _stations(search, mask, candidates, added_db, [zone for _, zone in search.shells])
    shells = np.array(
        [
            (
                EARTH_RADIUS_KM + o.apogee_km,
                EARTH_RADIUS_KM + o.perigee_km,
                math.sin(o.top_latitude_deg / DEG),
            )
            for o, _ in search.shells
        ]
    )
    azimuths, elevations = pointing_grid_deg(search.pointing_step_deg)
    usable = elevations >= search.band.parameters.min_elevation_deg.lowest_deg
    sky = np.column_stack([sky_direction(azimuths, elevations), azimuths, elevations])[usable]
    best = np.array([-np.inf, -1, -np.inf])
    promising = np.argsort(-added_db, kind="stable")
    for table in dict.fromkeys(stations.table[promising].tolist()):
        first, end = mask.table_start[table : table + 2].tolist()
        rows = mask.nearest_rows(float(mask.latitudes_deg[table]), sky[:, 3], sky[:, 4])
        by_row = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[by_row], np.arange(first, end + 1))
        _try_pointings(
            stations,
            promising[stations.table[promising] == table],
            first,
            starts,
            sky[by_row],
            shells,
            best,
        )
    return int(best[1]), float(best[2])


@inline
def _bin(stations: _Stations, index: int, eirp_db: float) -> float:
    return float(np.floor(10 * (eirp_db + stations.added_db[index]) + BIN_ROUNDING))


@part
def _widest_winner_deg(stations: _Stations, index: int, best: Floats) -> float:
    """An off-axis angle beyond which this station cannot beat the best."""
    near, far = 0.0, 180.0
    for _ in range(12):
        middle = (near + far) / 2
        most_db = line_range(stations.mask, stations.table[index], middle, 180.0)[1]
        if _beats(_bin(stations, index, most_db + 1e-9), index, best):
            near = middle
        else:
            far = middle
    return far


@kernel
def _try_tracks(
    stations: _Stations, blocks: Floats, spheres: Floats, zone: int, best: Floats
) -> None:
    for index in range(len(stations.lat_deg)):
        table, zone_deg = (
            stations.table[index],
            line_at(stations.zones, zone, stations.lat_deg[index]),
        )
        ceiling = _bin(stations, index, line_range(stations.mask, table, zone_deg, 180.0)[1])
        if not _beats(ceiling, index, best):
            continue
        site, row = _site(stations, index), stations.elevation_row[index]
        elevation = Lines(
            stations.elevations.start[row:], stations.elevations.x, stations.elevations.y
        )
        (sin_lon, cos_lon), band = sin_cos(site.lon), zone_band(site, zone_deg)
        sin_widest, cos_widest = sin_cos(_widest_winner_deg(stations, index, best) / DEG)
        for block in range(len(blocks)):
            x, y, z, radius = (
                spheres[block, 0],
                spheres[block, 1],
                spheres[block, 2],
                spheres[block, 3],
            )
            x, y = (
                x * cos_lon + y * sin_lon - EARTH_RADIUS_KM * site.cos_lat,
                y * cos_lon - x * sin_lon,
            )
            z -= EARTH_RADIUS_KM * site.sin_lat
            if x * site.cos_lat + z * site.sin_lat < -radius:
                continue
            along = x * site.gso_x + y * site.gso_y + z * site.gso_z
            aside = math.sqrt(max(x * x + y * y + z * z - along * along, 0.0))
            if aside * cos_widest - along * sin_widest > radius:
                continue
            for i in range(_BLOCK):
                x, y, z = blocks[block, i, 0], blocks[block, i, 1], blocks[block, i, 2]
                line = line_to(
                    site.cos_lat,
                    site.sin_lat,
                    x * cos_lon + y * sin_lon,
                    y * cos_lon - x * sin_lon,
                    z,
                )[0]
                if line[0] * site.gso_x + line[1] * site.gso_y + line[2] * site.gso_z < cos_widest:
                    continue
                if not clears_elevation(site, elevation, line):
                    continue
                off_axis = angle_deg(line[0], line[1], line[2], site.gso_x, site.gso_y, site.gso_z)
                rank = _bin(stations, index, line_at(stations.mask, table, off_axis))
                if _beats(rank, index, best) and outside_zone(site, zone_deg, band, line, line):
                    best[0], best[1], best[2] = rank, index, rank / 10 - stations.added_db[index]
                    sin_widest, cos_widest = sin_cos(
                        _widest_winner_deg(stations, index, best) / DEG
                    )


@part
def _nearest_row(pointings: Floats, first: int, end: int, line: Vector) -> int:
    """The compiled twin of ``PointingMask.nearest_rows``."""
    most = -1.0
    for row in range(first, end):
        most = max(most, _cosine(pointings, row, line))
    row = first
    while _cosine(pointings, row, line) < most - POINTING_TIE:
        row += 1
    return row


@inline
def _cosine(pointings: Floats, row: int, line: Vector) -> float:
    return float(
        pointings[row, 0] * line[0] + pointings[row, 1] * line[1] + pointings[row, 2] * line[2]
    )


@inline
def _seen_from(site: Site, sin_lon: float, cos_lon: float, point: Floats) -> tuple[Vector, float]:
    """The unit line to an Earth-fixed point, in the frame of the site, and its length."""
    x, y = point[0] * cos_lon + point[1] * sin_lon, point[1] * cos_lon - point[0] * sin_lon
    return line_to(site.cos_lat, site.sin_lat, x, y, point[2])


@inline
def _east_north_up(site: Site, line: Vector) -> Vector:
    north = line[2] * site.cos_lat - line[0] * site.sin_lat
    return line[1], north, line[0] * site.cos_lat + line[2] * site.sin_lat


@part
def _outdone(pointings: Floats, winners: Ints, rival: int, line: Vector, radius: float) -> bool:
    """Whether no line within ``radius`` of this one has a winner as its nearest pointing.

    Chords obey the triangle inequality. So a winner that is more than two radii further than some
    rival is from this line is further than that rival from each of them.
    """
    most = -1.0
    for row in winners:
        most = max(most, _cosine(pointings, row, line))
    to_winner = math.sqrt(max(2 - 2 * most, 0.0))
    to_rival = math.sqrt(max(2 - 2 * _cosine(pointings, rival, line), 0.0))
    return to_winner > to_rival + 2 * radius + _SLACK_CHORD


@kernel
def _try_tracks_by_pointing(
    stations: _Stations,
    table_start: Ints,
    pointings: Floats,
    room: Ints,
    blocks: Floats,
    spheres: Floats,
    zone: int,
    best: Floats,
) -> None:
    """For a mask of format A. The winners are the pointings whose level would beat the best."""
    for index in range(len(stations.lat_deg)):
        table, delta_long_deg = stations.table[index], stations.delta_long_deg[index]
        first, end, count = table_start[table], table_start[table + 1], 0
        for row in range(first, end):
            rank = _bin(stations, index, line_at(stations.mask, row, delta_long_deg))
            room[count] = row
            count += _beats(rank, index, best)
        if not count:
            continue
        winners, rival = room[:count], first
        site, row = _site(stations, index), stations.elevation_row[index]
        elevation = Lines(
            stations.elevations.start[row:], stations.elevations.x, stations.elevations.y
        )
        zone_deg = line_at(stations.zones, zone, stations.lat_deg[index])
        (sin_lon, cos_lon), band = sin_cos(site.lon), zone_band(site, zone_deg)
        for block in range(len(blocks)):
            line, distance = _seen_from(site, sin_lon, cos_lon, spheres[block])
            # The lines to a ball are within 2r/d of the line to its centre, as unit vectors.
            centre, radius = _east_north_up(site, line), 2 * spheres[block, 3] / distance
            if centre[2] + radius < site.sin_lowest or _outdone(
                pointings, winners, rival, centre, radius
            ):
                continue
            for i in range(_BLOCK):
                line = _seen_from(site, sin_lon, cos_lon, blocks[block, i])[0]
                local = _east_north_up(site, line)
                if local[2] <= 0 or _outdone(pointings, winners, rival, local, 0.0):
                    continue
                if not clears_elevation(site, elevation, line):
                    continue
                if not outside_zone(site, zone_deg, band, line, line):
                    continue
                rival = _nearest_row(pointings, first, end, local)
                rank = _bin(stations, index, line_at(stations.mask, rival, delta_long_deg))
                if _beats(rank, index, best):
                    best[0], best[1], best[2] = rank, index, rank / 10 - stations.added_db[index]


def best_on_tracks(
    search: UplinkSearch, mask: EirpMask | PointingMask, candidates: Candidates, added_db: Floats
) -> tuple[int, float]:
    zones = list(dict.fromkeys(search.zones))
    stations = _stations(search, mask, candidates, added_db, zones)
    zone_of = np.array([zones.index(zone) for zone in search.zones])
    best = np.array([-np.inf, -1, -np.inf])
    try_tracks = functools.partial(_try_tracks, stations)
    if isinstance(mask, PointingMask):
        pointings = sky_direction(mask.azimuths_deg, mask.elevations_deg)
        room, table_start = np.empty(len(pointings), np.int64), np.array(mask.table_start)
        try_tracks = functools.partial(
            _try_tracks_by_pointing, stations, table_start, pointings, room
        )
    for positions, high in search.tracks():
        steps, satellites = np.nonzero(high.T)[::-1]
        points = positions[steps, satellites]
        for zone in range(len(zones)):
            own = points[zone_of[satellites] == zone]
            if len(own):
                blocks = np.pad(own, ((0, -len(own) % _BLOCK), (0, 0)), "edge").reshape(
                    -1, _BLOCK, 3
                )
                centres = blocks.mean(axis=1)
                radii = geo.norm(blocks - centres[:, None]).max(axis=1) + 1e-3
                try_tracks(blocks, np.column_stack([centres, radii]), zone, best)
    return int(best[1]), float(best[2])


TOOLS = Tools(nearest_on_circle_rad, best_pointing, best_on_tracks)
