"""The uplink search over the directions in which a station may point (S.1503-4, D3.2.3)."""

import math
from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.basics.constants import EARTH_RADIUS_KM
from reference_engine.basics.stopping import stop_if_asked
from reference_engine.examination.fast.arc import Vector
from reference_engine.examination.fast.jit import inline, kernel
from reference_engine.examination.fast.maths import DEG
from reference_engine.examination.fast.site import Site, from_local
from reference_engine.examination.fast.tables import line_at
from reference_engine.examination.fast.uplink_candidates import (
    Stations,
    beats,
    hold,
    no_best,
    site_at,
    stations_of,
    winner,
    zone_deg_at,
)
from reference_engine.examination.fast.zone import outside_zone, zone_at
from reference_engine.examination.search.pointing import pointing_grid_deg, reachable_latitude_deg
from reference_engine.examination.search.uplink import (
    SCORES_PER_DB,
    Candidates,
    UplinkSearch,
)
from reference_engine.filed.masks import PointingMask, sky_direction

_STATIONS_AT_ONCE = 512  # under a second, even if each tries every direction


class _Directions(NamedTuple):
    local: Floats  # unit vectors: east, north and up
    azimuth_deg: Floats
    elevation_deg: Floats


class _Shells(NamedTuple):
    apogee_radius_km: Floats
    perigee_radius_km: Floats
    sin_top: Floats  # of the highest latitude


@inline
def _reaches(site: Site, line: Vector, radius_km: float, sin_top: float) -> bool:
    """Whether the line meets a sphere at a latitude that the orbit reaches."""
    along = EARTH_RADIUS_KM * (line[0] * site.cos_lat + line[2] * site.sin_lat)
    reach = math.sqrt(along * along + radius_km**2 - EARTH_RADIUS_KM**2) - along
    return abs(EARTH_RADIUS_KM * site.sin_lat + reach * line[2]) <= radius_km * sin_top + 1e-9


@kernel
def _try_pointings(
    stations: Stations,
    order: Ints,
    first_row: int,
    starts: Ints,
    sky: _Directions,
    shells: _Shells,
    best: Floats,
) -> None:
    """Row ``first_row + r`` of the mask serves directions ``starts[r]`` to ``starts[r + 1]``."""
    for index in order:
        site = site_at(stations, index)
        for row in range(len(starts) - 1):
            eirp_db = line_at(stations.mask, first_row + row, stations.delta_long_deg[index])
            rank = np.rint((eirp_db + stations.added_db[index]) * SCORES_PER_DB)
            for shell in range(len(shells.sin_top)):
                if not beats(rank, index, best):
                    break
                zone, sin_top = (
                    zone_at(site, zone_deg_at(stations, index, shell)),
                    shells.sin_top[shell],
                )
                for i in range(starts[row], starts[row + 1]):
                    line = from_local(site, sky.local[i, 0], sky.local[i, 1], sky.local[i, 2])
                    least_deg = line_at(stations.elevations, site.elevation_row, sky.azimuth_deg[i])
                    if (
                        sky.elevation_deg[i] >= least_deg
                        and _reaches(site, line, shells.apogee_radius_km[shell], sin_top)
                        and _reaches(site, line, shells.perigee_radius_km[shell], sin_top)
                        and outside_zone(site, zone, line, line)
                    ):
                        hold(best, rank, index, eirp_db)
                        break


def best_pointing(
    search: UplinkSearch, mask: PointingMask, candidates: Candidates, added_db: Floats
) -> tuple[int, float]:
    stations = stations_of(search, mask, candidates, added_db, [zone for _, zone in search.shells])
    orbits = [orbit for orbit, _ in search.shells]
    shells = _Shells(
        np.array([EARTH_RADIUS_KM + orbit.apogee_km for orbit in orbits]),
        np.array([EARTH_RADIUS_KM + orbit.perigee_km for orbit in orbits]),
        np.sin([reachable_latitude_deg(one, search.pointing_step_deg) / DEG for one in orbits]),
    )
    azimuths, elevations = pointing_grid_deg(search.pointing_step_deg)
    usable = elevations >= search.band.parameters.min_elevation_deg.lowest_deg
    azimuths, elevations = azimuths[usable], elevations[usable]
    sky = _Directions(sky_direction(azimuths, elevations), azimuths, elevations)
    best = no_best()
    promising = np.argsort(-added_db, kind="stable")
    for table in dict.fromkeys(stations.table[promising].tolist()):
        first, end = mask.table_start[table : table + 2].tolist()
        rows = mask.nearest_rows(float(mask.latitudes_deg[table]), azimuths, elevations)
        by_row = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[by_row], np.arange(first, end + 1))
        own = promising[stations.table[promising] == table]
        sky_by_row = _Directions._make(column[by_row] for column in sky)
        for some in np.array_split(own, 1 + len(own) // _STATIONS_AT_ONCE):
            stop_if_asked()
            _try_pointings(stations, some, first, starts, sky_by_row, shells, best)
    return winner(best)
