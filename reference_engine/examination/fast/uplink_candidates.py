"""The stations that an uplink search tries, as kernels see them, and the best of them so far."""

from typing import NamedTuple

import numpy as np

from reference_engine.basics.arrays import Floats, Ints
from reference_engine.basics.constants import GSO_RADIUS_KM
from reference_engine.examination.fast.jit import inline, part
from reference_engine.examination.fast.maths import DEG, sin_cos, sin_of
from reference_engine.examination.fast.site import Site, line_to
from reference_engine.examination.fast.tables import Lines, line_at, line_range, pack_curves
from reference_engine.examination.search.uplink import (
    Candidates,
    UplinkSearch,
)
from reference_engine.filed.masks import EirpMask, PointingMask
from reference_engine.filed.operating import Curve, nearest_latitude

_RANK, _INDEX, _EIRP_DB = range(3)  # what is held of the best candidate


class Stations(NamedTuple):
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
    zone_in_x: bool


def stations_of(
    search: UplinkSearch,
    mask: EirpMask | PointingMask,
    candidates: Candidates,
    added_db: Floats,
    zones: list[Curve],
) -> Stations:
    table = search.band.parameters.min_elevation_deg
    return Stations(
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
        False,  # S.1503-4, whose searches these are, has no angle X
    )


@part
def site_at(stations: Stations, index: int) -> Site:
    sin_lat, cos_lat = sin_cos(stations.lat_deg[index] / DEG)
    sin, cos = sin_cos(stations.delta_long_deg[index] / DEG)
    (x, y, z), _ = line_to(cos_lat, sin_lat, GSO_RADIUS_KM * cos, GSO_RADIUS_KM * sin, 0.0)
    lon, row = stations.lon_deg[index] / DEG, stations.elevation_row[index]
    lowest, highest = line_range(stations.elevations, row, 0.0, 360.0)
    sin_lowest, sin_highest = sin_of(lowest / DEG), sin_of(highest / DEG)
    return Site(lon, cos_lat, sin_lat, x, y, z, sin_lowest, sin_highest, row, stations.zone_in_x)


@inline
def zone_deg_at(stations: Stations, index: int, zone: int) -> float:
    return line_at(stations.zones, zone, stations.lat_deg[index])


def no_best() -> Floats:
    best = np.empty(3)
    best[_RANK], best[_INDEX], best[_EIRP_DB] = -np.inf, -1, -np.inf
    return best


@inline
def beats(rank: float, index: int, best: Floats) -> bool:
    """Of equal ranks, the earlier candidate wins."""
    return bool(rank > best[_RANK] or (rank == best[_RANK] and index < best[_INDEX]))


@inline
def hold(best: Floats, rank: float, index: int, eirp_db: float) -> None:
    best[_RANK], best[_INDEX], best[_EIRP_DB] = rank, index, eirp_db


def better_of(one: Floats, other: Floats) -> Floats:
    return max(one, other, key=lambda best: (best[_RANK], -best[_INDEX]))


def winner(best: Floats) -> tuple[int, float]:
    """The index of the best candidate (-1 for none), and its e.i.r.p."""
    return int(best[_INDEX]), float(best[_EIRP_DB])
