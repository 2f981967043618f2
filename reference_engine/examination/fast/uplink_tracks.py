"""The uplink search along repeating tracks (S.1503-4, D3.2.3), skipping what cannot win."""

import math
import threading
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.basics.stopping import stop_if_asked
from reference_engine.examination.fast.arc import Vector
from reference_engine.examination.fast.jit import inline, kernel, part
from reference_engine.examination.fast.maths import DEG, sin_cos
from reference_engine.examination.fast.pointings import cosine_to
from reference_engine.examination.fast.site import (
    Site,
    clears_elevation,
    line_to,
    off_axis_deg,
    to_local,
)
from reference_engine.examination.fast.tables import line_at, line_range
from reference_engine.examination.fast.uplink_candidates import (
    Stations,
    beats,
    better_of,
    hold,
    no_best,
    site_at,
    stations_of,
    winner,
    zone_deg_at,
)
from reference_engine.examination.fast.uplink_reach import loudest_usable_db
from reference_engine.examination.fast.zone import Zone, outside_zone, surely_inside, zone_at
from reference_engine.examination.search.common import BIN_ROUNDING
from reference_engine.examination.search.uplink import (
    Candidates,
    UplinkSearch,
    Winner,
)
from reference_engine.filed.masks import POINTING_TIE, PointingMask, StationMask, sky_direction
from reference_engine.physics import geometry as geo

_BLOCK = 64  # consecutive positions of a satellite that share a bounding ball
_SLACK_KM = 1e-3  # widens every ball, against rounding
_SLACK_CHORD = 1e-6  # covers POINTING_TIE, which is a chord of 4.5e-7 at most


class _Blocks(NamedTuple):
    """Earth-fixed positions of satellites, and a ball that holds each block of them."""

    points: Floats  # [block, _BLOCK, axis]
    centres: Floats
    radii_km: Floats


class _ByPointing(NamedTuple):
    """A mask of format A."""

    table_start: Ints
    pointings: Floats  # by row: east, north and up
    loudest_db: Floats  # by station: at least the level of any pointing that it can use


class _Standpoint(NamedTuple):
    site: Site
    zone: Zone
    sin_lon: float
    cos_lon: float


@inline
def _standpoint(stations: Stations, index: int, zone: int) -> _Standpoint:
    site = site_at(stations, index)
    sin_lon, cos_lon = sin_cos(site.lon)
    return _Standpoint(site, zone_at(site, zone_deg_at(stations, index, zone)), sin_lon, cos_lon)


@inline
def _turned(at: _Standpoint, point: Floats) -> Vector:
    """An Earth-fixed point, in the frame of the site."""
    x, y, z = point[0], point[1], point[2]
    return x * at.cos_lon + y * at.sin_lon, y * at.cos_lon - x * at.sin_lon, z


@inline
def _seen_from(at: _Standpoint, point: Floats) -> tuple[Vector, float]:
    """The unit line to an Earth-fixed point, in the frame of the site, and its length."""
    x, y, z = _turned(at, point)
    return line_to(at.site.cos_lat, at.site.sin_lat, x, y, z)


@inline
def _bin(stations: Stations, index: int, eirp_db: float) -> float:
    return float(np.floor(10 * (eirp_db + stations.added_db[index]) + BIN_ROUNDING))


@inline
def _hold_bin(stations: Stations, index: int, rank: float, best: Floats) -> None:
    hold(best, rank, index, rank / 10 - stations.added_db[index])


@part
def _widest_winner_deg(stations: Stations, index: int, best: Floats) -> float:
    """An off-axis angle beyond which this station cannot beat the best."""
    near, far = 0.0, 180.0
    for _ in range(12):
        middle = (near + far) / 2
        most_db = line_range(stations.mask, stations.table[index], middle, 180.0).high
        if beats(_bin(stations, index, most_db + 1e-9), index, best):
            near = middle
        else:
            far = middle
    return far


@kernel
def _try_tracks(stations: Stations, blocks: _Blocks, zone: int, best: Floats) -> None:
    """For a mask by off-axis angle, which outside the zone is at least the zone's angle."""
    for index in range(len(stations.lat_deg)):
        table, zone_deg = stations.table[index], zone_deg_at(stations, index, zone)
        ceiling = _bin(stations, index, line_range(stations.mask, table, zone_deg, 180.0).high)
        if not beats(ceiling, index, best):
            continue
        at = _standpoint(stations, index, zone)
        site = at.site
        sin_widest, cos_widest = sin_cos(_widest_winner_deg(stations, index, best) / DEG)
        for block in range(len(blocks.points)):
            (x, y, z), radius = _turned(at, blocks.centres[block]), blocks.radii_km[block]
            x, z = x - EARTH_RADIUS_KM * site.cos_lat, z - EARTH_RADIUS_KM * site.sin_lat
            if x * site.cos_lat + z * site.sin_lat < -radius:  # wholly below the horizon
                continue
            along = x * site.gso_x + y * site.gso_y + z * site.gso_z
            aside = math.sqrt(max(x * x + y * y + z * z - along * along, 0.0))
            if aside * cos_widest - along * sin_widest > radius:  # wholly too far off axis
                continue
            for i in range(_BLOCK):
                line, _ = _seen_from(at, blocks.points[block, i])
                if line[0] * site.gso_x + line[1] * site.gso_y + line[2] * site.gso_z < cos_widest:
                    continue
                if not clears_elevation(site, stations.elevations, line):
                    continue
                eirp_db = line_at(stations.mask, table, off_axis_deg(site, line))
                rank = _bin(stations, index, eirp_db)
                if beats(rank, index, best) and outside_zone(site, at.zone, line, line):
                    _hold_bin(stations, index, rank, best)
                    widest_deg = _widest_winner_deg(stations, index, best)
                    sin_widest, cos_widest = sin_cos(widest_deg / DEG)


@part
def _nearest_row(pointings: Floats, first: int, end: int, line: Vector) -> int:
    """The compiled twin of ``PointingMask.nearest_rows``."""
    most = -1.0
    for row in range(first, end):
        most = max(most, cosine_to(pointings, row, line))
    row = first
    while cosine_to(pointings, row, line) < most - POINTING_TIE:
        row += 1
    return row


@part
def _outdone(pointings: Floats, winners: Ints, rival: int, line: Vector, radius: float) -> bool:
    """Whether no line within ``radius`` of this one has a winner as its nearest pointing.

    Chords obey the triangle inequality. So a winner that is more than two radii further than some
    rival is from this line is further than that rival from each of them.
    """
    most = -1.0
    for row in winners:
        most = max(most, cosine_to(pointings, row, line))
    to_winner = math.sqrt(max(2 - 2 * most, 0.0))
    to_rival = math.sqrt(max(2 - 2 * cosine_to(pointings, rival, line), 0.0))
    return to_winner > to_rival + 2 * radius + _SLACK_CHORD


@kernel
def _try_tracks_by_pointing(
    stations: Stations,
    mask: _ByPointing,
    room: Ints,
    blocks: _Blocks,
    zone: int,
    best: Floats,
) -> None:
    """For a mask of format A. The winners are the pointings whose level would beat the best, less
    those too loud to be usable."""
    table_start, pointings, loudest_db = mask
    for index in range(len(stations.lat_deg)):
        if not beats(_bin(stations, index, loudest_db[index]), index, best):
            continue
        table, delta_long_deg = stations.table[index], stations.delta_long_deg[index]
        first, end, count = table_start[table], table_start[table + 1], 0
        for row in range(first, end):
            eirp_db, room[count] = line_at(stations.mask, row, delta_long_deg), row
            usable = eirp_db <= loudest_db[index]
            count += usable and beats(_bin(stations, index, eirp_db), index, best)
        if not count:
            continue
        winners, rival = room[:count], first
        at = _standpoint(stations, index, zone)
        site = at.site
        for block in range(len(blocks.points)):
            line, distance = _seen_from(at, blocks.centres[block])
            # The lines to a ball are within 2r/d of the line to its centre, as unit vectors.
            centre, radius = to_local(site, line), 2 * blocks.radii_km[block] / distance
            _, _, up = centre
            if up + radius < site.sin_lowest or _outdone(pointings, winners, rival, centre, radius):
                continue
            for i in range(_BLOCK):
                line, _ = _seen_from(at, blocks.points[block, i])
                local = to_local(site, line)
                _, _, up = local
                if up <= 0 or up < site.sin_lowest or surely_inside(site, at.zone, line):
                    continue
                if _outdone(pointings, winners, rival, local, 0.0):
                    continue
                if not clears_elevation(site, stations.elevations, line):
                    continue
                if not outside_zone(site, at.zone, line, line):
                    continue
                rival = _nearest_row(pointings, first, end, local)
                rank = _bin(stations, index, line_at(stations.mask, rival, delta_long_deg))
                if beats(rank, index, best):
                    _hold_bin(stations, index, rank, best)


def _in_blocks(points: Floats) -> _Blocks:
    """The last point is repeated to fill the last block."""
    blocks = np.pad(points, ((0, -len(points) % _BLOCK), (0, 0)), "edge").reshape(-1, _BLOCK, 3)
    centres = blocks.mean(axis=1)
    return _Blocks(blocks, centres, geo.norm(blocks - centres[:, None]).max(axis=1) + _SLACK_KM)


class OnTracks:
    """A search made ready: call it with each span of the tracks, from any thread. The best so far
    is shared, since it only improves and lets later spans skip more."""

    def __init__(
        self, search: UplinkSearch, mask: StationMask, candidates: Candidates, added_db: Floats
    ) -> None:
        self._search, self._zones = search, list(dict.fromkeys(search.zones))
        self._zone_of = np.array([self._zones.index(zone) for zone in search.zones])
        self._stations = stations = stations_of(search, mask, candidates, added_db, self._zones)
        self._best, self._lock = no_best(), threading.Lock()
        self._by_pointing = None
        if isinstance(mask, PointingMask):
            pointings = sky_direction(mask.azimuths_deg, mask.elevations_deg)
            loudest_db = loudest_usable_db(stations, mask, pointings)
            self._by_pointing = _ByPointing(np.array(mask.table_start), pointings, loudest_db)

    def __call__(self, span: range) -> Winner:
        positions, high = self._search.track(span)
        satellites, steps = np.nonzero(high.T)
        points, best = positions[steps, satellites], self._best.copy()
        for zone in range(len(self._zones)):
            stop_if_asked()
            if len(own := points[self._zone_of[satellites] == zone]):
                self._try(_in_blocks(own), zone, best)
        with self._lock:
            self._best = better_of(self._best, best)
        return winner(best)

    def _try(self, blocks: _Blocks, zone: int, best: Floats) -> None:
        if mask := self._by_pointing:
            room = np.empty(len(mask.pointings), np.int64)
            _try_tracks_by_pointing(self._stations, mask, room, blocks, zone, best)
        else:
            _try_tracks(self._stations, blocks, zone, best)
